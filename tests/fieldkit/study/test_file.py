import pytest

from fieldkit import InputError
from fieldkit.study.file import read_study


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
        ("format = 1\nsed = 1\n[biomass]", "sed is not a setting. Did you mean seed"),
        ("format = 1\n[logbok]", "Did you mean logbook"),
        ("format = 1\n[density]", r"needs a \[logbook\]"),
        ("format = 1\n[logbook]\n[density]\ncel_km = 2", r"\[density\]: cel_km .* Did you mean cell_km"),
        ("format = 1\n[logbook]\n[density]\ncell_km = -2", "cell_km is -2, but it must be above 0"),
        ("format = 1\n[logbook]\n[density]\ncell_km = nan", "finite"),
        ("format = 1\n[logbook]\nvessels = { fil = 'a' }", "vessels.fil is not a setting. Did you mean file"),
        ("format = 1\n[logbook]\nwhere = { year = { max = 3 } }", "where.year.max is not a setting"),
        ("format = 1\n[species]\nlinf = 60\n[biomass]", "length_unit"),
        ("format = 1\n[species]\nm = -1\n[biomass]", "m must be above zero"),
        ("format = 1\n[species]\nm = 1\nk = 1\nm_over_k = 2\n[biomass]", "Keep two"),
        ("format = 1\n[species]\nm = 0,3", "line 3.*\n.*decimal point"),
        ('format = 1\n[logbook]\nfile = "C:\\Users\\a.csv"', "backslash"),
        ("format = 1\n[logbook]\nfile = “a.csv”", "straight quotes"),
        ("format = 1\nseed = 1\nseed = 2\n", "given twice"),
        ('format = 1\nlanguage = "es"\n[logbok]', "Quiso decir logbook"),
    ],
)
def test_a_faulty_study_names_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
