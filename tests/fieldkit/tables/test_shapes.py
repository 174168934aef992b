"""Simulated data, written in the shapes that people keep, must come back as they were."""

import datetime
import zipfile

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from fieldkit.core.errors import InputError
from fieldkit.tables import Source, lowestoft, open_table, read_table
from fieldkit.tables.header_numbers import numbered_headers, read_header
from fieldkit.tables.vocabulary import CATCH_KG, COUNT, DATE, LATITUDE, LENGTH, LONGITUDE, SEX, SPECIES, YEAR

SEEDS = range(6)
CLASSES = [LENGTH, COUNT, YEAR, SEX]


def write(folder, rows, seed=0, merged=(), epoch=None):
    """A workbook for even seeds and a text file for odd ones."""
    if seed % 2:
        (folder / "data.csv").write_text("\n".join(";".join(map(str, row)) for row in rows), encoding="utf-8")
        return str(folder / "data.csv")
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(folder / "data.xlsx")
    return str(folder / "data.xlsx")


def frequencies(rng):
    return [[10 + i, int(rng.integers(1, 90))] for i in range(rng.integers(5, 15))]


def pairs(table):
    return table.frame[["length_cm", "count"]].to_numpy().tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_one_of_several_stacked_tables_is_read_and_the_rest_are_listed(tmp_path, seed):
    rng, rows = np.random.default_rng(seed), []
    tables = [frequencies(rng) for _ in range(3)]
    for title, table in zip(["Abundancia", "Biomasa", "Descarte"], tables, strict=True):
        total = [["Total", sum(n for _, n in table)]] * int(rng.integers(2))
        rows += [[title], ["Talla (cm)", "Frecuencia"], *table, *total, *[[]] * int(rng.integers(3))]
    file = write(tmp_path, rows, seed)
    first = read_table(file, CLASSES)
    assert pairs(first) == tables[0]
    assert "Biomasa" in first.readings[0].warnings[0]
    third = read_table(Source(file=file, table=3), CLASSES)
    assert (pairs(third), third.readings[0].warnings) == (tables[2], ())
    assert pairs(read_table(Source(file=file, table="all"), CLASSES)) == [row for table in tables for row in table]
    assert pairs(read_table(Source(file=file, last_row=5), CLASSES)) == tables[0][:3]
    with pytest.raises(InputError, match="only these tables"):
        read_table(Source(file=file, table=4), CLASSES)


@pytest.mark.parametrize("seed", SEEDS)
def test_tables_titled_by_year_are_all_read_with_their_year(tmp_path, seed):
    rng = np.random.default_rng(seed)
    tables = {year: frequencies(rng) for year in (2020, 2021, 2022)}
    blocks = [[[f"Año {year}", ""], ["Talla", "N"], *table] for year, table in tables.items()]
    if seed < 2:
        rows = [row for block in blocks for row in [*block, []]]
    else:
        gap = [""] * (seed > 3)
        padded = [block + [["", ""]] * (20 - len(block)) for block in blocks]
        rows = [[cell for part in parts for cell in [*part, *gap]] for parts in zip(*padded, strict=True)]
    frame = read_table(write(tmp_path, rows, seed), CLASSES).frame
    expected = [[year, *row] for year, table in tables.items() for row in table]
    assert frame[["year", "length_cm", "count"]].to_numpy().tolist() == expected


@pytest.mark.parametrize("seed", [0, 1])
def test_a_summary_with_other_headers_is_not_data(tmp_path, seed):
    table = frequencies(np.random.default_rng(seed))
    rows = [["Talla", "N"], *table, [], ["Media", "Desviación"], [14, 3]]
    assert pairs(read_table(write(tmp_path, rows, seed), CLASSES)) == table


@pytest.mark.parametrize(("heading", "years"), [("Tallas 2021-2022", [2021, 2022]), ("Revisado en 2024", None)])
def test_a_year_in_the_sheet_s_heading_dates_no_table(tmp_path, heading, years):
    rows = [
        [heading],
        ["Año 2021"],
        ["Talla", "N"],
        [10, 1],
        [11, 2],
        [],
        ["Año 2022"],
        ["Talla", "N"],
        [10, 3],
        [11, 4],
    ]
    table = read_table(write(tmp_path, rows, 1), CLASSES)
    assert (table.frame["year"].unique().tolist() if "year" in table.frame else None) == years
    assert bool(table.readings[0].warnings) == (years is None)


def test_remarks_gaps_and_page_headers_do_not_split_a_table(tmp_path):
    head, haul = ["Barco", "Especie", "Captura"], ["Ana", "jurel", 5]
    rows = [head, haul, haul, [], ["Ana", "jurel", "rota"], haul, [], head, haul, ["Luz", "sierra", "s/d"], haul]
    raw = open_table(write(tmp_path, rows), [SPECIES, CATCH_KG])
    assert (len(raw), raw.readings[0].warnings) == (7, ())


@pytest.mark.parametrize("seed", SEEDS)
def test_two_header_rows_are_joined(tmp_path, seed):
    lower = [["Ene", "Feb", "Mar"], [1, 2, 3], ["Machos", "Hembras", "Indet"]][seed // 2]
    counts = np.random.default_rng(seed).integers(0, 50, (8, 6))
    rows = [["Talla (cm)", 2021, "", "", 2022, "", ""], ["", *lower, *lower]]
    rows += [[20 + i, *row] for i, row in enumerate(counts.tolist())]
    file = write(tmp_path, rows, seed, ["A1:A2", "B1:D1", "E1:G1"])
    for source in (file, Source(file=file, header_row=[1, 2])):
        raw = open_table(source, CLASSES)
        assert raw.headers == ["Talla (cm)", *(f"{year} | {part}" for year in (2021, 2022) for part in lower)]
        assert np.array_equal(np.transpose([raw.parse(header) for header in raw.headers[1:]]), counts)


def test_species_under_a_spanning_header_take_its_unit(tmp_path):
    rows = [
        ["Año", "Desembarque (t)", ""],
        ["", "Corvina (1)", "Sierra"],
        *([2000 + i, "12*", "7 F"] for i in range(5)),
    ]
    raw = open_table(write(tmp_path, rows), [YEAR])
    assert raw.headers == ["Año", "Corvina (t)", "Sierra (t)"]
    assert [raw.parse(header).sum() for header in raw.headers[1:]] == [60, 35]


def test_the_first_row_under_an_unnamed_column_is_data(tmp_path):
    rows = [["", 2001, 2002, 2003], *([4 + i, 1, 2, 3] for i in range(5))]
    assert len(open_table(write(tmp_path, rows), CLASSES)) == 5


@pytest.mark.parametrize("seed", SEEDS)
def test_a_table_without_headers_loses_no_row(tmp_path, seed):
    table = frequencies(np.random.default_rng(seed))
    file = write(tmp_path, [["Muestreo de marzo"]] * (seed > 2) + table, seed)
    assert pairs(read_table(Source(file=file, headers=["length_cm", "count"]), CLASSES)) == table
    raw = open_table(file, CLASSES)
    assert len(raw) == len(table)
    assert "no headers" in raw.readings[0].serious[0]
    with pytest.raises(InputError, match="2 columns, but headers names 1"):
        open_table(Source(file=file, headers=["length_cm"]))


@pytest.mark.parametrize("seed", SEEDS)
def test_labels_written_once_apply_to_the_rows_under_them(tmp_path, seed):
    rng = np.random.default_rng(seed)
    truth = [[y, s, int(rng.integers(1, 99))] for y in (2020, 2021) for s in ("jurel", "sierra") for _ in range(3)]
    rows = [[y if i % 6 == 0 else "", s if i % 3 == 0 else "", kg] for i, (y, s, kg) in enumerate(truth)]
    file = write(tmp_path, [["Año", "Especie", "Captura"], *rows], seed, ["A2:A7", "A8:A13"] * (seed == 0))
    wanted = [YEAR, SPECIES, CATCH_KG]
    guessed, stated = (read_table(Source(file=file, fill_down=f), wanted) for f in (None, ["year", "Especie"]))
    assert guessed.frame.iloc[:, :3].to_numpy().tolist() == stated.frame.iloc[:, :3].to_numpy().tolist() == truth
    assert (len(guessed.readings[0].warnings), len(stated.readings[0].warnings)) == (1, 0)
    assert read_table(Source(file=file, fill_down=[]), wanted).frame["year"].isna().sum() == 10


def test_a_label_that_is_merely_missing_stays_missing(tmp_path):
    rows = [["Especie", "Captura"], *([name, 1] for name in ["jurel", "jurel", "", "", "", "sierra", "sierra", ""])]
    assert read_table(write(tmp_path, rows), [SPECIES]).frame["species"].isna().sum() == 4


@pytest.mark.parametrize(
    "form", ["{d:02}{m:02}{s:02}{h}", "-{d}{m:02}{s:02}", "-{d}{minutes:07.4f}", "{d}{minutes:07.4f} {h}"]
)
def test_degrees_and_minutes_run_together(tmp_path, form):
    parts = np.random.default_rng(1).integers([[5, 0, 0], [70, 0, 0]], [[12, 60, 60], [110, 60, 60]], (20, 2, 3))
    rows = [
        [form.format(d=d, m=m, s=s, minutes=m + s / 60, h=h) for (d, m, s), h in zip(pair, "SW", strict=True)]
        for pair in parts
    ]
    table = read_table(write(tmp_path, [["lat", "lon"], *rows], 1), [LATITUDE, LONGITUDE])
    assert table.frame[["lat", "lon"]].to_numpy() == pytest.approx(-parts @ [1, 1 / 60, 1 / 3600], abs=1e-5)


def test_positions_that_need_the_setting_or_lost_their_point(read_cells):
    assert read_cells(["-36.45", "-37.30"], "latitude", positions="dd.mm")[0] == [-36.75, -37.5]
    with pytest.raises(InputError, match="impossible"):
        read_cells(["-3675", "-3612", "-3690", "-3645"], "latitude")


def test_bare_serial_dates_count_from_the_workbook_s_own_year(tmp_path):
    serial = (datetime.date(2021, 8, 5) - datetime.date(1904, 1, 1)).days
    rows = [["Fecha", "Talla"], [serial, 30], [datetime.date(2021, 8, 5), 31]]
    for source in (
        write(tmp_path, rows, epoch=CALENDAR_MAC_1904),
        Source(file=write(tmp_path, rows, 1), date_system=1904),
    ):
        assert read_table(source, [DATE]).frame["date"].astype(str).tolist() == ["2021-08-05"] * 2


def test_a_workbook_whose_time_stamps_disagree_opens(tmp_path):
    file = write(tmp_path, [["Talla", "N"], [30, 2]])
    data = bytearray((tmp_path / "data.xlsx").read_bytes())
    with zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            data[member.header_offset + 10] ^= 1
    (tmp_path / "data.xlsx").write_bytes(data)
    assert pairs(read_table(file, CLASSES)) == [[30, 2]]


def test_fishstat_export(tmp_path):
    rows = [
        ["Country (Name)", "ASFIS species (Name)", "Unit (Name)", "[2001]", "S", "[2002]", "S", "[2003]", "S"],
        ["Atlantis", "Hake", "Tonnes - live weight", 120, "F", 0, "...", 0, "-"],
        ["Atlantis", "Scad", "Tonnes - live weight", "35 F", "", "...", "", "-", ""],
        ["Atlantis", "Minke whale", "Number", 4, "", 4, "", 4, ""],
        ["Totals - Tonnes - live weight", "", "", 155, "", 0, "", 0, ""],
        ["FAO. 2024. Global capture production 1950-2022"],
    ]
    raw = open_table(write(tmp_path, rows, 1), [SPECIES])
    assert raw.parse("Species", "text").tolist() == ["Hake", "Scad"]
    np.testing.assert_equal([raw.parse(str(y)).tolist() for y in (2001, 2002, 2003)], [[120, 35], [np.nan] * 2, [0, 0]])
    assert raw.readings[0].warnings == ("Rows that are not in tonnes were left out: 4.",)


def test_numbers_in_headers():
    headers = {"X2001": 2001, "[2002]": 2002, "2019*": 2019, "2020 (p)": 2020, "2018 a/": 2018, "2017¹": 2017}
    headers |= {"L_12.5": 12.5, "T12": 12, "cm 9,5": 9.5, "2021 | 3": 3}
    assert {header: read_header(header).number for header in headers} == headers
    assert read_header("10-12") is None
    assert numbered_headers(["Zona 1", "Area km2"]) == {}


@pytest.mark.parametrize("row", ["{} {} # note", "{} {} 9", "{year} {} {}", "{}, {},", "{}\t{}\tfrom the 2019 report"])
def test_lowestoft_rows_with_more_than_their_values(row):
    lines = [row.format(*values, year=2001 + i) for i, values in enumerate([(1.5, "NA"), (-1, 4)])]
    text = "\n".join(["Weights", "# revised", "1 4", "2001 2002 # years", "1 2", "1", *lines])
    np.testing.assert_equal(lowestoft.read_table(text, "sw").to_numpy(), [[1.5, np.nan], [np.nan, 4]])
    assert bool(lowestoft.remarks(text, "sw")[1]) == row.endswith(" 9")
    assert lowestoft.table_type(text) == "stock_weights"
    assert lowestoft.table_type(text.replace("1 4", "1 2", 1)) is None
