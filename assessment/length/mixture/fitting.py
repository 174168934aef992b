"""Maximum likelihood for mixtures. All starts, or all replicates, are fitted together as one batch."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, xlogy

from assessment.biology.validation import validated
from assessment.length.mixture.model import MixtureModel, class_shares
from fieldkit.core.errors import InputError
from fieldkit.core.language import _

_STEP = 1e-5
_TINY = 1e-12
_LEAST_SHARE = 0.01


@dataclass(frozen=True)
class MixtureFit:
    """``values`` and ``se`` are 3 x groups: proportions, mean lengths and sds, by rising mean.

    ``chi_square`` is the likelihood-ratio statistic. ``se`` is NaN if the data cannot fix every parameter.
    """

    model: MixtureModel
    edges: np.ndarray
    parameters: np.ndarray
    values: np.ndarray
    se: np.ndarray
    fish: float
    chi_square: float
    degrees_of_freedom: int
    converged: bool

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.degrees_of_freedom, self.chi_square)) if self.degrees_of_freedom > 0 else np.nan

    @property
    def bic(self) -> float:
        """Schwarz's criterion, up to a constant of the sample; lower is better."""
        return self.chi_square + len(self.parameters) * np.log(self.fish)

    @property
    def separation(self) -> float:
        """The least distance between neighbouring means, in their mean sd. Below 2, groups blur together."""
        _proportion, mean, sd = self.values
        return float((np.diff(mean) / (sd[1:] + sd[:-1]) * 2).min(initial=np.inf))

    @property
    def is_determined(self) -> bool:
        """Whether the fit converged to groups that the classes can resolve, each with its standard errors."""
        wide = self.model.known_sds or self.values[2].min() > 0.3 * np.diff(self.edges).min()
        return bool(self.converged and wide and np.isfinite(self.se).all())

    @property
    def is_sound(self) -> bool:
        return self.is_determined and self.values[0].min() >= _LEAST_SHARE and self.separation > 1

    def refit(self, counts: np.ndarray) -> np.ndarray:
        """``values`` for each row of ``counts``, starting from this fit; NaN where that fails."""
        totals = counts.sum(axis=1, keepdims=True)
        starts = np.tile(self.parameters, (len(counts), 1))
        scaled = counts * self.fish / np.where(totals > 0, totals, 1)
        parameters, _deviances, converged = _climb(self.model, self.edges, scaled, starts, 1e-4)
        values = _by_mean(self.model.groups_of(parameters))
        return np.where((converged & (totals[:, 0] > 0))[:, None, None], values, np.nan)


@validated
def fit_mixture(edges: ArrayLike, counts: ArrayLike, model: MixtureModel) -> MixtureFit:
    """The best of several starts, for ``counts`` of independent fish in the classes ``edges``.

    A sound fit is preferred to a likelier one that spends a group on a single spike. Means and sds are in the unit of
    the edges. After Macdonald & Pitcher (1979).
    """
    edges, counts = np.asarray(edges, float), np.asarray(counts, float)
    if np.count_nonzero(counts) <= sum(model.sizes):
        message = _(
            "{groups} groups need fish in more than {classes} classes. Use fewer groups, narrower classes or "
            'constraint = "constant_cv".',
            groups=model.groups,
            classes=sum(model.sizes),
        )
        raise InputError(message)
    starts = _starts(model, edges, counts)
    rough, deviances, _converged = _climb(model, edges, np.tile(counts, (len(starts), 1)), starts, 1e-3, 60)
    fits = []
    for index in np.unique(deviances.round(1), return_index=True)[1][:3]:
        fits.append(_finish(model, edges, counts, rough[index]))
        if fits[-1].is_determined:
            return fits[-1]
    return fits[0]


def choose_groups(edges: ArrayLike, counts: ArrayLike, form: MixtureModel) -> tuple[MixtureFit, list[MixtureFit]]:
    """The sound fit with the lowest BIC, and all that were tried, with up to ``form.groups`` groups."""
    fits = [best := fit_mixture(edges, counts, replace(form, groups=1))]
    for groups in range(2, form.groups + 1):
        model = replace(form, groups=groups)
        if groups > best.model.groups + 2 or np.count_nonzero(counts) <= sum(model.sizes) + 1:
            break
        fits.append(fit := fit_mixture(edges, counts, model))
        if fit.is_sound and fit.bic < best.bic:
            best = fit
    return best, fits


def _starts(model: MixtureModel, edges: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Means spread evenly or at random, over the quantiles and over the range of the lengths."""
    groups, midpoints = model.groups, (edges[1:] + edges[:-1]) / 2
    tries = 1 if groups == 1 or model.known_means else 3 * groups
    places = np.sort(np.random.default_rng(0).uniform(0.02, 0.98, (tries, groups)))
    places[0] = (np.arange(groups) + 0.5) / groups
    cumulative = np.append(0, counts.cumsum()) / counts.sum()
    low, high = np.interp([0.005, 0.995], cumulative, edges)
    mean = np.concatenate([np.interp(places, cumulative, edges), low + (high - low) * places]).clip(min=high / 1e3)
    if model.known_means:
        mean[:] = model.known_means
    nearest = np.abs(midpoints - mean[..., None]).argmin(axis=1)
    proportion = (nearest[:, None] == np.arange(groups)[:, None]) @ counts / counts.sum() + 0.02
    sd = np.full(mean.shape, max((high - low) / (3 * groups + 2), 0.6 * np.diff(edges).min()))
    return model.parameters_of(proportion, mean, sd)


def _expected(model: MixtureModel, edges: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    proportion, mean, sd = np.moveaxis(model.groups_of(parameters), -2, 0)
    return (proportion[..., None] * class_shares(edges, mean, sd, model.distribution)).sum(axis=-2) + _TINY


def _deviance(counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
    return 2 * xlogy(counts, counts / (counts.sum(axis=-1, keepdims=True) * expected + 1e-300)).sum(axis=-1)


def _group_slopes(model: MixtureModel, parameters: np.ndarray) -> np.ndarray:
    """Derivatives of the groups' values: batch x parameters x 3 x groups."""
    nudge, around = _STEP * np.eye(parameters.shape[-1]), parameters[:, None]
    return (model.groups_of(around + nudge) - model.groups_of(around - nudge)) / (2 * _STEP)


def _slopes(model: MixtureModel, edges: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Expected shares and their derivatives. A group's shares depend on its own mean and sd alone."""
    proportion, mean, sd = np.moveaxis(model.groups_of(parameters), -2, 0)
    step = _STEP * np.minimum(sd, mean)
    means, sds = np.stack([mean, mean + step, mean]), np.stack([sd, sd, sd + step])
    shares, moved, widened = class_shares(edges, means, sds, model.distribution)
    scale = (proportion / step)[..., None]
    by_value = np.concatenate([shares, scale * (moved - shares), scale * (widened - shares)], axis=1)
    chain = _group_slopes(model, parameters).reshape(*parameters.shape, 3 * model.groups)
    return (proportion[..., None] * shares).sum(axis=1) + _TINY, chain @ by_value


def _climb(
    model: MixtureModel, edges: np.ndarray, counts: np.ndarray, starts: np.ndarray, tolerance: float, steps: int = 300
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Damped Fisher scoring: parameters, deviances, and which rows converged."""
    parameters, damping = starts.copy(), np.full(len(starts), 0.01)
    deviance, active = _deviance(counts, _expected(model, edges, parameters)), np.full(len(starts), starts.size > 0)
    identity = np.eye(parameters.shape[1])
    for _step in range(steps):
        if not len(rows := np.flatnonzero(active)):
            break
        expected, slopes = _slopes(model, edges, parameters[rows])
        observed = counts[rows]
        # The larger of the observed and expected counts keeps a stray fish from making the step wild.
        weights = np.maximum(observed.sum(axis=1, keepdims=True) * expected, observed * (expected < 1e-4))
        information = (slopes * (weights / expected**2)[:, None]) @ slopes.swapaxes(1, 2)
        gradient = slopes @ (observed / expected)[..., None]
        information += damping[rows, None, None] * identity * (information + 1) + 1e-9 * identity
        move = np.linalg.solve(information, gradient)[..., 0]
        trial = (parameters[rows] + move / np.abs(move).max(axis=1, keepdims=True).clip(min=1)).clip(-25, 25)
        gain = deviance[rows] - _deviance(observed, _expected(model, edges, trial))
        better = gain > 0
        parameters[rows[better]], deviance[rows[better]] = trial[better], (deviance[rows] - gain)[better]
        active[rows] = ~((np.abs(gain) < tolerance) & (damping[rows] < 0.01) | (damping[rows] > 1e8))
        damping[rows] = (damping[rows] * np.where(better, 0.2, 6)).clip(min=1e-9)
    return parameters, deviance, ~active


def _by_mean(values: np.ndarray, like: np.ndarray | None = None) -> np.ndarray:
    return np.take_along_axis(values, np.argsort((values if like is None else like)[..., 1:2, :]), axis=-1)


def _finish(model: MixtureModel, edges: np.ndarray, counts: np.ndarray, start: np.ndarray) -> MixtureFit:
    """Converge closely, and take standard errors from the observed information by the delta method."""
    (parameters,), (deviance,), (converged,) = _climb(model, edges, counts[None], start[None], 1e-7)
    values, size = model.groups_of(parameters), len(parameters)
    se = np.zeros(values.shape)
    if size:
        nudge = 1e-3 * np.eye(size)
        expected, slopes = _slopes(model, edges, parameters + np.concatenate([-nudge, nudge]))
        below, above = np.split((slopes @ (counts / expected)[..., None])[..., 0], 2)
        curvatures, directions = np.linalg.eigh((below - above + (below - above).T) / 4e-3)
        # A parameter that the data barely touch has a curvature of about zero, of either sign.
        if curvatures.min() > 1e-3:
            chain = np.tensordot(directions.T, _group_slopes(model, parameters[None])[0], 1)
            se = np.sqrt(np.tensordot(1 / curvatures, chain**2, 1))
        else:
            se[:] = np.nan
    degrees = int((_expected(model, edges, parameters) > 5e-6).sum()) - 1 - size
    fish = float(counts.sum())
    return MixtureFit(
        model, edges, parameters, _by_mean(values), _by_mean(se, values), fish, deviance, degrees, bool(converged)
    )
