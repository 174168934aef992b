"""The two estimators of density that are plain means, and sums of estimates."""

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.estimate import TAILS, Estimate

DRAWS = 4000
_MOST_RESAMPLED = 1000

Seed = np.random.Generator | int | None


def as_densities(density: ArrayLike) -> NDArray[np.float64]:
    values = np.asarray(density, dtype=float)
    if values.ndim != 1 or not len(values) or not (np.isfinite(values) & (values >= 0)).all():
        raise InputError(_("Densities must be one or more numbers, none of them missing or negative."))
    return values


def plain_mean(density: ArrayLike, *, draws: int = DRAWS, rng: Seed = None) -> Estimate:
    """The mean of a random survey, with s/sqrt(n) and Student's limits, cut at zero.

    One haul, or hauls that are all alike, give no interval. The result is in the unit of ``density``.

    >>> plain_mean([2, 4, 6, 8]).in_words("t/km²")
    '5 t/km² (95 % interval 0.891 to 9.11)'
    """
    values = as_densities(density)
    n, mean = len(values), float(values.mean())
    if not np.ptp(values):
        return Estimate(mean, 0.0 if n > 1 else np.nan)
    se = float(values.std(ddof=1) / np.sqrt(n))
    margin = float(scipy.special.stdtrit(n - 1, TAILS[1])) * se
    plausible = np.maximum(mean + se * np.random.default_rng(rng).standard_t(n - 1, draws), 0)
    return Estimate(mean, se, max(mean - margin, 0.0), mean + margin, plausible)


def bootstrap_mean(density: ArrayLike, *, draws: int = DRAWS, rng: Seed = None) -> Estimate:
    """The mean of cell densities, with percentile limits from a bootstrap of all the cells.

    Percentile limits are too narrow in small samples, so the replicates are spread out by
    sqrt(n / (n - 1)) t / z. Above 1000 cells they come from a gamma distribution with the bootstrap's exact
    mean, variance and skewness, which bounds time and memory. The result is in the unit of ``density``. Roa, Pool &
    Rivera (1996) average by cells, so that ground which the fleet fishes often counts only once.
    """
    values, rng = as_densities(density), np.random.default_rng(rng)
    n, mean = len(values), float(values.mean())
    if not np.ptp(values):
        return Estimate(mean, 0.0 if n > 1 else np.nan)
    deviations, sd = values - mean, values.std()
    if n <= _MOST_RESAMPLED:
        batches = np.diff([*range(0, draws, 1000), draws])
        errors = np.concatenate([deviations[rng.integers(n, size=(k, n))].mean(axis=1) for k in batches])
    else:
        skewness = np.mean((deviations / sd) ** 3) / np.sqrt(n)
        shape = 4 / max(skewness**2, 1e-8)
        errors = (rng.gamma(shape, size=draws) - shape) * np.copysign(sd / np.sqrt(n * shape), skewness)
    widening = np.sqrt(n / (n - 1)) * scipy.special.stdtrit(n - 1, TAILS[1]) / scipy.special.ndtri(TAILS[1])
    return Estimate.from_draws(mean, sd / np.sqrt(n - 1), np.maximum(mean + widening * errors, 0))


def weighted_sum(parts: list[Estimate], weights: ArrayLike = 1.0) -> Estimate:
    """The sum of independent estimates: variances and draws add, limits do not.

    Parts without an interval count as exact while they make up at most 5 % of the sum. Beyond that the sum
    has no interval. With zones' areas in km² as ``weights``, densities in t/km² add up to tonnes.

    >>> total = weighted_sum([Estimate(2.0, 0.3), Estimate(1.0, 0.2)], [10, 20])
    >>> total.value, total.se
    (40.0, 5.0)
    """
    if not len(parts) or np.shape(weights) not in ((), (1,), (len(parts),)):
        raise InputError(_("Give one or more estimates, and one weight for all or one for each."))
    scale = np.broadcast_to(np.asarray(weights, dtype=float), len(parts))
    if len(parts) == 1 and scale[0] == 1:
        return parts[0]
    values = scale * [part.value for part in parts]
    errors = scale * [part.se for part in parts]
    total = float(values.sum())

    def negligible(lacking: NDArray[np.bool_]) -> bool:
        return not lacking.all() and values[lacking].sum() <= 0.05 * total

    se = float(np.sqrt(np.nansum(errors**2))) if negligible(np.isnan(errors)) else np.nan
    if np.isnan(total) or not negligible(np.array([part.draws is None for part in parts])):
        return Estimate(total, se)
    summed = sum(w * (p.value if p.draws is None else p.draws) for w, p in zip(scale, parts, strict=True))
    return Estimate.from_draws(total, se, np.asarray(summed))
