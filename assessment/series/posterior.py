"""What the two Bayesian models share: the likelihood of an index with q integrated out, and their summary."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from assessment.series.dynamics import IndexFit, StockFit, Trajectories, summarise
from assessment.series.series import Series

# Nothing is caught while the index is below about a third of its upper limit, give or take this log sd.
_DETECTED, _DETECTION_SD = 1 / 3, 0.6


def excess_over_limit(log_fitted: Any, log_limit: Any) -> Any:
    """z, where 1 / (1 + exp(z)) is the chance of an index of zero: a half at a third of its limit, 4 % at the limit."""
    return 1.7 * (log_fitted - log_limit - math.log(_DETECTED)) / _DETECTION_SD


class IndexLikelihood:
    """ln index is normal about ln(c B / K), with the index's known variance plus ``floor`` plus an estimated one.

    Years of no catch are censored, and leave c to the other years.
    """

    def __init__(self, series: Series, name: str, floor: float = 0.0) -> None:
        self.known = np.flatnonzero(np.isfinite(series.observed(name)))
        logs = np.log(series.observed(name)[self.known])
        self.level = logs.mean()
        self.logs = np.round(logs - self.level, 12)
        self.variance = series.index_variance(name) + floor
        self.empty = np.flatnonzero(np.isfinite(series.upper_limits(name)))
        self.log_limits = np.log(series.upper_limits(name)[self.empty]) - self.level

    def integrate(self, log_depletion: np.ndarray, extra: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each row: the log-likelihood under a flat prior on ln c, and the mean and variance of ln c."""
        weight = 1 / (self.variance[self.known] + extra[:, None])
        gap, total = self.logs - log_depletion[:, self.known], weight.sum(axis=1)
        weighted = (weight * gap).sum(axis=1)
        mean = weighted / total
        squares = (weight * gap * gap).sum(axis=1) - weighted * mean
        likelihood = (np.log(weight).sum(axis=1) - np.log(total) - squares) / 2
        if len(self.empty):
            excess = excess_over_limit(log_depletion[:, self.empty] + mean[:, None], self.log_limits)
            likelihood -= np.logaddexp(0, excess).sum(axis=1)
        return likelihood, mean, 1 / total

    def fit(self, draws: Trajectories, extra: np.ndarray, rng: np.random.Generator, flat_q: bool = False) -> IndexFit:
        """``flat_q``: the prior is flat on q, not on its logarithm."""
        _log_likelihood, mean, variance = self.integrate(np.log(draws.depletion), extra)
        scale = np.exp(self.level + rng.normal(mean + flat_q * variance, np.sqrt(variance)))
        fitted = np.median(scale[:, None] * draws.depletion[:, : len(self.variance)], axis=0)
        return IndexFit(summarise(scale / draws.k_t), fitted, np.sqrt(self.variance + np.median(extra)))


def catch_draws(series: Series, count: int, rng: np.random.Generator) -> np.ndarray:
    sd = np.sqrt(np.log1p(series.catch_cv**2))
    return np.asarray(series.catch_t * np.exp(sd * rng.standard_normal((count, len(sd)))))


def posterior_fit(
    draws: Trajectories,
    priors: Mapping[str, np.ndarray],
    indices: Mapping[str, IndexFit],
    diagnostics: Mapping[str, float],
) -> StockFit:
    values = {**draws.quantities(), "process_sd": np.asarray(draws.process_sd)}
    next_biomass = float(np.median(draws.depletion[:, -1] * draws.k_t))
    return StockFit({n: summarise(v) for n, v in values.items()}, draws, next_biomass, priors, indices, diagnostics)
