"""The distance towed, the width of the net and the area that it sweeps (Roa, Pool & Rivera 1996)."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing

KM_PER_NAUTICAL_MILE = 1.852

Floats = NDArray[np.float64]


def distance_from_speed(speed_kn: ArrayLike, duration_h: ArrayLike) -> Floats:
    """Kilometres towed at ``speed_kn`` knots for ``duration_h`` hours (Roa, Pool & Rivera 1996).

    >>> distance_from_speed(2, [0.5, 1]).tolist()
    [1.852, 3.704]
    """
    speed, hours = _amounts(speed_kn=speed_kn, duration_h=duration_h)
    return speed * hours * KM_PER_NAUTICAL_MILE


def distance_from_positions(
    lat_start: ArrayLike, lon_start: ArrayLike, lat_end: ArrayLike, lon_end: ArrayLike
) -> Floats:
    """Kilometres along the WGS 84 geodesic between positions in degrees; NaN where one is missing.

    >>> round(float(distance_from_positions(0, -80, 1, -80)), 1)
    110.6
    """
    from pyproj import Geod

    ends = np.array(_aligned(lon_start=lon_start, lat_start=lat_start, lon_end=lon_end, lat_end=lat_end))
    if (np.abs(ends[1::2]) > 90).any() or (np.abs(ends[::2]) > 360).any():
        raise InputError(_("A position is off the globe. Give decimal degrees, with the latitude first."))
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

    The scale is the mean of spread / headrope over the nets that have both; without any, the gaps stay NaN
    (Roa, Pool & Rivera 1996).

    >>> spread_from_headrope([20, 30], [10, np.nan]).tolist()
    [10.0, 15.0]
    """
    headrope, spread = _amounts(headrope_m=headrope_m, wing_spread_m=wing_spread_m)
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
    _amounts(panel_lengths_m=panel_lengths_m, panel_tapers=panel_tapers, wing_tip_meshes=wing_tip_meshes)
    if not (min(square_meshes, square_mesh_m, mean_mesh_m, sum(panel_lengths_m)) > 0 and (net_length_m or 0) >= 0):
        raise InputError(_("The meshes and the lengths of a net plan must be above zero."))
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


def _aligned(**arrays: ArrayLike) -> tuple[Floats, ...]:
    try:
        return np.broadcast_arrays(*(np.asarray(each, float) for each in arrays.values()))
    except ValueError:
        raise InputError(_("{names} must be numbers, as many in each.", names=listing(arrays))) from None


def _amounts(**arrays: ArrayLike) -> tuple[Floats, ...]:
    aligned = _aligned(**arrays)
    if negative := [name for name, values in zip(arrays, aligned, strict=True) if (values < 0).any()]:
        raise InputError(_("{names} cannot be negative. Write NaN for what is unknown.", names=listing(negative)))
    return aligned
