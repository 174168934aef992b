import os
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldkit import InputError, run_study
from fieldkit.study.file import python_study, read_study
from fieldkit.study.syntax import pair_text, parse, value_text


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "study.toml"
    path.write_text(text, encoding=encoding)
    return read_study(path)


def test_analyses_run_in_order_of_need(tmp_path):
    study = read(tmp_path, 'format = 1\n[biomass]\n[density]\n[logbook]\nfile = "a.csv"\n')
    assert [analysis.name for analysis, _ in study.steps] == ["logbook", "density", "biomass"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_study_file_reads_however_it_was_saved(tmp_path, encoding):
    assert read(tmp_path, 'format = 1\ntitle = "Año de pesca"\n[biomass]\n', encoding).title == "Año de pesca"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[biomass]", "format is missing"),
        ("format = 2\n[biomass]", "newer fieldkit"),
        ("format = 1", "names no analysis"),
        ("format = 1\nsed = 1\n[biomass]", 'sed is not a setting. Did you mean "seed"'),
        ("format = 1\n[logbok]", 'Did you mean "logbook"'),
        ("format = 1\n[density]", r"needs a \[logbook\]"),
        ("format = 1\n[logbook]\n[density]\ncel_km = 2", r'\[density\]: cel_km .* Did you mean "cell_km"'),
        ("format = 1\n[logbook]\n[density]\ncell_km = -2", "cell_km is -2, but it must be above 0"),
        ("format = 1\n[logbook]\n[density]\ncell_km = nan", "finite"),
        ("format = 1\n[logbook]\nvessels = { fil = 'a' }", 'vessels.fil is not a setting. Did you mean "file"'),
        ("format = 1\n[logbook]\nwhere = { year = { max = 3 } }", "where.year.max is not a setting"),
        ("format = 1\n[species]\nlinf = 60\n[biomass]", "length_unit"),
        ("format = 1\n[species]\nm = -1\n[biomass]", "m must be above zero"),
        ("format = 1\n[species]\nlength_unit = 'cm'\nlinf = 1e9\n[biomass]", "at most 3000"),
        ("format = 1\n[species]\nk = 350\n[biomass]", "k = 350 is beyond"),
        ("format = 1\n[species]\nm = 1\nk = 1\nm_over_k = 2\n[biomass]", "Keep two"),
        ("format = 1\n[species]\nm = 0,3", "line 3.*\n.*decimal point"),
        ('format = 1\n[logbook]\nfile = "my\\data"', "backslash"),
        ("format = 1\n[species]\nm = .3", "zero before"),
        ("format = 1\n[schedule]\nstart = 01/03/2025", "year-month-day"),
        ("format = 1\n[species]\nm = 1\nM = 2", "m is given twice"),
        ("{\\rtf1 format = 1}", "not plain text"),
        ("format = 1\nseed = 1\nseed = 2\n", "given twice"),
        ('format = 1\nlanguage = "es"\n[logbok]', 'Quiso decir "logbook"'),
    ],
)
def test_a_faulty_study_names_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


TIDY = """format = 1
language = "es"
[species]
length_unit = "mm"
t0 = { value = -0.3, se = 0.1 }
[logbook]
file = "a.csv"
where = { "Año" = { min = 2020 } }
write_hauls = true
[density]
cell_km = 2.5
methods = ["delta_lognormal"]
"""


@pytest.mark.parametrize(
    ("tidy", "typed"),
    [
        ("format", "FORMAT"),
        ('"es"', '" ES "'),
        ('"mm"', "‘MM’"),
        ('"a.csv"', "“a.csv ”"),
        ("[density]", "[ Density ]"),
        ("cell_km = ", "Cell-km\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}"),
        ("value = -", "Value = −"),
        ('"Año" = { min', "Año = { MIN"),
        ("true", "TRUE"),
        ("delta_lognormal", "Delta lognormal"),
    ],
)
def test_a_study_is_the_same_however_it_is_typed(tmp_path, tidy, typed):
    assert read(tmp_path, TIDY.replace(tidy, typed)) == read(tmp_path, TIDY)


@pytest.mark.parametrize("path", [r"datos\tallas.csv", r"C:\Users\ñ\new\b.xlsx", r"\\server\files\*.csv", r"a\n\*"])
def test_backslashes_in_a_path_stay(tmp_path, path):
    for typed in (f'"{path}"', f"'{path}'", value_text(path)):
        settings = read(tmp_path, f'format = 1\n[logbook]\nfile = {typed}\nseparator = "\\t"').steps[0][1]
        assert (settings.file, settings.separator) == (path, "\t")


AWKWARD = st.text(st.sampled_from('an.\\"\n“”‘’#=ñ−\xa0 u0\x7f'))


@given(st.dictionaries(AWKWARD, AWKWARD | st.booleans(), max_size=3))
def test_what_fieldkit_writes_reads_back(table):
    assert parse(pair_text("table", table), "study.toml") == {"table": table}


def test_the_txt_that_notepad_adds(tmp_path):
    (tmp_path / "study.toml.txt").write_text(TIDY, encoding="utf-8")
    assert read_study(tmp_path).language == read_study(tmp_path / "study.toml").language == "es"
    (tmp_path / "study.toml").write_text(TIDY, encoding="utf-8")
    os.utime(tmp_path / "study.toml", (1e9, 1e9))
    with pytest.raises(InputError, match=r"study\.toml\.txt is newer"):
        read_study(tmp_path)


def test_a_stock_knows_which_keys_are_its_own():
    fish = pd.DataFrame({"length_cm": [20, 21, 22]})
    stocks = {"A": {"file": fish, "Class-Width": 1}, "B": {"file": fish}}
    study, seen = python_study({"lengths": {"class_width": 1, "stocks": stocks}}, "test"), {}
    [(analysis, settings)] = study.steps

    def run(settings, context):
        seen[context.stock] = context.own_keys
        return analysis.run(settings, context)

    run_study(replace(study, steps=((replace(analysis, run=run), settings),)))
    assert seen == {"A": {"file", "class_width"}, "B": {"file"}}
