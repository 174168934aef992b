"""Simulated shellfish beds for `catch_at_length`, with ten short seasons, fitted by ACTG.

The verdict is whether the last season's F passes the F that leaves 40 % of the unfished biomass per recruit.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from benchmarks.checks_accuracy import Trial, one_side

YEARS, AGES = np.arange(2011, 2021), np.arange(40)
LINF, K, M, SEASON, FIRST, CLASSES, NOISE = 150.0, 0.15, 0.2, 0.15, 70.0, 9, 0.2
LOWER = LINF - (LINF - FIRST) * np.exp(-K * np.arange(CLASSES))


@dataclass(frozen=True)
class Faults:
    creep: float = 0.0  # yearly gain in the divers' power
    index_power: float = 1.0  # below 1, the catch rate falls less than the stock
    unreported: float = 0.0  # share of the last year's catch, reached over five years
    m_sd: float = 0.0  # error of the given ln M, which the study does not state
    k_sd: float = 0.0  # likewise of ln K
    linf_cv: float = 0.0  # among animals
    refuge: float = 0.0  # selectivity lost by the largest
    smaller: float = 0.0  # mm by which selection falls in the last three seasons


def trial(faults: Faults, rng: np.random.Generator) -> Trial:
    count, l50 = len(YEARS), rng.uniform(86, 98)
    m, k = M * rng.lognormal(0, faults.m_sd), K * rng.lognormal(0, faults.k_sd)
    # Animals (age x growth type x place in the year's recruits) enter spread over the first year of growth.
    linf = LINF * (1 + faults.linf_cv * np.array([-1.28, -0.52, 0, 0.52, 1.28]))[:, None]
    lengths = linf - (linf - FIRST) * np.exp(-k * (AGES[:, None, None] + np.linspace(0.05, 0.95, 10)))
    classes = np.searchsorted(LOWER, lengths.ravel()) - 1

    def selectivity(year: int) -> np.ndarray:
        half = l50 - faults.smaller * (year > YEARS[-4])
        return np.asarray(
            (1 - faults.refuge * np.clip((lengths - 105) / 25, 0, 1)) / (1 + np.exp((half - lengths) / 3.5))
        )

    def per_recruit(f: float, year: int) -> np.ndarray:
        survival = (1 - selectivity(year) * (1 - np.exp(-f))) * np.exp(-m * (1 - SEASON))
        return np.asarray(np.cumprod(survival, axis=0) / survival / lengths[0].size)

    def biomass(f: float) -> float:
        return float((per_recruit(f, YEARS[-1]) * lengths**3).sum())

    target = float(brentq(lambda f: biomass(f) - 0.4 * biomass(0), 0, 20))
    levels = np.exp(rng.uniform(np.log(0.4), np.log(2.5), 3))
    f = target * np.interp(np.arange(count), [0, count // 2, count - 1], levels) * rng.lognormal(0, 0.1, count)
    numbers = 1e7 * per_recruit(f[0], YEARS[0]) * rng.lognormal(0, 0.3, (len(AGES), 1, 1))
    catch, vulnerable = np.zeros((count, CLASSES)), np.zeros(count)
    for t, year in enumerate(YEARS):
        caught = numbers * selectivity(year) * (1 - np.exp(-f[t]))
        catch[t] = np.bincount(classes, caught.ravel(), CLASSES)
        vulnerable[t] = (numbers * selectivity(year)).sum() - caught.sum() / 2
        numbers = np.roll((numbers - caught) * np.exp(-m * (1 - SEASON)), 1, axis=0)
        numbers[0] = 1e7 * rng.lognormal(0, 0.3) / lengths[0].size

    reported = 1 - faults.unreported * np.clip((YEARS - YEARS[-6]) / 5, 0, 1)
    observed = np.rint(catch * reported[:, None] * rng.lognormal(0, NOISE, catch.shape))
    index = (vulnerable / vulnerable[0]) ** faults.index_power * (1 + faults.creep) ** np.arange(count)
    cells = pd.MultiIndex.from_product([YEARS, LOWER], names=["year", "length_mm"]).to_frame(index=False)
    model = {
        "file": cells.assign(catch_number=observed.ravel()),
        "labels": "lower",
        "unequal_classes": True,
        "seasons": pd.DataFrame(
            {"year": YEARS, "season_fraction": SEASON, "cpue": index * rng.lognormal(0, NOISE, count)}
        ),
        "starts": 2,
    }
    return Trial(
        {"species": {"length_unit": "mm", "linf": LINF, "k": K, "m": M}, "catch_at_length": model},
        lambda run: one_side(run.estimate("catch_at_length", "f", year=YEARS[-1]), target, f[-1]),
    )


SCENARIOS = {
    name: partial(trial, faults)
    for name, faults in {
        "sound": Faults(),
        "fishing power grows 4 % a year": Faults(creep=0.04),
        "the catch rate follows the root of the stock": Faults(index_power=0.5),
        "unreported catch rises to 40 %": Faults(unreported=0.4),
        "M is off by 30 %, and given as exact": Faults(m_sd=0.3),
        "K is off by 20 %, and given as exact": Faults(k_sd=0.2),
        "Linf varies among animals by 10 %": Faults(linf_cv=0.1),
        "half of the largest are out of the divers' reach": Faults(refuge=0.5),
        "divers take animals 8 mm smaller in the last seasons": Faults(smaller=8.0),
    }.items()
}
