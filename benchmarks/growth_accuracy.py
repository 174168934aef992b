"""Bias and coverage of growth and mixture estimates on simulated stocks, with no starting values or bounds."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from assessment.biology.curves import length_at_age
from assessment.length.growth import fit_age_length
from assessment.length.growth.analysis import GROWTH
from assessment.length.mixture.analysis import MIXTURE
from benchmarks.growth_stocks import Stock
from fieldkit.core.parallel import replicate
from fieldkit.data.life_history import LifeHistory, Species
from fieldkit.lengths import LengthFrequencies
from fieldkit.study import Analysis, Context, Result

ALTERNATE_MONTHS = [1, 3, 5, 7, 9, 11]
MODERATE, SLOW = Stock(60, 0.5, 1.0), Stock(100, 0.2, 0.5)
# name: stock, months, fish a month, life history known
GROWTH_CASES = {
    "NSLCA, one sample, K 0.5": (MODERATE, [9], 1500, {}),
    "NSLCA, one sample, K 0.2": (SLOW, [9], 1500, {}),
    "NSLCA, one sample, K 0.5, Z 2": (Stock(60, 0.5, 2.0), [9], 1500, {}),
    "NSLCA, one sample, K 0.5, Linf known": (MODERATE, [9], 1500, {"linf": 60}),
    "NSLCA, spawning all year": (Stock(60, 0.5, 1.0, spawning_sd=0.5), [9], 1500, {}),
    "ELEFAN, six samples, K 0.5": (MODERATE, ALTERNATE_MONTHS, 300, {}),
    "ELEFAN, six samples, K 0.2": (SLOW, ALTERNATE_MONTHS, 300, {}),
    "ELEFAN, twelve samples, K 2.5": (Stock(18, 2.5, 4.0), list(range(1, 13)), 150, {}),
    "ELEFAN, spawning all year": (Stock(60, 0.5, 1.0, spawning_sd=0.5), ALTERNATE_MONTHS, 300, {}),
}
# Proportions, means and sds.
APART = np.array([[0.5, 0.3, 0.2], [20, 32, 42], [2, 2.5, 3]])
OVERLAPPING = np.array([[0.65, 0.35], [35, 40], [1.8, 2]])
MIXTURE_CASES = {
    "Likelihood, three groups apart, number chosen": (APART, {}),
    "Likelihood, two overlapping groups, number given": (OVERLAPPING, {"groups": 2}),
    "Bhattacharya, three groups apart": (APART, {"method": "bhattacharya"}),
}


def analyse(analysis: Analysis, lengths: LengthFrequencies, known: dict, **settings: object) -> Result:
    species = LifeHistory(Species.model_validate({"length_unit": "cm", **known}), {})
    return analysis.run(analysis.settings(**settings), Context("", Path(), lengths.seed, species, {"lengths": lengths}))


def judge(result: Result, quantity: str, truth: np.ndarray | float) -> list[float]:
    """The relative error and whether the interval holds the truth, for the last group if there are several."""
    row = result.estimates.frame().query("quantity == @quantity").iloc[-1]
    held = np.nan if np.isnan(row["lower"]) else row["lower"] <= truth <= row["upper"]
    return [row["estimate"] / truth - 1, held]


def growth_trial(stock: Stock, months: list[int], fish: int, known: dict, rng: np.random.Generator) -> list[float]:
    result = analyse(GROWTH, stock.sample(months, fish, rng), known, replicates=40)
    return [result.output.reliable, *judge(result, "linf", stock.linf), *judge(result, "k", stock.k)]


def age_length_trial(rng: np.random.Generator) -> list[float]:
    age = rng.integers(1, 9, 200)
    fit = fit_age_length(age, length_at_age(age, 60, 0.5) * rng.lognormal(0, 0.08, 200), error="multiplicative")
    errors = [(fit.values[name] - truth, truth, fit.se[name]) for name, truth in (("linf", 60), ("k", 0.5))]
    return [True, *(each for error, truth, se in errors for each in (error / truth, abs(error) < 1.972 * se))]


def mixture_trial(truth: np.ndarray, settings: dict, rng: np.random.Generator) -> list[float]:
    group, edges = rng.choice(truth.shape[1], 1500, p=truth[0]), np.arange(10.0, 58)
    counts = np.histogram(rng.normal(truth[1, group], truth[2, group]), edges)[0][None].astype(float)
    lengths = LengthFrequencies(edges, counts, pd.DataFrame(index=[0]), counts.sum(axis=1), "cm", seed=group.sum())
    result = analyse(MIXTURE, lengths, {}, replicates=30, **settings)
    right = len(result.tables[0].frame) == truth.shape[1]
    return [right, *judge(result, "proportion", truth[0, -1]), *judge(result, "mean_length", truth[1, -1])]


def summarise(name: str, trials: list[list[float]]) -> None:
    """Errors and coverage are of the trials that were kept."""
    table = 100 * np.array(trials, float)
    kept = table[table[:, 0] > 0]
    cells = [f"{name:<50} {len(table):>6} {table[:, 0].mean():>6.0f}"]
    for error, covered in (kept[:, 1:3].T, kept[:, 3:5].T) if len(kept) else ():
        cells.append(f"{error.mean():>+8.1f} {np.sqrt(np.mean(error**2)):>6.1f} {covered.mean():>6.0f}")
    print(*cells, flush=True)


def main() -> None:
    print("Percent: trials kept (growth passed its checks), then bias, RMS error and coverage of Linf and of K")
    for seed, (name, case) in enumerate(GROWTH_CASES.items()):
        summarise(name, replicate(partial(growth_trial, *case), 30, seed))
    summarise("Ages and lengths, 200 fish", replicate(age_length_trial, 400, 100))
    print("Percent: trials kept (right number of groups), then the same of the last group's proportion and mean")
    for seed, (name, mixture) in enumerate(MIXTURE_CASES.items(), 200):
        summarise(name, replicate(partial(mixture_trial, *mixture), 100, seed))


if __name__ == "__main__":
    main()
