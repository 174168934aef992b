"""CMSY and stock reduction on catches alone, with their default ranges of depletion.

`catch_status` runs beside them for its checks. Its stages describe catches, so they are not judged as a status.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.checks_accuracy import Trial, one_side
from benchmarks.checks_series import fishery
from fieldkit.study.run import Run


def judge_status(analysis: str, truth: float, run: Run) -> bool | None:
    """These methods never call a status firm, so the range that their findings open with is judged instead."""
    rows = run[analysis].estimates
    return one_side(rows[rows["quantity"] == "possible_b_over_bmsy"].iloc[-1], 1, truth)


def trial(fault: str, rng: np.random.Generator) -> Trial:
    table, status = fishery(rng, fault)
    catches = {"file": table[["year", "catch_t"]]}
    name, more = ("cmsy", {}) if rng.random() < 0.5 else ("stock_reduction", {"heuristics": True, "draws": 20_000})
    study = {"catch_status": catches, name: {**catches, "resilience": "medium", **more}}
    return Trial(study, partial(judge_status, name, status[-1]))


SCENARIOS: dict[str, Callable[[np.random.Generator], Trial]] = {
    "sound": partial(trial, ""),
    "a quota cuts the catch and the stock recovers": partial(trial, "quota"),
    "rising effort keeps the catch high": partial(trial, "rising effort"),
    "the record starts when the stock is fished down": partial(trial, "late start"),
    "the share of catch reported halves or doubles": partial(trial, "reporting"),
    "the carrying capacity falls by 40 %": partial(trial, "regime shift"),
}
