"""Catch-at-length models for stocks that cannot be aged: ACT, ACTG, AST and ASTV."""

from assessment.catch_at_length.ancor import Correspondence, correspondence_analysis
from assessment.catch_at_length.assess import compare_variants, fit_catch_at_length
from assessment.catch_at_length.classes import cohort_edges
from assessment.catch_at_length.data import Catches, Index, Specification

__all__ = [
    "Catches",
    "Correspondence",
    "Index",
    "Specification",
    "cohort_edges",
    "compare_variants",
    "correspondence_analysis",
    "fit_catch_at_length",
]
