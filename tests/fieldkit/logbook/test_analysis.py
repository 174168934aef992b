import json
import runpy
import shutil
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest

from fieldkit.core.errors import InputError
from fieldkit.logbook.outputs import haul_layer
from tests.fieldkit.logbook.test_swept_area import PLAN

EXAMPLE = Path(__file__).parents[3] / "examples" / "squat-lobster"
TOW = {
    "vessel": "Alfa", "date": "2020-03-01", "start_time": "10:00", "end_time": "11:00", "speed_kn": 2,
    "lat_start": -36.0, "lon_start": -73.0, "lat_end": -36.03, "lon_end": -73.0, "catch_kg": 100,
}  # fmt: skip
TOW_KM2 = 2 * 1.852 * 0.02


def tows(*changes):
    """An ordinary tow on a day of its own for each set of changes."""
    rows = [{**TOW, "date": f"2020-03-{day + 1:02}", **change} for day, change in enumerate(changes)]
    return pd.DataFrame(rows).to_csv(index=False)


@pytest.fixture
def logbook(run_study, tmp_path):
    def run(text, settings="", **files):
        for name, content in {"hauls.csv": text, **{f"{k}.csv": v for k, v in files.items()}}.items():
            (tmp_path / name).write_text(content, encoding="utf-8")
        return run_study(f'[logbook]\nfile = "hauls.csv"\n{settings}')

    return run


def hauls(run):
    return run["logbook"].output.hauls


def value(run, quantity, **keys):
    return run.estimate("logbook", quantity, **keys).estimate


def table(run, name):
    return run["logbook"].table(name)


def test_each_fault_is_named_and_every_row_is_accounted_for(logbook):
    expected = [
        ({}, "", ""),
        ({"date": "2020-03-01"}, "duplicate", ""),
        ({"start_time": "23:30", "end_time": "00:30"}, "", ""),
        ({"catch_kg": 0}, "", ""),
        ({"catch_kg": -5}, "negative_catch", ""),
        ({"catch_kg": None}, "missing_catch", ""),
        ({"speed_kn": 20}, "speed_out_of_range", ""),
        ({"end_time": "09:00"}, "duration_out_of_range", ""),
        ({"end_time": None}, "missing_effort", ""),
        ({"speed_kn": "slow"}, "missing_effort", "unreadable_value"),
        ({"vessel": "Ghost"}, "unknown_vessel", ""),
        ({"lat_end": -36.5}, "", "ends_too_far_apart"),
        ({"lat_start": -96}, "", "position_impossible"),
        ({"lat_start": -39.0, "lat_end": -39.03}, "", "position_far"),
        ({"date": "2020-03-01", "catch_kg": 50}, "", "repeated_haul"),
    ]
    text = tows(*(row[0] for row in expected))
    run = logbook(text, 'vessels = "nets.csv"\ndistance = "speed"', nets="barco,apa_m\nALFA,20\n")
    assert hauls(run)[["reason", "flags"]].to_numpy().tolist() == [list(row[1:]) for row in expected]
    assert hauls(run)["source_row"].tolist() == list(range(2, 17))
    assert [value(run, name) for name in ("hauls", "hauls_used", "hauls_set_aside")] == [15, 7, 8]
    assert value(run, "catch_t") == pytest.approx(1.05)
    assert hauls(run)["density_t_km2"][[0, 2, 3]].tolist() == pytest.approx([0.1 / TOW_KM2] * 2 + [0])
    assert table(run, "problems")["hauls_set_aside"].sum() == 8
    assert table(run, "unreadable_cells")["text"].tolist() == ["slow", "-96.0"]


def test_auto_takes_each_hauls_best_distance(logbook):
    text = tows({"swept_area_km2": 0.5}, {"distance_km": 4}, {}, {"speed_kn": 20}, {"speed_kn": None, "lat_end": -38})
    found = hauls(logbook(text, "wing_spread_m = 20"))
    assert found["distance_from"][:4].tolist() == ["recorded_area", "recorded", "speed", "positions"]
    assert found["swept_area_km2"][:4].tolist() == pytest.approx([0.5, 0.08, TOW_KM2, 0.06658], rel=1e-3)
    assert found["reason"].tolist() == ["", "", "", "", "ends_too_far_apart"]


def test_a_haul_lies_at_the_middle_of_its_tow_unless_an_end_is_doubtful(logbook):
    found = hauls(logbook(tows({}, {"lat_end": -37}, {"lon_start": 179.99, "lon_end": -179.97})))
    assert found["lat"].tolist() == pytest.approx([-36.015, -36, -36.015])
    assert found["lon"].tolist() == pytest.approx([-73, -73, -179.99])


def test_spread_comes_from_the_haul_the_list_the_plan_or_the_headrope(logbook):
    text = tows({"wing_spread_m": 11}, {}, {"vessel": "Plan"}, {"vessel": "Rope"})
    plan = "".join(f"{key} = {number}\n" for key, number in PLAN.items())
    nets = "vessel,wing_spread_m,headrope_m\nAlfa,14,20\nPlan,,23\nRope,,10\n"
    run = logbook(text, f'vessels = "nets.csv"\n[logbook.net_plan]\n{plan}', nets=nets)
    scaled = 10 * (14 / 20 + 18.387 / 23) / 2
    assert hauls(run)["wing_spread_m"].tolist() == pytest.approx([11, 14, 18.387, scaled], abs=1e-3)


def test_restarting_haul_numbers_and_equal_landings_are_not_duplicates(logbook):
    run = logbook(tows({"haul": 1}, {"haul": 2}, {"haul": 1}, {"haul": 2}), "wing_spread_m = 20")
    assert hauls(run)["used"].all() and (hauls(run)["flags"] == "").all()
    run = logbook("vessel,date,traps,catch_kg\nA,2020-01-01,10,5\nA,2020-01-01,10,5\n")
    assert hauls(run)["flags"].tolist() == ["", "repeated_haul"]
    assert value(run, "catch_t") == 0.01
    run = logbook(tows({"grade": "small"}, {"date": "2020-03-01", "grade": "large"}))
    assert value(run, "hauls_used") == 2
    run = logbook(tows({"rate": "#DIV/0!"}, {"date": "2020-03-01", "rate": "#DIV/0!"}))
    assert hauls(run)["reason"].tolist() == ["", "duplicate"]


def test_experience_scales_effort_within_each_zone(logbook):
    fleet = [("N", "A")] * 5 + [("N", "B")] * 2 + [("N", "C"), ("S", "C")]
    text = "zone,vessel,swept_area_km2,catch_t\n" + "".join(f"{z},{v},1,2\n" for z, v in fleet)
    run = logbook(text, 'standardize = "experience"')
    assert hauls(run)["density_t_km2"].tolist() == pytest.approx([2] * 5 + [5, 5, np.nan, 2], nan_ok=True)
    assert (value(run, "catch_t", zone="N"), value(run, "swept_area_km2", zone="N")) == (16, 8)


def test_glm_puts_vessels_on_one_scale_and_keeps_those_that_caught_nothing(logbook):
    text = "zone,vessel,hooks,catch_kg\nN,A,10,10\nN,A,20,20\nN,B,10,30\nS,A,10,50\nS,B,10,150\nS,C,10,0\n"
    run = logbook(text, 'standardize = "glm"')
    assert value(run, "fishing_power", vessel="B") == pytest.approx(3)
    assert hauls(run)["cpue"].tolist() == pytest.approx([1, 1, 1, 5, 5, 0])
    assert hauls(run)["flags"].iloc[-1] == "power_unknown"


@pytest.mark.parametrize(
    ("text", "settings", "unit", "cpue"),
    [
        ("horas_buceo,buzos,captura_kg\n3,2,60\n", "", "diver_h", 10),
        ("hor_buc,buzos,captura_kg\n130,2,60\n", 'hhmm = "hor_buc"', "diver_h", 20),
        ("trampas,duration_h,captura_kg\n30,48,60\n", "", "traps", 2),
        ("trampas,duration_h,captura_kg\n30,20,60\n", 'effort = "trap_hours"', "trap_h", 0.1),
        ("days,catch_kg\n4,60\n", "", "days", 15),
        ("esfuerzo,catch_kg\n5,60\n", 'effort_unit = "nets"', "nets", 12),
        (tows({}), "", "h", 100),
        ("vessel,catch_kg\nA,60\n", "", "hauls", 60),
    ],
)
def test_artisanal_effort_gives_cpue_and_no_density(logbook, text, settings, unit, cpue):
    run = logbook(text, settings)
    assert (run["logbook"].output.effort_unit, value(run, "cpue")) == (unit, pytest.approx(cpue))
    assert "density_t_km2" not in hauls(run)


def test_hours_without_their_decimal_mark_are_flagged_and_kept(logbook):
    run = logbook("dive_h,catch_kg\n4.5,60\n3.25,50\n375,55\n4,40\n")
    assert hauls(run)["flags"].tolist() == ["", "", "unusual_effort", ""]
    assert hauls(run)["used"].all()


SPECIES_ROWS = """haul,species,hooks,catch_kg
1,hake,100,30
1,ray,100,10
2,ray,100,40
3,hake,100,5
3,hake,100,15
3,hake,100,15
4,,100,
"""


def test_rows_of_species_become_hauls_with_their_zeros(logbook):
    assert hauls(logbook(SPECIES_ROWS, 'target = "Hake"'))["catch_kg"].tolist() == [30, 0, 20, 0]
    run = logbook(SPECIES_ROWS, 'target = "Hake"\nblank_catch = "unknown"')
    assert hauls(run)["catch_kg"].tolist() == pytest.approx([30, 0, 20, np.nan], nan_ok=True)
    assert hauls(run)["source_position"].tolist() == [0, 2, 3, 6]
    assert (value(run, "nominal_effort"), value(run, "bycatch_share", species="ray")) == (400, 0.5)
    roles = ["target", "bycatch", "bycatch", "target", "target", "duplicate", "missing_species"]
    assert table(run, "rows")["role"].tolist() == roles


def test_picking_a_species_with_where_warns_of_the_lost_zeros(logbook):
    checks = logbook(SPECIES_ROWS, 'where = { species = "hake" }')["logbook"].checks
    assert any("target" in check.next_step for check in checks if not check.passed)


def test_mixed_gears_and_a_large_loss_of_hauls_fail_their_checks(logbook):
    run = logbook("gear,days,catch_kg\nnet,1,5\nline,1,6\nnet,,7\nnet,,8\nnet,0,9\n")
    failed = {check.name: check.serious for check in run["logbook"].checks if not check.passed}
    assert failed == {"Usable hauls": True, "Effort": False, "One gear": False}


def test_summaries_add_up_and_bycatch_shares_the_targets_unit(logbook):
    text = "zone,month,depth_m,days,catch_t,ray,eel_kg\nN,1,-49,1,3,1,0\nN,2,50,2,1,,1000\nS,,,4,2,2,0\n,1,10,1,5,0,0\n"
    run = logbook(text, 'bycatch = ["ray", "eel_kg"]\ndepth_band_m = 50')
    assert [table(run, f"by_{key}")["catch_t"].sum() for key in ("zone", "month", "depth")] == [11] * 3
    assert table(run, "by_depth").query("zone == 'N'")["depth_from_m"].tolist() == [0, 50]
    assert value(run, "bycatch_share", zone="N", species="ray") == pytest.approx(1 / 6)
    assert value(run, "bycatch_t", species="eel_kg") == 1
    assert hauls(run)["reason"].iloc[-1] == "missing_zone"


def test_polygons_give_zones_areas_and_the_layer(logbook, tmp_path):
    ring = [[179.5, 0], [-179.5, 0], [-179.5, 1], [179.5, 1], [179.5, 0]]
    shape = {"type": "Polygon", "coordinates": [ring]}
    feature = {"type": "Feature", "properties": {"name": "Line"}, "geometry": shape}
    (tmp_path / "zones.geojson").write_text(json.dumps(feature))
    text = "lat,lon,swept_area_km2,catch_kg\n0.5,179.9,1,1\n0.5,-179.9,1,2\n1.1,179.9,1,3\n0,0,1,4\n"
    run = logbook(text, 'zones = "zones.geojson"\ncoastline = "zones.geojson"')
    assert hauls(run)["reason"].tolist() == ["", "", "outside_zones", "missing_position"]
    assert run["logbook"].output.zone_areas_km2 == pytest.approx({"Line": 12308.8}, rel=1e-3)
    assert haul_layer(hauls(run)).geometry.x.tolist() == [179.9, -179.9, 179.9]


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("vessel,swept_area_km2\nA,1\n", "", "hauls.csv has no column for catch_kg"),
        ("days,catch_kg\n1,5\n1,lots\n", "", 'row 3, column "catch_kg" \\("lots"\\)'),
        ("days,catch_kg\n1,5\n", 'standardize = "glm"', "no column for vessel"),
        ("days,catch_kg\n1,5\n", 'effort = "hooks"', "no column for hooks"),
        ("days,catch_kg\n0,5\n", "", "No haul can be used: effort zero"),
        ("lat,days,catch_kg\n5,1,5\n", "", "no column for lon"),
        ("hor_buc,catch_kg\n3130,5\n4800,6\n", "", 'hhmm = "hor_buc"'),
        ("zone,area_km2,catch_kg\nA,5,1\nA,6,1\n", "", "row 3.*one area"),
        (SPECIES_ROWS, 'target = "cod"', "target.*hake, ray"),
        (tows({}), 'distance = "speed"', "No haul has a wing spread"),
        (tows({}), 'distance = "recorded"\nwing_spread_m = 20', "needs distance_km"),
        (tows({}), 'vessels = "nets.csv"', "nets.csv, row 3.*listed twice"),
        (tows({}), "speed_range_kn = [5, 1]", "the lower first"),
    ],
)
def test_what_cannot_be_used_is_refused_with_a_remedy(logbook, text, settings, message):
    with pytest.raises(InputError, match=message):
        logbook(text, settings, nets="vessel,wing_spread_m\nAlfa,10\nAlfa,12\n")


def test_the_example_is_what_its_script_makes(tmp_path):
    runpy.run_path(str(EXAMPLE / "simulate.py"))["main"](tmp_path)
    for name in ("logbook.csv", "vessels.csv"):
        assert (tmp_path / name).read_text() == (EXAMPLE / name).read_text()


def test_the_example_recovers_its_true_densities_and_draws(run_study, tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    study = (EXAMPLE / "study.toml").read_text()
    run = run_study(study[study.index("[logbook]") : study.index("[density]")], write=True, language="es")
    density = hauls(run).groupby("zone")["density_t_km2"].agg(["mean", "sem"])
    assert (np.abs(density["mean"] - [55.64, 124.11, 14.31]) < 2.5 * density["sem"]).all()
    planted = {"duplicate", "speed_out_of_range", "missing_effort"}
    assert set(hauls(run)["reason"]) == {"", "low_experience", *planted}
    assert set(hauls(run)["flags"]) == {""}
    folder = tmp_path / "results" / "logbook"
    assert len(list(folder.glob("*.png"))) == 5
    assert len(geopandas.read_file(folder / "hauls.gpkg")) == len(pd.read_csv(folder / "hauls.csv")) == 1364


NORWAY = """target = "COD"
[logbook.columns]
catch_kg = "Rundvekt"
species = "Art FAO (kode)"
vessel = "Radiokallesignal (ERS)"
date = "Startdato"
start_time = "Startklokkeslett"
duration_min = "Varighet"
lat = "Startposisjon bredde"
lon = "Startposisjon lengde"
"""


@pytest.mark.parametrize(
    ("file", "settings", "expected"),
    [
        (
            "chile_crustacean_hauls",
            'columns = { catch_kg = "Ypleumon", swept_area_km2 = "ABkm" }\nbycatch = ["Ycervjoh"]',
            {"hauls": 13217, "hauls_set_aside": 8, "catch_t": 1924.300875},
        ),
        ("nwfsc_lingcod_hauls", "", {"hauls_used": 10840, "catch_t": 52.14943}),
        ("north_sea_cod_hauls", 'columns = { catch_n = "cod_n" }\nwing_spread_m = 19', {"hauls": 1212}),
        ("chile_urchin_dive_landings", "", {"hauls": 3000, "catch_t": 31171.491}),
    ],
)
def test_real_files_give_their_known_totals(run_study, shared, file, settings, expected):
    run = run_study(f"[logbook]\nfile = '{shared}/public/{file}.csv'\n{settings}")
    assert {name: value(run, name) for name in expected} == pytest.approx(expected)


def test_densities_match_those_of_the_canadian_survey(run_study, shared):
    file = shared / "public" / "dfo_ocean_perch_hauls.csv"
    run = run_study(f"[logbook]\nfile = '{file}'\ncolumns = {{ wing_spread_m = 'doorspread_m' }}")
    theirs = 1000 * pd.read_csv(file)["dfo_density_kg_m2"]
    assert hauls(run)["density_t_km2"].tolist() == pytest.approx(theirs.tolist(), rel=1e-4)


def test_every_norwegian_species_is_a_stock(run_study, shared):
    settings = NORWAY.removeprefix('target = "COD"')
    run = run_study(f"[logbook]\nfile = '{shared}/public/norway_electronic_logbook.csv'\n{settings}")
    assert table(run, "by_stock")["catch_t"].sum() == pytest.approx(404.68)
    assert run.checks.query("name == 'Blanks as zeros'")["stock"].tolist() == [""]


def test_norwegian_rows_of_species_keep_every_kilogram(run_study, shared):
    run = run_study(f"[logbook]\nfile = '{shared}/public/norway_electronic_logbook.csv'\n{NORWAY}")
    assert value(run, "catch_t") + table(run, "bycatch")["bycatch_t"].sum() == pytest.approx(404.68)
    assert len(table(run, "rows")) == 99
