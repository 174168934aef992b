import hashlib
import json
from pathlib import Path

import pandas as pd
import pytest

from fieldkit import InputError, run_study
from fieldkit.study import Estimates


def contents(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and ".unfinished-" not in str(path)]
    return {path: path.read_bytes() for path in files}


def test_a_run_writes_its_estimates_and_records_its_inputs(mean_catch, tmp_path):
    run = run_study(mean_catch, tmp_path / "out")
    estimates = pd.read_csv(tmp_path / "out/mean_catch/estimates.csv")
    assert list(estimates) == ["quantity", "estimate", "se", "lower", "upper", "unit"]
    assert estimates["estimate"].item() == run.estimate("mean_catch", "mean_catch_kg").estimate == 30
    record = json.loads((tmp_path / "out/run.json").read_text(encoding="utf-8"))
    assert record["seed"] == 7
    assert record["settings"]["mean_catch"]["least_rows"] == 10
    assert record["inputs"] == {"catch.csv": hashlib.sha256((tmp_path / "catch.csv").read_bytes()).hexdigest()}
    assert {"report.html", "results.xlsx", "mean_catch/catches.png"} <= set(record["files"])


def test_a_second_run_replaces_the_first(mean_catch, tmp_path):
    run_study(mean_catch, tmp_path / "out")
    (tmp_path / "out/~$results.xlsx").write_text("left by Excel")
    (tmp_path / "catch.csv").write_text("trip,catch_kg\n1,1\n2,3\n")
    run_study(mean_catch, tmp_path / "out")
    assert pd.read_csv(tmp_path / "out/mean_catch/estimates.csv")["estimate"].item() == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["catch.csv", "out", "study.toml"]


@pytest.mark.parametrize("fault", [KeyboardInterrupt, InputError, RuntimeError])
def test_an_interrupted_or_failed_run_changes_nothing(mean_catch, tmp_path, monkeypatch, fault):
    run_study(mean_catch, tmp_path / "out")
    before = contents(tmp_path)

    def fail(*arguments):
        raise fault

    monkeypatch.setattr("fieldkit.running.write_workbook", fail)
    with pytest.raises(fault):
        run_study(mean_catch, tmp_path / "out")
    assert contents(tmp_path) == before


def test_results_left_open_in_excel_stay_as_they_were(mean_catch, tmp_path, monkeypatch):
    run_study(mean_catch, tmp_path / "out")
    before, rename = contents(tmp_path / "out"), Path.rename

    def locked(path, target):
        if path.name == "out":
            raise PermissionError
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", locked)
    with pytest.raises(InputError, match=r"Close results\.xlsx"):
        run_study(mean_catch, tmp_path / "out")
    assert contents(tmp_path / "out") == before


def test_results_come_back_after_a_kill_in_mid_swap(mean_catch, tmp_path):
    run_study(mean_catch, tmp_path / "out")
    before = contents(tmp_path / "out")
    (tmp_path / "out").rename(tmp_path / ".out.previous")
    (tmp_path / "catch.csv").unlink()
    with pytest.raises(InputError):
        run_study(mean_catch, tmp_path / "out")
    assert contents(tmp_path / "out") == before


def test_a_folder_with_other_files_is_never_replaced(mean_catch, tmp_path):
    with pytest.raises(InputError, match="did not write"):
        run_study(mean_catch, tmp_path)
    run_study(mean_catch, tmp_path / "out")
    (tmp_path / "out/notes.txt").write_text("mine")
    with pytest.raises(InputError, match=r"notes\.txt"):
        run_study(mean_catch, tmp_path / "out")
    assert (tmp_path / "out/notes.txt").read_text() == "mine"


def test_an_input_inside_the_results_is_never_replaced(mean_catch, tmp_path):
    run_study(mean_catch, tmp_path / "out")
    source = 'file = "out/mean_catch/estimates.csv"\ncolumns = { catch_kg = "estimate" }'
    mean_catch.write_text(f"format = 1\n[mean_catch]\n{source}\n")
    with pytest.raises(InputError, match="is an input"):
        run_study(mean_catch, tmp_path / "out")


def test_estimates_broadcast_and_leave_totals_blank():
    estimates = Estimates()
    estimates.add("n", [[1, 2], [3, 4]], year=[[2001], [2002]], length=[27.5, 30.0], sex=None)
    estimates.add("n", 10)
    frame = estimates.frame()
    assert frame[["year", "length", "estimate"]].to_numpy().tolist() == [
        ["2001", "27.5", 1],
        ["2001", "30", 2],
        ["2002", "27.5", 3],
        ["2002", "30", 4],
        ["", "", 10],
    ]
    assert "sex" not in frame
