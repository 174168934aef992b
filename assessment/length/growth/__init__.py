"""Growth from length frequencies or aged fish, the length-weight relation and the maturity ogive."""

from assessment.length.growth.elefan import Elefan, restructure
from assessment.length.growth.fish import Fit, fit_age_length, fit_length_weight, fit_maturity
from assessment.length.growth.nslca import Nslca
from assessment.length.growth.output import Growth
from assessment.length.growth.search import Peak, best_curve

__all__ = [
    "Elefan",
    "Fit",
    "Growth",
    "Nslca",
    "Peak",
    "best_curve",
    "fit_age_length",
    "fit_length_weight",
    "fit_maturity",
    "restructure",
]
