"""Standardised indices of abundance from catch rates."""

from assessment.series.cpue.index import StandardIndex, standardize_cpue

__all__ = ["StandardIndex", "standardize_cpue"]
