"""Total mortality Z, per year. The last axis of ``counts`` runs over the classes or ages."""

from dataclasses import dataclass

import numpy as np

from assessment.biology.curves import LN_19, Numeric, age_at_length
from assessment.biology.selectivity import share_above
from assessment.biology.validation import validated

# Nearer Linf, length says too little about age.
_NEAREST_LINF = 0.9


@dataclass(frozen=True)
class CatchCurve:
    """A line through ``log_numbers`` against ``ages``, fitted to the points that are ``used``.

    ``z`` is NaN with fewer than three points, or where the slope is not negative. ``se`` is the estimator's own
    standard error, with ``degrees_of_freedom``.
    """

    z: np.ndarray
    se: np.ndarray
    degrees_of_freedom: Numeric
    intercept: np.ndarray
    ages: np.ndarray
    log_numbers: np.ndarray
    used: np.ndarray


@validated
def length_converted_catch_curve(
    edges: np.ndarray,
    counts: np.ndarray,
    *,
    linf: Numeric,
    k: Numeric,
    length_range: tuple[float, float] | None = None,
    least_share: float = 0.0,
    open_ended: bool = False,
) -> CatchCurve:
    """Pauly's (1983) regression of ln(count / years in the class) on the relative age at the midpoint.

    ``length_range`` gives the first and last midpoints to use. Without it, the line runs from the class after the
    highest point to 90 % of Linf, or to the last class that holds ``least_share`` of the sample. Empty classes,
    those that reach Linf and an ``open_ended`` last one never count. Lengths share one unit; ``k`` and Z are per year.
    """
    linf, k = np.asarray(linf, float)[..., None], np.asarray(k, float)[..., None]
    midpoints, position = (edges[:-1] + edges[1:]) / 2, np.arange(len(edges) - 1)
    with np.errstate(all="ignore"):
        ages = age_at_length(midpoints, linf, k)
        log_numbers = np.log(counts / np.diff(age_at_length(edges, linf, k)))
    known = np.isfinite(log_numbers) & (position < len(position) - open_ended)
    if length_range:
        slack = 1e-9 * edges[-1]
        used = known & (midpoints >= length_range[0] - slack) & (midpoints <= length_range[1] + slack)
    else:
        sound = known & (midpoints <= _NEAREST_LINF * linf)
        peak = np.where(sound, log_numbers, -np.inf).argmax(axis=-1)[..., None]
        # The tail ends where classes first run thin: the few fish past that point would flatten the line.
        thin = (position > peak + 3) & (counts < least_share * counts.sum(axis=-1, keepdims=True))
        used = sound & (position > peak) & ~np.logical_or.accumulate(thin, axis=-1)
    return _regression(ages, np.where(known, log_numbers, np.nan), used)


def selection_ages(curve: CatchCurve) -> tuple[np.ndarray, np.ndarray]:
    """Relative ages at 50 % and 95 % capture, from how far the first classes fall short of the line."""
    with np.errstate(all="ignore"):
        shortfall = curve.intercept[..., None] - curve.z[..., None] * curve.ages - curve.log_numbers
        odds = np.log(np.expm1(shortfall))
        before = ~np.logical_or.accumulate(curve.used, axis=-1) & np.isfinite(odds)
        slope, intercept = _line(curve.ages, odds, before)
        slope = np.where((slope < 0) & (before.sum(axis=-1) > 1), slope, np.nan)
    return -intercept / slope, -(intercept + LN_19) / slope


@validated
def beverton_holt_z(
    edges: np.ndarray, counts: np.ndarray, *, linf: Numeric, k: Numeric, lc: Numeric, open_ended: bool = False
) -> np.ndarray:
    """Beverton & Holt's (1956) ``K (Linf - mean) / (mean - lc)``, the mean being that of the fish above ``lc``.

    The fish of an ``open_ended`` last class take the mean length that this same Z implies for them. Lengths share
    one unit; ``k`` and Z are per year.

    >>> float(beverton_holt_z([20, 30, 40], [50, 50], linf=60, k=0.2, lc=20).round(2))
    0.6
    """
    start = np.clip(np.asarray(lc, float)[..., None], edges[:-1], edges[1:])
    numbers, lengths = counts * share_above(edges, lc), (start + edges[1:]) / 2
    with np.errstate(all="ignore"):
        total, summed = numbers.sum(axis=-1), np.vecdot(numbers, lengths)
        room = 0.0
        if open_ended:
            summed = summed - numbers[..., -1] * (lengths[..., -1] - start[..., -1])
            room = numbers[..., -1] * np.fmax(linf - start[..., -1], 0)
        # Above any length, the mean lies 1 / (1 + Z/K) of the way to Linf.
        z = k * ((total * (linf - lc) - room) / (summed - total * lc) - 1)
    return np.where((z > 0) & (lc < linf), z, np.nan)


@validated
def catch_curve_on_ages(ages: np.ndarray, counts: np.ndarray, *, weighted: bool = False) -> CatchCurve:
    """Least squares of ln(count) on age; ``weighted`` refits with the fitted logs as weights (Maceina & Bettoli).

    ``ages`` are in years, and Z is per year.

    >>> float(catch_curve_on_ages([2, 3, 4, 5], [800, 400, 200, 100]).z.round(3))
    0.693
    """
    with np.errstate(all="ignore"):
        log_numbers = np.log(counts)
    curve = _regression(ages, log_numbers, counts > 0)
    if weighted:
        return _regression(ages, log_numbers, np.fmax(curve.intercept - curve.z * ages, 0) * curve.used)
    return curve


@validated
def chapman_robson(ages: np.ndarray, counts: np.ndarray, *, plus_group: bool = False) -> CatchCurve:
    """Chapman & Robson's (1960) estimator, for the fish counted at every whole age from the first fully caught.

    Z has Hoenig's correction for bias, and its error is widened for overdispersion (Smith et al. 2012). With
    ``plus_group``, the last count is of that age or older, and survival is the censored maximum-likelihood one.
    """
    recoded = ages - ages[0]
    n, total = counts.sum(), counts @ recoded
    if plus_group:
        return _censored(ages, counts, n, total)
    with np.errstate(all="ignore"):
        survival = total / (n + total - 1)
        z = -np.log(survival) - (n - 1) * (n - 2) / (n * (total + 1) * (n + total - 1))
        z = z * (1.0 if 0 < z < np.inf and np.count_nonzero(counts) > 2 else np.nan)
        expected = counts[0] * survival**recoded
        dispersion = ((counts - expected) ** 2 / expected).sum() / (len(ages) - 1)
        se = -np.expm1(-z) / np.sqrt(n * np.exp(-z)) * np.sqrt(dispersion)
        return CatchCurve(z, se, np.inf, np.log(-n * np.expm1(-z)) + z * ages[0], ages, np.log(counts), counts > 0)


def _censored(ages: np.ndarray, counts: np.ndarray, n: float, total: float) -> CatchCurve:
    """Each animal survived ``total`` / ``n`` years on average, and those of the plus group were not seen to die."""
    deaths, exact = n - counts[-1], np.arange(len(ages)) < len(ages) - 1
    with np.errstate(all="ignore"):
        survival = total / (total + deaths)
        z = -np.log(survival) * (1.0 if 0 < survival < 1 else np.nan)
        expected = n * survival ** (ages - ages[0]) * np.where(exact, 1 - survival, 1)
        dispersion = max(((counts - expected) ** 2 / expected).sum() / (len(ages) - 2), 1)
        se = (1 - survival) * np.sqrt(dispersion / (deaths * survival))
        return CatchCurve(z, se, np.inf, np.log(expected[0]) + z * ages[0], ages, np.log(counts), exact & (counts > 0))


def _regression(ages: np.ndarray, log_numbers: np.ndarray, weights: np.ndarray) -> CatchCurve:
    used = weights > 0
    points = used.sum(axis=-1)
    with np.errstate(all="ignore"):
        slope, intercept = _line(ages, log_numbers, weights)
        residuals = np.where(used, log_numbers - intercept[..., None] - slope[..., None] * ages, 0)
        spread = np.vecdot(weights, _centred(ages, weights)[0] ** 2)
        se = np.sqrt(np.vecdot(weights, residuals**2) / (points - 2) / spread)
    sound = np.where((slope < 0) & (points > 2), 1.0, np.nan)
    return CatchCurve(-slope * sound, se * sound, points - 2, intercept, ages, log_numbers, used)


def _line(x: np.ndarray, y: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    (x, mean_x), (y, mean_y) = _centred(x, weights), _centred(y, weights)
    slope = np.vecdot(weights * x, y) / np.vecdot(weights * x, x)
    return slope, mean_y - slope * mean_x


def _centred(values: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    values = np.where(weights > 0, values, 0)
    mean = np.vecdot(weights, values) / weights.sum(axis=-1)
    return values - mean[..., None], mean
