"""The ground over which density is summed: square cells on an equal-area projection."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from assessment.series.spatial.mesh import Floats
from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.logbook.zones import assign_zones, zone_areas_km2
from fieldkit.report.maps import central_longitude, longitudes_near

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_USUAL_CELLS = 4000
_FARTHEST_KM = 4000


@dataclass(frozen=True)
class Ground:
    """Cells of side ``cell_km``: their centres in WGS 84 degrees, the km² that each stands for, and their zones.

    Without ``depth_m``, a model with depth interpolates it between the hauls. ``gap_km`` is that of `fished_ground`.
    """

    lon: Floats
    lat: Floats
    area_km2: Floats
    cell_km: float
    zone: NDArray | None = None
    depth_m: Floats | None = None
    gap_km: float | None = None
    origin: tuple[float, float] | None = None

    def to_km(self, lon: ArrayLike, lat: ArrayLike) -> Floats:
        return _to_km(self.origin or _middle(self.lon, self.lat), lon, lat)

    def corners(self) -> Floats:
        """An array (cell, corner, longitude and latitude)."""
        square = self.cell_km / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        points = self.to_km(self.lon, self.lat)[:, None] + square
        projection = _projection(self.origin or _middle(self.lon, self.lat))
        lon, lat = projection(points[..., 0], points[..., 1], inverse=True)
        return np.stack([longitudes_near(lon, lon[:, :1]), lat], axis=-1)

    def without(self, land: GeoDataFrame) -> Ground:
        """Less the cells whose centres lie in the polygons of ``land``."""
        polygons = land[land.geom_type.isin(["Polygon", "MultiPolygon"])]
        wet = assign_zones(self.lon, self.lat, polygons.assign(zone="land")) == ""
        if not wet.any():
            raise InputError(_("All the ground lies on land. Check the positions and the coastline."))
        arrays = {name: value[wet] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(self, **arrays)


def fished_ground(lon: ArrayLike, lat: ArrayLike, gap_km: float | None = None, cell_km: float | None = None) -> Ground:
    """The cells that hold a haul, or lie in a triangle of hauls with no side longer than ``gap_km``.

    By default the gap is twice the longest side that nine triangles in ten keep within, and there are about
    4,000 cells.
    """
    origin = _middle(lon, lat)
    hauls = np.unique(_to_km(origin, lon, lat), axis=0)
    triangles = _triangles(hauls)
    sides = hauls[triangles.simplices] - hauls[np.roll(triangles.simplices, 1, axis=1)]
    longest = np.linalg.norm(sides, axis=2).max(axis=1)
    gap_km = gap_km or _rounded(2 * np.quantile(longest, 0.9))
    inside = longest <= gap_km
    if not inside.any():
        raise InputError(_("No three hauls lie within gap_km = {gap:g} of each other. Raise it.", gap=gap_km))
    area = np.abs(np.linalg.det(sides[inside, :2])).sum() / 2
    cell_km = cell_km or _rounded(max(np.sqrt(area / _USUAL_CELLS), np.ptp(hauls, axis=0).max() / 1500))
    centres = _lattice(hauls, cell_km)
    between = centres[np.append(inside, False)[triangles.find_simplex(centres)]]
    x, y = np.unique(np.rint(np.vstack([between, hauls]) / cell_km) + 0.0, axis=0).T * cell_km
    east, north = _projection(origin)(x, y, inverse=True)
    return Ground(east, north, np.full(len(x), cell_km**2), cell_km, gap_km=gap_km, origin=origin)


def polygon_ground(zones: GeoDataFrame, cell_km: float | None = None) -> Ground:
    """The cells whose centres lie in ``zones`` (``zone``, ``geometry``; WGS 84). Each zone keeps its exact area."""
    import shapely

    areas = zone_areas_km2(zones)
    outline = shapely.get_coordinates(shapely.segmentize(zones.geometry.to_numpy(), 0.05)).T
    origin = _middle(*outline)
    size = min(sum(areas.values()) / _USUAL_CELLS, max(min(areas.values()) / 10, sum(areas.values()) / 50_000))
    cell_km = cell_km or _rounded(np.sqrt(size))
    lon, lat = _projection(origin)(*_lattice(_to_km(origin, *outline), cell_km).T, inverse=True)
    zone = assign_zones(lon, lat, zones)
    lon, lat, zone = (each[zone != ""] for each in (lon, lat, zone))
    names, place, counts = np.unique(zone, return_inverse=True, return_counts=True)
    if lacking := [name for name in areas if name not in names]:
        message = _("No cell of {size:g} km falls in {zones}. Lower cell_km.", size=cell_km, zones=listing(lacking))
        raise InputError(message)
    return Ground(lon, lat, (np.array([areas[name] for name in names]) / counts)[place], cell_km, zone, origin=origin)


def depth_between(hauls: Floats, depth_m: Floats, cells: Floats) -> Floats:
    """Depth at the cells: linear between the hauls, and that of the nearest haul beyond them."""
    hauls, place = np.unique(hauls, axis=0, return_inverse=True)
    depth_m = np.bincount(place.ravel(), depth_m) / np.bincount(place.ravel())
    linear = scipy.interpolate.LinearNDInterpolator(_triangles(hauls), depth_m)(cells)
    return np.where(np.isnan(linear), depth_m[scipy.spatial.KDTree(hauls).query(cells)[1]], linear)


def _triangles(hauls: Floats) -> scipy.spatial.Delaunay:
    try:
        return scipy.spatial.Delaunay(hauls)
    except scipy.spatial.QhullError:
        raise InputError(_("The hauls lie at one place or on one line, so they outline no ground.")) from None


def _lattice(points: Floats, cell_km: float) -> Floats:
    low, high = np.floor(points.min(axis=0) / cell_km), np.ceil(points.max(axis=0) / cell_km) + 1
    limits.check("grid_cells", np.prod(high - low), _("Cells of {size:g} km (cell_km) over the ground", size=cell_km))
    return np.stack(np.meshgrid(*map(np.arange, low, high)), axis=-1).reshape(-1, 2).astype(np.float64) * cell_km


def _rounded(km: float) -> float:
    return float(f"{km:.2g}")


def _middle(lon: ArrayLike, lat: ArrayLike) -> tuple[float, float]:
    return round(central_longitude(lon), 1), round(float(np.mean(np.asarray(lat, float))), 1)


def _to_km(origin: tuple[float, float], lon: ArrayLike, lat: ArrayLike) -> Floats:
    points = np.column_stack(_projection(origin)(np.asarray(lon, float), np.asarray(lat, float)))
    if not (np.hypot(*points.T) < _FARTHEST_KM).all():
        raise InputError(
            _("Some positions are blank or over 4,000 km from the middle of the ground. Check them and their signs.")
        )
    return points


def _projection(origin: tuple[float, float]) -> Any:
    from pyproj import Proj

    return Proj(proj="laea", lon_0=origin[0], lat_0=origin[1], ellps="WGS84", units="km")
