"""Growth, weight, maturity, selectivity and natural mortality."""

from assessment.biology.curves import (
    age_at_length,
    baranov_catch,
    harvested_share,
    length_at_age,
    logistic,
    weight_at_length,
)
from assessment.biology.natural_mortality import estimate_m
from assessment.biology.selectivity import Selectivity

__all__ = [
    "Selectivity",
    "age_at_length",
    "baranov_catch",
    "estimate_m",
    "harvested_share",
    "length_at_age",
    "logistic",
    "weight_at_length",
]
