"""The length-based indicators of ICES and of Froese (2004)."""

from assessment.length.indicators.model import length_indicators

__all__ = ["length_indicators"]
