import itertools

import numpy as np
import pytest
from scipy import stats

from fieldkit.core.errors import InputError
from fieldkit.sampling.planning import Target, best_plan, continuous_optimum, describe_programme, sample_size

STAGES = ["site", "trip", "fish"]
FAO = describe_programme(STAGES, [0.002, 0.004, 0.054], [5250, 725, 3])


def test_fao_annex_1():
    assert continuous_optimum(FAO, budget=60_000)[0, 1:] == pytest.approx([3.8, 57.1], abs=0.05)
    plan = best_plan(FAO, budget=60_000)
    assert plan.sizes == {"": (7, 4, 35)}  # rounding the optimum gives 7, 4, 57, which costs too much
    assert plan.cost == 59_990


def test_the_pilots_own_variance_is_its_top_mean_square_over_its_fish():
    programme = describe_programme(STAGES, [(0.186 - 0.092) / 40, (0.092 - 0.054) / 10, 0.054], [1, 1, 1])
    assert programme.variance(np.array([[4, 4, 10]])) == pytest.approx([0.186 / 160])


def test_continuous_sites_for_a_target():
    n, m, o = continuous_optimum(FAO, target=Target(0.02))[0]
    assert n == pytest.approx((0.002 + 0.004 / m + 0.054 / (m * o)) / 0.0004)


def test_stages_without_variance():
    no_trips = describe_programme(STAGES, [1, 0, 16], [30, 6, 1])
    assert continuous_optimum(no_trips, budget=600)[0] == pytest.approx([10, 1, 24])
    no_sites = describe_programme(STAGES, [0, 1, 16], [30, 4, 1])
    assert continuous_optimum(no_sites, budget=600)[0] == pytest.approx([np.nan, np.nan, 8], nan_ok=True)
    assert best_plan(no_sites, budget=600).sizes[""][0] == 2


@pytest.mark.parametrize("seed", range(24))
def test_search_equals_enumeration(seed):
    rng = np.random.default_rng(seed)
    stages = 1 + seed % 4
    components = rng.lognormal(size=(2, stages)) * (rng.random((2, stages)) > 0.2)
    components[:, -1] += 0.1
    costs, most = rng.lognormal(size=stages), rng.integers(4, 13, stages)
    population = most + rng.integers(0, 5, stages) if seed % 3 else np.full(stages, np.inf)
    programme = describe_programme(
        "abcd"[:stages], components[:, None], costs, population_sizes=population, max_sizes=most
    )
    units = np.cumprod(list(itertools.product(*(range(1 + (k == 0), n + 1) for k, n in enumerate(most)))), axis=1)
    cost, variance = units @ costs, ((1 / units - 1 / np.cumprod(population)) @ components.T).max(axis=1)

    budget = np.quantile(cost, 0.4)
    assert max(best_plan(programme, budget=budget).variances) == pytest.approx(variance[cost <= budget].min())
    margins = np.sqrt(variance) * stats.t.ppf(0.95, units[:, 0] - 1)
    margin = np.quantile(margins, 0.3) * 1.0001
    assert best_plan(programme, target=Target(margin, 0.9)).cost == pytest.approx(cost[margins <= margin].min())


def test_a_vast_five_stage_plan_comes_near_the_continuous_bound():
    components, costs = np.array([1, 2, 3, 5, 30]), np.array([900, 200, 30, 4, 0.1])
    plan = best_plan(describe_programme("abcde", components, costs), budget=1e7)
    assert 1 <= plan.variances[0] / (np.sqrt(components * costs).sum() ** 2 / 1e7) < 1.01


@pytest.mark.parametrize("population", [np.inf, 200])
def test_sample_size_is_the_least_that_t_allows(population):
    n = np.arange(2, 200)
    enough = stats.t.ppf(0.975, n - 1) * np.sqrt(25 * (1 / n - 1 / population)) <= 1
    assert sample_size(25, 1, population_size=population) == n[enough][0]


def test_finite_population_variance_equals_that_of_every_possible_sample():
    values = np.random.default_rng(0).normal(size=(4, 3)) + np.arange(4)[:, None]
    within = values.var(axis=1, ddof=1).mean()
    components = [values.mean(axis=1).var(ddof=1) - within / 3, within]
    pairs = [np.mean(list(itertools.combinations(site, 2)), axis=1) for site in values]
    means = [np.add.outer(a, b) / 2 for a, b in itertools.combinations(pairs, 2)]
    programme = describe_programme(["site", "trip"], components, [1, 1], population_sizes=[4, 3])
    assert programme.variance(np.array([[2, 2]])) == pytest.approx([np.var(means)])


def stratified(variances, costs, sizes):
    sizes = np.array(sizes)
    return describe_programme(
        ["unit"],
        np.array(variances)[..., None],
        np.array(costs)[:, None],
        population_sizes=sizes[:, None],
        strata="abc",
        weights=sizes / sizes.sum(),
    )


@pytest.mark.parametrize(
    ("allocation", "shares"), [("proportional", [1, 2, 3]), ("neyman", [4, 4, 3]), ("cost_optimal", [4, 2, 1])]
)
def test_allocations_follow_their_formulas(allocation, shares):
    programme = stratified([16, 4, 1], [1, 4, 9], [1000, 2000, 3000])
    budget, expected = 10 * np.dot(shares, [1, 4, 9]), 10 * np.array(shares)
    assert continuous_optimum(programme, budget=budget, allocation=allocation)[:, 0] == pytest.approx(expected)
    assert best_plan(programme, budget=budget, allocation=allocation).array[:, 0].tolist() == expected.tolist()


@pytest.mark.parametrize("seed", range(6))
def test_several_species_across_strata_equal_enumeration(seed):
    rng = np.random.default_rng(seed)
    programme = stratified(rng.lognormal(size=(3, 3)), rng.lognormal(size=3), [8, 20, 30])
    every = np.array(list(itertools.product(range(2, 9), range(2, 21), range(2, 31))))[..., None]
    plan = best_plan(programme, target=Target(0.2))
    assert max(plan.variances) <= 0.04
    assert plan.cost == pytest.approx(programme.cost(every)[programme.variance(every).max(axis=1) <= 0.04].min())


def test_what_cannot_be_planned_is_explained():
    with pytest.raises(InputError, match="smallest plan, 11,956"):
        best_plan(FAO, budget=10_000)
    with pytest.raises(InputError, match="Relax the target"):
        best_plan(describe_programme(STAGES, [1, 1, 1], [1, 1, 1], max_sizes=[4, 9, 9]), target=Target(0.1))
    with pytest.raises(InputError, match="not sampling fractions"):
        describe_programme(STAGES, [1, 1, 1], [1, 1, 1], population_sizes=[0.3, 0.5, 0.1])
    with pytest.raises(InputError, match="site: at least 5 are needed"):
        describe_programme(["site"], [1], [1], population_sizes=[4], min_sizes=[5])
