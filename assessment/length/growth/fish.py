"""Fits to single fish: length at age, weight at length and maturity at length."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from assessment.biology.curves import LN_19, length_at_age
from fieldkit.core.errors import InputError
from fieldkit.core.language import _

_CURVE = ("linf", "k", "t0")


@dataclass(frozen=True)
class Regression:
    """Estimates by name, their ``covariance`` in that order, and the ``fish`` behind them."""

    values: dict[str, float]
    covariance: np.ndarray
    fish: float
    degrees_of_freedom: float
    residual_sd: float = np.nan

    @property
    def se(self) -> dict[str, float]:
        return dict(zip(self.values, np.sqrt(np.abs(np.diag(self.covariance))).tolist(), strict=True))


def fit_age_length(
    age: ArrayLike,
    length: ArrayLike,
    count: ArrayLike = 1.0,
    error: Literal["additive", "multiplicative"] = "additive",
    bounds: Mapping[str, tuple[float, float]] | None = None,
) -> Regression:
    """Von Bertalanffy's ``linf``, ``k`` and ``t0`` by least squares on lengths or, if multiplicative, their logs.

    ``age`` is in years, and a row stands for ``count`` fish. Equal ``bounds`` hold a parameter fixed.
    """
    from scipy.optimize import least_squares

    age, length, count = _columns(age, length, count)
    limits = {"linf": (1e-6, 100 * length.max()), "k": (1e-4, 50), "t0": (-np.inf, np.inf), **(bounds or {})}
    low, high = np.array([limits[name] for name in _CURVE], float).T
    free, logged = low < high, error == "multiplicative"
    if len(np.unique(age)) < free.sum() or count.sum() <= free.sum():
        raise InputError(_("A growth curve needs fish of at least three ages. Age more, or give linf in [species]."))

    def residuals(values: np.ndarray) -> np.ndarray:
        curve = low.copy()
        curve[free] = values
        expected = length_at_age(age, *curve)
        return np.sqrt(count) * (np.log(length / np.maximum(expected, 1e-9)) if logged else length - expected)

    # Given K and Linf, the t0 that puts the curve through the mean fish has a closed form.
    linf, k = (grid.ravel() for grid in np.meshgrid(length.max() * np.array([1, 1.5]), np.geomspace(0.02, 8, 20)))
    t0 = np.average(age, weights=count) + np.log(1 - 0.999 * np.average(length, weights=count) / linf) / k
    starts = np.clip(np.column_stack([linf, k, t0]), low, high)[:, free]
    curve, covariance = low.copy(), np.zeros((3, 3))
    degrees = count.sum() - free.sum()
    if free.any():
        start = min(starts, key=lambda values: np.square(residuals(values)).sum())
        found = least_squares(residuals, start, "3-point", (low[free], high[free]), x_scale="jac", ftol=1e-13)
        curve[free] = found.x
        scale = np.linalg.norm(found.jac, axis=0) + 1e-300
        information = (found.jac / scale).T @ (found.jac / scale) + 1e-14 * np.eye(len(scale))
        covariance[np.ix_(free, free)] = np.linalg.inv(information) / np.outer(scale, scale)
    variance = np.square(residuals(curve[free])).sum() / degrees
    values = dict(zip(_CURVE, curve.tolist(), strict=True))
    return Regression(values, variance * covariance, count.sum(), degrees, np.sqrt(variance))


def fit_length_weight(length: ArrayLike, weight_g: ArrayLike, count: ArrayLike = 1.0) -> Regression:
    """``log_a`` and ``b`` of ln weight = log_a + b ln length.

    exp(log_a) gives the median weight; the mean is exp(residual_sd² / 2) times that (Sprugel 1983).
    """
    length, weight, count = _columns(length, weight_g, count)
    if count.sum() < 3 or not np.ptp(length):
        raise InputError(_("The length-weight relation needs at least three fish, of different lengths."))
    design = np.column_stack([np.ones(len(length)), np.log(length)])
    inverse = np.linalg.inv(design.T * count @ design)
    line = inverse @ (design.T * count @ np.log(weight))
    variance = count @ (np.log(weight) - design @ line) ** 2 / (count.sum() - 2)
    return Regression(
        {"log_a": line[0], "b": line[1]}, variance * inverse, count.sum(), count.sum() - 2, np.sqrt(variance)
    )


def fit_maturity(length: ArrayLike, mature: ArrayLike, count: ArrayLike = 1.0) -> Regression:
    """``maturity_l50`` and ``maturity_l95`` of a logistic ogive, by maximum likelihood; ``mature`` is 0 or 1."""
    length, mature, count = _columns(length, mature, count)
    ripe, unripe = length[mature > 0], length[mature == 0]
    if not (len(ripe) and len(unripe) and ripe.min() < unripe.max() and unripe.mean() < ripe.max()):
        raise InputError(
            _(
                "The maturity ogive needs mature and immature fish whose lengths overlap. Sample more fish near "
                'the size of maturity, or leave the column out with columns = { mature = "-" }.'
            )
        )
    centre = length.mean()
    design, line = np.column_stack([np.ones(len(length)), length - centre]), np.zeros(2)
    for _step in range(100):
        share = expit(design @ line)
        inverse = np.linalg.pinv(design.T * (count * share * (1 - share)) @ design)
        line = line + (change := inverse @ (design.T @ (count * (mature - share))))
        if np.abs(design @ change).max() < 1e-9:
            break
    if line[1] <= 0:
        raise InputError(_("The share of mature fish does not rise with length. Check the column and mature_stages."))
    offsets = (np.array([0, LN_19]) - line[0]) / line[1]
    gradient = -np.column_stack([np.ones(2), offsets]) / line[1]
    values = {"maturity_l50": centre + offsets[0], "maturity_l95": centre + offsets[1]}
    return Regression(values, gradient @ inverse @ gradient.T, count.sum(), np.inf)


def _columns(x: ArrayLike, y: ArrayLike, count: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    x, y, count = np.broadcast_arrays(*(np.asarray(values, float) for values in (x, y, count)))
    return x[count > 0], y[count > 0], count[count > 0]
