"""Sequential population analysis (VPA), with its tuning, retrospective analysis and bootstrap."""

from assessment.age.vpa.cohorts import CatchAtAge, Population, back_calculate
from assessment.age.vpa.tuning import Tuned, tune_on_biomass, tune_on_surveys

__all__ = ["CatchAtAge", "Population", "Tuned", "back_calculate", "tune_on_biomass", "tune_on_surveys"]
