"""Studies: what an analysis declares, receives and returns."""

from fieldkit.data.checks import Check
from fieldkit.data.life_history import Trait
from fieldkit.study.analysis import Analysis
from fieldkit.study.context import Context
from fieldkit.study.results import Estimates, Figure, Result, ResultTable

__all__ = ["Analysis", "Check", "Context", "Estimates", "Figure", "Result", "ResultTable", "Trait"]
