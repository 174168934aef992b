"""One number with its uncertainty."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

TAILS = (0.025, 0.975)


@dataclass(frozen=True)
class Estimate:
    """A value, its standard error and 95 % limits (NaN where the data cannot give them).

    ``draws`` are plausible values, for carrying the uncertainty on; None when there is no interval.
    """

    value: float
    se: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    draws: NDArray[np.float64] | None = None

    @classmethod
    def from_draws(cls, value: float, se: float, draws: NDArray[np.float64]) -> "Estimate":
        lower, upper = np.quantile(draws, TAILS)
        return cls(float(value), float(se), float(lower), float(upper), draws)
