"""`new`, `inspect` and `diagnose` on files of several species."""

import re
import tomllib
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from fieldkit.commands.examples import EXAMPLES
from fieldkit.commands.main import main
from fieldkit.data.life_columns import LIFE_COLUMNS
from fieldkit.recognition import diagnosis, kinds
from fieldkit.recognition.diagnosis_file import write_study
from fieldkit.recognition.files import recognise
from fieldkit.study.file import read_tables
from fieldkit.tables import Source
from fieldkit.tables.matching import fits

EXAMPLE = EXAMPLES / "mixed-fishery"
LIFE = "Especie;Linf (cm);K;M;L50\nCorvina;80;0,22;0,33;44\nJurel;55;0,25;0,38;26\n"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")


@pytest.fixture(scope="module")
def counts():
    fish = pd.read_csv(EXAMPLE / "samples.csv").query("species in ['Corvina', 'Jurel', 'Lenguado']")
    return (
        fish.assign(length_cm=fish["length_cm"] // 2 * 2 + 1)
        .groupby(["species", "length_cm"])
        .size()
        .reset_index(name="count")
    )


def workbook(name, sheets):
    with pd.ExcelWriter(name) as book:
        for title, frame in sheets.items():
            frame.to_excel(book, sheet_name=title, index=False)


def found_in(text):
    Path("data.csv").write_text(text, encoding="utf-8")
    return recognise(Source(file="data.csv"), Path())


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Loo", "linf_cm"),
        ("Comprimento assintótico (mm)", "linf_cm"),
        ("SE_Loo", "linf_se_cm"),
        ("K (año-1)", "k"),
        ("M/K", "m_over_k"),
        ("Talla media de madurez sexual (cm)", "maturity_l50_cm"),
        ("L50%", "maturity_l50_cm"),
        ("Longevidade", "max_age"),
    ],
)
def test_each_header_of_life_history_means_one_thing(header, name):
    assert [column.name for column in LIFE_COLUMNS if fits(header, column)] == [name]


def test_life_history_is_told_from_lengths_by_sex():
    assert found_in(LIFE).kind is found_in("species,M\nHake,0.3\nCod,0.2\n").kind is kinds.LIFE_HISTORY
    assert found_in("especie,L,M,H\nJurel,10,3,4\nJurel,11,5,4\n").kind is not kinds.LIFE_HISTORY


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Año,Jurel,Sardina (t),Total\n2020,3,4,7\n2021,5,4,9", {"Jurel": "Jurel", "Sardina": "Sardina (t)"}),
        ("talla,Jurel,Corvina\n10,3,4\n11,5,4", {"Jurel": "Jurel", "Corvina": "Corvina"}),
        ("talla,machos,hembras\n10,3,4\n11,5,4", {}),
        ("lance,Jurel,Motor,Xpl\n1,30,200,0\n2,31,210,4", {"Jurel": "Jurel", "Xpl": "Xpl"}),
        ("year,ssb,recruits\n2020,3,4\n2021,5,4", {}),
        (
            "lance,Motor,Captura de jurel (kg),Raya\n1,200,3,0\n2,210,4,9",
            {"jurel": "Captura de jurel (kg)", "Raya": "Raya"},
        ),
        ("lance,captura,Pulpo,Raya\n1,90,0,2\n2,80,4,0", {}),
        ("lance,captura,Pulpo,Raya\n1,2,0,2\n2,4,4,0", {"Pulpo": "Pulpo", "Raya": "Raya"}),
    ],
)
def test_species_as_columns(text, columns):
    assert found_in(text).species_columns == columns


def test_real_hauls_with_a_column_for_each_species(shared):
    found = recognise(Source(file="chile_crustacean_hauls.csv"), shared / "public")
    assert found.stocks == ["Ycervjoh", "Ypleumon", "Yheteree"]


def test_yearly_catches_by_column_give_a_study_of_each(run_study):
    rows = "".join(f"{2000 + i},{100 + 30 * i - 2 * i * i},{50 + i}\n" for i in range(15))
    Path("c.csv").write_text(f"Año,Jurel,Sardina\n{rows}", encoding="utf-8")
    assert main(["new", "s", "--from", "c.csv"]) == 0
    assert read_tables(Path("s"))["catch_status"]["species_columns"] == ["Jurel", "Sardina"]
    assert run_study(Path("s/study.toml")).stocks == ["Jurel", "Sardina"]


def test_a_sheet_for_each_species_and_one_of_life_history(counts):
    sheets = {
        f"Tallas {name.lower()}": counts[counts["species"] == name].drop(columns="species")
        for name in ("Corvina", "Jurel")
    }
    workbook("d.xlsx", sheets | {"Bio": pd.read_csv(EXAMPLE / "life_history.csv")})
    assert main(["new", "s", "--from", "d.xlsx"]) == 0
    tables = read_tables(Path("s"))
    assert tables["species"] == {"file": "../d.xlsx", "sheet": "Bio"}
    assert {name: own["sheet"] for name, own in tables["lengths"]["stocks"].items()} == {
        "Corvina": "Tallas corvina",
        "Jurel": "Tallas jurel",
    }
    assert tables.keys() >= {"lbspr", "verdict"} and not list(Path("s").glob("*.xlsx"))


def test_the_blank_table_overwrites_nothing_and_gives_verdicts_once_filled(counts, run_study):
    counts.replace("Lenguado", "=1+1").to_csv("d.csv", index=False)
    Path("historia_de_vida.xlsx").write_text("mine")
    assert main(["new", ".", "--from", "d.csv", "--language", "es"]) == 0
    assert Path("historia_de_vida.xlsx").read_text() == "mine"
    study = Path("study.toml")
    assert len(run_study(study).stocks) == 3
    book = openpyxl.load_workbook("historia_de_vida_2.xlsx")
    names = {cell.value: cell for cell in book.active["A"][1:]}
    assert {name: cell.data_type for name, cell in names.items()} == dict.fromkeys(["Corvina", "Jurel", "=1+1"], "s")
    columns = {cell.value: cell.column for cell in book.active[1]}
    for header, value in {"linf (cm)": 80, "k": 0.22, "m": 0.33, "maturity_l50 (cm)": 44}.items():
        book.active.cell(names["Corvina"].row, columns[header], value)
    book.save("historia_de_vida_2.xlsx")
    study.write_text(
        re.sub(r"(?m)^# (\[lbspr\])$", r"\1\nreplicates = 20", study.read_text(encoding="utf-8")), encoding="utf-8"
    )
    run = run_study(study)
    truth = pd.read_csv(EXAMPLE / "truth.csv", index_col="species")["spr"]
    assert run.estimate("lbspr", "spr", stock="Corvina").estimate == pytest.approx(truth["Corvina"], abs=0.05)
    assert "Jurel" in run["lbspr"].skipped


def test_inspect_names_the_species_and_reads_life_history(capsys):
    Path("bio.csv").write_text(LIFE, encoding="cp1252")
    assert main(["inspect", "bio.csv"]) == 0
    text = capsys.readouterr().out
    assert all(each in text for each in ("a table of life history", "Species (2): Corvina, Jurel.", "m: 0.33 to 0.38"))


def test_diagnose_guesses_only_what_each_stock_lacks_in_a_few_trials(counts, run_study, monkeypatch):
    counts.to_csv("d.csv", index=False)
    Path("bio.csv").write_text(LIFE.replace(";26", ";"), encoding="utf-8")
    trials, trial = [], diagnosis.Plan.trial
    monkeypatch.setattr(diagnosis.Plan, "trial", lambda *given, **keys: trials.append(1) or trial(*given, **keys))
    quick = [f"{name}.replicates=20" for name in ("growth", *diagnosis.STATUS)]
    path = write_study(Path("d.csv"), Path(), quick, Path("bio.csv"))
    tables = tomllib.loads(path.read_text(encoding="utf-8"))
    guessed = {name: own["guessed"] for name, own in tables["verdict"]["stocks"].items()}
    assert guessed == {"Jurel": ["maturity_l50"], "Lenguado": ["linf", "m_over_k", "maturity_l50"]}
    assert tables["species"]["stocks"]["Jurel"]["maturity_l50"]["value"] == pytest.approx(0.66 * 55)
    assert len(trials) <= 6
    run = run_study(path)
    assert run.stocks == ["Corvina", "Jurel", "Lenguado"]
    verdicts = run["verdict"]
    assert "overfished" in verdicts.stocks["Corvina"].findings[0]
    assert run.estimate("verdict", "conclusive", stock="Corvina").estimate == 1
    assert "Lenguado" not in verdicts.stocks and "Too few" in run["lbspr"].skipped["Lenguado"]
