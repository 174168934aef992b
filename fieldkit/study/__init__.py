"""Studies: what an analysis declares, receives and returns."""

from fieldkit.study.analysis import Analysis
from fieldkit.study.context import Context
from fieldkit.study.results import Check, Estimates, Figure, Result, ResultTable
from fieldkit.study.species import Trait

__all__ = ["Analysis", "Check", "Context", "Estimates", "Figure", "Result", "ResultTable", "Trait"]
