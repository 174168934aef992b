"""A value with its uncertainty: the one form that every method reports in."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from fieldkit.core.language import with_interval

TAILS = (0.025, 0.975)

Scale = Literal["plain", "change", "log", "root", "multiple", "ratio", "exploitation", "share", "spr"]

# Scales on which estimates are near normal, each with its inverse. F/M and E share ln(Z/M), so that they give one
# verdict; a multiple of today's effort is the inverse of a ratio to it, and has no upper limit if that may be zero.
SCALES: dict[Scale, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "plain": (lambda x: x, lambda y: y),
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
class Estimate:
    """A number or an array, with its standard error and 95 % limits (NaN where the data cannot give them).

    ``draws`` are plausible values along the first axis, for carrying the uncertainty on. Where the limits are
    Student's, they lie on ``scale``, on which the standard error is ``spread``. ``failed`` of the ``replicates``
    behind them gave no value.

    >>> mean = Estimate.from_se(30.0, 2.0, degrees_of_freedom=9)
    >>> mean.in_words("cm")
    '30 cm (95 % interval 25.5 to 34.5)'
    >>> round(mean.probability_below(mean.upper), 3)
    0.975
    """

    value: Any
    se: Any = np.nan
    lower: Any = np.nan
    upper: Any = np.nan
    draws: NDArray[np.float64] | None = None
    degrees_of_freedom: Any = np.inf
    scale: Scale = "plain"
    spread: Any = np.nan
    failed: Any = 0
    replicates: int = 0

    @staticmethod
    def from_draws(value: Any, se: Any, draws: NDArray[np.float64]) -> "Estimate":
        """With the percentiles of ``draws`` as limits."""
        lower, upper = np.quantile(draws, TAILS, axis=0)
        if np.ndim(value):
            return Estimate(value, se, lower, upper, draws)
        return Estimate(float(value), float(se), float(lower), float(upper), draws)

    @staticmethod
    def from_se(value: Any, se: Any, degrees_of_freedom: Any = np.inf) -> "Estimate":
        """With Student's limits; NaN where there are no degrees of freedom."""
        from scipy.special import stdtrit

        freedom = np.where(np.asarray(degrees_of_freedom) > 0, degrees_of_freedom, np.nan)
        margin = np.where(np.asarray(se) == 0, 0.0, stdtrit(freedom, TAILS[1]) * se)
        return Estimate(value, se, value - margin, value + margin, None, degrees_of_freedom, spread=se)

    @property
    def estimate(self) -> Any:
        """``value``, under its name in estimates.csv."""
        return self.value

    @property
    def margin_of_error(self) -> Any:
        """Half the width of the interval."""
        return (self.upper - self.lower) / 2

    reach = margin_of_error  # its released name

    def __getitem__(self, part: Any) -> Self:
        """Some elements of an array of estimates."""
        shape = np.shape(np.atleast_1d(self.value))
        names = ("value", "se", "lower", "upper", "degrees_of_freedom", "spread", "failed")
        parts = {name: np.broadcast_to(getattr(self, name), shape)[part] for name in names}
        draws = None if self.draws is None else self.draws.reshape(-1, *shape)[(slice(None), *np.index_exp[part])]
        return replace(self, draws=draws, **parts)

    def probability_below(self, reference: float) -> float:
        """The confidence that the true value is below ``reference``; it agrees with the limits."""
        from scipy.special import stdtr

        if self.draws is not None and np.isnan(self.spread):
            return float(np.mean(self.draws < reference))
        forward = SCALES[self.scale][0]
        with np.errstate(all="ignore"):
            return float(stdtr(self.degrees_of_freedom, (forward(reference) - forward(self.value)) / self.spread))

    def in_words(self, unit: str = "", factor: float = 1.0, spec: str = "") -> str:
        """The value times ``factor``, with its unit and interval, in the reader's language."""
        value, lower, upper = (factor * float(each) for each in (self.value, self.lower, self.upper))
        return with_interval(value, lower, upper, unit, spec or (".0f" if unit == "%" else ""))
