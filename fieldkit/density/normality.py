"""The Shapiro-Wilk test. scipy.stats has it too, but takes longer to import than a usual logbook to analyse."""

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

# Polynomials in 1 / sqrt(n) that correct the outermost weight and the next.
_CORRECTIONS = (
    (0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056),
    (0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
)


def shapiro_wilk_p(values: NDArray[np.float64]) -> float:
    """The p-value for 3 to 5000 values that differ (Royston 1992, Statistics and Computing 2: 117-119)."""
    n, deviations = len(values), np.sort(values - values.mean())
    w = min((_weights(n) @ deviations) ** 2 / (deviations @ deviations), 1 - 1e-16)
    if n == 3:
        return float(max(6 / np.pi * np.arcsin(np.sqrt(w)) - 2, 0))
    if n < 12:
        normalised = -np.log(0.459 * n - 2.273 - np.log1p(-w))
        mean = polyval(n, (0.5440, -0.39978, 0.025054, -0.0006714))
        log_sd = polyval(n, (1.3822, -0.77857, 0.062767, -0.0020322))
    else:
        normalised = np.log1p(-w)
        mean = polyval(np.log(n), (-1.5861, -0.31082, -0.083751, 0.0038915))
        log_sd = polyval(np.log(n), (-0.4803, -0.082676, 0.0030302))
    return float(scipy.special.ndtr((mean - normalised) / np.exp(log_sd)))


def _weights(n: int) -> NDArray[np.float64]:
    scores = scipy.special.ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25))
    weights = scores / np.linalg.norm(scores)
    if n == 3:
        return weights
    ends = 2 if n > 5 else 1
    outer = weights[:ends] - [polyval(n**-0.5, terms) for terms in _CORRECTIONS[:ends]]
    inner = scores[ends:-ends]
    return np.r_[outer, inner * np.sqrt((1 - 2 * outer @ outer) / (inner @ inner)), -outer[::-1]]
