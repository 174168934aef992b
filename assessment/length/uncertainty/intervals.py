"""Intervals and probabilities from replicates, on a scale where these are near normal."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from fieldkit.data.estimate import SCALES, TAILS, Estimate, Scale


@dataclass(frozen=True)
class Quantity:
    """How one result of a model is reported. ``keys`` label the elements of a result that is a vector.

    ``name`` is its name in estimates.csv, if that is not the model's own. ``reference`` is its reference point.
    """

    scale: Scale = "log"
    unit: str = ""
    keys: dict[str, Any] = field(default_factory=dict)
    name: str = ""
    reference: float | None = None


def spread_about(value: Any, replicates: np.ndarray, scale: Scale) -> np.ndarray:
    """Root mean square distance of the replicates from the estimate, on ``scale``, leaving out the failed ones."""
    forward = SCALES[scale][0]
    with np.errstate(all="ignore"):
        return np.sqrt(_mean((forward(replicates) - forward(value)) ** 2))


def interval(value: Any, replicates: np.ndarray, scale: Scale, degrees_of_freedom: float) -> Estimate:
    """Student's limits on ``scale``. ``replicates`` has a row for each, with NaN where it failed.

    Where most failed, there is no error and there are no limits.
    """
    forward, back = SCALES[scale]
    good = np.isfinite(replicates).sum(axis=0)
    usable = np.where((2 * good > len(replicates)) & np.isfinite(value), 1.0, np.nan)
    with np.errstate(all="ignore"):
        se = usable * np.sqrt(_mean((replicates - _mean(replicates)) ** 2) * good / (good - 1))
        spread = usable * spread_about(value, replicates, scale)
        margin = special.stdtrit(degrees_of_freedom, TAILS[1]) * spread
        lower, upper = back(forward(value) - margin), back(forward(value) + margin)
    # A result that nothing uncertain enters has no interval, which is not the same as one of no width.
    exact = np.where(spread > 1e-12 * np.abs(forward(value)), 1.0, np.nan)
    se, lower, upper, failed = se * exact, lower * exact, upper * exact, len(replicates) - good
    return Estimate(value, se, lower, upper, None, degrees_of_freedom, scale, spread, failed, len(replicates))


def _mean(values: np.ndarray) -> np.ndarray:
    finite = np.isfinite(values)
    return np.where(finite, values, 0).sum(axis=0) / finite.sum(axis=0)
