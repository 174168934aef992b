"""Leslie's regression where more animals enter during the season, as squid, octopus and shrimp do."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from assessment.series.depletion.method import DepletionFit
from fieldkit.data import Estimate

_FEWEST_BEFORE, _FEWEST_AFTER, _MOST_PULSES = 3, 2, 3


@dataclass(frozen=True)
class Regression:
    """Least squares in which the error of a catch rate is in proportion to it."""

    coefficients: np.ndarray
    covariance: np.ndarray
    fitted: np.ndarray
    freedom: int

    def p(self, place: int) -> float:
        """The chance, on two sides, of so large a coefficient."""
        se = max(np.sqrt(self.covariance[place, place]), 1e-9 * np.abs(self.fitted).max())
        return float(2 * stdtr(self.freedom, -abs(self.coefficients[place]) / se))


@dataclass(frozen=True)
class PulsedFit:
    """``fit.initial`` is all that entered: the ``first`` stock, and the ``recruits`` of each pulse by its point."""

    fit: DepletionFit
    first: Estimate
    recruits: dict[int, Estimate]


def regress(x: np.ndarray, y: np.ndarray, starts: Sequence[int] = (), curved: bool = False) -> Regression:
    """The coefficients are the intercept, the fall over the range of ``x``, each step up, and any curvature."""
    scaled = x / np.ptp(x)
    steps = [np.arange(len(x)) >= start for start in starts]
    design = np.column_stack([np.ones(len(x)), -scaled, *steps, *([scaled**2] if curved else [])])
    sd, freedom = np.ones(len(x)), len(x) - design.shape[1]
    for _round in range(3):
        inverse = np.linalg.pinv(design / sd[:, None])
        coefficients = inverse @ (y / sd)
        fitted = design @ coefficients
        variance = (((y - fitted) / sd) ** 2).sum() / freedom
        sd = np.maximum(fitted, 0.3 * y.mean())
    return Regression(coefficients, variance * inverse @ inverse.T, fitted, freedom)


def find_pulses(x: np.ndarray, y: np.ndarray) -> list[int]:
    """The points at which the catch rate steps up, at the 1 % level after allowing for every place tried."""
    starts: list[int] = []
    while len(starts) < _MOST_PULSES and len(x) >= len(starts) + 7 and np.ptp(x) > 0:
        free = [i for i in range(_FEWEST_BEFORE, len(x) - _FEWEST_AFTER + 1) if i not in starts]
        # One pulse can hide another, so pairs are tried too.
        for trials in (
            [[i] for i in free],
            [[i, j] for i in free for j in free if j > i + 2 and len(x) in range(12, 41)],
        ):
            best = min(((_chance(x, y, starts, new), new) for new in trials), default=(1.0, []))
            if best[0] * max(len(trials), 1) < 0.01:
                starts += best[1]
                break
        else:
            break
    return sorted(starts)


def _chance(x: np.ndarray, y: np.ndarray, starts: list[int], new: list[int]) -> float:
    """A step counts only if the catch rate is seen to rise: a bend in the line is no pulse."""
    if any(y[i : i + 2].mean() < 1.1 * y[i - 2 : i].mean() for i in new):
        return 1.0
    found = regress(x, y, [*starts, *new])
    if (found.coefficients[1:] <= 0).any():
        return 1.0
    return max(found.p(-place) for place in range(1, len(new) + 1))


def pulsed_fit(x: np.ndarray, y: np.ndarray, starts: Sequence[int]) -> PulsedFit | None:
    """Catch rate ``y`` = q (first stock + recruits so far - earlier catch ``x``); None if it does not fall."""
    found = regress(x, y, starts)
    fall, t, p = found.coefficients[1], stdtrit(found.freedom, 0.975), found.p(1)
    if fall <= 0:
        return None

    def estimate(value: float, slopes: np.ndarray) -> Estimate:
        se = np.sqrt(slopes @ found.covariance @ slopes)
        return Estimate(
            np.asarray(value), se, np.maximum(value - t * se, 0), np.where(p < 0.05, value + t * se, np.nan)
        )

    units = np.eye(len(found.coefficients))

    def abundance(places: Sequence[int]) -> Estimate:
        chosen = units[list(places)].sum(axis=0)
        ratio = chosen @ found.coefficients / fall
        return estimate(ratio * np.ptp(x), (chosen - ratio * units[1]) / fall * np.ptp(x))

    steps = range(2, 2 + len(starts))
    q = estimate(fall / np.ptp(x), units[1] / np.ptp(x))
    recruits = {start: abundance([place]) for start, place in zip(starts, steps, strict=True)}
    return PulsedFit(DepletionFit(abundance([0, *steps]), q, x, y, found.fitted, p), abundance([0]), recruits)
