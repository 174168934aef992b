"""From an estimated stock to reference points, a quota and its risk."""

from assessment.advice.projection import Projection, allowable_catch, project
from assessment.biology.reference_points import AgeSchedule
from fieldkit.data.fitted_stock import BiomassStock, StructuredStock

__all__ = ["AgeSchedule", "BiomassStock", "Projection", "StructuredStock", "allowable_catch", "project"]
