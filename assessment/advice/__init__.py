"""From an estimated stock to reference points, a quota and its risk."""

from assessment.advice.projection import Projection, allowable_catch, project
from assessment.advice.reference_points import AgeSchedule
from assessment.advice.stock import BiomassStock, StructuredStock

__all__ = ["AgeSchedule", "BiomassStock", "Projection", "StructuredStock", "allowable_catch", "project"]
