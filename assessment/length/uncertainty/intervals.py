"""Intervals and probabilities from replicates, on a scale where these are near normal."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from scipy import special

Scale = Literal["change", "log", "root", "multiple", "ratio", "exploitation", "share", "spr"]

# Each scale and its inverse. F/M and E share the scale ln(Z/M), so that they give one verdict; a
# multiple of today's effort is the inverse of a ratio to it, and has no upper limit if that ratio may be zero.
_SCALES: dict[Scale, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "change": (lambda x: np.sqrt(100 + x), lambda y: np.maximum(y, 0) ** 2 - 100),
    "log": (lambda x: np.log(np.fmax(x, 1e-300) + 0 * x), np.exp),
    "root": (np.sqrt, lambda y: np.maximum(y, 0) ** 2),
    "multiple": (lambda x: -1 / np.sqrt(x), lambda y: 1 / np.minimum(y, 0) ** 2),
    "ratio": (np.log1p, lambda y: np.expm1(np.maximum(y, 0))),
    "exploitation": (lambda x: -np.log1p(-x), lambda y: -np.expm1(-np.maximum(y, 0))),
    "share": (lambda x: np.arcsin(np.sqrt(np.clip(x, 0, 1))), lambda y: np.sin(np.clip(y, 0, np.pi / 2)) ** 2),
    "spr": (np.sqrt, lambda y: np.clip(y, 0, 1) ** 2),
}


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


@dataclass(frozen=True)
class Interval:
    """An estimate with its 95 % limits; ``spread`` is its standard error on ``scale``.

    ``failed`` of the ``replicates`` gave no value. Where most failed, there is no error and there are no limits.
    """

    value: Any
    se: Any
    lower: Any
    upper: Any
    spread: Any
    scale: Scale
    degrees_of_freedom: float
    failed: Any
    replicates: int

    def probability_below(self, reference: float) -> float:
        """The confidence that the true value is below ``reference``; it agrees with the limits."""
        forward = _SCALES[self.scale][0]
        with np.errstate(all="ignore"):
            distance = (forward(reference) - forward(self.value)) / self.spread
        return float(special.stdtr(self.degrees_of_freedom, distance))


def spread_about(value: Any, replicates: np.ndarray, scale: Scale) -> np.ndarray:
    """Root mean square distance of the replicates from the estimate, on ``scale``, leaving out the failed ones."""
    forward = _SCALES[scale][0]
    with np.errstate(all="ignore"):
        return np.sqrt(_mean((forward(replicates) - forward(value)) ** 2))


def interval(value: Any, replicates: np.ndarray, scale: Scale, degrees_of_freedom: float) -> Interval:
    """Student's limits on ``scale``. ``replicates`` has a row for each, with NaN where it failed."""
    forward, back = _SCALES[scale]
    good = np.isfinite(replicates).sum(axis=0)
    usable = np.where((2 * good > len(replicates)) & np.isfinite(value), 1.0, np.nan)
    with np.errstate(all="ignore"):
        se = usable * np.sqrt(_mean((replicates - _mean(replicates)) ** 2) * good / (good - 1))
        spread = usable * spread_about(value, replicates, scale)
        reach = special.stdtrit(degrees_of_freedom, 0.975) * spread
        lower, upper = back(forward(value) - reach), back(forward(value) + reach)
    # A result that nothing uncertain enters has no interval, which is not the same as one of no width.
    exact = np.where(spread > 1e-12 * np.abs(forward(value)), 1.0, np.nan)
    se, lower, upper, failed = se * exact, lower * exact, upper * exact, len(replicates) - good
    return Interval(value, se, lower, upper, spread, scale, degrees_of_freedom, failed, len(replicates))


def _mean(values: np.ndarray) -> np.ndarray:
    finite = np.isfinite(values)
    return np.where(finite, values, 0).sum(axis=0) / finite.sum(axis=0)
