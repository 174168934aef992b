import numpy as np
import pytest

from assessment.biomass import Season, abundance, exploitation_rate, swept_area_biomass
from assessment.biomass.stock import Ground, estimate_stock
from assessment.biomass.swept_area import season_from_hauls
from fieldkit.density import Estimate


def normal(mean, se, seed):
    return Estimate.from_draws(mean, se, np.random.default_rng(seed).normal(mean, se, 4000))


def test_roa_1996_table_8_achira():
    biomass = swept_area_biomass(Estimate(55.64), 414.89, Season(5 / 12, 392.886), m=0.649)
    assert biomass.value == pytest.approx(19772.12, rel=2e-4)
    assert abundance(biomass, 23.62).value == pytest.approx(837.09e6, rel=2e-4)


def test_the_season_runs_from_first_to_last_haul_unless_given():
    dates, catch = ["2020-01-21", "2020-01-01", "2020-01-11", "2020-01-12"], [1, 2, 4, 8]
    assert season_from_hauls(dates, catch) == Season(pytest.approx(20 / 365.25), 6)
    assert season_from_hauls(dates, catch, 0.5) == Season(0.5, 15)
    assert season_from_hauls(dates[:1], catch[:1]) == Season()


def test_exploitation_rate_is_catch_over_starting_biomass():
    biomass = normal(450, 10, 1)
    rate = exploitation_rate(biomass, Season(1, 100), m=2 * np.log(2))
    assert rate.value == pytest.approx(0.1)
    assert rate.se == pytest.approx(rate.draws.std(), rel=0.03)
    assert rate.lower == pytest.approx(100 / (2 * biomass.upper + 100))


def test_the_total_sums_draws_not_limits():
    grounds = {"A": Ground({"": normal(100, 3, 1)}, 10), "B": Ground({"": normal(100, 4, 2)}, 10)}
    found = estimate_stock(grounds, "")
    total = found.total.biomass_t
    assert (total.value, total.se) == (2000, 50)
    assert total.upper - total.lower == pytest.approx(3.92 * 50, rel=0.04)
    assert total.draws == pytest.approx(sum(zone.biomass_t.draws for zone in found.zones.values()))


def test_errors_of_m_and_mean_weight_do_not_average_out_over_zones():
    ground = Ground({"": normal(100, 0, 1)}, 10, Season(1, 0), mean_weight_g=20, mean_weight_cv=0.04)
    total = estimate_stock({"A": ground, "B": ground}, "", m=0.5, m_se=0.06, rng=1).total
    assert total.biomass_t.se / total.biomass_t.value == pytest.approx(0.03)
    assert total.abundance.se / total.abundance.value == pytest.approx(0.05)
    assert total.abundance.draws.std() == pytest.approx(total.abundance.se, rel=0.03)
