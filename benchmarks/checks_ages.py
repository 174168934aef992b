"""Simulated stocks for `vpa` and `catch_at_age`, which take half of the sets each.

The verdict is whether the last year's F passes the F that leaves 40 % of the unfished spawning biomass.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from benchmarks.checks_accuracy import Trial, one_side

YEARS, AGES = np.arange(2001, 2021), np.arange(1, 10)
WEIGHT_KG = 2 * (1 - np.exp(-0.25 * (AGES + 0.5))) ** 3
MATURITY = 1 / (1 + np.exp(2 * (3 - AGES)))
FULLY_FISHED = slice(4, 7)
GIVEN_M, AGED_FISH, INDEX_SD = 0.3, 500, 0.2


@dataclass(frozen=True)
class Faults:
    creep: float = 0.0  # yearly gain in the fleet's power
    index_power: float = 1.0  # below 1, the catch rate falls less than the stock
    unreported: float = 0.0  # share of the last year's catch, reached over eight years
    late_m: float = 1.0  # M of the last eight years, over the given one
    m_sd: float = 0.0  # error of the given ln M, which the study does not state
    dome: float = 0.0  # selectivity lost by the oldest age
    younger: float = 0.0  # years by which selection falls in the last five
    misread: float = 0.0  # share of the otoliths that are read a year off


def selectivity(a50: float, dome: float) -> np.ndarray:
    curve = (1 - dome * np.clip((AGES - 5) / 4, 0, 1)) / (1 + np.exp(2.5 * (a50 - AGES)))
    return np.asarray(curve / curve.max())


def per_recruit(z: np.ndarray) -> np.ndarray:
    alive = np.exp(-np.r_[0, np.cumsum(z[:-1])])
    alive[-1] /= 1 - np.exp(-z[-1])
    return np.asarray(alive)


def target_f(selected: np.ndarray, m: float) -> float:
    def spawners(f: float) -> float:
        return float(per_recruit(m + f * selected) @ (WEIGHT_KG * MATURITY))

    return float(brentq(lambda f: spawners(f) - 0.4 * spawners(0), 0, 10))


def trial(faults: Faults, rng: np.random.Generator) -> Trial:
    count, a50, late = len(YEARS), rng.uniform(2, 3.2), np.clip((YEARS - YEARS[-9]) / 8, 0, 1)
    m = GIVEN_M * rng.lognormal(0, faults.m_sd) * np.where(late > 0, faults.late_m, 1)
    selected = np.array([selectivity(a50 - faults.younger * (year > YEARS[-6]), faults.dome) for year in YEARS])
    target = target_f(selected[-1], m[-1])
    levels = np.exp(rng.uniform(np.log(0.4), np.log(2.5), 3))
    f = target * np.interp(np.arange(count), [0, count // 2, count - 1], levels) * rng.lognormal(0, 0.1, count)
    numbers = 1e7 * per_recruit(m[0] + f[0] * selected[0]) * rng.lognormal(0, 0.4, len(AGES))
    catch, biomass = np.zeros((count, len(AGES))), np.zeros(count)
    for t in range(count):
        z = m[t] + f[t] * selected[t]
        catch[t], biomass[t] = numbers * (1 - m[t] / z) * (1 - np.exp(-z)), numbers @ (selected[t] * WEIGHT_KG)
        alive = numbers * np.exp(-z)
        numbers = np.r_[1e7 * rng.lognormal(0, 0.5), alive[:-2], alive[-2:].sum()]

    reading = (1 - faults.misread) * np.eye(len(AGES)) + faults.misread / 2 * sum(
        np.eye(len(AGES), k=k) for k in (-1, 1)
    )
    read = catch @ (reading / reading.sum(axis=1, keepdims=True))
    aged = np.array([rng.multinomial(AGED_FISH, row / row.sum()) for row in read])
    landings_t = catch @ WEIGHT_KG / 1000 * (1 - faults.unreported * late) * rng.lognormal(0, 0.05, count)
    index = (biomass / biomass[0]) ** faults.index_power * (1 + faults.creep) ** np.arange(count)
    cpue = pd.DataFrame({"year": YEARS, "cpue": index * rng.lognormal(0, INDEX_SD, count)})
    cells = pd.MultiIndex.from_product([YEARS, AGES], names=["year", "age"]).to_frame(index=False)
    biology = pd.DataFrame({"age": AGES, "weight_kg": WEIGHT_KG, "maturity": MATURITY})
    if rng.random() < 0.5:
        raised = aged * (1000 * landings_t / (aged @ WEIGHT_KG))[:, None]
        table = cells.assign(catch_number=raised.ravel()).merge(biology)
        vpa = {"file": table, "plus_group": True, "index": cpue, "f_ages": [5, 7], "replicates": 200}
        mean = selected[-1, FULLY_FISHED].mean()
        return Trial(
            {"species": {"m": GIVEN_M}, "vpa": vpa},
            lambda run: one_side(run.estimate("vpa", "mean_f", year=YEARS[-1]), target * mean, f[-1] * mean),
        )
    model = {
        "landings": pd.DataFrame({"year": YEARS, "landings_t": landings_t}),
        "biology": biology,
        "indices": cpue.assign(cv=INDEX_SD, time=0.0),
        "compositions": cells.assign(count=aged.ravel(), sample_size=AGED_FISH),
        "starts": 1,
    }
    return Trial(
        {"species": {"m": GIVEN_M}, "catch_at_age": model},
        lambda run: one_side(run.estimate("catch_at_age", "f_over_target", year=YEARS[-1]), 1, f[-1] / target),
    )


SCENARIOS = {
    name: partial(trial, faults)
    for name, faults in {
        "sound": Faults(),
        "fishing power grows 3 % a year": Faults(creep=0.03),
        "the catch rate follows the root of the stock": Faults(index_power=0.5),
        "unreported catch rises to 40 %": Faults(unreported=0.4),
        "M rises by 60 % in the last eight years": Faults(late_m=1.6),
        "M is off by 30 %, and given as exact": Faults(m_sd=0.3),
        "the oldest fish are half as vulnerable": Faults(dome=0.5),
        "the fleet turns to fish a year younger": Faults(younger=1.0),
        "a third of the otoliths are read a year off": Faults(misread=1 / 3),
    }.items()
}
