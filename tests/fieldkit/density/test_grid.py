import numpy as np
import pytest
from pyproj import Geod

from fieldkit.core.errors import InputError
from fieldkit.density import Estimate, bootstrap_mean, grid_hauls, plain_mean, simulate_surveys, weighted_sum

EARTH = Geod(ellps="WGS84")


@pytest.mark.parametrize(("lon", "lat"), [(-73, -36), (180, 0), (20, 75)])
def test_cells_are_squares_of_the_right_area_anywhere(lon, lat):
    offsets = np.random.default_rng(1).uniform(-0.2, 0.2, (2, 20_000))
    grid = grid_hauls((lon + offsets[0] + 180) % 360 - 180, lat + offsets[1], np.ones(20_000), 2)
    for corners in grid.corners()[::23]:
        area, perimeter = EARTH.polygon_area_perimeter(*corners.T)
        assert (area / 1e6, perimeter / 1e3) == pytest.approx((4, 8), rel=1e-4)
        assert np.ptp(corners[:, 0]) < 0.1
    box = lon + np.array([-0.2, 0.2, 0.2, -0.2]), lat + np.array([-0.2, -0.2, 0.2, 0.2])
    area, perimeter = EARTH.polygon_area_perimeter(*box)
    assert area / 1e6 <= grid.area_km2 <= area / 1e6 + 2 * perimeter / 1e3


def test_a_cell_holds_the_mean_of_its_hauls():
    grid = grid_hauls([-73, -73.001, -72.8], [-36, -36.001, -36], [2, 4, 10])
    assert (list(grid.hauls), list(grid.density), grid.area_km2) == ([2, 1], [3, 10], 8)
    assert grid.centres()[0] == pytest.approx([-73, -72.8], abs=0.012)


def test_a_tiny_cell_is_refused_by_name():
    with pytest.raises(InputError, match=r"cell_km.*grid_cells"):
        grid_hauls([-73, -72], [-36, -35], [1, 2], 0.001)


def test_simulated_surveys_have_the_variance_of_sampling_without_replacement():
    cells = np.random.default_rng(2).gamma(2, 20, 120)
    surveys = simulate_surveys(cells, replicates=6000, rng=3)
    assert surveys.cells == 70
    assert surveys.means.mean() == pytest.approx(cells.mean(), rel=0.003)
    assert surveys.means.var() == pytest.approx((1 - 70 / 120) * cells.var(ddof=1) / 70, rel=0.06)
    assert surveys.variances.mean() == pytest.approx(cells.var(ddof=1), rel=0.01)


def test_the_default_survey_adapts_and_too_many_cells_are_refused():
    assert simulate_surveys(np.arange(30), replicates=2).cells == 20
    with pytest.raises(InputError, match=r"31 cells.* 30 "):
        simulate_surveys(np.arange(30), 31)


def test_the_bootstrap_of_many_cells_agrees_with_resampling_them():
    rng = np.random.default_rng(4)
    cells = rng.lognormal(0, 1.8, 1100)
    resampled = np.quantile(rng.choice(cells, (8000, 1100)).mean(axis=1), [0.025, 0.975])
    found = bootstrap_mean(cells, draws=20_000, rng=5)
    assert (found.lower, found.upper) == pytest.approx(resampled, abs=0.15 * found.se)


def test_plain_mean_has_students_limits():
    found = plain_mean([8, 10, 12, 14, 16])
    assert (found.value, found.se, found.upper) == pytest.approx((12, 2**0.5, 12 + 2.776445 * 2**0.5))


def test_a_sum_has_no_interval_when_a_large_part_has_none():
    known = plain_mean([90, 100, 110], rng=1)
    assert weighted_sum([known, Estimate(1.0)]).se == known.se
    large = weighted_sum([known, Estimate(50.0)])
    assert (large.value, large.draws) == (150, None)
    assert np.isnan([large.se, large.lower]).all()
