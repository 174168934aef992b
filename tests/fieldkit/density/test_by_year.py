"""Surveys of several years, through density, biomass and the index. The hauls are simulated."""

import numpy as np
import pandas as pd
import pytest

from fieldkit import run_study
from fieldkit.data import AbundanceIndex
from fieldkit.logbook.years import stratum_weights

LATER = {"density": {"methods": ["mean"]}, "biomass": {"catchability": 0.5}, "cpue_index": {"family": "delta_gamma"}}


def survey():
    """The large zone halves each year, and the small one does not change."""
    levels = [[2020, 2021, 2022], ["shelf", "bay"], range(20)]
    hauls = pd.MultiIndex.from_product(levels, names=["year", "zone", "haul"]).to_frame(index=False)
    shelf = hauls["zone"] == "shelf"
    catch = np.where(shelf, 0.5 ** (hauls["year"] - 2020), 1) * np.random.default_rng(1).gamma(4, 25, len(hauls))
    return hauls.assign(area_km2=np.where(shelf, 900, 100), swept_area_km2=0.1, catch_kg=catch)


def test_zones_weigh_as_their_areas_and_an_empty_year_is_passed_on():
    hauls = survey()
    hauls.loc[hauls["year"] == 2022, "catch_kg"] = 0
    run = run_study({"logbook": {"file": hauls}, **LATER})
    tonnes = (hauls["catch_kg"] / 100 * hauls["area_km2"]).groupby([hauls["year"], hauls["zone"]])
    for year in (2020, 2021):
        found = run.estimate("biomass", "biomass_t", year=year)
        assert found.estimate == pytest.approx(2 * tonnes.mean()[year].sum())
        assert found.se == pytest.approx(2 * np.hypot(*tonnes.sem()[year]))
        index = run.estimate("cpue_index", "index", year=year).estimate
        assert index == pytest.approx(tonnes.mean()[year].sum(), rel=1e-4)
    for name in ("density", "cpue_index"):
        frame = next(each for each in run[name].data if isinstance(each, AbundanceIndex)).frame
        assert frame["index"].iloc[-1] == 0
        assert frame["upper"].iloc[-1] == pytest.approx(frame["index"][:2].mean() * (1 - 0.05 ** (1 / 40)))


def test_a_survey_without_zones_has_the_mean_of_each_year():
    hauls = survey().query("zone == 'shelf'").drop(columns=["zone", "area_km2"])
    run = run_study({"logbook": {"file": hauls}, "density": {"methods": ["mean"]}})
    expected = hauls.query("year == 2021")["catch_kg"].mean() / 100
    assert run.estimate("density", "density_t_km2", year=2021).estimate == pytest.approx(expected)


def test_a_zone_without_hauls_keeps_its_usual_share():
    means = np.array([[4.0, 2.0], [2.0, np.nan]])
    weights, unsampled = stratum_weights(means, np.array([1.0, 3.0]))
    assert np.nansum(weights * means, axis=1) == pytest.approx([2.5, 1.25], rel=1e-3)
    assert unsampled == pytest.approx([0, 0.6], abs=1e-3)


def test_a_better_gear_that_spreads_is_named_unless_it_is_a_factor():
    hauls = survey()
    new = hauls["haul"] < 2 + 8 * (hauls["year"] - 2020)
    hauls = hauls.assign(gear=np.where(new, "twin", "single"), catch_kg=hauls["catch_kg"] * np.where(new, 4, 1))
    for factors, expected in (([], ["Same fishing in every year"]), (["gear"], [])):
        run = run_study({"logbook": {"file": hauls}, "cpue_index": {"factors": factors}})
        assert [check.name for _chapter, check in run.doubts() if check.serious] == expected
