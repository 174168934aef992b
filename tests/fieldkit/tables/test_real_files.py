"""Other people's files, against the totals that an independent reading of each gave."""

import pytest

from fieldkit.tables import Column, Source, open_table, parse_number, read_table
from fieldkit.tables.vocabulary import CATCH_KG, EFFORT, LATITUDE, LONGITUDE


def test_every_table_opens_with_all_its_rows(shared):
    paths = [path for name in ("public", "published", "cases") for path in (shared / name).rglob("*.csv")]
    assert paths
    for path in paths:
        lines = [line for line in path.read_bytes().splitlines() if line.strip()]
        titles = path.name == "bitacora.csv"
        (reading,) = open_table(path).readings
        assert (path.name, reading.rows) == (path.name, len(lines) - 1 - titles)


@pytest.mark.parametrize(
    ("file", "header", "rows", "total"),
    [
        ("chile_crustacean_hauls.csv", "Ypleumon", 13_217, 1_924_300.875),
        ("nwfsc_lingcod_hauls.csv", "catch_kg", 10_840, 52_149.43),
        ("dfo_ocean_perch_hauls.csv", "catch_kg", 238, 19_501.85),
        ("norway_electronic_logbook.csv", "Rundvekt", 99, 404_680),
        ("chile_urchin_dive_landings.csv", "CAPTURA", 3000, 31_171_491),
        ("norway_haddock_port_samples.csv", "Length", 2050, 528.4439 * 2050),
        ("artfishr/landings.csv", "catch_nominal_landed", 570, 32_254),
        ("chile_razor_clam_catch_cpue.csv", "ct", 29, 90_089.1),
    ],
)
def test_totals(shared, file, header, rows, total):
    table = read_table(shared / "public" / file, [Column(header)])
    assert len(table.frame) == rows
    assert table.frame[header].sum() == pytest.approx(total, rel=3e-7)
    assert not table.readings[0].warnings


@pytest.mark.parametrize(
    ("file", "rows", "total"),
    [
        ("peru_bonito_lengths_by_year.xlsx", 70, 78_689),
        ("peru_bonito_samples.csv", 2730, 184_003),
        ("chile_clam_lengths.csv", 35, 11_786),
        ("chile_urchin_lengths.csv", 17, 2_567_630),
    ],
)
def test_wide_tables(shared, file, rows, total):
    raw = open_table(shared / "public" / file)
    counts = [raw.parse(header).sum() for header in raw.headers if parse_number(header) is not None]
    assert len(raw) == rows
    assert sum(counts) == pytest.approx(total, abs=0.5)


def test_dive_landings(shared):
    path = shared / "public/chile_urchin_dive_landings.csv"
    source = Source(file=path, columns={"effort": "HOR_BUC"}, hhmm="effort")
    table = read_table(source, [EFFORT, LATITUDE, CATCH_KG], lenient=True)
    assert table.frame.lat.isna().sum() == 881
    assert 31.5 in table.frame.effort.to_numpy()
    assert "cp1252" in table.readings[0].notes[0]


def test_positions_of_either_sign(shared):
    path = shared / "public/peru_bonito_samples.csv"
    assert "hemisphere" in read_table(path, [LATITUDE]).readings[0].warnings[0]
    frame = read_table(Source(file=path, hemisphere="SW"), [LATITUDE, LONGITUDE]).frame
    assert frame.lat.max() < 0 and frame.lon.max() < 0


def test_repeat_sheets_and_an_unnamed_column(shared):
    path = shared / "public/kobo_export_layout.xlsx"
    assert [len(open_table(Source(file=path, sheet=sheet))) for sheet in (1, "members")] == [5, 12]
    assert open_table(shared / "public/chile_urchin_lengths.csv").parse("", "integer")[0] == 2000
