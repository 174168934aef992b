import math

import numpy as np
import pytest

from fieldkit.core.errors import InputError
from fieldkit.logbook import (
    distance_from_positions,
    distance_from_speed,
    spread_from_headrope,
    spread_from_net_plan,
)

# Roa et al. 1996, Table 4, prints the mean angle and not the panels: these two average to it.
ACROSS = math.sqrt(1 - 0.75666**2)
PLAN = {
    "headrope_m": 23,
    "square_meshes": 23 / ACROSS / 0.06,
    "square_mesh_m": 0.06,
    "panel_lengths_m": [39.9364 * 0.75, 39.9364 * 0.25],
    "panel_tapers": [math.tan(math.radians(14.68287 + step)) * 0.75666 / ACROSS for step in (-1, 3)],
    "wing_tip_meshes": 117,
    "mean_mesh_m": 0.055,
}


def test_net_plan_gives_roa_table_4():
    assert spread_from_net_plan(**PLAN) == pytest.approx(18.387, abs=0.001)


def test_a_headrope_longer_than_the_square_is_refused():
    with pytest.raises(InputError, match="stretched square"):
        spread_from_net_plan(**{**PLAN, "square_meshes": 100})


def test_headrope_scaling_gives_roa_table_1():
    assert spread_from_headrope([23, 21], [18.4, np.nan]) == pytest.approx([18.4, 16.8])
    assert np.isnan(spread_from_headrope([23], [np.nan])).all()


def test_two_knots_for_ninety_minutes_is_three_nautical_miles():
    assert distance_from_speed(2, 1.5) == pytest.approx(5.556)


def test_geodesic_along_the_equator_across_180_and_up_a_meridian():
    km = distance_from_positions([0, 0, 0], [179.5, 10, 0], [0, 90, np.nan], [-179.5, 10, 0])
    assert km[:2] == pytest.approx([6378.137 * math.pi / 180, 10001.9657])
    assert np.isnan(km[2])
    assert distance_from_positions(0, 0, 0, 1) == pytest.approx(km[0])
