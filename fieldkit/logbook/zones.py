"""Zones drawn as polygons: which one holds a haul, and how large each is."""

from __future__ import annotations

import unicodedata
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.logbook.frames import name_key
from fieldkit.report.maps import read_shapes

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_NAME_FIELDS = ("zone", "zona", "stratum", "estrato", "name", "nombre", "nome")


def read_zones(path: Path, field: str | None = None) -> GeoDataFrame:
    """One row a zone (``zone``, ``geometry``) in WGS 84; polygons that share a name are one zone.

    ``field`` is the attribute with the names; by default it is recognised.
    """
    import geopandas
    import shapely

    shapes, file = read_shapes(path), Path(path).name
    field = _name_field(shapes, field, file)
    spellings: dict[str, str] = {}
    typed = map(_zone_name, shapes[field].astype(object).fillna(""))
    names = np.array([spellings.setdefault(name_key(name), name) for name in typed], dtype=object)
    unusable = (names == "") | ~shapes.geom_type.isin(["Polygon", "MultiPolygon"]).to_numpy()
    if unusable.any():
        raise InputError(
            _(
                "{file}: shapes {rows} are not polygons or have no name in “{field}”. Correct or delete them.",
                file=file,
                rows=listing(np.flatnonzero(unusable) + 1),
                field=field,
            )
        )
    polygons = shapes.geometry.to_numpy()
    if (crossed := ~shapely.is_valid(polygons)).any():
        raise InputError(
            _(
                "{file}: the outline of {zones} crosses itself, so its area is unclear. Repair it in a GIS.",
                file=file,
                zones=listing(dict.fromkeys(names[crossed])),
            )
        )
    merged = {name: shapely.union_all(polygons[names == name]) for name in dict.fromkeys(names)}
    zones = geopandas.GeoDataFrame({"zone": list(merged)}, geometry=list(merged.values()), crs=4326)
    _refuse_overlaps(zones, file)
    return zones


def assign_zones(lon: ArrayLike, lat: ArrayLike, zones: GeoDataFrame) -> NDArray[np.object_]:
    """The zone of each position, or "" outside them all. A shared border goes to the earlier zone."""
    import shapely

    x, y = np.asarray(lon, dtype=float), np.asarray(lat, dtype=float)
    found = np.full(len(x), -1)
    for index, polygon in enumerate(zones.geometry):
        shapely.prepare(polygon)
        west, south, east, north = polygon.bounds
        waiting = np.flatnonzero((found < 0) & (y >= south) & (y <= north))
        for turn in (0, 360, -360):
            near = waiting[(x[waiting] + turn >= west) & (x[waiting] + turn <= east)]
            found[near[shapely.intersects_xy(polygon, x[near] + turn, y[near])]] = index
    return np.array([*zones["zone"], ""], dtype=object)[found]


def zone_areas_km2(zones: GeoDataFrame) -> dict[str, float]:
    """Areas on the WGS 84 ellipsoid, with edges straight in degrees, as `assign_zones` takes them."""
    import shapely
    from pyproj import Geod

    earth = Geod(ellps="WGS84")

    def area(ring: shapely.LinearRing) -> float:
        return abs(earth.polygon_area_perimeter(*shapely.get_coordinates(ring).T)[0]) / 1e6

    return {
        name: sum(
            area(part.exterior) - sum(map(area, part.interiors))
            for part in shapely.get_parts(shapely.segmentize(polygon, 0.05))
        )
        for name, polygon in zip(zones["zone"], zones.geometry, strict=True)
    }


def _zone_name(value: object) -> str:
    # A GIS stores zone 7 as 7.0, and a logbook as 7.
    text = str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
    return unicodedata.normalize("NFC", text).strip()


def _name_field(shapes: GeoDataFrame, field: str | None, file: str) -> str:
    fields = {str(name).casefold(): str(name) for name in shapes.columns if name != shapes.geometry.name}
    for wanted in [field.casefold()] if field else _NAME_FIELDS:
        if wanted in fields:
            return fields[wanted]
    if not field and len(fields) == 1:
        return next(iter(fields.values()))
    raise InputError(
        _(
            "{file}: the attribute with the names of the zones was not found. Set zone_field to one of: {fields}.",
            file=file,
            fields=listing(fields.values(), 20),
        )
    )


def _refuse_overlaps(zones: GeoDataFrame, file: str) -> None:
    for first, second in zones.sindex.query(zones.geometry, predicate="intersects").T:
        one, other = zones.geometry[first], zones.geometry[second]
        # Borders drawn by hand leave slivers.
        if first < second and one.intersection(other).area > 0.005 * min(one.area, other.area):
            raise InputError(
                _(
                    "{file}: zones {first} and {second} overlap, so their biomass would count twice. "
                    "Redraw them with a shared border.",
                    file=file,
                    first=zones["zone"][first],
                    second=zones["zone"][second],
                )
            )
