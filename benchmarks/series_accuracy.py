"""Bias and coverage of the CPUE index, the depletion fits and the production models, on simulated stocks."""

from functools import partial

import numpy as np
import pandas as pd

from assessment.series import LogNormal, catch_series, depletion_fit, production_bayesian, production_likelihood
from assessment.series.cpue import standardize_cpue
from benchmarks.timing import report
from fieldkit.core.parallel import replicate

Outcome = tuple[float, float]  # estimate over truth, and whether the 95 % interval held the truth


def outcome(interval, truth: float) -> Outcome:
    return float(interval.value / truth), float(interval.lower <= truth and not interval.upper < truth)


def index(by_trip: bool, rng: np.random.Generator) -> Outcome:
    """Six years of 40 trips of 4 hauls, which share their trip's luck."""
    trend, trip = np.linspace(1.5, 0.5, 6), np.repeat(np.arange(240), 4)
    year, vessel = trip // 40, rng.integers(4, size=240)[trip]
    rate = trend[year] * (1 + vessel) * rng.lognormal(0, 0.4, 240)[trip] * rng.lognormal(0, 0.5, len(trip))
    rate *= rng.random(len(trip)) < 0.8
    last = standardize_cpue(rate, year, pd.DataFrame({"vessel": vessel}), trip=trip if by_trip else None).yearly.iloc[
        -1
    ]
    return last["relative"] / 0.5, float(
        abs(np.log(last["relative"] / 0.5)) < 1.96 * last["relative_se"] / last["relative"]
    )


def depletion(method: str, rng: np.random.Generator) -> Outcome:
    effort, catch = rng.uniform(5, 15, 12), [0]
    for each in effort:
        catch.append(rng.binomial(5000 - sum(catch), 1 - np.exp(-0.008 * each * rng.lognormal(0, 0.1))))
    return outcome(depletion_fit(catch[1:], effort, method, ricker=True).initial, 5000)


def production(method: str, process_sd: float, rng: np.random.Generator) -> Outcome | None:
    """The last B / Bmsy after 25 years of depletion and partial recovery, seen by an index with a CV of 0.15."""
    r = 0.35 * rng.lognormal(0, 0.2)
    harvest = r * np.interp(np.arange(25), [0, 9, 14, 17, 24], [0.1, 0.85, 0.9, 0.35, 0.4])
    path = [rng.lognormal(0, process_sd)]
    for rate in harvest[:-1]:
        path.append(path[-1] * (1 + r * (1 - path[-1]) - rate) * rng.lognormal(0, process_sd))
    series = catch_series(np.arange(25), harvest * path, {"cpue": path * rng.lognormal(0, 0.15, 25)})
    if method == "likelihood":
        fit = production_likelihood(series, initial_depletion=1)
    else:
        priors = {"r_prior": LogNormal.from_resilience("medium"), "initial_depletion_prior": LogNormal(1, 0.1)}
        fit = production_bayesian(series, **priors, quick=True)
    return outcome(fit["b_over_bmsy"][-1], 2 * path[-1]) if fit.diagnostics.get("sound", 1) else None


def main() -> None:
    studies = {
        "Index, errors by trip": (partial(index, True), 400),
        "Index, hauls taken as independent": (partial(index, False), 400),
        "Leslie": (partial(depletion, "leslie"), 1000),
        "DeLury": (partial(depletion, "delury"), 1000),
        "Likelihood, exact dynamics": (partial(production, "likelihood", 0), 200),
        "Likelihood, process sd 0.06": (partial(production, "likelihood", 0.06), 200),
        "Bayesian, process sd 0.06": (partial(production, "bayesian", 0.06), 60),
    }
    for name, (study, count) in studies.items():
        found = np.array([each for each in replicate(study, count, seed=1) if each])
        report(f"{name}: median bias ({count - len(found)} of {count} failed)", 100 * np.median(found[:, 0]) - 100, "%")
        report(f"{name}: coverage", 100 * found[:, 1].mean(), "%")


if __name__ == "__main__":
    main()
