"""The delta-lognormal estimator (Pennington 1986), and a test of its assumption."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fieldkit.data.estimate import Estimate
from fieldkit.density.estimate import DRAWS, Seed, as_densities
from fieldkit.density.land import land_draws
from fieldkit.density.normality import shapiro_wilk_p

_MOST_TESTED = 5000  # The Shapiro-Wilk p-value is calibrated up to here.


def log_finney(m: int, t: float) -> float:
    """Log of Finney's G_m(t) = 0F1(; (m-1)/2; (m-1)^2 t / (2m)), summed in logs so that any m works."""
    if t <= 0:
        return 0.0
    k = np.arange(int(t + 10 * np.sqrt(t)) + 40)
    ratios = (m - 1) ** 2 * t / (m * (m - 1 + 2.0 * k) * (k + 1))
    return float(scipy.special.logsumexp([0, *np.cumsum(np.log(ratios))]))


def delta_lognormal(density: ArrayLike, *, draws: int = DRAWS, rng: Seed = None) -> Estimate:
    """Mean density where some hauls are empty and the rest are lognormal, in the unit of ``density``.

    The estimator is Pennington's (1986). The interval joins Land's (1975) limits for the positive hauls with
    Jeffreys' for their share. It needs three positive hauls that differ; ``draws=0`` skips it. A few tiny catches
    inflate this estimator: see `lognormality_p`.

    >>> round(delta_lognormal([0, 0, 3, 3], draws=0).value, 2)
    1.5
    """
    values, rng = as_densities(density), np.random.default_rng(rng)
    logs = np.log(values[values > 0])
    n, m = len(values), len(logs)
    if m < 2:
        return Estimate(float(values.mean()), float(values.mean()))
    share, y, s2 = m / n, float(logs.mean()), float(logs.var(ddof=1))
    log_g = log_finney(m, s2 / 2)
    mean = float(share * np.exp(y + log_g))
    ratio = np.exp(log_finney(m, (m - 2) / (m - 1) * s2) - 2 * log_g)
    se = mean * float(np.sqrt(max(1 - (m - 1) / (n - 1) / share * ratio, 0)))
    if not (draws and has_land_limits(logs)):
        return Estimate(mean, se)
    plausible = rng.beta(m + 0.5, n - m + 0.5, draws) * land_draws(m, y, s2, draws, rng)
    return Estimate.from_draws(mean, se, plausible)


def has_land_limits(logs: np.ndarray) -> bool:
    return len(logs) >= 3 and bool(np.ptp(logs) > 1e-9)


def lognormality_p(density: ArrayLike) -> float:
    """Shapiro-Wilk p-value of the logs of the positive densities; NaN with fewer than three that differ.

    Of more than 5000, an evenly spaced 5000 are tested.
    """
    values = as_densities(density)
    logs = np.log(values[values > 0])
    logs = logs[np.linspace(0, len(logs) - 1, min(len(logs), _MOST_TESTED)).round().astype(int)]
    return shapiro_wilk_p(logs) if has_land_limits(logs) else np.nan
