"""Surplus production and depletion on simulated fisheries, sound and with one assumption broken."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.checks_accuracy import Trial
from fieldkit.study.run import Run

YEARS = 30
TIME = np.linspace(0, 1, YEARS)


def fishery(rng: np.random.Generator, fault: str = "") -> tuple[pd.DataFrame, np.ndarray]:
    """Catch and index of a Schaefer stock with process error, fished down and then eased or not; and its B / Bmsy."""
    r, k, change = rng.uniform(0.25, 0.7), rng.lognormal(9, 1), int(rng.integers(15, 23))
    peak, last = rng.uniform(1.1, 1.7), rng.uniform(0.3, 1.6)
    fishing = np.interp(TIME, [0, 0.35, 0.55, 0.75, 1], [0.15, peak, peak, last, last])
    if fault == "one-way trip":
        fishing = 0.15 + TIME * rng.uniform(0.6, 1.7)
    if fault == "late start":
        fishing[:11] = peak
    if fault == "quota":
        fishing[change:] = rng.uniform(0.2, 0.5)
    if fault == "rising effort":
        fishing = 0.15 * (rng.uniform(1.2, 2.2) / 0.15) ** TIME
    harvest = fishing * r / 2 * rng.lognormal(0, 0.1, YEARS)
    capacity = np.where((fault == "regime shift") & (np.arange(YEARS) >= change), 0.6 * k, k)
    biomass = [k * (rng.uniform(0.35, 0.6) if fault == "late start" else rng.uniform(0.9, 1))]
    for rate, most in zip(harvest[:-1], capacity, strict=False):
        now = biomass[-1]
        biomass.append(now * (1 + r * (1 - now / most) - rate) * rng.lognormal(0, 0.05))
    stock = np.array(biomass)
    catch, index = harvest * stock, stock / k
    if fault == "hyperstability":
        index = index ** rng.uniform(0.5, 0.75)
    if fault == "effort creep":
        index = index * rng.uniform(1.015, 1.03) ** np.arange(YEARS)
    if fault == "gear change":
        index[change:] *= rng.choice([0.65, 1.5])
    if fault == "reporting":
        catch = catch * np.linspace(*rng.permutation([0.5, 1]), YEARS)
    table = {"year": 1995 + np.arange(YEARS), "catch_t": catch, "cpue": index * rng.lognormal(0, 0.15, YEARS)}
    return pd.DataFrame(table), stock / (capacity / 2)


def judge_status(truth: float, run: Run) -> bool | None:
    """A status is firm where the report says that it is."""
    last = run["surplus_production"].estimates.groupby("quantity")["estimate"].last()
    return bool((last["b_over_bmsy"] < 1) == (truth < 1)) if last["conclusive"] else None


def production(fault: str, rng: np.random.Generator) -> Trial:
    table, status = fishery(rng, fault)
    settings: dict[str, Any] = {"file": table, "peels": 0, "initial_depletion": 1}
    return Trial({"surplus_production": settings}, partial(judge_status, status[-1]))


def season(fault: str, rng: np.random.Generator) -> Trial:
    """Sixteen periods of fishing. The question is whether 40 % of all the animals are left."""
    left = entered = rng.lognormal(11, 1)
    effort, q = rng.uniform(60, 140, 16), rng.uniform(0.5, 1.6) / 1600
    catches = []
    for period, spent in enumerate(effort):
        if fault == "immigration" and 5 <= period < 10:
            left, entered = left + 0.06 * entered, 1.06 * entered
        gain = (left / entered) ** -0.35 if fault == "aggregation" else 1
        catches.append(left * (1 - np.exp(-q * gain * spent * rng.lognormal(0, 0.12))))
        left -= catches[-1]
    table = pd.DataFrame({"period": np.arange(1, 17), "catch_n": np.round(catches), "effort": effort})

    def judge(run: Run) -> bool | None:
        last = run["depletion"].estimates.groupby("quantity")["estimate"].last()
        return bool((last["remaining_share"] < 0.4) == (left / entered < 0.4)) if last["conclusive"] else None

    return Trial({"depletion": {"file": table, "escapement": 0.4}}, judge)


def sound(rng: np.random.Generator) -> Trial:
    return production("", rng) if rng.random() < 0.7 else season("", rng)


SCENARIOS: dict[str, Callable[[np.random.Generator], Trial]] = {
    "sound": sound,
    "the catch rate falls more slowly than the stock": partial(production, "hyperstability"),
    "efficiency gains 1.5 to 3 % a year": partial(production, "effort creep"),
    "the share of catch reported halves or doubles": partial(production, "reporting"),
    "the carrying capacity falls by 40 %": partial(production, "regime shift"),
    "a one-way trip": partial(production, "one-way trip"),
    "the survey changes its gear": partial(production, "gear change"),
    "depletion: animals move in over five periods": partial(season, "immigration"),
    "depletion: the animals left crowd together": partial(season, "aggregation"),
}
