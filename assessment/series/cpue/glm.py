"""Generalised linear models on factors alone, with a sparse design: a million hauls need no dense matrix.

statsmodels takes only a dense one, and is about a hundred times slower with a few hundred levels.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse
from scipy.special import expit

from fieldkit.core.errors import InputError
from fieldkit.core.language import _

Floats = NDArray[np.float64]
Link = Literal["identity", "log", "logit"]

# Keeps a level with only zeros, or with none, at a finite coefficient; far too small to move any other.
_RIDGE = 1e-8
_MOST_ITERATIONS = 200


@dataclass(frozen=True)
class Glm:
    """``bread`` is the covariance of the coefficients for a dispersion of 1.

    ``aliased`` has a column for each direction of the coefficients that the data say nothing about.
    """

    coefficients: Floats
    bread: Floats
    aliased: Floats
    rank: int


def design_matrix(codes: Sequence[NDArray[np.intp]], sizes: Sequence[int]) -> sparse.csr_array:
    """One column for every level of every factor; `fit_glm` deals with the redundancy."""
    columns = (np.column_stack(codes) + np.cumsum([0, *sizes[:-1]])).ravel()
    starts = np.arange(0, len(columns) + 1, len(codes))
    return sparse.csr_array((np.ones(len(columns)), columns, starts), shape=(len(codes[0]), sum(sizes)))


def cross_product(design: sparse.csr_array, weight: Floats) -> Floats:
    return (design.T @ design.multiply(weight[:, None]).tocsr()).toarray()


def fit_glm(design: sparse.csr_array, mean: Floats, count: Floats, link: Link, power: float = 0.0) -> Glm:
    """Newton's method on the ``mean`` response of the ``count`` hauls of each row.

    Under the log link the variance is proportional to the mean to the ``power``, from 1 to 2.
    """
    values, vectors = linalg.eigh(cross_product(design, (count > 0).astype(float)))
    aliased = vectors[:, values < 1e-11 * values[-1]]
    pinned = aliased @ aliased.T
    ridge = _RIDGE * np.eye(len(values))

    def terms(linear: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The loss, and each row's score, curvature and expected curvature."""
        if link == "identity":
            return count @ (mean - linear) ** 2 / 2, mean - linear, np.ones(len(mean)), np.ones(len(mean))
        if link == "logit":
            variance = expit(linear) * expit(-linear)
            return count @ (np.logaddexp(0, linear) - mean * linear), mean - expit(linear), variance, variance
        seen, fitted = mean * np.exp((1 - power) * linear), np.exp((2 - power) * linear)
        loss = seen / (power - 1) + (linear if power == 2 else fitted / (2 - power))
        return count @ loss, seen - fitted, (power - 1) * seen + (2 - power) * fitted, fitted

    coefficients = np.zeros(len(values))
    loss, score, curvature, expected = terms(design @ coefficients)
    for _iteration in range(_MOST_ITERATIONS):
        gradient = design.T @ (count * score) - _RIDGE * coefficients
        step = linalg.cho_solve(linalg.cho_factor(cross_product(design, count * curvature) + pinned + ridge), gradient)
        if gradient @ step < 1e-9:
            information = cross_product(design, count * expected) + pinned + ridge
            bread = linalg.cho_solve(linalg.cho_factor(information), np.eye(len(values))) - pinned
            return Glm(coefficients + step, bread, aliased, len(values) - aliased.shape[1])
        step /= max(1.0, np.abs(step).max() / 5)
        for _halving in range(30):
            trial = terms(design @ (coefficients + step))
            if trial[0] <= loss + 1e-10 * abs(loss) + 1e-6:
                break
            step /= 2
        coefficients = coefficients + step
        loss, score, curvature, expected = trial
    raise InputError(_("The model of the catch rates does not converge. Use fewer factors, or wider classes."))
