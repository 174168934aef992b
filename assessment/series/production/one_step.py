"""One-step-ahead residuals of the continuous model, taken as linear about its fitted states.

The engine's own keep the curvature of the dynamics, which outweighs this model's vague prior of the first state.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from assessment.fitting.random_fit import RandomFit
from assessment.series.dynamics import LogNormal
from assessment.series.production.continuous_model import VAGUE
from assessment.series.series import Series
from fieldkit.data.fitted_stock import STEPS


def one_step_residuals(fit: RandomFit, series: Series, priors: Mapping[str, LogNormal]) -> dict[str | None, pd.Series]:
    """Each value less its prediction from the earlier ones, over that prediction's sd; by year.

    There is a series for each index and, under None, one for the catch, which is known only at the end of its year.
    The first value of each has no residual, since only the priors could predict it.
    """
    count = len(series.years)
    rates = np.exp(fit["log_rate"][:-1]).reshape(count, STEPS)
    # How the logarithm of each observation (column) depends on log B and on log F at each step (row).
    on_f = np.kron(np.eye(count), np.ones((STEPS, 1))) * (rates / rates.sum(axis=1, keepdims=True)).reshape(-1, 1)
    on_f = np.pad(on_f, ((0, 1), (0, (count + 1) * len(series.indices))))
    on_b = on_f.copy()
    on_b[::STEPS, count:] = np.tile(np.eye(count + 1), len(series.indices))
    slopes, errors = _by_error(fit, series, priors.get("initial_depletion", VAGUE), on_b, on_f)

    def joined(parts: Mapping[str, np.ndarray]) -> np.ndarray:
        return np.r_[parts["catch"], parts["index"].ravel("F")]

    smoothed, slopes = joined(fit.residuals), slopes / joined(fit.sd)
    times = np.r_[np.arange(count) + 0.99, np.tile(np.arange(count + 1), len(series.indices))]
    order = [place for place in np.argsort(times, kind="stable") if np.isfinite(smoothed[place])]
    factor = np.linalg.cholesky(np.eye(len(order)) + slopes[:, order].T @ slopes[:, order])
    found = np.full(len(times), np.nan)
    found[order] = solve_triangular(factor, (smoothed + errors @ slopes)[order], lower=True)
    years = np.r_[series.years, series.years[-1] + 1]
    parts = zip([None, *series.indices], [found[:count], *found[count:].reshape(-1, count + 1)], strict=True)
    return {name: pd.Series(values, years[: len(values)]).dropna().iloc[1:] for name, values in parts}


def _by_error(
    fit: RandomFit, series: Series, first: LogNormal, on_b: np.ndarray, on_f: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The observations' slopes in each standard normal error of the two processes, and the fitted errors."""
    log_b, log_f, n = fit["log_b"], fit["log_rate"] - fit["log_b"], fit["n"]
    crowding, f = (np.exp(log_b[:-1]) / fit["k"]) ** (n - 1), np.exp(log_f[:-1]) * np.repeat(series.catch_t > 0, STEPS)
    kept = 1 - fit["f_msy"] * n * crowding / STEPS
    for step in range(len(f) - 1, -1, -1):
        on_f[step] += on_f[step + 1] - f[step] / STEPS * on_b[step + 1]
        on_b[step] += kept[step] * on_b[step + 1]
    growth = fit["f_msy"] * n / (n - 1) * (1 - crowding) - f - fit["process_sd"] ** 2 / 2
    errors = np.r_[
        log_b[0] - np.log(fit["k"] * first.median),
        np.diff(log_b) - growth / STEPS,
        log_f[0] - np.log(VAGUE.median),
        np.diff(log_f),
    ]
    each = np.full(len(f), STEPS**-0.5)
    sd = np.r_[first.log_sd, fit["process_sd"] * each, VAGUE.log_sd, fit["f_sd"] * each]
    return np.vstack([on_b, on_f]) * sd[:, None], errors / sd
