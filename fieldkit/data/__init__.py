"""The typed data that analyses pass to each other, and the one estimate with its uncertainty."""

from fieldkit.data.estimate import Estimate
from fieldkit.data.fitted_stock import BiomassStock, FittedStock, StructuredStock
from fieldkit.data.hauls import Hauls
from fieldkit.data.lengths import LengthFrequencies
from fieldkit.data.life_history import EstimatedM, Growth
from fieldkit.data.series import AbundanceIndex, CatchSeries

__all__ = [
    "AbundanceIndex",
    "BiomassStock",
    "CatchSeries",
    "Estimate",
    "EstimatedM",
    "FittedStock",
    "Growth",
    "Hauls",
    "LengthFrequencies",
    "StructuredStock",
]
