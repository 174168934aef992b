"""The statistical catch-at-age model, with age and length compositions."""

from assessment.age.catch_at_age.data import Assumptions, Biology, Composition, Fleet, StockData, Survey
from assessment.age.catch_at_age.model import AgeFit, fit_catch_at_age

__all__ = ["AgeFit", "Assumptions", "Biology", "Composition", "Fleet", "StockData", "Survey", "fit_catch_at_age"]
