"""Land's exact confidence limits for the mean of a lognormal distribution."""

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.estimate import TAILS

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
_LARGEST_LOG = 300.0  # Three scattered hauls can put a limit beyond any float.


def land_limits(m: int, log_mean: float, log_variance: float) -> tuple[float, float]:
    """Equal-tailed 95 % limits for the mean of ``m`` >= 3 positive values (Land 1975), in their unit.

    ``log_mean`` and ``log_variance`` (divisor m - 1) are those of the natural logarithms.
    """
    if m < 3 or not log_variance > 0:
        raise InputError(_("Land's limits need three positive values that differ."))

    # Bisection of both limits at once, which spares every run the import of scipy.optimize.
    tails, steps = np.array(TAILS), np.zeros(2)
    for half in 10 / 2.0 ** np.arange(46):
        steps += half * np.sign(tails - _confidence(_candidate(steps, m, log_variance), m, log_variance))
    lower, upper = np.exp(np.minimum(log_mean + _candidate(steps, m, log_variance), _LARGEST_LOG))
    return float(lower), float(upper)


def land_draws(
    m: int, log_mean: float, log_variance: float, draws: int, rng: np.random.Generator
) -> NDArray[np.float64]:
    """Means drawn so that their quantiles are Land's limits at every level."""
    steps = np.linspace(-9, 12, 141)
    confidence = _confidence(_candidate(steps, m, log_variance), m, log_variance)
    usable = (confidence > 1e-10) & (confidence < 1 - 1e-10)
    drawn = np.interp(rng.standard_normal(draws), scipy.special.ndtri(confidence[usable]), steps[usable])
    return np.exp(np.minimum(log_mean + _candidate(drawn, m, log_variance), _LARGEST_LOG))


def _candidate(step: ArrayLike, m: int, variance: float) -> NDArray[np.float64]:
    """Log of a candidate mean less the mean of the logs: steps are standard errors, growing in the tails."""
    return variance / 2 + np.sqrt(variance / m + variance**2 / (2 * (m + 1))) * np.sinh(step)


def _confidence(excess: NDArray[np.float64], m: int, variance: float) -> NDArray[np.float64]:
    """The confidence that the true mean is below the candidate.

    It is the upper tail, at the observed angle, of a density proportional to sin(a)^(m-2) exp(c cos a) on
    (0, pi). That density is integrated around its peak and relative to it, so no m makes it underflow.
    """
    spread, along = np.sqrt((m - 1) * variance), np.sqrt(m) * excess
    observed, c = np.arctan2(spread, along), np.sqrt(m) * np.hypot(spread, along) / 2
    root = (m - 2) + np.hypot(m - 2, 2 * c)
    cosine, sine_squared = 2 * c / root, 2 * (m - 2) / root
    peak = np.arctan2(np.sqrt(sine_squared), cosine)
    reach = 13 / np.sqrt((m - 2) / sine_squared + c * cosine)
    start, end = np.maximum(peak - reach, 0), np.minimum(peak + reach, np.pi)
    cut = np.clip(observed, start, end)

    def integral(low: NDArray, high: NDArray) -> NDArray:
        angle = np.multiply.outer(_NODES, (high - low) / 2) + (high + low) / 2
        fall = 2 * c * np.sin((angle + peak) / 2) * np.sin((angle - peak) / 2)
        return _WEIGHTS @ np.exp((m - 2) * np.log(np.sin(angle) / np.sin(peak)) - fall) * (high - low)

    below, above = integral(start, cut), integral(cut, end)
    return above / (below + above)
