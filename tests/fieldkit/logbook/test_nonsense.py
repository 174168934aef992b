import pandas as pd
import pytest

from assessment.biomass import Season, exploitation_rate
from assessment.series.cpue import standardize_cpue
from fieldkit import InputError, density, logbook
from fieldkit.data import Estimate, Hauls
from tests.fieldkit.logbook.test_swept_area import PLAN

RATES, YEARS = [2, 4, 6, 1, 2, 3], [2020] * 3 + [2021] * 3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: logbook.distance_from_speed([2, -2], 1), "speed_kn cannot be negative"),
        (lambda: logbook.distance_from_speed([2, 2], [1, 1, 1]), "as many in each"),
        (lambda: logbook.distance_from_positions(-120, 30, -120, 31), "latitude first"),
        (lambda: logbook.spread_from_headrope([20], [-9]), "wing_spread_m cannot"),
        (lambda: logbook.spread_from_net_plan(**PLAN | {"square_meshes": 0}), "above zero"),
        (lambda: logbook.power_by_experience(["A"], ["N"], 40), "from 0 to 1"),
        (lambda: logbook.power_by_glm(["A", "B"], [1, 1], [5, -5], [1, 1]), "catch of zero or more"),
        (lambda: density.grid_hauls([-73], [-36, -37], [1, 2]), "for every haul"),
        (lambda: density.weighted_sum([Estimate(1.0)], [1, 2]), "one for each"),
        (lambda: exploitation_rate(Estimate(5.0), Season(1, -3)), "cannot be negative"),
        (lambda: standardize_cpue(RATES, YEARS[1:]), "one row for each haul"),
        (lambda: standardize_cpue(RATES, YEARS, family="lognormal"), "delta_lognormal"),
        (lambda: standardize_cpue(RATES, YEARS, family="tweedie", tweedie_power=3), "between 1 and 2"),
        (lambda: Hauls(pd.DataFrame({"catch_kg": [1.0]})), "zone, used, counted"),
    ],
)
def test_nonsense_is_refused_with_a_remedy(call, message):
    with pytest.raises(InputError, match=message):
        call()
