"""Biomass from density and area (Roa, Pool & Rivera 1996)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data import Estimate

DAYS_A_YEAR = 365.25


@dataclass(frozen=True)
class Season:
    """Its length in years and the catch up to its middle. The default is an instantaneous survey."""

    years: float = 0.0
    catch_to_midseason_t: float = 0.0


def season_from_hauls(dates: ArrayLike, catch_t: ArrayLike, years: float | None = None) -> Season:
    """The season from the first haul to the last, or for ``years`` from the first."""
    days = pd.DatetimeIndex(dates)
    if not len(days) or days.hasnans:
        raise InputError(_("A season needs the date of every haul."))
    elapsed = np.asarray((days - days.min()) / pd.Timedelta(days=DAYS_A_YEAR))
    years = float(elapsed.max()) if years is None else years
    if years == 0:
        return Season()
    return Season(years, float(np.nansum(np.asarray(catch_t, dtype=float)[elapsed <= years / 2 + 1e-12])))


def swept_area_biomass(
    density_t_km2: Estimate,
    area_km2: float,
    season: Season | None = None,
    *,
    m: float = 0.0,
    catchability: float = 1.0,
) -> Estimate:
    """B = A x density x exp(-M tau/2) / q - C, in tonnes, with ``m`` per year (Roa, Pool & Rivera 1996).

    Only the density is taken as uncertain. Limits and draws stop at zero. The value does not: below zero it
    shows that the inputs contradict each other.

    >>> swept_area_biomass(Estimate.from_se(2.0, 0.1), area_km2=100, catchability=0.5).in_words("t")
    '400 t (95 % interval 361 to 439)'
    """
    season = season or Season()
    if not (area_km2 > 0 and catchability > 0 and min(m, season.years, season.catch_to_midseason_t) >= 0):
        raise InputError(_("Area and catchability must be positive; M, season and catch cannot be negative."))
    scale, catch = area_km2 * np.exp(-m * season.years / 2) / catchability, season.catch_to_midseason_t
    return _carried(
        density_t_km2,
        lambda density: np.maximum(scale * density - catch, 0),
        value=scale * density_t_km2.value - catch,
        slope=scale,
    )


def abundance(biomass_t: Estimate, mean_weight_g: float) -> Estimate:
    """Numbers of individuals: the biomass in tonnes over the mean weight in grams (Roa, Pool & Rivera 1996).

    >>> abundance(Estimate(2.0), mean_weight_g=25).value
    80000.0
    """
    if not mean_weight_g > 0:
        raise InputError(_("The mean weight must be positive."))
    return scaled(biomass_t, 1e6 / mean_weight_g)


def exploitation_rate(biomass_t: Estimate, season: Season, m: float = 0.0) -> Estimate:
    """u = C / (B exp(M tau/2) + C), with C the catch up to mid-season; its error by the delta method.

    B and C are in tonnes, and ``m`` is per year (Roa, Pool & Rivera 1996).

    >>> exploitation_rate(Estimate(300.0), Season(years=0.5, catch_to_midseason_t=100)).value
    0.25
    """
    if min(m, season.years, season.catch_to_midseason_t) < 0 or biomass_t.value < 0:
        raise InputError(_("Biomass, M, season and catch cannot be negative."))
    catch, growth = season.catch_to_midseason_t, np.exp(m * season.years / 2)
    if catch == 0:
        return Estimate(0.0 if biomass_t.value > 0 else np.nan)

    def rate(biomass: Any) -> Any:
        return catch / (biomass * growth + catch)

    value = rate(biomass_t.value)
    return _carried(biomass_t, rate, value=value, slope=-growth * value**2 / catch)


def scaled(estimate: Estimate, factor: float) -> Estimate:
    return _carried(estimate, lambda x: x * factor, value=estimate.value * factor, slope=factor)


def _carried(source: Estimate, change: Callable[[Any], Any], *, value: float, slope: float) -> Estimate:
    """Pass limits and draws through a change that only rises or only falls."""
    lower, upper = (float(change(limit)) for limit in (source.lower, source.upper))
    if slope < 0:
        lower, upper = upper, lower
    draws = None if source.draws is None else change(source.draws)
    return Estimate(float(value), float(abs(slope) * source.se), lower, upper, draws)
