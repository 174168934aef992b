import geopandas
import numpy as np
import pytest
from shapely import Point, Polygon, box

from fieldkit.core.errors import InputError
from fieldkit.logbook.zones import assign_zones, read_zones, zone_areas_km2


@pytest.fixture
def save(tmp_path):
    def save(shapes, crs=4326, **fields):
        path = tmp_path / "zones.gpkg"
        geopandas.GeoDataFrame(fields, geometry=shapes, crs=4326).to_crs(crs).to_file(path)
        return path

    return save


def test_a_projected_file_assigns_hauls_and_names_zones_as_a_logbook_does(save):
    zones = read_zones(save([box(-74, -37, -73, -36), box(-74, -36, -73, -35)], 32718, ZONA=[7.0, 8.0], n=1))
    assert list(assign_zones([-73.5, -73.5, -70, np.nan], [-36.5, -35.5, -36, -36], zones)) == ["7", "8", "", ""]


def test_a_zone_across_the_equator_and_180_degrees(save):
    zones = read_zones(save([Polygon([(179.5, -0.5), (-179.5, -0.5), (-179.5, 0.5), (179.5, 0.5)])], name=["A"]))
    assert list(assign_zones([179.8, -179.8, 0], [0.1, -0.1, 0], zones)) == ["A", "A", ""]
    assert zone_areas_km2(zones)["A"] == pytest.approx(111.319 * 110.574, rel=1e-4)


def test_parts_add_up_and_islands_are_left_out(save):
    shapes = [box(0, 0, 0.2, 0.2) - box(0.05, 0.05, 0.15, 0.15), box(1, 0, 1.1, 0.1)]
    areas = zone_areas_km2(read_zones(save(shapes, name=["A", "A"])))
    assert areas == {"A": pytest.approx(0.04 * 111.319 * 110.574, rel=1e-4)}


@pytest.mark.parametrize(
    ("second", "fields", "message"),
    [
        (box(0.5, 0, 2, 1), {"name": ["A", "B"]}, "A and B overlap"),
        (Point(3, 3), {"name": ["A", "B"]}, "shapes 2 are not polygons"),
        (box(1, 0, 2, 1), {"name": ["A", None]}, "no name"),
        (Polygon([(2, 0), (3, 1), (3, 0), (2, 1)]), {"name": ["A", "B"]}, "B crosses itself"),
        (box(1, 0, 2, 1), {"code": ["A", "B"], "depth": [1, 2]}, "zone_field to one of: code, depth"),
    ],
)
def test_unusable_zones_are_refused(save, second, fields, message):
    with pytest.raises(InputError, match=message):
        read_zones(save([box(0, 0, 1, 1), second], **fields))


def test_a_file_that_is_no_map_is_refused(tmp_path):
    (tmp_path / "zones.geojson").write_text("zone;area")
    with pytest.raises(InputError, match="cannot be read as a map"):
        read_zones(tmp_path / "zones.geojson")
