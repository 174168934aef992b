"""Density from hauls: by resampling a grid, by the delta-lognormal model, or as a plain mean."""

from fieldkit.density.estimate import Estimate, bootstrap_mean, plain_mean, weighted_sum
from fieldkit.density.grid import Grid, Surveys, grid_hauls, simulate_surveys
from fieldkit.density.land import land_limits
from fieldkit.density.lognormal import delta_lognormal, lognormality_p

__all__ = [
    "Estimate",
    "Grid",
    "Surveys",
    "bootstrap_mean",
    "delta_lognormal",
    "grid_hauls",
    "land_limits",
    "lognormality_p",
    "plain_mean",
    "simulate_surveys",
    "weighted_sum",
]
