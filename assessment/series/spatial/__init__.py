"""Density as a spatial field by year, summed to an index of abundance."""

from assessment.series.spatial.ground import Ground, fished_ground, polygon_ground
from assessment.series.spatial.index import SpatialIndex, fit_spatial_index

__all__ = ["Ground", "SpatialIndex", "fished_ground", "fit_spatial_index", "polygon_ground"]
