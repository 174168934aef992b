"""The distance towed, the width of the net and the area that it sweeps (Roa, Pool & Rivera 1996)."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fieldkit.core.errors import InputError
from fieldkit.core.language import _

KM_PER_NAUTICAL_MILE = 1.852

Floats = NDArray[np.float64]


def distance_from_speed(speed_kn: ArrayLike, duration_h: ArrayLike) -> Floats:
    """Kilometres towed at ``speed_kn`` knots for ``duration_h`` hours."""
    return np.asarray(speed_kn, float) * np.asarray(duration_h, float) * KM_PER_NAUTICAL_MILE


def distance_from_positions(
    lat_start: ArrayLike, lon_start: ArrayLike, lat_end: ArrayLike, lon_end: ArrayLike
) -> Floats:
    """Kilometres along the WGS 84 geodesic between positions in degrees; NaN where one is missing."""
    from pyproj import Geod

    ends = np.array(np.broadcast_arrays(lon_start, lat_start, lon_end, lat_end), dtype=float)
    known = np.isfinite(ends).all(axis=0)
    distance_km = np.full(known.shape, np.nan)
    # One tow goes as plain floats, which is how pyproj reads an array of one.
    points = ends[:, known]
    arguments = points[:, 0].tolist() if points.shape[1] == 1 else points
    distance_km[known] = Geod(ellps="WGS84").inv(*arguments)[2] / 1000
    return distance_km


def swept_area(distance_km: ArrayLike, wing_spread_m: ArrayLike) -> Floats:
    """Square kilometres swept."""
    return np.asarray(distance_km, float) * np.asarray(wing_spread_m, float) / 1000


def spread_from_headrope(headrope_m: ArrayLike, wing_spread_m: ArrayLike) -> Floats:
    """Wing spreads in metres, with each missing one scaled from its headrope.

    The scale is the mean of spread / headrope over the nets that have both; without any, the gaps stay NaN.
    """
    headrope, spread = np.asarray(headrope_m, float), np.asarray(wing_spread_m, float)
    both = (headrope > 0) & (spread > 0)
    ratio = np.mean(spread[both] / headrope[both]) if both.any() else np.nan
    return np.where(np.isnan(spread), headrope * ratio, spread)


def spread_from_net_plan(
    *,
    headrope_m: float,
    square_meshes: float,
    square_mesh_m: float,
    panel_lengths_m: Sequence[float],
    panel_tapers: Sequence[float],
    wing_tip_meshes: float,
    mean_mesh_m: float,
    net_length_m: float | None = None,
) -> float:
    """Wing spread in metres from the plan of a net (Roa, Pool & Rivera 1996, Table 4).

    ``square_meshes`` counts the meshes across the square. A panel's taper is the meshes lost across one side
    per mesh along it. ``net_length_m`` is the sum of the panel lengths unless given.
    """
    across = headrope_m / (square_meshes * square_mesh_m)
    if not 0 < across < 1:
        raise InputError(
            _(
                "The headrope ({headrope} m) must be shorter than the stretched square ({square} m). "
                "Check the net plan: mesh sizes are in metres.",
                headrope=headrope_m,
                square=square_meshes * square_mesh_m,
            )
        )
    along = math.sqrt(1 - across**2)
    angle = np.average(np.arctan(np.asarray(panel_tapers) * across / along), weights=panel_lengths_m)
    length_m = sum(panel_lengths_m) if net_length_m is None else net_length_m
    return 2 * (length_m + wing_tip_meshes * mean_mesh_m) * along * math.tan(angle)
