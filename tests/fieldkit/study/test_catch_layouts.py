"""Known catches, written in the layouts that people keep and read back."""

import numpy as np
import pandas as pd
import pytest

from fieldkit import InputError, run_study

YEARS = np.arange(2001, 2009)
NAMES = ["Corvina", "Jurel", "Lenguado"]
MONTHS = ["Ene", "Feb", "Mar", "Abr", "May", "Jun", "Jul", "Ago", "Sep", "Oct", "Nov", "Dic"]


def read(tmp_path, frame, **keys):
    frame.to_csv(tmp_path / "catch.csv", index=False)
    return run_study({"catch_status": {"file": str(tmp_path / "catch.csv"), **keys}}, language="en")["catch_status"]


def catches(chapter):
    rows = chapter.estimates[chapter.estimates["quantity"] == "catch_t"]
    return rows["estimate"].to_numpy(float)


def doubts(chapter):
    return {check.name: check.level for check in chapter.checks if not check.passed and "Contrast" not in check.name}


def long(truth):
    return pd.DataFrame({"Especie": np.repeat(NAMES, 8), "Año": np.tile(YEARS, 3), "Captura (t)": truth.ravel()})


def split(truth, rng, header, names):
    rows = long(truth).merge(pd.DataFrame({header: names}), how="cross")
    rows["Captura (t)"] *= rng.dirichlet(np.ones(len(names)), 24).ravel()
    return rows


def years_as_columns(truth, rng):
    form = rng.choice(["{}", "X{}", "[{}]", "Año {}", "{} (t)", "Captura {}"])
    headers = [form.format(year) for year in YEARS]
    headers[-1] += rng.choice(["", "*", " (p)"])
    frame = pd.DataFrame(truth, columns=headers).assign(Total=truth.sum(axis=1))
    frame.insert(0, rng.choice(["Especie", "Nombre común", "Taxon"]), NAMES)
    return frame


def countries_and_units(truth, rng):
    share = rng.uniform(0.2, 0.8, truth.shape)
    frame = pd.DataFrame(np.vstack([truth * share, 1000 * truth * (1 - share)]), columns=YEARS)
    labels = {"Country": np.repeat(["A-land", "B-land"], 3), "Species": NAMES * 2}
    return pd.DataFrame(labels | {"Unit": np.repeat(["Tonnes - live weight", "kg"], 3)}).join(frame)


def with_totals(truth, rng):
    totals = long(truth).assign(Puerto=rng.choice(["Total", "Todos los puertos", "Chile"]))
    return pd.concat([split(truth, rng, "Puerto", ["Arica", "Lota", "Tomé"]), totals]).sort_values(["Especie", "Año"])


def months_as_columns(truth, rng):
    parts = truth.reshape(-1, 1) * rng.dirichlet(np.ones(12), 24)
    return long(truth).iloc[:, :2].join(pd.DataFrame(parts, columns=MONTHS)).assign(Total=truth.ravel())


def dated(truth, rng):
    rows = split(truth, rng, "Fecha", ["-03-15", "-09-20"])
    return rows.assign(Fecha=rows["Año"].astype(str) + rows["Fecha"]).drop(columns="Año")


def seasons(truth, rng):
    names = [rng.choice([f"{year}/{(year + 1) % 100:02d}", f"{year}-{year + 1}"]) for year in YEARS]
    return long(truth).assign(Año=names * 3).rename(columns={"Año": rng.choice(["Año", "Temporada"])})


LAYOUTS = {
    "years as columns": years_as_columns,
    "countries and units": countries_and_units,
    "totals among the rows": with_totals,
    "months as columns": months_as_columns,
    "dates": dated,
    "seasons": seasons,
    "months as rows": lambda truth, rng: split(truth, rng, "Mes", range(1, 13)),
    "species as columns": lambda truth, _rng: pd.DataFrame(
        {"Año": YEARS} | {f"{name} (kg)": 1000 * row for name, row in zip(NAMES, truth, strict=True)}
    ),
    "thousands of tonnes": lambda truth, _rng: long(truth / 1000).set_axis(
        ["Especie", "Año", "Captura (miles de t)"], axis=1
    ),
}


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_known_catches_are_read_back(tmp_path, layout, seed):
    rng = np.random.default_rng(seed)
    truth = rng.integers(300, 900, (3, 8)).astype(float)
    chapter = read(tmp_path, LAYOUTS[layout](truth, rng))
    assert catches(chapter) == pytest.approx(truth.ravel())
    assert list(chapter.estimates["stock"].replace("", np.nan).dropna().unique()) == NAMES
    assert "serious" not in doubts(chapter).values()


def test_where_chooses_years_that_are_columns_and_blanks_may_be_zero(tmp_path):
    frame = pd.DataFrame([["Jurel", 9, 5, None, 7, 3]], columns=["Especie", *YEARS[:5]])
    assert list(catches(read(tmp_path, frame, where={"year": {"min": 2002}}))) == [5, 7, 3]
    assert list(catches(read(tmp_path, frame, blank_catch="zero", catch_unit="kt"))) == [9000, 5000, 0, 7000, 3000]


def test_rows_may_be_the_variables_and_columns_the_sectors(tmp_path):
    frame = pd.DataFrame([["Captura (t)", 9, 5, 7], ["Esfuerzo", 1, 2, 3]], columns=["Serie", *YEARS[:3]])
    assert list(catches(read(tmp_path, frame, header_row=1))) == [9, 5, 7]
    frame = pd.DataFrame({"Año": YEARS[:3], "Artesanal": [1, 2, 3], "Industrial": [8, 3, 4]})
    assert list(catches(read(tmp_path, frame))) == [9, 5, 7]


def test_doubtful_rows_are_not_added_in_silence(tmp_path):
    rows = split(np.full((3, 8), 500.0), np.random.default_rng(1), "Mes", range(1, 13)).iloc[:96]
    with pytest.raises(InputError, match=r"row 98.*earlier row"):
        read(tmp_path, pd.concat([rows, rows.iloc[[5]]]))
    with pytest.raises(InputError, match="add_rows"):
        read(tmp_path, rows.assign(Mes="v" + rows["Mes"].astype(str) + "ab").rename(columns={"Mes": "Fuente"}))
    assert catches(read(tmp_path, rows.drop(columns="Mes"), add_rows=True)) == pytest.approx([500] * 8)
    assert doubts(read(tmp_path, rows.iloc[:-7])) == {"Whole years": "serious"}
    unknown = rows.assign(Mes="kind " + rows["Mes"].astype(str)).rename(columns={"Mes": "Rubro"})
    assert doubts(read(tmp_path, unknown))["Rows added up"] == "serious"


@pytest.mark.parametrize(
    ("factors", "year"),
    [
        ([1000] * 4 + [1] * 4, 2005),
        ([1] * 4 + [100] * 4, 2005),
        ([1] * 7 + [0.001], 2008),
        ([1, 1, 1000] + [1] * 5, 2003),
    ],
)
def test_a_change_of_unit_is_refused_unless_vouched_for(tmp_path, factors, year):
    frame = pd.DataFrame({"year": YEARS, "catch": np.multiply([50, 60, 55, 70, 64, 52, 58, 49], factors)})
    with pytest.raises(InputError, match=f"in {year}, a step.*unit"):
        read(tmp_path, frame)
    assert catches(read(tmp_path, frame, real_steps=[year, year + 1])) == pytest.approx(frame["catch"])


def test_a_fishery_may_open_with_a_token_catch(tmp_path):
    frame = pd.DataFrame({"year": YEARS, "catch": [1, 400, 550, 700, 640, 520, 580, 490]})
    assert not doubts(read(tmp_path, frame))
