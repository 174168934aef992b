"""What the density analysis hands to later analyses."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.estimate import Estimate
from fieldkit.density.grid import HaulGrid, SimulatedSurveys

AreaOrigin = Literal["setting", "polygon", "logbook", "cells"]


@dataclass(frozen=True)
class ZoneDensity:
    """One zone: its density in t/km2 by each method, with draws, and what biomass needs besides.

    ``catches`` has ``date`` (NaT where unknown) and ``catch_t``, a row a day, of every haul that counts.
    ``mean_weight_g`` comes from the hauls that were both weighed and counted.
    """

    by_method: dict[str, Estimate]
    hauls: int
    positive_hauls: int
    catches: pd.DataFrame
    area_km2: float | None = None
    area_origin: AreaOrigin | None = None
    mean_weight_g: float | None = None
    lognormality_p: float = float("nan")
    grid: HaulGrid | None = None
    surveys: SimulatedSurveys | None = None


@dataclass(frozen=True)
class Densities:
    """The zones by name (one zone "" when there are none), and the method to report first.

    ``pooled_years`` are the first and last year if the hauls belong to more than one season.
    ``doubtful_lognormal`` names the zones whose delta-lognormal figure is not to be trusted.
    ``by_year``, for surveys of several years, has a row for each year and zone: hauls, positive_hauls, units (the
    hauls or cells averaged), density_t_km2 and se.
    """

    zones: dict[str, ZoneDensity]
    methods: tuple[str, ...]
    headline: str
    pooled_years: tuple[int, int] | None = None
    doubtful_lognormal: tuple[str, ...] = ()
    by_year: pd.DataFrame | None = None

    def __post_init__(self) -> None:
        if not self.zones or self.headline not in self.methods:
            raise InputError(_("Densities need one zone or more, and a headline that is among their methods."))
