"""Estimates from a stratified multistage sample, with the variance that its design implies."""

from fieldkit.sampling.estimation.bootstrap import bootstrap_totals
from fieldkit.sampling.estimation.design import Stage, multistage_design
from fieldkit.sampling.estimation.estimators import (
    estimate_composition,
    estimate_mean,
    estimate_ratio,
    estimate_total,
    numbers_in_catch,
)

__all__ = [
    "Stage",
    "bootstrap_totals",
    "estimate_composition",
    "estimate_mean",
    "estimate_ratio",
    "estimate_total",
    "multistage_design",
    "numbers_in_catch",
]
