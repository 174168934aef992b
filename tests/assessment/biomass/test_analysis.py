"""The density and biomass analyses, run from study files."""

import geopandas
import numpy as np
import pandas as pd
import pytest
from shapely import box

from fieldkit.core.errors import InputError

LOGBOOK = '[logbook]\nfile = "hauls.csv"\nstandardize = "none"\n'
AREAS = "[density]\narea_km2 = { A = 100, B = 200 }\n"
M = "[species]\nm = 0.5\n"


@pytest.fixture
def hauls():
    rng = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "zone": np.repeat(["A", "B"], 80),
            "date": np.tile(pd.date_range("2020-12-01", periods=80), 2),
            "lat": np.repeat([-36.2, -36.0], 80) + rng.uniform(0, 0.12, 160),
            "lon": rng.uniform(-73.12, -73, 160),
            "swept_area_km2": 0.1,
            "catch_kg": rng.lognormal(7, 0.5, 160).round(),
        }
    )


@pytest.fixture
def run(run_study, tmp_path):
    def run(hauls, study, **options):
        hauls.to_csv(tmp_path / "hauls.csv", index=False)
        return run_study(LOGBOOK + study, **options)

    return run


def warnings(done, analysis, serious=False):
    return " ".join(c.detail for c in done[analysis].checks if not c.passed and c.serious >= serious)


def test_a_season_over_new_year_from_logbook_to_biomass(run, hauls):
    done = run(hauls, M + AREAS + "[biomass]\ncatchability = 0.8\nmean_weight_g = 25")
    catch = hauls["catch_kg"][:80] / 1000
    expected = 100 * catch.mean() / 0.1 * np.exp(-0.25 * 79 / 365.25) / 0.8 - catch[:40].sum()
    assert done.estimate("biomass", "biomass_t", zone="A", method="mean").estimate == pytest.approx(expected)
    total = done.estimate("biomass", "biomass_t").estimate
    assert total == done.estimate("biomass", "biomass_t", method="resampling").estimate
    assert done.estimate("biomass", "abundance").estimate == pytest.approx(total * 1e6 / 25)
    assert not warnings(done, "biomass")


def test_figures_and_the_layer_of_cells_are_written(run, hauls, tmp_path):
    run(hauls, AREAS + "[biomass]", write=True, language="es")
    pictures = {path.stem for path in (tmp_path / "results").glob("*/*.png")}
    assert pictures >= {"cells", "distribution", "simulated_surveys", "biomass"}
    cells = geopandas.read_file(tmp_path / "results" / "density" / "cells.gpkg")
    assert cells["hauls"].sum() == 160
    assert cells.to_crs(6933).area.to_numpy() == pytest.approx(4e6, rel=1e-3)


def test_without_m_the_survey_is_instantaneous_and_says_so(run, hauls):
    done = run(hauls, AREAS + "[biomass]")
    expected = 100 * done.estimate("density", "density_t_km2", zone="A").estimate
    assert done.estimate("biomass", "biomass_t", zone="A").estimate == pytest.approx(expected)
    assert "instantaneous" in warnings(done, "biomass")


def test_several_years_are_not_pooled_quietly(run, hauls):
    hauls.loc[::2, "date"] += pd.Timedelta(days=730)
    done = run(hauls, M + AREAS + "[biomass]")
    assert "2020 to 2023" in warnings(done, "biomass")
    assert done["biomass"].findings[0].startswith("In 2023")
    assert done.estimate("biomass", "catch_to_midseason_t", zone="A").estimate == 0


def test_polygons_give_zones_and_areas(run, hauls, tmp_path):
    shapes = [box(-73.2, -36.3, -72.9, -36.05), box(-75, -36, -74, -35)]
    geopandas.GeoDataFrame({"zona": ["South", "Far"]}, geometry=shapes, crs=4326).to_file(tmp_path / "z.gpkg")
    done = run(hauls, '[density]\nzones = "z.gpkg"')
    assert done.estimate("density", "area_km2", zone="South").estimate == pytest.approx(748.7, rel=1e-3)
    assert "left out: 80" in warnings(done, "density")
    assert "leave them out: Far" in warnings(done, "density")


def test_a_zone_of_zeros_and_a_zone_of_one_haul(run, hauls):
    hauls.loc[hauls["zone"] == "A", "catch_kg"] = 0
    done = run(hauls[:81], AREAS + "[biomass]")
    assert done.estimate("biomass", "biomass_t", zone="A").estimate == 0
    total = done.estimate("biomass", "biomass_t")
    assert total.estimate == pytest.approx(200 * hauls["catch_kg"][80] / 100)
    assert np.isnan(total.lower)
    assert "does not prove absence" in warnings(done, "density")
    assert "no interval" in warnings(done, "biomass")


def test_without_positions_or_zones_the_plain_mean_leads(run, hauls):
    bare = hauls[["swept_area_km2", "catch_kg"]].assign(haul=range(160), catch_n=hauls["catch_kg"] * 40)
    done = run(bare, "[density]\narea_km2 = 50\n[biomass]")
    expected = 50 * hauls["catch_kg"].mean() / 100
    assert done.estimate("biomass", "biomass_t").estimate == pytest.approx(expected)
    assert done.estimate("biomass", "abundance").estimate == pytest.approx(expected * 40_000)
    assert "Resampling was not run" in warnings(done, "density")


@pytest.mark.parametrize(
    ("dropped", "study", "message"),
    [
        ([], M + "[density]\narea_km2 = { A = 1, B = 200 }\n[biomass]", "A comes out negative"),
        ([], "[density]\narea_km2 = 5", "several zones"),
        ([], "[density]\narea_km2 = { a = 5, B = 5 }", "names a, but"),
        ([], "[density]\ncell_km = 0.001", "cell_km.*grid_cells"),
        ([], "[density]\nreplicates = 1_000_000_000", "limit replicates"),
        ([], "[density]\ncells = 500", "Zone A.*500 cells"),
        ([], "[biomass]", "needs densities"),
        ([], "[density]\n[biomass]\ncatchability = { A = 0.5 }", "also for B"),
        (["lat", "lon"], "[density]\n[biomass]", "needs the area of A, B"),
        (["lat", "lon"], '[density]\nmethods = ["resampling"]', "needs positions"),
    ],
)
def test_what_cannot_be_estimated_is_refused(run, hauls, dropped, study, message):
    with pytest.raises(InputError, match=message):
        run(hauls.drop(columns=dropped), study)


def test_densities_from_a_file(run_study, tmp_path):
    rows = "Zona;Densidad (kg/ha);Error estándar (kg/ha);Superficie (ha)\nA;100;3;1000\nB;200;2;2000\n"
    (tmp_path / "zones.csv").write_text(rows, encoding="cp1252")
    total = run_study('[biomass]\nfile = "zones.csv"').estimate("biomass", "biomass_t")
    assert (total.estimate, total.se) == pytest.approx((500, 5))
    done = run_study(M + '[biomass]\nfile = "zones.csv"\nseason_months = 6')
    assert done.estimate("biomass", "biomass_t").estimate == pytest.approx(500 * np.exp(-0.125))
    assert "no catch was subtracted" in warnings(done, "biomass")
    (tmp_path / "zones.csv").write_text(rows + "A;1;1;1\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"row 4.*one row"):
        run_study('[biomass]\nfile = "zones.csv"')


@pytest.mark.parametrize("where", ["where = { Year = 2015 }", ""])
def test_real_chilean_hauls_warn_against_the_delta_lognormal(run_study, shared, where):
    done = run_study(f"""
        [logbook]
        file = "{(shared / "public" / "chile_crustacean_hauls.csv").as_posix()}"
        columns = {{ catch_kg = "Ypleumon", swept_area_km2 = "ABkm", zone = "Region", haul = "Num" }}
        standardize = "none"
        {where}
        [density]
        [biomass]
    """)
    # It is not the headline, so it cannot reverse the answer.
    assert "delta-lognormal figure is not to be trusted" in warnings(done, "density")
    assert "delta-lognormal" not in warnings(done, "density", serious=True)
    assert ("pools the hauls" in warnings(done, "biomass")) == (not where)


def test_the_variance_splits_as_the_formula_says(run_study, tmp_path):
    (tmp_path / "zones.csv").write_text("density_t_km2,density_se_t_km2,area_km2\n10,0.5,100\n")
    species = "[species]\nm = { value = 0.5, se = 0.2 }\nmean_weight_g = { value = 20, se = 2 }\n"
    chapter = run_study(species + '[biomass]\nfile = "zones.csv"\nseason_months = 12')["biomass"]
    # Relative errors: 5 % from the density, 0.2 x half a year from M, and 10 % from the weight.
    table = chapter.table("uncertainty")
    assert table["life_history"].tolist() == [80, 88.9] and table["model"].isna().all()
    assert "(80 %): pin down natural mortality" in chapter.findings[-1]


def test_the_models_part_is_the_spread_of_the_methods(run, hauls):
    done = run(hauls, AREAS + "[biomass]")
    total = done.estimate("biomass", "biomass_t")
    others = np.array([done.estimate("biomass", "biomass_t", method=m).estimate for m in ("mean", "delta_lognormal")])
    model = np.mean((others - total.estimate) ** 2)
    share = done["biomass"].table("uncertainty")["model"][0]
    assert share == pytest.approx(100 * model / (model + total.se**2), abs=0.05)
