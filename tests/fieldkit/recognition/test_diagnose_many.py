"""`diagnose` on simulated monthly samples of two species whose modes show their growth."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fieldkit.recognition import diagnosis
from fieldkit.recognition.diagnosis_file import write_study
from fieldkit.study.file import read_study

TRUTH = {"Corvina": (60, 0.5), "Jurel": (30, 0.8)}
QUICK = [f"{name}.replicates=20" for name in ("growth", *diagnosis.STATUS)]


@pytest.fixture(autouse=True)
def _without_the_trial_of_status(monkeypatch):
    monkeypatch.setattr(diagnosis, "_drop_refused", lambda plan: None)


@pytest.fixture(scope="module")
def counts():
    random, parts = np.random.default_rng(1), []
    for species, (linf, k) in TRUTH.items():
        for month in range(1, 13, 2):
            ages = np.arange(8) + month / 12 + 0.3
            share = np.exp(-1.8 * k * ages)
            mean = linf * (1 - np.exp(-k * random.choice(ages, 1500, p=share / share.sum())))
            lengths, count = np.unique(random.normal(mean, 0.05 * mean) // 1 + 0.5, return_counts=True)
            parts.append(
                pd.DataFrame({"species": species, "date": f"2023-{month:02}-15", "length_cm": lengths, "count": count})
            )
    return pd.concat(parts)


def test_reliable_curves_are_written_for_each_species(counts, tmp_path):
    counts.to_csv(tmp_path / "d.csv", index=False)
    path = write_study(tmp_path / "d.csv", tmp_path, QUICK)
    text = path.read_text(encoding="utf-8")
    stocks = tomllib.loads(text)["species"]["stocks"]
    for species, truth in TRUTH.items():
        for name, true in zip(("linf", "k"), truth, strict=True):
            assert stocks[species][name]["value"] == pytest.approx(true, abs=2 * stocks[species][name]["se"])
        assert "m_over_k" not in stocks[species]
    assert text.count("from the modes") == 4
    assert read_study(path).steps[-1][0].name == "verdict"


def test_life_history_in_a_sheet_of_the_same_workbook(counts, tmp_path):
    life = pd.DataFrame({"Especie": ["Corvina", "Jurel"], "Linf (mm)": [600, 300], "K": [0.5, 0.8], "M": [0.7, 1.1]})
    with pd.ExcelWriter(tmp_path / "d.xlsx") as book:
        pd.DataFrame({"Notas": ["Datos simulados"]}).to_excel(book, sheet_name="Léame", index=False)
        life.assign(**{"L50 (mm)": [380, None]}).to_excel(book, sheet_name="Biología", index=False)
        for year in (2022, 2023):
            pooled = counts.groupby(["species", "length_cm"], as_index=False)["count"].sum()
            pooled.assign(year=year).to_excel(book, sheet_name=f"Tallas {year}", index=False)
    tables = tomllib.loads(write_study(Path(tmp_path / "d.xlsx"), tmp_path, QUICK).read_text(encoding="utf-8"))
    assert (tables["species"]["sheet"], tables["lengths"]["sheet"]) == ("Biología", ["Tallas 2022", "Tallas 2023"])
    assert tables["verdict"]["stocks"]["Jurel"]["guessed"] == ["maturity_l50"]
    guess = tables["species"]["stocks"]["Jurel"]["maturity_l50"]["value"]
    assert guess == pytest.approx(0.66 * {"mm": 300, "cm": 30}[tables["species"]["length_unit"]])
    assert "guessed" not in tables["verdict"]["stocks"].get("Corvina", {})
