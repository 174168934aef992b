"""Do simulated programmes reach the variance that their plan promises? And how good are stratified plans?"""

import itertools

import numpy as np

from benchmarks.timing import report
from fieldkit.sampling.planning import Target, VarianceComponents, best_plan, describe_programme, variance_components

STAGES, COMPONENTS, COSTS = ("site", "trip", "fish"), np.array([4, 5, 25]), (120, 15, 0.2)
PROGRAMMES = 10_000


def landings(rng: np.random.Generator, shape: tuple[int, ...], scale: float = 1) -> np.ndarray:
    """Skewed values at every stage, with the variances ``COMPONENTS`` times ``scale``."""
    parts = (rng.gamma(4, 0.5, shape[: k + 1] + (1,) * (2 - k)) * (scale * COMPONENTS[k]) ** 0.5 for k in range(3))
    return sum(parts)


def components(values: np.ndarray) -> VarianceComponents:
    return variance_components(values.ravel(), np.indices(values.shape).reshape(3, -1)[:2])


def sample_mean(rng: np.random.Generator, values: np.ndarray, sizes: tuple[int, ...]) -> float:
    sites = rng.choice(len(values), sizes[0], replace=False)
    trips = rng.random((sizes[0], values.shape[1])).argsort()[:, : sizes[1]]
    return rng.permuted(values[sites[:, None], trips], axis=-1)[..., : sizes[2]].mean()


def followed(rng: np.random.Generator, name: str, shapes: list[tuple[int, ...]], **aim: object) -> None:
    strata = [landings(rng, shape, scale) for scale, shape in enumerate(shapes, 1)]
    weights = np.prod(shapes, axis=1) / np.prod(shapes, axis=1).sum()
    programme = describe_programme(
        STAGES,
        [components(values).variances for values in strata],
        COSTS,
        population_sizes=shapes,
        strata="abc"[: len(shapes)],
        weights=weights,
    )
    plan = best_plan(programme, **aim)
    means = [
        weights @ [sample_mean(rng, *pair) for pair in zip(strata, plan.sizes.values(), strict=True)]
        for _ in range(PROGRAMMES)
    ]
    report(f"variance reached / promised: {name}", np.var(means) / plan.variances[0], at_least=0.9, at_most=1.1)


def from_pilots(rng: np.random.Generator, sites: int) -> None:
    """The true variance of plans made from pilots, over the variance that each promised."""
    truth, ratios, covered = describe_programme(STAGES, COMPONENTS, COSTS), [], []
    for _ in range(500):
        pilot = components(landings(rng, (sites, 4, 20)))
        programme = describe_programme(STAGES, pilot.variances, COSTS, max_sizes=[99, 8, 60])
        plan = best_plan(programme, budget=2_500)
        ratios.append(truth.variance(plan.array)[0] / plan.variances[0])
        plausible = pilot.plausible(np.random.default_rng(0)) @ programme.coefficients(plan.array)[0]
        lower, upper = np.quantile(plausible, [0.025, 0.975])
        covered.append(lower <= truth.variance(plan.array)[0] <= upper)
    report(f"pilot of {sites} sites: the 95 % limits hold the true variance", 100 * np.mean(covered), "%")
    for percent in (10, 50, 90):
        report(f"  true variance / promised, percentile {percent}", np.percentile(ratios, percent))


def stratified_gap(rng: np.random.Generator) -> None:
    sizes, gaps = np.array([8, 20, 30]), []
    every = np.array(list(itertools.product(*(range(2, size + 1) for size in sizes))))[..., None]
    for _ in range(200):
        programme = describe_programme(
            ["site"],
            rng.lognormal(size=(3, 3, 1)),
            rng.lognormal(size=(3, 1)),
            population_sizes=sizes[:, None],
            strata="abc",
            weights=sizes / sizes.sum(),
        )
        least = programme.cost(every)[programme.variance(every).max(axis=1) <= 0.04].min()
        gaps.append(100 * (best_plan(programme, target=Target(0.2)).cost / least - 1))
    report("3 strata, 3 species: plans that are the cheapest of all", 100 * np.mean(np.array(gaps) < 1e-9), "%")
    report("  largest excess of cost", max(gaps), "%")


def main() -> None:
    rng = np.random.default_rng(1)
    followed(rng, "200 sites, a budget", [(200, 20, 80)], budget=2_500)
    followed(rng, "12 sites, a target", [(12, 6, 40)], target=Target(0.6))
    followed(rng, "3 strata, a budget", [(30, 10, 60), (12, 20, 60), (6, 8, 40)], budget=3_000)
    for sites in (6, 20):
        from_pilots(rng, sites)
    stratified_gap(rng)


if __name__ == "__main__":
    main()
