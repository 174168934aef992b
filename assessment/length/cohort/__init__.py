"""Jones' length-based cohort analysis."""

from assessment.length.cohort.jones import Cohort, jones

__all__ = ["Cohort", "jones"]
