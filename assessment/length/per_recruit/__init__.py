"""Yield and spawning biomass per recruit, and their reference points."""

from assessment.biology.per_recruit import BevertonHolt, PerRecruit, ThompsonBell, thompson_bell
from assessment.biology.reference_points import ReferencePoints, reference_points

__all__ = ["BevertonHolt", "PerRecruit", "ReferencePoints", "ThompsonBell", "reference_points", "thompson_bell"]
