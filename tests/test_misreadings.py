"""Slips that people make, taken through whole analyses: each is read rightly, refused or doubted, never misread."""

import datetime

import pandas as pd
import pytest
import xlsxwriter

from fieldkit import InputError

HAULS = "fecha;zona;latitud;longitud;esfuerzo;captura (kg)\n" + "".join(
    f"{13 + day}/02/2024;Bahía;-36,{70 + day};-73,{80 + day};2;{10 * day}\n" for day in range(1, 7)
)
LENGTHS = "fecha;zona;talla (cm);frecuencia\n" + "".join(f"14/02/2024;Bahía;{20 + i};{10 * i}\n" for i in range(1, 7))
CATCHES = "año;stock;captura (t)\n" + "".join(f"{2000 + i};Bahía;{10 * i}\n" for i in range(1, 13))
FILES = {"logbook": HAULS, "lengths": LENGTHS, "catch_status": CATCHES}


@pytest.fixture
def said(run_study, tmp_path):
    """The error, or else the failed checks, of an analysis on this text."""

    def said(analysis, text, settings=""):
        (tmp_path / "data.csv").write_text(text, encoding="cp1252")
        try:
            chapter = run_study(f'[{analysis}]\nfile = "data.csv"\n{settings}')[analysis]
        except InputError as error:
            return str(error)
        return " ".join(check.detail for check in chapter.checks if not check.passed)

    return said


@pytest.mark.parametrize("analysis", FILES)
@pytest.mark.parametrize("cell", ["#¡DIV/0!", "-9", "~30", "400g", "1.234", "nov-15"])
def test_a_doubtful_amount_is_named(said, analysis, cell):
    assert cell in said(analysis, FILES[analysis].replace(";30\n", f";{cell}\n"))


@pytest.mark.parametrize("analysis", FILES)
def test_names_that_differ_by_case_or_a_space_are_one(said, run_study, analysis):
    assert "BAHIA" not in said(analysis, FILES[analysis].replace("Bahía", "BAHIA ", 1))
    readings = run_study(f'[{analysis}]\nfile = "data.csv"')[analysis].readings
    assert any('"BAHIA" → "Bahía"' in note for reading in readings for note in reading.notes)


@pytest.mark.parametrize("analysis", ["logbook", "lengths"])
def test_day_against_month(said, analysis):
    text = pd.Series(FILES[analysis]).str.replace(r"\d+/02/", "03/02/", regex=True)[0]
    assert "date_order" in said(analysis, text)


def test_positions_without_sign_or_with_zero_for_none(said):
    assert "hemisphere" in said("logbook", HAULS.replace(";-", ";"))
    assert "taken as missing" in said("logbook", HAULS.replace("-36,71;-73,81", "0;0"))


def test_a_class_that_excel_made_a_date(run_study, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx", {"default_date_format": "mmm-yy"}) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["talla (cm)", datetime.date(2015, 11, 1), "16-20", "21-25", "26-30"])
        sheet.write_column("B1", ["frecuencia", 3, 9, 7, 1])
    with pytest.raises(InputError, match=r"row 2.*date"):
        run_study('[lengths]\nfile = "t.xlsx"')


def test_an_age_under_a_mistyped_header_is_not_lost_in_silence(said):
    rows = "".join(f"{year};900;600;400;200;90;2190\n" for year in range(2010, 2018))
    settings = "terminal_f = 0.4\n[species]\nm = 0.2"
    assert "no age or year: I." in said("vpa", f"año;I;2;3;4;5;Total\n{rows}", settings)
    assert "no age or year" not in said("vpa", f"año;1 año;2 años;3 años;4 años;5 y más;Total\n{rows}", settings)


def test_a_line_of_the_frame_without_its_month(said, tmp_path):
    (tmp_path / "frame.csv").write_text("year,month,site,gear,boats\n2025,1,A,net,9\n2025,,A,line,5\n")
    (tmp_path / "activity.csv").write_text("date,site,gear,boats_active,boats_checked\n2025-01-20,A,net,3,9\n")
    trips = "date,site,gear,trip,catch_kg\n2025-01-20,A,net,1,30\n"
    assert 'row 3, column "month"' in said("landings", trips, 'frame = "frame.csv"\nactivity = "activity.csv"')
