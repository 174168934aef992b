"""spatial_index in a study: its inputs, its checks, and what biomass and the models take from it."""

import json

import numpy as np
import pandas as pd
import pytest
from shapely.geometry import box, mapping

from assessment.series.spatial import laplace
from benchmarks.simulated_fleet import simulate_fleet
from fieldkit import InputError, run_study
from fieldkit.data import AbundanceIndex

pytestmark = pytest.mark.filterwarnings("ignore::fieldkit.SeriousWarning")

QUICK = {"knot_spacing_km": 30, "cell_km": 6, "mesh_check": False, "peels": 0}
HAULS, TRUTH = simulate_fleet(3, years=3, hauls=100, crowding=0)
SURVEY = HAULS[["year", "lon", "lat"]].assign(density_t_km2=HAULS["rate"])
LOGBOOK = HAULS[["year", "lon", "lat"]].assign(catch_kg=HAULS["rate"] * 20, swept_area_km2=0.02)


def spatial(hauls, **keys):
    return run_study({"spatial_index": {"file": hauls, **QUICK, **keys}})["spatial_index"]


def rows(chapter, quantity, **keys):
    frame = chapter.estimates.assign(**{key: "" for key in ("zone", "method", "year") if key not in chapter.estimates})
    wanted = {"quantity": quantity, "zone": "", "method": ""} | keys
    return frame[(frame[list(wanted)] == pd.Series(wanted)).all(axis=1)].set_index("year")


def failed(chapter):
    return {check.name: check for check in chapter.checks if not check.passed}


def zones(folder, **shapes):
    features = [{"type": "Feature", "properties": {"name": k}, "geometry": mapping(v)} for k, v in shapes.items()]
    (folder / "zones.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return str(folder / "zones.geojson")


def test_biomass_takes_the_field_with_the_correlation_of_its_zones(tmp_path):
    strips = {f"z{n}": box(-81 + n / 10, -0.5, -81 + (n + 1) / 10, 0.5) for n in range(10)}
    table = {"file": SURVEY, "zones": zones(tmp_path, **strips), **QUICK}
    run = run_study({"spatial_index": table, "biomass": {"catchability": 0.5}})
    found = rows(run["biomass"], "biomass_t")
    assert list(found["estimate"][["2011", "2012", "2013"]]) == pytest.approx(TRUTH * 111.3 * 110.6 / 0.5, rel=0.3)
    assert found["estimate"][""] == pytest.approx(found["estimate"]["2013"])
    assert found["se"][""] == pytest.approx(found["se"]["2013"], rel=0.05)


def test_it_stands_beside_resampling_and_leaves_that_result_alone():
    study = {"logbook": {"file": LOGBOOK}, "density": {"replicates": 10, "area_km2": 12_000}, "biomass": {}}
    alone, both = run_study(study), run_study(study | {"spatial_index": QUICK})
    assert list(rows(both["biomass"], "biomass_t")["estimate"]) == list(rows(alone["biomass"], "biomass_t")["estimate"])
    area = rows(both["spatial_index"], "area_km2")["estimate"].item()
    tonnes = rows(both["biomass"], "biomass_t", method="spatial")["estimate"]
    assert list(tonnes) == pytest.approx(list(rows(both["spatial_index"], "index")["estimate"] * area))
    assert list(tonnes / area) == pytest.approx(list(rows(spatial(SURVEY), "index")["estimate"]), rel=1e-3)


def test_the_last_seasons_catch_is_subtracted_and_that_of_no_zone_reported(tmp_path):
    dated = LOGBOOK.assign(date=[f"{year}-0{1 + 4 * (n % 2)}-01" for n, year in enumerate(LOGBOOK["year"])])
    table = QUICK | {"zones": zones(tmp_path, north=box(-81, 0, -80, 0.5))}
    run = run_study({"species": {"m": 0.5}, "logbook": {"file": dated}, "spatial_index": table, "biomass": {}})
    expected = dated.loc[(dated["date"] == "2013-01-01") & (dated["lat"] > 0), "catch_kg"].sum() / 1000
    assert rows(run["biomass"], "catch_to_midseason_t", zone="north")["estimate"].item() == pytest.approx(expected)
    assert "Catch in no zone" in failed(run["biomass"])


def test_each_species_has_its_field_and_a_rare_one_is_set_aside():
    kinds = {"hake": 1, "ray": 3, "eel": SURVEY.index < 5}
    chapter = spatial(pd.concat(SURVEY.assign(species=k, density_t_km2=HAULS["rate"] * v) for k, v in kinds.items()))
    hake, ray = (rows(chapter, "index", stock=name)["estimate"] for name in ("hake", "ray"))
    assert list(ray) == pytest.approx(list(3 * hake), rel=1e-3)
    assert list(chapter.skipped) == ["eel"]


def test_a_last_year_of_no_catch_reaches_the_models_and_biomass_as_zero():
    hauls = SURVEY.assign(density_t_km2=HAULS["rate"] * (HAULS["year"] < 2013))
    run = run_study({"spatial_index": {"file": hauls, **QUICK}, "biomass": {}})
    last = next(each for each in run["spatial_index"].data if isinstance(each, AbundanceIndex)).frame.iloc[-1]
    assert last["index"] == 0 and 0 < last["upper"] < 0.2
    assert "Years of no catch" in failed(run["spatial_index"])
    assert rows(run["biomass"], "biomass_t")["estimate"][""] == 0


def test_blanks_stray_years_and_an_unstated_unit_are_reported():
    hauls = SURVEY.rename(columns={"density_t_km2": "densidad"})
    hauls.loc[:2, "lat"], hauls.loc[5, "year"] = np.nan, 2031
    found = failed(spatial(hauls))
    assert "3 of 300" in found["Hauls left out"].detail and "2031" in found["Hauls in a year"].detail
    assert "kg/km²" in found["Unit of density"].detail


def test_a_total_that_is_mostly_extrapolated_is_serious(tmp_path):
    file = zones(tmp_path, fished=box(-81, -0.5, -80, 0.5), beyond=box(-80, -0.5, -78, 0.5))
    found = failed(spatial(SURVEY, zones=file))
    assert found["Zones without hauls"].serious and "Ground without hauls" in found


def test_a_slope_carried_beyond_the_hauls_is_serious(tmp_path):
    hauls = SURVEY.assign(density_t_km2=(HAULS["rate"] + 1) * np.exp(12 * (HAULS["lon"] + 80)))
    chapter = spatial(hauls, zones=zones(tmp_path, wide=box(-81, -0.5, -79.5, 0.5)))
    assert failed(chapter)["Peaks that no haul saw"].serious


def test_a_fit_that_does_not_converge_is_no_plain_result(monkeypatch):
    monkeypatch.setattr(laplace.scipy.optimize, "minimize", lambda *arguments, **keywords: None)
    chapter = spatial(SURVEY)
    assert failed(chapter)["Convergence"].serious and "no usable estimate" in chapter.findings[0]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({}, "needs hauls"),
        ({"file": SURVEY.drop(columns="density_t_km2")}, "no density or catch rate"),
        ({"file": SURVEY.drop(columns="year")}, "usable value of: year"),
        ({"file": SURVEY.assign(density_t_km2=-1)}, "row 0.*at least 0"),
    ],
)
def test_unusable_studies_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        run_study({"spatial_index": table})
