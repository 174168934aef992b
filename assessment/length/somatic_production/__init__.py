"""The weight that a stock gains in a year by the growth of its animals."""

from assessment.length.somatic_production.model import production_per_biomass

__all__ = ["production_per_biomass"]
