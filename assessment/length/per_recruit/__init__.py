"""Yield and spawning biomass per recruit, and their reference points."""

from assessment.length.per_recruit.curves import BevertonHolt, PerRecruit, ThompsonBell, thompson_bell
from assessment.length.per_recruit.reference import ReferencePoints, reference_points

__all__ = ["BevertonHolt", "PerRecruit", "ReferencePoints", "ThompsonBell", "reference_points", "thompson_bell"]
