"""The index of each year: the mean of p x mu over all combinations of the other factors' levels."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.special import expit, gammainc, log_wright_bessel, ndtri

from assessment.series.cpue.glm import Floats, Glm, Link, design_matrix, fit_glm
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing

Family = Literal["delta_lognormal", "delta_gamma", "tweedie"]

MOST_COMBINATIONS = 200_000
_MOST_LEVELS = 4_000
_HAULS_FOR_POWER = 5_000


@dataclass(frozen=True)
class StandardIndex:
    """A standardised index and what is needed to judge it.

    ``yearly``: year, hauls, positive_hauls, nominal, index, se, relative (to the mean of the years) and
    relative_se. ``effects``: factor, level, hauls and effect, the level's catch rate over the factor's mean.
    ``influence``: factor, year and influence, by how much that year's mix of levels raised the nominal rate
    (Bentley et al. 2012). ``residuals``: one a haul, standard normal if the model holds; NaN for the zeros of a
    delta model; Pearson's for a Tweedie. ``aliased``: some factors repeat each other. ``combinations``: of levels.
    """

    yearly: pd.DataFrame
    effects: pd.DataFrame
    influence: pd.DataFrame
    residuals: Floats
    tweedie_power: float | None
    aliased: bool
    combinations: int


@dataclass(frozen=True)
class _Model:
    """The chance of a catch (None if certain, or for a Tweedie) and its size, with each haul's scores."""

    presence: Glm | None
    size: Glm
    dispersion: float
    log_scale: float
    presence_scores: Floats
    size_scores: Floats
    residuals: Floats
    power: float | None = None
    log_scale_variance: float = 0.0

    def linear(self, design: sparse.csr_array) -> tuple[Floats, Floats]:
        logit = design @ self.presence.coefficients if self.presence else np.full(design.shape[0], 40.0)
        return logit, design @ self.size.coefficients + self.log_scale


def standardize_cpue(
    cpue: ArrayLike,
    year: ArrayLike,
    factors: pd.DataFrame | None = None,
    family: Family = "delta_lognormal",
    *,
    tweedie_power: float | None = None,
    trip: ArrayLike | None = None,
) -> StandardIndex:
    """Fit catch per unit of effort on year and on the columns of ``factors`` (Maunder & Punt 2004).

    The index is in the unit of ``cpue``. Errors come from the delta method; given each haul's ``trip``, they are
    the larger of the model's and those robust to likeness within trips. ``tweedie_power`` is estimated unless given.

    >>> found = standardize_cpue([2, 4, 6, 1, 2, 3], [2020] * 3 + [2021] * 3, family="delta_gamma")
    >>> found.yearly["index"].round(2).tolist()
    [4.0, 2.0]
    """
    rate = np.asarray(cpue, float)
    if family not in get_args(Family):
        raise InputError(_("family must be one of: {names}.", names=listing(get_args(Family))))
    if tweedie_power is not None and not 1 < tweedie_power < 2:
        raise InputError(_("tweedie_power must lie between 1 and 2. Leave it out to have it estimated."))
    if any(np.shape(each)[:1] != rate.shape for each in (year, factors, trip) if each is not None):
        raise InputError(_("cpue, year, factors and trip must have one row for each haul."))
    frame = pd.DataFrame(index=range(len(rate))) if factors is None else factors
    coded = [pd.factorize(pd.Series(values), sort=True) for values in (year, *(frame[name] for name in frame))]
    codes, levels = [code for code, _levels in coded], [names for _code, names in coded]
    sizes = [len(names) for names in levels]
    if not (np.isfinite(rate) & (rate >= 0)).all() or any((code < 0).any() for code in codes):
        raise InputError(_("Every haul needs a catch rate of zero or more, a year and a level of each factor."))
    if sum(sizes) > _MOST_LEVELS:
        raise InputError(_("The factors have {levels} levels in all. Group them with breaks.", levels=sum(sizes)))
    caught = np.bincount(codes[0], rate > 0)
    if (caught > 0).sum() < 2:
        raise InputError(_("An index needs hauls with catch in two years or more."))

    # Hauls that share every level are one row of the fit.
    cell = codes[0]
    for code, size in zip(codes[1:], sizes[1:], strict=True):
        cell = pd.factorize(cell * size + code)[0]
    first = np.unique(cell, return_index=True)[1]
    cell_codes, count = [code[first] for code in codes], np.bincount(cell).astype(float)
    design = design_matrix(cell_codes, sizes)
    model = _fit(design, cell, rate, family, tweedie_power)
    if np.ptp(model.size.aliased[: sizes[0]][caught > 0], axis=0).max(initial=0) > 1e-6:
        raise InputError(_why_confounded(list(frame), [code[rate > 0] for code in codes], levels[0]))

    index, gradients, by_level = _marginal_means(model, sizes)
    index[caught == 0] = 0
    relative = index / index.mean()
    to_relative = (np.eye(len(index)) - relative[:, None] / len(index)) / index.mean()
    covariances = [_model_covariance(model, index, gradients)]
    if trip is not None:
        covariances.append(_trip_covariance(model, gradients, design, cell, pd.factorize(pd.Series(trip))[0]))

    def errors(change: Floats) -> Floats:
        variance = np.max([np.diag(change @ each @ change.T) for each in covariances], axis=0)
        return np.where(caught > 0, np.sqrt(variance.clip(0)), np.nan)

    hauls = np.bincount(codes[0])
    yearly = {"year": levels[0], "hauls": hauls, "positive_hauls": caught.astype(int)}
    yearly |= {"nominal": np.bincount(codes[0], rate) / hauls, "index": index, "se": errors(np.eye(len(index)))}
    yearly |= {"relative": relative, "relative_se": errors(to_relative)}
    effects: list[tuple[object, ...]] = []
    influence: list[tuple[object, ...]] = []
    for nth, name in enumerate(frame, 1):
        columns = slice(sum(sizes[:nth]), sum(sizes[: nth + 1]))
        effect = by_level[columns]
        effects += [(name, *row) for row in zip(map(str, levels[nth]), np.bincount(codes[nth]), effect, strict=True)]
        mix = np.bincount(cell_codes[0], count * effect[cell_codes[nth]]) / hauls
        influence += [(name, *row) for row in zip(levels[0], mix / np.average(mix, weights=hauls), strict=True)]
    unseen = sum(int((np.bincount(code, rate > 0) == 0).sum()) for code in codes) if model.presence else 0
    return StandardIndex(
        pd.DataFrame(yearly),
        pd.DataFrame(effects, columns=["factor", "level", "hauls", "effect"]),
        pd.DataFrame(influence, columns=["factor", "year", "influence"]),
        model.residuals,
        model.power,
        aliased=model.size.aliased.shape[1] > len(sizes) - 1 + unseen,
        combinations=math.prod(sizes[1:]),
    )


def _why_confounded(names: list[str], codes: list[NDArray[np.intp]], years: pd.Index) -> str:
    from scipy.sparse.csgraph import connected_components

    fished = np.unique(codes[0])
    for name, code in zip(names, codes[1:], strict=True):
        seen = sparse.csr_array((np.ones(len(code)), (codes[0], code)))[fished]
        count, group = connected_components(seen @ seen.T)
        if count > 1:
            return _(
                'The years cannot be told apart from "{name}": {years} share none of its levels with the other years, '
                "as when the fleet or its codes change. Remove that factor, or merge its levels.",
                name=name,
                years=listing(years[fished][group == np.bincount(group).argmin()]),
            )
    return _("The years cannot be told apart from the factors taken together. Remove one, or merge its levels.")


def _fit(design: sparse.csr_array, cell: NDArray[np.intp], rate: Floats, family: Family, power: float | None) -> _Model:
    positive = rate > 0
    # Rates near 1 keep the fit the same in any unit.
    log_scale = float(np.log(rate[positive]).mean())
    rate = rate / math.exp(log_scale)

    def fit(response: Floats, taken: NDArray[np.bool_], link: Link, power: float = 0.0) -> tuple[Glm, Floats]:
        count = np.bincount(cell, taken).astype(float)
        mean = np.bincount(cell, response * taken) / count.clip(1)
        glm = fit_glm(design, mean, count, link, power)
        if taken.sum() <= glm.rank:
            raise InputError(_("There are too few hauls with catch for so many levels. Use fewer factors."))
        return glm, (design @ glm.coefficients)[cell]

    every = np.ones(len(rate), bool)
    if family == "tweedie":
        power = power or _tweedie_power(rate, np.exp(fit(rate, every, "log", 1.5)[1]))
        size, linear = fit(rate, every, "log", power)
        mean = np.exp(linear)
        pearson = (rate - mean) / mean ** (power / 2)
        dispersion = max(float(pearson @ pearson) / (len(rate) - size.rank), 1e-12)
        scores = (rate - mean) * mean ** (1 - power)
        return _Model(None, size, dispersion, log_scale, 0 * rate, scores, pearson / dispersion**0.5, power)

    presence, logit = (
        (None, np.full(len(rate), 40.0)) if positive.all() else fit(positive.astype(float), every, "logit")
    )
    lognormal = family == "delta_lognormal"
    logs = np.log(rate, out=np.zeros(len(rate)), where=positive)
    size, linear = fit(logs, positive, "identity") if lognormal else fit(rate, positive, "log", 2)
    scores = (logs - linear if lognormal else rate / np.exp(linear) - 1) * positive
    freedom = positive.sum() - size.rank
    dispersion = max(scores @ scores / freedom, 1e-12)
    if lognormal:
        residuals = scores / dispersion**0.5
    else:
        # The shape by likelihood (Thom's approximation), which one huge catch does not sway as it does Pearson's.
        deviance = max((scores - np.log1p(scores)).sum() / freedom, 1e-12)
        shape = (1 + math.sqrt(1 + 4 * deviance / 3)) / (4 * deviance)
        residuals = ndtri(gammainc(shape, shape * (scores + 1)).clip(1e-12, 1 - 1e-12))
    return _Model(
        presence,
        size,
        dispersion,
        log_scale + lognormal * dispersion / 2,
        positive - expit(logit),
        scores,
        np.where(positive, residuals, np.nan),
        log_scale_variance=lognormal * dispersion**2 / (2 * freedom),
    )


def _tweedie_power(rate: Floats, mean: Floats) -> float:
    """By likelihood, on evenly spaced hauls. The means are orthogonal to the power, so they stay as fitted."""
    from scipy.optimize import minimize

    every = max(1, len(rate) // _HAULS_FOR_POWER)
    rate, mean = rate[::every], mean[::every]
    seen = rate[rate > 0]

    def loss(values: Floats) -> float:
        power, dispersion = values[0], math.exp(values[1])
        shape = (2 - power) / (power - 1)
        series = log_wright_bessel(shape, 0, (seen / (power - 1)) ** shape / ((2 - power) * dispersion ** (1 + shape)))
        kernel = rate * mean ** (1 - power) / (1 - power) - mean ** (2 - power) / (2 - power)
        total = -(kernel.sum() / dispersion + series.sum())
        return total if np.isfinite(total) else np.inf

    start = [1.5, math.log(max(float(np.mean((rate - mean) ** 2 / mean**1.5)), 1e-3))]
    options = {"xatol": 2e-3, "fatol": 1e-2}
    found = minimize(loss, start, method="Nelder-Mead", bounds=[(1.05, 1.95), (-8, 8)], options=options)
    return round(float(found.x[0]), 2)


def _marginal_means(model: _Model, sizes: list[int]) -> tuple[Floats, tuple[Floats, Floats], Floats]:
    """The index, its derivatives by the coefficients of presence and of size, and each level's relative mean."""
    years, others = sizes[0], sizes[1:]
    if math.prod(others) <= MOST_COMBINATIONS:
        codes = list(np.indices(others).reshape(len(others), math.prod(others)))
    else:
        rng = np.random.default_rng(0)
        codes = [rng.permutation(MOST_COMBINATIONS) % size for size in others]
    rows = len(codes[0]) if codes else 1
    grid = design_matrix([np.zeros(rows, np.intp), *codes], sizes)
    logit, log_mean = model.linear(grid)
    by_presence, by_size = np.zeros((2, years, sum(sizes)))
    for year in range(years):
        shifts = [
            part.coefficients[year] - part.coefficients[0] if part else 0 for part in (model.presence, model.size)
        ]
        chance = expit(logit + shifts[0])
        expected = chance * np.exp(log_mean + shifts[1]) / rows
        for gradient, weight in ((by_presence, expected * (1 - chance)), (by_size, expected)):
            gradient[year] = grid.T @ weight
            gradient[year, [0, year]] = gradient[year, [year, 0]]
    index = np.diag(by_size).copy()
    return index, (by_presence, by_size), by_size.sum(axis=0) / index.sum() * np.repeat(sizes, sizes)


def _model_covariance(model: _Model, index: Floats, gradients: tuple[Floats, Floats]) -> Floats:
    covariance = model.dispersion * gradients[1] @ model.size.bread @ gradients[1].T
    if model.presence:
        covariance += gradients[0] @ model.presence.bread @ gradients[0].T
    return covariance + model.log_scale_variance * np.outer(index, index)


def _trip_covariance(
    model: _Model, gradients: tuple[Floats, Floats], design: sparse.csr_array, cell: NDArray, trip: NDArray
) -> Floats:
    """The sandwich: each trip's pull on the index, through both parts of the model."""
    pull = np.zeros((trip.max() + 1, len(gradients[0])))
    parts = zip((model.presence, model.size), (model.presence_scores, model.size_scores), gradients, strict=True)
    for part, scores, gradient in parts:
        if part:
            pull += (sparse.csr_array((scores, (trip, cell))) @ design) @ (part.bread @ gradient.T)
    # Each year's mean uses up one trip.
    return pull.T @ pull * len(pull) / max(len(pull) - pull.shape[1], 1)
