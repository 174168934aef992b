import geopandas
import numpy as np
import pytest
from matplotlib.figure import Figure
from shapely import box

from fieldkit.report.maps import draw_map


def test_a_map_across_180_degrees_is_narrow_and_shows_the_coast_on_both_sides():
    coast = geopandas.GeoDataFrame(geometry=[box(179, 0, 180, 1), box(-180, 0, -179, 1), box(0, 0, 1, 1)])
    axes = draw_map(Figure(), [179.7, -179.7], [-0.2, 0.2], coastline=coast).axes
    assert np.ptp(axes.get_xlim()) < 1
    assert len(axes.patches) == 2
    assert [axes.xaxis.get_major_formatter()(x) for x in (179.8, 180, 180.2)] == ["179.8°E", "180°", "179.8°W"]


def test_aspect_and_scale_are_true_at_60_degrees():
    axes = draw_map(Figure(), [0, 2], [59.5, 60.5]).axes
    assert axes.get_aspect() == pytest.approx(2)
    degrees = np.ptp(axes.lines[0].get_xdata()) * np.ptp(axes.get_xlim())
    assert float(axes.texts[0].get_text().split()[0]) == pytest.approx(degrees * 55.8, rel=0.01)


def test_very_many_points_become_hexagons_of_their_mean():
    lon, lat = np.random.default_rng(1).random((2, 100_000))
    chart = draw_map(Figure(), lon, lat)
    chart.points(lon, lat, np.where(lon < 0.5, 2.0, 6.0))
    colours = chart.axes.collections[0].get_array()
    assert len(colours) < 5000
    assert (colours.min(), colours.max(), colours.mean()) == pytest.approx((2, 6, 4), abs=0.1)
