"""From a form, through an export of each kind, to the estimates that a plain table of the same answers gives."""

import pandas as pd
import pytest

from tests.fieldkit.collection import simulated
from tests.fieldkit.collection.exports import KINDS, write_export


def exported(kind, folder, form, submissions):
    """Two overlapping exports, with one more submission that is rejected."""
    numbered = [each | {"number": place} for place, each in enumerate(submissions, 1)]
    rejected = numbered[0] | {"number": 99, "rejected": True}
    write_export(kind, folder, form, numbered[:2], name=f"{kind}_{form}_1")
    write_export(kind, folder, form, [*numbered[1:], rejected], name=f"{kind}_{form}_2")
    return f"{kind}_{form}_*"


def assert_same(chapter, expected):
    pd.testing.assert_frame_equal(chapter.estimates, expected.estimates, rtol=1e-9)
    assert any(check.detail.endswith("counted once, 1; rejected, 1.") for check in chapter.checks)
    assert any(table.name.endswith("left_out") for table in chapter.tables)


def test_estimate(run_study, tmp_path):
    days = simulated.biological_samples()
    files = [exported(kind, tmp_path, "biological_sample", days) for kind in KINDS]
    first, *others = (run_study(f'stocks_by = []\n[estimate]\nfile = "{file}"\nreplicates = 2') for file in files)
    for run in others:
        assert_same(run["estimate"], first["estimate"])
    fish = simulated.by_hand(days, ["submission", "trip", "sample", "fish"]).dropna(subset="length_cm")
    raised = fish["boats_landed"] / 3 * fish["catch_kg"] / fish["sample_weight_kg"]
    mean = first.estimate("estimate", "mean", variable="length_cm").estimate
    assert mean == pytest.approx((raised * fish["length_cm"]).sum() / raised.sum())


def test_landings(run_study, tmp_path):
    inputs = {
        "file": ("landing_interview", simulated.landing_interviews(), ["submission", "trip", "line"]),
        "frame": ("frame_survey", simulated.frame_surveys(), ["submission", "line"]),
        "activity": ("boat_activity", simulated.boat_activity(), ["submission", "line"]),
    }
    for key, (_form, submissions, units) in inputs.items():
        simulated.by_hand(submissions, units).dropna(subset="gear").to_csv(tmp_path / f"{key}.csv", index=False)
    expected = run_study("[landings]\n" + "".join(f'{key} = "{key}.csv"\n' for key in inputs))["landings"]
    for kind in KINDS:
        lines = [f'{key} = "{exported(kind, tmp_path, form, each)}"\n' for key, (form, each, _units) in inputs.items()]
        assert_same(run_study("[landings]\n" + "".join(lines))["landings"], expected)


def test_logbook(run_study, tmp_path):
    trips = simulated.trawl_logbooks()
    rows = simulated.by_hand(trips, ["trip", "haul", "line"])
    rows.to_csv(tmp_path / "plain.csv", index=False)
    study = '[logbook]\nfile = "{}"\ntarget = "Merluza común"'
    expected = run_study(study.format("plain.csv"))["logbook"]
    for kind in KINDS:
        chapter = run_study(study.format(exported(kind, tmp_path, "trawl_logbook", trips)))["logbook"]
        assert_same(chapter, expected)
        hauls = chapter.output.hauls
        assert (hauls["used"].sum(), (hauls["catch_kg"] == 0).sum()) == (9, 2)
        assert hauls["swept_area_km2"].tolist() == pytest.approx([1.25 * 2.125 * 1.852 * 0.012] * 9)
        assert hauls.loc[[0, 3], ["lat", "lon"]].to_numpy().ravel() == pytest.approx(
            [-36.125, -73.5, -36 - 11.5 / 60, -73.5]
        )


def test_a_logbook_of_one_species_adds_up_its_lines(run_study, tmp_path):
    trips = simulated.trawl_logbooks()[1:2]
    for haul in trips[0]["hauls"]:
        haul |= {"haul_weight_kg": 80, "haul_catches": [{"species": "Hake", "catch_kg": 40}] * 2}
    write_export("central", tmp_path, "trawl_logbook", trips)
    assert run_study('[logbook]\nfile = "export.zip"')["logbook"].output.hauls["catch_kg"].tolist() == [80] * 3
