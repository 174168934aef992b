"""Growth, weight, maturity, selectivity and natural mortality."""

from assessment.biology.curves import age_at_length, harvested_share, length_at_age, logistic, weight_at_length

__all__ = ["age_at_length", "harvested_share", "length_at_age", "logistic", "weight_at_length"]
