"""The variance and cost of a stratified multistage programme (Cochran 1977, chapters 5 and 10)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fieldkit.core.errors import InputError
from fieldkit.core.language import _

MOST_UNITS = 1e9


@dataclass(frozen=True)
class Programme:
    """What is known before sampling. Build one with `describe_programme`.

    ``components`` is variables x strata x stages and ``weights`` variables x strata; the other arrays are
    strata x stages. An unknown population size is infinite. The methods take ``sizes`` as (..., strata, stages):
    the units taken within each unit of the stage before.
    """

    stages: tuple[str, ...]
    strata: tuple[str, ...]
    components: np.ndarray
    weights: np.ndarray
    costs: np.ndarray
    population_sizes: np.ndarray
    min_sizes: np.ndarray
    max_sizes: np.ndarray

    def cost(self, sizes: np.ndarray) -> np.ndarray:
        return np.einsum("...hk,hk->...", np.cumprod(sizes, axis=-1), self.costs)

    def variance(self, sizes: np.ndarray) -> np.ndarray:
        """The variance of each variable's estimate, along the last axis.

        Each component is divided by the units sampled, less its value for a census: Cochran's finite-population
        formula, written for the components that an analysis of variance estimates.
        """
        return np.einsum("...hk,jhk->...j", self.coefficients(sizes), self.weights[..., None] ** 2 * self.components)

    def coefficients(self, sizes: np.ndarray) -> np.ndarray:
        """What multiplies each component in the variance of a stratum's mean."""
        return 1 / np.cumprod(sizes, axis=-1) - 1 / np.cumprod(self.population_sizes, axis=-1)


@dataclass(frozen=True)
class Target:
    """The precision wanted of each variable: a standard error or, with ``confidence``, half an interval's width."""

    error: float | tuple[float, ...]
    confidence: float | None = None

    def shortfall(self, programme: Programme, sizes: np.ndarray) -> np.ndarray:
        """Each variable's variance over the variance allowed: the target is met at 1 or less."""
        ratio = programme.variance(sizes) / np.square(self.error)
        if self.confidence is None:
            return ratio
        return ratio * t_value(degrees_of_freedom(sizes), self.confidence)[..., None] ** 2


@dataclass(frozen=True)
class Plan:
    """How many units to sample: ``sizes[stratum][stage]`` within each unit of the stage before.

    A plan without strata has the one stratum "". ``variances`` has one value for each variable.
    """

    stages: tuple[str, ...]
    sizes: dict[str, tuple[int, ...]]
    cost: float
    variances: tuple[float, ...]

    @property
    def array(self) -> np.ndarray:
        """The sizes as strata x stages."""
        return np.array(list(self.sizes.values()), dtype=float)

    @property
    def totals(self) -> tuple[int, ...]:
        """The units of each stage in the whole programme."""
        return tuple(int(total) for total in np.cumprod(self.array, axis=1).sum(axis=0))


@dataclass(frozen=True)
class StockPlan(Plan):
    """A plan that was made for the status of one stock."""


def degrees_of_freedom(sizes: np.ndarray) -> np.ndarray:
    return (sizes[..., 0] - 1).sum(axis=-1)


def t_value(degrees: ArrayLike, confidence: float) -> np.ndarray:
    """Student's two-sided t, on at least one degree of freedom."""
    distinct, places = np.unique(np.maximum(degrees, 1), return_inverse=True)
    return special.stdtrit(distinct, (1 + confidence) / 2)[places].reshape(np.shape(degrees))


def describe_programme(
    stages: Sequence[str],
    components: ArrayLike,
    costs: ArrayLike,
    *,
    population_sizes: ArrayLike = np.inf,
    min_sizes: ArrayLike | None = None,
    max_sizes: ArrayLike = np.inf,
    strata: Sequence[str] = ("",),
    weights: ArrayLike = 1.0,
) -> Programme:
    """A programme from one variance component and one unit cost for each stage, outermost first.

    Any argument may instead have a row for each stratum, and ``components`` and ``weights`` a further leading
    axis for several variables. The estimate is the sum of the strata's means times ``weights``: their shares of
    the population for a mean, their sizes for a total. By default a stratum gets at least two first-stage units.
    Components are in the square of the variable's unit, and costs in any one currency (Cochran 1977).
    """
    shape = (len(strata), len(stages))
    variances = np.array(components, dtype=float, ndmin=3)
    variances = np.broadcast_to(variances, (len(variances), *shape))
    cost, population, most = (
        np.broadcast_to(np.asarray(each, dtype=float), shape) for each in (costs, population_sizes, max_sizes)
    )
    if not (np.isfinite(variances).all() and (variances >= 0).all() and variances.any()):
        raise InputError(_("Variance components cannot be negative, and at least one must be above zero."))
    if not (cost > 0).all():
        raise InputError(_("Every cost must be above zero. Give a small cost to a stage that costs almost nothing."))
    if not (population >= 1).all():
        raise InputError(_("population_sizes takes numbers of units, such as 12 sites, not sampling fractions."))
    if min_sizes is None:
        least = np.ones(shape)
        least[:, 0] = np.minimum(2, np.floor(population[:, 0]))
    else:
        least = np.broadcast_to(np.asarray(min_sizes, dtype=float), shape)
    most = np.floor(np.minimum(np.minimum(most, population), MOST_UNITS))
    for stratum, stage in np.argwhere(least > most):
        raise InputError(
            _(
                "{stage}: at least {least} are needed, but the population or max_sizes allows {most}. "
                "Lower min_sizes or raise the limit.",
                stage=f"{strata[stratum]} {stages[stage]}".strip(),
                least=int(least[stratum, stage]),
                most=int(most[stratum, stage]),
            )
        )
    shares = np.broadcast_to(np.asarray(weights, dtype=float), variances.shape[:2])
    return Programme(tuple(stages), tuple(strata), variances, shares, cost, population, least, most)
