"""Maximum likelihood for LB-SPR: Fisher scoring with bounds, on many compositions at once.

The parameters are SL50 / Linf, ln((SL95 - SL50) / Linf) and ln(1 + F/M), so that F = 0 can be reached.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from assessment.biology.curves import LN_19
from assessment.length.lbspr.populations import Population

MOST_F_OVER_M = 50.0
_LOWEST = np.array([0.0, np.log(0.005), 0.0])
_HIGHEST = np.array([1.2, 0.0, np.log1p(MOST_F_OVER_M)])
_LONGEST_STEP = np.array([0.1, 1.0, 0.7])
# A fish where the model has none lowers the likelihood without ruling it.
_FLOOR = 1e-6
# Kullback-Leibler distance of the fit from the sample.
_POOR_FIT = 0.05
_MOST_STEPS = 200
_TOLERANCE = 1e-9
_IDENTITY = np.eye(3)


@dataclass(frozen=True)
class Problem:
    """``shares`` (stocks x classes) to fit; ``classes`` (cells x classes) adds the cells into them.

    ``lengths`` (stocks x 2 x cells) is where selectivity is read for the catch, and where for mortality. A
    ``known`` selectivity has the values there (2 x cells), and leaves only F/M to fit. With ``dome`` the first two
    parameters are the mode and the log of the sd of a normal curve, and F/M stays where it starts.
    """

    population: Population
    lengths: np.ndarray
    classes: np.ndarray
    shares: np.ndarray
    known: np.ndarray | None = None
    dome: bool = False

    def rows(self, kept: np.ndarray) -> "Problem":
        return Problem(
            self.population.rows(kept), self.lengths[kept], self.classes, self.shares[kept], self.known, self.dome
        )

    def catch(self, parameters: np.ndarray, derivatives: bool = False) -> tuple[np.ndarray, np.ndarray | None]:
        """Relative catch in each cell, and its derivatives if asked."""
        sl50, log_width, log_z = parameters.T[:, :, None, None]
        steepness, f_over_m = LN_19 * np.exp(-log_width), np.expm1(log_z)
        logit = steepness * (self.lengths - sl50)
        if self.known is not None:
            selected, slope = np.broadcast_to(self.known, logit.shape), 0 * logit
        elif self.dome:
            selected = np.exp(-np.fmin((logit / LN_19) ** 2 / 2, 100))
            slope = selected * logit / LN_19**2
        else:
            selected = 1 / (1 + np.exp(np.fmin(-logit, 100)))
            slope = selected * (selected - 1)
        caught, fishing = selected[:, 0], f_over_m[:, 0] * selected[:, 1]
        if not derivatives:
            return caught * self.population.numbers(fishing, None)[0], None
        change = np.zeros((len(selected), 3, *selected.shape[1:]))
        change[:, 0], change[:, 1] = slope * steepness, slope * logit
        d_fishing = f_over_m * change[:, :, 1]
        d_fishing[:, 2] = 0 if self.dome else selected[:, 1] + fishing
        numbers, d_numbers = self.population.numbers(fishing, d_fishing)
        return caught * numbers, change[:, :, 0] * numbers[:, None] + caught[:, None] * d_numbers

    def misfit(self, parameters: np.ndarray) -> np.ndarray:
        """The negative log-likelihood per fish."""
        catch = self.catch(parameters)[0] @ self.classes
        return -np.vecdot(self.shares, np.log(catch / catch.sum(axis=1, keepdims=True) + _FLOOR))

    def score(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The misfit, the gradient of the log-likelihood, and its curvature from first derivatives."""
        catch, d_catch = self.catch(parameters, derivatives=True)
        total = catch.sum(axis=1, keepdims=True)
        expected, change = catch @ self.classes / total, d_catch @ self.classes / total[:, None]
        change -= change.sum(axis=2, keepdims=True) * expected[:, None]
        expected += _FLOOR
        ratio = self.shares / expected
        # Halfway between the expected and the observed information, which is steadier when the model fits badly.
        information = (change * ((1 + ratio) / (2 * expected))[:, None]) @ change.mT
        return -np.vecdot(self.shares, np.log(expected)), np.vecdot(change, ratio[:, None]), information


def maximise(problem: Problem, starts: np.ndarray) -> np.ndarray:
    """The parameters of each stock, from the best of its ``starts`` (stocks x starts x 3); NaN if none are found."""
    stocks, tried = starts.shape[:2]
    starts = np.clip(starts, _LOWEST, _HIGHEST)
    misfits = problem.rows(np.repeat(np.arange(stocks), tried)).misfit(starts.reshape(-1, 3)).reshape(stocks, tried)
    found = _climb(problem, starts[np.arange(stocks), misfits.argmin(axis=1)])
    misfit = problem.misfit(found)
    # A composition with several modes fits badly and can have several optima: start again, far from the first.
    poor = np.flatnonzero(~(misfit + xlogy(problem.shares, problem.shares).sum(axis=1) < _POOR_FIT))
    if len(poor):
        farthest = np.abs(starts[poor, :, 0] - found[poor, :1]).argmax(axis=1)
        other = _climb(problem.rows(poor), starts[poor, farthest])
        better = problem.rows(poor).misfit(other) < np.nan_to_num(misfit[poor], nan=np.inf)
        found[poor[better]] = other[better]
    return found


def _climb(problem: Problem, start: np.ndarray) -> np.ndarray:
    found = np.full(start.shape, np.nan)
    active = np.flatnonzero(np.isfinite(problem.shares.sum(axis=1) + problem.lengths[:, 0, 0]))
    problem, at = problem.rows(active), start[active]
    misfit, gradient, information = problem.score(at)
    stride = np.ones(len(at))
    for _step in range(_MOST_STEPS):
        step = _newton_step(at, gradient, information)
        done = np.vecdot(step, gradient) * np.fmin(stride, 1) < _TOLERANCE
        if done.any():
            found[active[done]] = at[done]
            problem = problem.rows(~done)
            active, at, misfit, gradient, information, stride, step = (
                each[~done] for each in (active, at, misfit, gradient, information, stride, step)
            )
        if not len(active):
            break
        stride = np.fmin(stride, 1 / np.abs(step / _LONGEST_STEP).max(axis=1))
        trial = np.minimum(np.maximum(at + stride[:, None] * step, _LOWEST), _HIGHEST)
        new_misfit, new_gradient, new_information = problem.score(trial)
        better = new_misfit < misfit
        # The slopes at both ends of this step tell how long the next should be.
        before, after = np.vecdot(gradient, trial - at), np.vecdot(new_gradient, trial - at)
        stride *= np.where(better, np.fmax(before / np.fmax(before - after, before / 3), 0.3), 0.25)
        at[better], misfit[better] = trial[better], new_misfit[better]
        gradient[better], information[better] = new_gradient[better], new_information[better]
    return found


def _newton_step(at: np.ndarray, gradient: np.ndarray, information: np.ndarray) -> np.ndarray:
    """The scoring step, holding the parameters that it would push through a bound."""

    def leaving(direction: np.ndarray) -> np.ndarray:
        return np.where(direction < 0, at <= _LOWEST, at >= _HIGHEST)

    def solved(free: np.ndarray) -> np.ndarray:
        matrix = information * (free[:, None] * free[:, :, None] + 1e-9 * _IDENTITY) + 1e-9 * _IDENTITY
        return np.linalg.solve(matrix, (gradient * free)[:, :, None])[:, :, 0]

    free = ~leaving(gradient)
    step = solved(free)
    blocked = leaving(step) & free
    return solved(free & ~blocked) if blocked.any() else step
