"""Growth from length frequencies or aged fish, the length-weight relation and the maturity ogive."""

from assessment.length.growth.elefan import Elefan
from assessment.length.growth.fish import Regression, fit_age_length, fit_length_weight, fit_maturity
from assessment.length.growth.nslca import Nslca
from assessment.length.growth.search import ScoredCurve, best_curve

__all__ = [
    "Elefan",
    "Nslca",
    "Regression",
    "ScoredCurve",
    "best_curve",
    "fit_age_length",
    "fit_length_weight",
    "fit_maturity",
]
