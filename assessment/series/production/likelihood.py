"""The observation-error production model (Polacheck, Hilborn & Punt 1993), on the shared fitting engine."""

from dataclasses import replace
from functools import partial
from typing import Any

import casadi as ca
import numpy as np
from scipy.special import stdtrit

from assessment.fitting import Equations, Model, Observation, Parameter
from assessment.fitting.fit import Fit
from assessment.series.dynamics import FLOOR, IndexFit, StockFit, Trajectories, bmsy_over_k, check_shape, production
from assessment.series.posterior import IndexLikelihood, excess_over_limit
from assessment.series.series import Series
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data import Estimate

# An index fitted more closely than this would take all the weight.
_LEAST_SD = 0.01
_DRAWS = 2000
_STARTS = 8


def production_likelihood(
    series: Series, shape: float = 2.0, *, initial_depletion: float | None = None, seed: int = 0
) -> StockFit:
    """The production model of Polacheck et al. (1993): maximum likelihood with exact dynamics, in tonnes and years.

    ``shape`` is 2 for Schaefer and 1 for Fox. B / K in the first year is estimated unless given. Each index has q in
    closed form, and an estimated variance on top of that of its CVs. Limits come from the delta method with
    Student's t, and include the error of the catches. ``diagnostics["sound"]`` is 0 for a failed fit.

    A simulated stock with r = 0.4 and K = 1,000 t, whose MSY is 100 t:

    >>> from assessment.series import catch_series
    >>> catch = [100, 200, 250, 200, 100, 50, 50, 50, 80, 80]
    >>> cpue = [1000, 900, 736, 564, 462, 462, 511, 561, 609, 625]
    >>> fit = production_likelihood(catch_series(range(2010, 2020), catch, {"cpue": cpue}), initial_depletion=1)
    >>> round(float(fit["msy_t"].value))
    100
    """
    return summarise_fit(fit_model(series, shape, initial_depletion, seed), series, shape, seed)


def fit_model(series: Series, shape: float, initial_depletion: float | None, seed: int) -> Fit:
    series.require(6)
    check_shape(shape)
    if not series.indices:
        raise InputError(_("This model needs an index of abundance."))
    if initial_depletion is not None and not 0 < initial_depletion <= 2:
        raise InputError(_("initial_depletion is biomass over carrying capacity: give a share, such as 0.8."))
    index = np.array([series.observed(name) for name in series.indices]).T
    limits = np.array([series.upper_limits(name) for name in series.indices]).T / np.nanmean(index, axis=0)
    count, estimated = int(np.isfinite(index).sum()), 2 + (initial_depletion is None) + len(series.indices)
    if count < estimated + 3:
        message = _(
            'This fit needs {least} index values or more; there are {count}. Try method = "bayesian".',
            least=estimated + 3,
            count=count,
        )
        raise InputError(message)
    data = {
        "catch": series.scaled_catch,
        "index": index / np.nanmean(index, axis=0),
        "variance": np.array([series.index_variance(name) for name in series.indices]).T.clip(_LEAST_SD**2),
    }
    parameters = [
        Parameter("r", 0.3, lower=0.005 * shape, upper=shape),
        Parameter("msy", 0.5, lower=0.005, upper=50, label=_("MSY")),
        Parameter(
            "initial_depletion", initial_depletion or 0.8, lower=0.02, upper=2, fixed=initial_depletion is not None
        ),
        # It enters squared, so zero is an ordinary optimum and not a bound.
        Parameter("extra_sd", np.full(index.shape[1], 0.2), log=False, label=_("Error of the index")),
    ]
    empty = [(int(year), int(turn), float(np.log(limits[year, turn]))) for year, turn in np.argwhere(limits > 0)]
    model = Model(partial(_equations, shape, estimated / count, empty), parameters, data)
    fits = [model.fit(start=start) for start in _starts(series, shape, initial_depletion, seed)]
    lowest = min(fit.objective for fit in fits)
    best = min(fits, key=lambda fit: (fit.objective > lowest + 1e-3, not fit.converged, fit.objective))
    return replace(best, starts=tuple(fit.objective for fit in fits))


def _equations(shape: float, spent: float, empty: list[tuple[int, int, float]], p: Any, d: Any) -> Equations:
    """``empty`` has the year, the index and the logarithm of the upper limit of each zero."""
    k = p["msy"] * shape / (p["r"] * bmsy_over_k(shape))
    path, penalty = [p["initial_depletion"]], 0
    for year in range(d["catch"].numel()):
        left = path[-1] + production(path[-1], p["r"], shape, ca.log) - d["catch"][year] / k
        penalty += 1e3 * ca.fmin(left - FLOOR, 0) ** 2
        path.append(ca.fmax(left, FLOOR))
    depletion, known = ca.vertcat(*path), d.known["index"]
    years, count = known.shape
    variance = d["variance"] + ca.repmat(p["extra_sd"].T ** 2, years, 1)
    gap = ca.log(d["index"]) - ca.repmat(ca.log(depletion[:years]), 1, count)
    log_scale = ca.sum1(known * gap / variance) / ca.sum1(known / variance)
    for year, turn, log_limit in empty:
        penalty += ca.log(1 + ca.exp(excess_over_limit(ca.log(depletion[year]) + log_scale[turn], log_limit)))
    return Equations(
        {"index": Observation(depletion[:years] @ ca.exp(log_scale), ca.sqrt(variance))},
        {
            "logs": ca.log(ca.vertcat(p["r"], k, depletion)),
            "log_q": log_scale.T - ca.log(k),
            "level_variance": 1 / ca.sum1(known / variance).T,
        },
        # The variances lose the degrees of freedom ``spent`` on the fit, as in a regression.
        nll=penalty - spent * ca.sum1(ca.sum2(known * ca.log(variance))) / 2,
    )


def _starts(series: Series, shape: float, initial_depletion: float | None, seed: int) -> list[dict[str, float]]:
    """The best of many trial trajectories in each band of r: a start that empties the stock leads nowhere."""
    rng, each = np.random.default_rng(seed), 500
    r = np.geomspace(0.02, 0.7, _STARTS * each) * shape
    msy = np.exp(rng.uniform(np.log(0.05), np.log(10), len(r)))
    path = [np.full(len(r), initial_depletion) if initial_depletion else rng.uniform(0.15, 1.1, len(r))]
    for catch in series.scaled_catch:
        taken = catch * r * bmsy_over_k(shape) / (msy * shape)
        path.append(np.maximum(path[-1] + production(path[-1], r, shape) - taken, FLOOR))
    logs = np.log(path).T
    score = sum(IndexLikelihood(series, name).integrate(logs, np.full(len(r), 0.04))[0] for name in series.indices)
    score = np.where(np.min(path, axis=0) > FLOOR, score, -np.inf).reshape(_STARTS, each)
    best = score.argmax(axis=1) + each * np.arange(_STARTS)
    return [{"r": r[i], "msy": msy[i], "initial_depletion": path[0][i]} for i in best]


def summarise_fit(fit: Fit, series: Series, shape: float, seed: int) -> StockFit:
    """Every quantity is linear in the logarithms of r, K, B / K and the catches, so their errors give its own."""
    rng, years = np.random.default_rng(seed), len(series.years)

    def logs_of(each: Fit, catch_shift: np.ndarray) -> np.ndarray:
        return np.concatenate([each["logs"].ravel(), each["log_q"].ravel(), catch_shift])

    centre = logs_of(fit, np.zeros(years))
    covariance = fit.covariance_of("logs", "log_q")
    has_errors = bool(np.isfinite(covariance).all())
    values, vectors = np.linalg.eigh(covariance if has_errors else np.zeros_like(covariance))
    # One row for each independent source of error: the change that one standard deviation of it makes.
    sources = list(np.pad((vectors * np.sqrt(values.clip(0))).T, ((0, 0), (0, years))))
    for year in np.flatnonzero(series.catch_cv * has_errors):
        nudge = 1e-2 * (np.arange(years) == year)
        refit = fit.refit({"catch": series.scaled_catch * np.exp(nudge)})
        sources.append((logs_of(refit, nudge) - centre) / 1e-2 * np.sqrt(np.log1p(series.catch_cv[year] ** 2)))
    shifts = np.array(sources)

    def trajectories(rows: np.ndarray) -> Trajectories:
        natural = np.exp(centre + rows.clip(-30, 30))
        r, k, depletion = natural[:, 0], natural[:, 1], natural[:, 2 : years + 3]
        return Trajectories(r, k * series.scale_t, depletion, series.catch_t * natural[:, -years:], shape)

    freedom = fit.n_observations - fit.n_parameters

    def interval(estimate: np.ndarray, log_sd: np.ndarray) -> Estimate:
        log_sd = log_sd if has_errors else log_sd * np.nan
        factor = np.exp(np.minimum(stdtrit(freedom, 0.975) * log_sd, 30))
        return Estimate(estimate, estimate * log_sd, estimate / factor, estimate * factor)

    best, small = trajectories(0 * shifts[:1]), 1e-3
    estimates, moved = best.quantities(), trajectories(small * shifts).quantities()
    with np.errstate(invalid="ignore"):
        changes = {name: np.nan_to_num(np.log(moved[name] / value)) / small for name, value in estimates.items()}
    found = {name: interval(estimates[name][0], np.linalg.norm(change, axis=0)) for name, change in changes.items()}

    indices = {}
    for turn, name in enumerate(series.indices):
        level, place = np.nanmean(series.observed(name)), years + 3 + turn
        log_sd = np.sqrt(shifts[:, place] @ shifts[:, place] + fit["level_variance"].ravel()[turn])
        q = interval(np.exp(centre[place]) * level / series.scale_t, log_sd)
        fitted, sd = (each["index"].reshape(-1, len(series.indices))[:, turn] for each in (fit.predicted, fit.sd))
        indices[name] = IndexFit(q, fitted * level, sd)
    weights = rng.standard_normal((_DRAWS, len(shifts))) / np.sqrt(rng.chisquare(freedom, (_DRAWS, 1)) / freedom)
    sound = fit.sound and best.depletion.min() > 2 * FLOOR
    next_biomass = float(best.depletion[0, -1] * best.k_t[0])
    return StockFit(found, trajectories(weights @ shifts), next_biomass, {}, indices, {"sound": float(sound)})
