import datetime
import zipfile

import pandas as pd
import pytest
import xlsxwriter
import xlwt

from fieldkit.core.errors import InputError
from fieldkit.core.language import use_language
from fieldkit.core.limits import Limits, use_limits
from fieldkit.tables import Column, RawTable, Source, open_table, read_table, read_text
from fieldkit.tables.files import sheet_names
from fieldkit.tables.vocabulary import CATCH_KG, DATE, LENGTH, YEAR, ZONE

WANTED = [ZONE, YEAR, CATCH_KG]
TEXT = "Zona;Año;Captura (kg)\r\nPeñón;2020;1,5\r\nBahía;2021;20\r\n"
ROWS = [["Peñón", 2020, 1.5], ["Bahía", 2021, 20]]


def rows(table):
    return table.frame.drop(columns=["source_file", "source_row"]).to_numpy().tolist()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850", "mac_roman"]
)
def test_encodings(read, tmp_path, encoding):
    assert rows(read(TEXT.encode(encoding), WANTED)) == ROWS
    assert read_text(tmp_path / "data.csv") == TEXT.replace("\r", "")


def test_mixed_and_wrong_encodings(read):
    table = read(TEXT.encode().replace("í".encode(), b"\xed"), WANTED)
    assert rows(table) == ROWS and "encoding" in table.readings[0].warnings[0]
    assert read("zona,x\nPeñón Ñuble,".encode() + b"\xe9", WANTED).frame.zone[0] == "Peñón Ñuble"
    with pytest.raises(InputError, match="not valid utf-8"):
        read(TEXT.encode("cp1252"), WANTED, encoding="utf-8")


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace(";", "\t"),
        TEXT.replace(";", "|"),
        TEXT.replace("\r\n", "\r"),
        TEXT.replace("\r\n", ";\n"),
        TEXT.replace(" (kg)", "").replace(";", "   "),
        TEXT.replace("1,5", '"1,5"').replace(";", ","),
        "sep=^\n" + TEXT.replace(";", "^"),
        TEXT.replace("(kg)\r\n", "(kg)\n;-;kg\n"),
        "Informe, 2021\nZona: sur, norte\n\n" + TEXT,
        "Año;2020;\n;;\n" + TEXT,
        TEXT.replace(" (kg)\r\n", "\n;;(t)\n").replace("1,5", "0,0015").replace(";20\r", ";0,02\r"),
        TEXT + "Total;;21,5\n\nFuente: puerto\n",
        TEXT.replace("Bahía", "\n;;\nZona;Año;Captura (kg)\nBahía"),
        TEXT.replace("Bahía", "Total Peñón;;1,5\nBahía"),
    ],
)
def test_layouts(read, text):
    assert rows(read(text, WANTED)) == ROWS


def test_rows_are_numbered_as_the_user_sees_them(read):
    table = read('Title\n\nzone,catch,notes\na,1,"two\nlines"\n\nb,2\nc,3,\nTotal,6,\n', WANTED)
    (reading,) = table.readings
    assert table.frame.source_row.tolist() == [4, 6, 7]
    assert "row 6" in reading.warnings[0]
    notes = " ".join(reading.notes)
    assert all(part in notes for part in ("row 3", "skipped: 1", 'row 8 ("Total 6")', "not used: notes"))


def test_many_short_rows_keep_their_order(read):
    text = "zone,catch,notes\n" + "".join(f"a,{i}{',x' * (i % 3 > 0)}\n" for i in range(300))
    assert read(text, WANTED).frame.catch_kg.tolist() == list(range(300))


def test_totals_without_a_label_go_and_a_category_called_total_stays(read):
    assert read("zone,catch\na,1\nb,2\nc,4\n,7\n", WANTED).frame.catch_kg.sum() == 7
    assert read("zone,catch\na,1\nb,2\nc,4\n,8\n", WANTED).frame.catch_kg.sum() == 15
    table = read("zone,catch\na,1\nTotal,2\na,4\nTotal,8\n", WANTED)
    assert table.frame.catch_kg.sum() == 15 and "labelled" in table.readings[0].warnings[0]


def test_one_column_with_decimal_commas(read):
    assert read("talla\n12,5\n13,0\n14\n", [LENGTH]).frame.length_cm.tolist() == [12.5, 13, 14]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("zone,catch\n", "no rows"),
        ("zone,catch\na,1\nb,2,5\nc,3\n", "row 3: there are more cells"),
        ("zone,catch\na,1,5\nb,2,5\nc,3,5\n", "row 2: there are more cells"),
        ('zone,catch\n"a,1\nb,2\nc",3\n', "row 2: a quotation mark"),
        ('zone,catch\na,1\n"b,2\nc,3\n', "quotation mark"),
        ("zone,catch,catch\na,1,2\n", 'more than one column headed "catch"'),
        (b"%PDF-1.4\n", "not a table"),
        (b"PK\x03\x04junk", "damaged"),
        (b"\xd0\xcf\x11\xe0junk", "damaged"),
        (b"PAR1junk", "damaged"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, WANTED)


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "parquet"])
def test_typed_formats(tmp_path, suffix):
    frame = pd.DataFrame({"zona": [7, 8], "fecha": pd.to_datetime(["2020-01-02"] * 2), "captura": [1.234, 5]})
    path = tmp_path / f"data.{suffix}"
    frame.to_parquet(path) if suffix == "parquet" else frame.to_excel(path, index=False)
    table = read_table(Source(file=path, decimal=","), [ZONE, DATE, CATCH_KG])
    assert rows(table)[0] == ["7", pd.Timestamp("2020-01-02"), 1.234]
    assert not table.readings[0].warnings


def test_a_binary_workbook_is_refused_with_a_remedy(tmp_path):
    with zipfile.ZipFile(tmp_path / "data.xlsb", "w") as archive:
        archive.writestr("xl/workbook.bin", b"")
    with pytest.raises(InputError, match="Save it as XLSX or CSV"):
        read_table(tmp_path / "data.xlsb", WANTED)


def test_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for i, row in enumerate([["zona", "año", "captura"], *ROWS]):
        for j, cell in enumerate(row):
            sheet.write(i + 2, j + 1, cell)
    book.save(tmp_path / "old.xls")
    table = read_table(tmp_path / "old.xls", WANTED)
    assert rows(table) == ROWS and table.frame.source_row.tolist() == [4, 5]


def test_workbook_cells(tmp_path):
    path = tmp_path / "book.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Léame").write(0, 0, "Instructions")
        sheet = book.add_worksheet("Datos")
        sheet.write_row(0, 0, ["zona", "captura", "talla", "hora", "cpue", "typed"])
        sheet.merge_range(1, 0, 2, 0, "Achira")
        sheet.write_column(1, 1, [1.5, 2])
        sheet.write_datetime(1, 2, datetime.date(2015, 11, 1), book.add_format({"num_format": "mmm-yy"}))
        sheet.write_datetime(1, 3, datetime.time(14, 30), book.add_format({"num_format": "hh:mm"}))
        sheet.write_formula(2, 4, "=1/0", None, "#DIV/0!")
        sheet.write_column(1, 5, [2.5, "1.234"])
    assert sheet_names(path) == ["Léame", "Datos"]
    assert rows(read_table(path, WANTED)) == [["Achira", 1.5], ["Achira", 2]]
    raw = open_table(Source(file=path, sheet="datos"))
    assert raw.parse("hora", "time")[0] == 14.5
    for header, message in [("talla", "Excel turns"), ("cpue", "row 3.*DIV/0"), ("typed", "thousands")]:
        with pytest.raises(InputError, match=message):
            raw.parse(header)
    with pytest.raises(InputError, match="Léame, Datos"):
        open_table(Source(file=path, sheet="Hoja1"))


def test_zip_members_can_be_joined_and_wrapped_again(tmp_path):
    path = tmp_path / "export.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("form.csv", "KEY;zone\nk1;a\n")
        archive.writestr("form-fish.csv", "PARENT_KEY,talla\nk1,1.234\nk1,x\n")
        archive.writestr("media/photo.jpg", bytes(2_000_000))
    assert sheet_names(path) == ["form.csv", "form-fish.csv"]
    trips, fish = (open_table(Source(file=path, sheet=name)).cells() for name in ("form", "form-fish.csv"))
    joined = fish.merge(trips[["KEY", "zone"]], left_on="PARENT_KEY", right_on="KEY")
    table = RawTable.from_frame(joined, "export.zip").select([ZONE, LENGTH], lenient=True)
    assert rows(table)[0] == ["a", 1.234]
    assert table.frame.source_row[table.unreadable.position].tolist() == [3]
    with use_limits(Limits(unpacked_mb=1)), pytest.raises(InputError, match="unpacked_mb"):
        open_table(path)


def test_several_files_are_matched_one_by_one(tmp_path):
    (tmp_path / "a.csv").write_text("zone,catch_t,year\nNorth,1.5,2020\n")
    (tmp_path / "b.csv").write_text("captura_kg;zona\n2,5;north\n")
    (tmp_path / "~$c.csv").write_text("lock")
    table = read_table(Source.model_validate(["*.csv", "a.csv"]), WANTED, tmp_path)
    assert table.frame.catch_kg.tolist() == [1500, 2.5]
    assert table.frame.zone.tolist() == ["North", "North"]
    assert table.frame.source_file.tolist() == ["a.csv", "b.csv"]
    assert "no column for year" in table.readings[1].warnings[0]
    with pytest.raises(InputError, match=r'not found.*Did you mean "a\.csv"'):
        read_table("aa.csv", WANTED, tmp_path)
    with use_limits(Limits(rows=1)), pytest.raises(InputError, match="rows = 1"):
        read_table("*.csv", [Column("zone", "text")], tmp_path)


@pytest.mark.parametrize(
    ("text", "zones"),
    [
        ("zona,captura\nAlta,2\nBaja,3\nMedia,1\n", ["Alta", "Baja", "Media"]),
        ("zona,sexo,captura\nA,M,\nB,H,2\nC,H,2\n", ["A", "B", "C"]),
        ("zona,captura\nA,1\nB,2\n\nC,\n", ["A", "B", "C"]),
        ("zona,x\nA,1\n\nzona,x\nB,2\n", ["A", "B"]),
        ("Año;2020\nPuerto;X\n\nzona;10;11\nA;1;2\n", ["A"]),
    ],
)
def test_data_rows_are_not_taken_for_titles_units_or_notes(read, text, zones):
    assert read(text, WANTED).frame.zone.tolist() == zones


def test_a_table_above_the_one_read_is_pointed_out(read):
    table = read("zona,a,b\nA,1,2\nB,3,4\n\nzona,año,captura\nC,2020,5\n", WANTED)
    assert "above row 5" in table.readings[0].warnings[0]


@pytest.mark.parametrize("ending", ["", "Fuente: puerto\n"])
def test_a_file_large_enough_for_threads(read, ending):
    count = 100_000
    text = "Título\n\nzona;captura\n" + "".join(f"Zona {i % 7};{i},5\n" for i in range(count)) + "A;~3\n" + ending
    with use_language("es"):
        table = read(text.encode("cp1252"), WANTED, lenient=True)
    assert table.frame.catch_kg.sum() == count**2 / 2
    assert table.frame.source_row.iloc[-1] == count + 4
    assert "no es un número exacto" in table.unreadable.problem[0]


def test_listed_sheets_follow_one_another_each_once(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for year in (2022, 2023, 2024):
            pd.DataFrame({"year": [year], "catch_t": 1}).to_excel(book, sheet_name=str(year), index=False)
    table = read_table(Source(file="book.xlsx", sheet=[2024, "2022", 1]), [YEAR], tmp_path).frame
    assert table["year"].tolist() == [2024, 2022]
    assert table["source_file"].tolist() == ["book.xlsx [2024]", "book.xlsx [2022]"]
