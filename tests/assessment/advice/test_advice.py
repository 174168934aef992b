from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from assessment.advice import AgeSchedule, BiomassStock, StructuredStock, allowable_catch, project
from assessment.advice.analysis import AdviceSettings, run
from assessment.advice.projection import f_for_catch
from fieldkit import InputError
from fieldkit.data.fitted_stock import LengthSelectivity
from fieldkit.data.life_history import LifeHistory, Species
from fieldkit.study import Context

# Fondo de Investigación Pesquera (1997), annex 5, Table Xh: loco of region X on 1 January 1997.
LOWER_MM = np.array([88, 98, 107, 115, 122, 128, 134, 139, 143, 147, 150, 153, 156, 158, 160, 176])
TABLE_XH = [
    14556056,
    12556192,
    10246710,
    7892766,
    5495324,
    2664878,
    794418,
    0,
    0,
    158694,
    207683,
    159966,
    107726,
    68911,
    80408,
]
LOCO = Species(length_unit="mm", linf=176, k=0.123, m=0.143, lw_a=0.001487, lw_b=2.627107)


def loco_stock():
    def selected(length):
        return 1 / (1 + np.exp(32.362 - 1.116 * length**0.714))

    middle, fine = (LOWER_MM[:-1] + LOWER_MM[1:]) / 2, np.arange(90, 176.1, 0.5)
    return StructuredStock(
        1997,
        middle,
        np.array([TABLE_XH], float),
        selected(middle)[None],
        np.full(15, 0.143),
        np.array([[TABLE_XH[0]]], float),
        0.5,
        length_unit="mm",
        length_selectivity=LengthSelectivity(fine, selected(fine), "mm"),
    )


def advise(stock, **settings):
    context = Context("advice", Path(), 1, LifeHistory(LOCO, {}), {"vpa": stock})
    return run(AdviceSettings(**settings), context)


def test_tables_xg_to_xi_of_the_loco_report():
    rows = advise(loco_stock()).estimates.frame().set_index(["quantity", "reference"])["estimate"].sort_index()
    assert rows["f_01", ""].item() == pytest.approx(0.1796, rel=0.002)
    assert rows["f_max", ""].item() == pytest.approx(0.9265, rel=0.003)
    assert rows["tac", ""].item() == pytest.approx(3_467_212, rel=0.02)
    assert rows["tac", "f_max"].item() == pytest.approx(14_041_079, rel=0.02)


def test_reference_points_by_age_match_closed_forms():
    # With one weight and full selection, yield per recruit is F / Z, whose slope is M / Z².
    ones, m = np.ones(6), 0.25
    ages = AgeSchedule(ones, m * ones, ones, ones)
    assert ages.f_01() == pytest.approx(m * (10**0.5 - 1), rel=1e-4)
    assert np.isnan(ages.f_max())
    assert ages.f_spr(0.4) == pytest.approx(-np.log(1 - (1 - np.exp(-m)) / 0.4) - m)
    f = np.linspace(0.001, 2, 20_000)
    spawners = 1 / (1 - np.exp(-f - m))
    best = f[np.argmax(f / (f + m) * (1 - 1.2 / spawners))]
    assert ages.f_msy(lambda spawning: 1 - 1.2 / spawning) == pytest.approx(best, abs=2e-4)


def test_a_projection_settles_at_the_equilibrium():
    stock = replace(loco_stock(), selectivity=np.ones((1, 15)))
    series = project(stock, 0.3, 100).series
    assert series["catch"][0, -1] == pytest.approx(TABLE_XH[0] * 0.3 / 0.443)


@pytest.mark.parametrize(("shape", "depletion"), [(2.0, 0.5), (1.0, 1 / np.e), (3.0, 3**-0.5)])
def test_the_harvest_rate_of_msy_leads_to_bmsy(shape, depletion):
    stock = BiomassStock(2020, np.array([200.0]), np.array([1000.0]), np.array([0.2]), shape)
    series = project(stock, 0.2, 150).series
    assert (series["biomass_t"][0, -1], series["b_over_bmsy"][0, -1]) == pytest.approx((1000 * depletion, 1))


def test_risk_is_the_chance_that_the_stock_is_too_small():
    biomass = np.r_[1000, np.random.default_rng(1).lognormal(np.log(1000), 0.3, 20_000)]
    stock = BiomassStock(2020, biomass, np.full_like(biomass, 3000), np.full_like(biomass, 0.2))
    catch = 200 * np.exp(-0.3)  # one standard deviation below the quota
    table = advise(stock, catches=[catch]).tables[0].frame.set_index("catch_t")
    assert table.loc[catch].tolist() == pytest.approx([catch / 1000, 0.16], abs=0.006)


def test_the_f_of_a_catch_takes_that_catch():
    stock = loco_stock()
    assert allowable_catch(stock, f_for_catch(stock, 5e6, "catch"))["catch"] == pytest.approx(5e6)
    assert f_for_catch(stock, 6e7, "catch") == np.inf


def test_a_quota_that_leaves_few_spawners_is_flagged():
    stock = replace(loco_stock(), length_selectivity=None, catch_weight_g=np.ones(15), spawning_weight_g=np.ones(15))
    assert advise(stock, reference="f_spr").checks[-1].passed
    assert not advise(stock, f=5).checks[-1].passed


def test_an_unsound_fit_and_a_missing_reference_point_are_never_quiet():
    assert any(check.serious and not check.passed for check in advise(replace(loco_stock(), sound=False)).checks)
    with pytest.raises(InputError, match="no f_spr"):
        advise(loco_stock(), reference="f_spr")
