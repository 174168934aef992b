"""Biomass, numbers and exploitation rate from density and area."""

from assessment.biomass.swept_area import (
    Season,
    abundance,
    exploitation_rate,
    swept_area_biomass,
)

__all__ = ["Season", "abundance", "exploitation_rate", "swept_area_biomass"]
