"""Estimates from replicates, and the released way to make an estimate."""

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.data import Estimate


def from_replicates(estimate: ArrayLike, draws: np.ndarray) -> Estimate:
    """With the standard deviation and percentiles of ``draws`` (the first axis); NaN from fewer than two."""
    if len(draws) < 2:
        return Estimate(estimate, *np.full((3, *np.shape(estimate)), np.nan))
    return Estimate.from_draws(estimate, draws.std(axis=0, ddof=1), draws)


class _AnyEstimate(type):
    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, Estimate)


class Interval(Estimate, metaclass=_AnyEstimate):
    """Another way to make a `fieldkit.data.Estimate`: values with standard errors and 95 % limits, all of one shape.

    >>> isinstance(Interval(estimate=2.0, se=0.5, lower=1.0, upper=3.0), Interval)
    True
    """

    def __new__(cls, estimate: ArrayLike, se: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Estimate:  # type: ignore[misc]
        return Estimate(estimate, se, lower, upper)

    from_draws = staticmethod(from_replicates)  # type: ignore[assignment]
