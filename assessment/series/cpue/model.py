"""The two parts of the model of catch rates, their marginal means and their covariance."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import expit, gammainc, log_wright_bessel, ndtri

from assessment.series.cpue.glm import Floats, Glm, Link, design_matrix, fit_glm
from fieldkit.core.errors import InputError
from fieldkit.core.language import _

Family = Literal["delta_lognormal", "delta_gamma", "tweedie"]

MOST_COMBINATIONS = 200_000
_HAULS_FOR_POWER = 5_000


@dataclass(frozen=True)
class Model:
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


def fit_model(
    design: sparse.csr_array, cell: NDArray[np.intp], rate: Floats, family: Family, power: float | None
) -> Model:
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
        return Model(None, size, dispersion, log_scale, 0 * rate, scores, pearson / dispersion**0.5, power)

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
    return Model(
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


def marginal_means(model: Model, sizes: list[int]) -> tuple[Floats, tuple[Floats, Floats], Floats]:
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


def model_covariance(model: Model, index: Floats, gradients: tuple[Floats, Floats]) -> Floats:
    covariance = model.dispersion * gradients[1] @ model.size.bread @ gradients[1].T
    if model.presence:
        covariance += gradients[0] @ model.presence.bread @ gradients[0].T
    return covariance + model.log_scale_variance * np.outer(index, index)


def trip_covariance(
    model: Model, gradients: tuple[Floats, Floats], design: sparse.csr_array, cell: NDArray, trip: NDArray
) -> Floats:
    """The sandwich: each trip's pull on the index, through both parts of the model."""
    pull = np.zeros((trip.max() + 1, len(gradients[0])))
    parts = zip((model.presence, model.size), (model.presence_scores, model.size_scores), gradients, strict=True)
    for part, scores, gradient in parts:
        if part:
            pull += (sparse.csr_array((scores, (trip, cell))) @ design) @ (part.bread @ gradient.T)
    # Each year's mean uses up one trip.
    return pull.T @ pull * len(pull) / max(len(pull) - pull.shape[1], 1)
