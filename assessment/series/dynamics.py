"""Pella-Tomlinson production, and what the models built on it return.

Production is r / (m - 1) B (1 - (B / K)^(m - 1)): Schaefer's when the shape m is 2, and Fox's as it tends to 1.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import ndtri

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data import Estimate

FLOOR = 0.001  # the least B / K of a trajectory
RESILIENCE = {"high": (0.6, 1.5), "medium": (0.2, 0.8), "low": (0.05, 0.5), "very_low": (0.015, 0.1)}
EVEN_SHARES = (np.arange(2000) + 0.5) / 2000


def production(depletion: Any, r: Any, shape: float, log: Any = np.log) -> Any:
    """A year's surplus as a share of K. Symbols bring their own ``log``."""
    if shape == 1:
        return -r * depletion * log(depletion)
    return r / (shape - 1) * depletion * (1 - (depletion if shape == 2 else depletion ** (shape - 1)))


def bmsy_over_k(shape: float) -> float:
    return math.exp(-1) if shape == 1 else float(shape ** (-1 / (shape - 1)))


def shape_for(peak: float) -> float:
    """The shape m of Pella & Tomlinson's curve whose production peaks at B / K = ``peak``.

    >>> round(shape_for(0.4), 3)
    1.188
    """
    from scipy.optimize import brentq

    if not 0.01 <= peak <= 0.95:
        raise InputError(_("The peak is Bmsy over K: give a share from 0.01 to 0.95, such as 0.4."))
    return 2.0 if peak == 0.5 else float(brentq(lambda shape: bmsy_over_k(shape) - peak, 0.01, 100))


def check_shape(shape: float) -> None:
    if not 0 < shape <= 100:
        raise InputError(_("shape must be above 0 and at most 100: 2 for Schaefer's curve and 1 for Fox's."))


def rising_range(limits: tuple[float, float]) -> tuple[float, float]:
    if len(limits) != 2 or not 0 < limits[0] < limits[1] < math.inf:
        raise InputError(_("A range is two numbers above zero, the lower first, such as [0.2, 0.6]."))
    return limits


def depletion_range(limits: tuple[float, float]) -> tuple[float, float]:
    if len(limits) != 2 or not 0 <= limits[0] < limits[1] <= 1.2:
        raise InputError(_("Depletion is biomass over carrying capacity: give two rising shares, such as [0.2, 0.6]."))
    return limits


def catch_variance(taken: np.ndarray, cv: Any, left: np.ndarray) -> np.ndarray:
    """What the error of a catch adds to the variance of the logarithm of the biomass ``left``; both over K."""
    return np.asarray((cv * taken / np.maximum(left, taken + 1e-12)) ** 2)


@dataclass(frozen=True)
class LogNormal:
    """A prior: its median, in the unit of its quantity, and the standard deviation of its logarithm.

    >>> LogNormal.from_range(0.2, 0.8).median
    0.4
    """

    median: float
    log_sd: float

    def __post_init__(self) -> None:
        if not (0 < self.median < math.inf and 0 < self.log_sd < math.inf):
            raise InputError(_("A prior needs a median and a spread above zero."))

    @classmethod
    def from_range(cls, low: float, high: float) -> "LogNormal":
        """The range is two standard deviations each way."""
        rising_range((low, high))
        return cls(math.sqrt(low * high), math.log(high / low) / 4)

    @classmethod
    def from_cv(cls, median: float, cv: float) -> "LogNormal":
        return cls(median, math.sqrt(math.log1p(cv**2)))

    @classmethod
    def from_resilience(cls, resilience: str, shape: float = 2.0) -> "LogNormal":
        """The ranges are for Schaefer's r. Under another shape, r is scaled to keep the same Fmsy = r / m."""
        if resilience not in RESILIENCE:
            raise InputError(_('Say how fast the stock grows: resilience = "high", "medium", "low" or "very_low".'))
        return cls.from_range(*RESILIENCE[resilience]).times(shape / 2)

    def times(self, factor: float) -> "LogNormal":
        return LogNormal(float(f"{self.median * factor:.12g}"), self.log_sd)

    def at(self, z: np.ndarray) -> np.ndarray:
        return np.asarray(self.median * np.exp(self.log_sd * z))

    def log_density(self, log_value: np.ndarray) -> np.ndarray:
        """Of the logarithm, less a constant."""
        return -0.5 * ((log_value - math.log(self.median)) / self.log_sd) ** 2

    def quantiles(self) -> np.ndarray:
        return self.at(ndtri(EVEN_SHARES))


def check_depletion_priors(*priors: LogNormal | None) -> None:
    if any(prior and prior.median > 5 for prior in priors):
        raise InputError(_("A prior of depletion is biomass over carrying capacity: give 0.8 for 80 %."))


@dataclass(frozen=True)
class Trajectories:
    """One row a draw. ``depletion`` is B / K at the start of each year and of the year after the last."""

    r: np.ndarray
    k_t: np.ndarray
    depletion: np.ndarray
    catch_t: np.ndarray
    shape: float = 2.0
    process_sd: np.ndarray | float = 0.0

    def quantities(self) -> dict[str, np.ndarray]:
        """Draws, or draws by years. F is the harvest rate: catch over biomass at the start of the year."""
        f_msy, bmsy = self.r / self.shape, self.k_t * bmsy_over_k(self.shape)
        biomass = self.depletion[:, :-1] * self.k_t[:, None]
        harvest = self.catch_t / biomass
        return {
            "msy_t": f_msy * bmsy,
            "r": self.r,
            "k_t": self.k_t,
            "bmsy_t": bmsy,
            "f_msy": f_msy,
            "b_over_bmsy": biomass / bmsy[:, None],
            "f_over_fmsy": harvest / f_msy[:, None],
            "depletion": self.depletion[:, :-1],
            "biomass_t": biomass,
            "harvest_rate": harvest,
        }


def summarise(draws: np.ndarray) -> Estimate:
    """The median, standard deviation and central 95 % of the rows."""
    lower, median, upper = np.quantile(draws, [0.025, 0.5, 0.975], axis=0)
    return Estimate(median, draws.std(axis=0), lower, upper)


@dataclass(frozen=True)
class IndexFit:
    """An index's catchability per tonne, and by year its fitted value and the sd of its logarithm."""

    catchability: Estimate
    fitted: np.ndarray
    sd: np.ndarray


@dataclass(frozen=True)
class StockFit:
    """``fit["msy_t"]`` is a quantity with its 95 % limits; those of `Trajectories.quantities` are always there.

    Names that end in ``_t`` are in tonnes, and r, ``f_msy`` and ``harvest_rate`` are per year.
    ``next_biomass_t`` is the estimate for the start of the year after the last. ``priors`` holds even quantiles
    of each prior. ``diagnostics`` are numbers that say how well the computation went.
    """

    values: Mapping[str, Estimate]
    draws: Trajectories
    next_biomass_t: float
    priors: Mapping[str, np.ndarray] = field(default_factory=dict)
    indices: Mapping[str, IndexFit] = field(default_factory=dict)
    diagnostics: Mapping[str, float] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Estimate:
        return self.values[name]
