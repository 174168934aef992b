"""Density from hauls: by resampling a grid, by the delta-lognormal model, or as a plain mean."""

from fieldkit.data.estimate import Estimate
from fieldkit.density.estimate import bootstrap_mean, plain_mean, weighted_sum
from fieldkit.density.grid import HaulGrid, SimulatedSurveys, grid_hauls, simulate_surveys
from fieldkit.density.lognormal import delta_lognormal

__all__ = [
    "Estimate",
    "HaulGrid",
    "SimulatedSurveys",
    "bootstrap_mean",
    "delta_lognormal",
    "grid_hauls",
    "plain_mean",
    "simulate_surveys",
    "weighted_sum",
]
