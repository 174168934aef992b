from math import nan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldkit.core.errors import InputError
from fieldkit.tables import Column, parse_number
from fieldkit.tables.vocabulary import CATCH_KG, EFFORT, MONTH, YEAR

DURATION = Column("duration_h")


@given(st.integers(-(10**12), 10**12), st.integers(0, 4), st.sampled_from([".,", ",.", ", ", ".'", ",\xa0"]))
def test_any_number_reads_back_with_its_declared_mark(digits, places, marks):
    value = digits / 10**places
    text = f"{value:,.{places}f}".translate(str.maketrans(".,", marks))
    assert parse_number(text, marks[0]) == value
    assert parse_number(text) in (value, None)


@given(st.text("0123456789.,-+e ١x", max_size=8))
def test_junk_is_a_number_or_none_and_agrees_with_python(text):
    value = parse_number(text, ".")
    if value is not None and not set(text) & set(", "):
        assert value == float(text)


@pytest.mark.parametrize(
    ("cells", "sep", "expected"),
    [
        (["1.234", "2.5"], ";", [1.234, 2.5]),
        (["1.234", "0.500"], ";", [1.234, 0.5]),
        (["1.234", "2,5"], ";", [1234, 2.5]),
        (["1.234", "1.234.567"], "\t", [1234, 1234567]),
        (["1.234", "7"], ",", [1.234, 7]),
        (["1,234", "7"], ";", [1.234, 7]),
        (["1,234.5", "1,234"], ",", [1234.5, 1234]),
        (["1 234,5", "−2", "1,5E3"], ";", [1234.5, -2, 1500]),
        (["", "NA", "s/d", " 3 ", "1e-3"], ",", [nan, nan, nan, 3, 0.001]),
    ],
)
def test_the_column_settles_the_mark(read_cells, cells, sep, expected):
    assert read_cells(cells, sep=sep)[0] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(("cell", "sep"), [("1.234", ";"), ("1.234", "\t"), ("1,234", ",")])
def test_a_doubtful_thousand_asks_for_the_setting_even_when_lenient(read_cells, cell, sep):
    with pytest.raises(InputError, match=r"row 3.*thousands.*decimal = "):
        read_cells(["850", cell], sep=sep, lenient=True)
    assert read_cells(["850", cell], sep=sep, decimal=cell[1])[0] == [850, 1.234]
    assert read_cells(["850", cell], sep=sep, decimal=",."[cell[1] == ","])[0] == [850, 1234]


def test_other_columns_settle_the_mark_openly(read):
    table = read("speed;captura\n1,9;850\n2,1;1.234\n", [CATCH_KG])
    assert table.frame.catch_kg.tolist() == [850, 1234]
    assert "1.234 was read as 1234" in table.readings[0].warnings[0]


def test_a_late_thousands_separator_is_not_taken_for_a_decimal(read_cells):
    assert read_cells(["2,5"] * 600 + ["1.234"])[0][-1] == 1234
    with pytest.raises(InputError, match="thousands"):
        read_cells(["25"] * 600 + ["1.234"])


def test_decimals_that_look_like_thousands_are_pointed_out(read_cells):
    assert "far smaller" in read_cells(["850", "920", "1.234"], sep=",")[1]
    assert read_cells(["1", "2", "1.234"], sep=",")[1] == ""


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("#¡DIV/0!", "spreadsheet error"),
        ("#N/A", "spreadsheet error"),
        ("~30", "not an exact"),
        ("11-15", "not an exact"),
        ("400g", "unit in the header"),
        ("nov-15", "Excel turns"),
        ("2015-11-01", "Excel turns"),
        ("-9", "code for no value"),
        ("inf", "not a number"),
        ("1,2,3", "not a number"),
    ],
)
def test_a_bad_cell_is_named_with_its_cause(read_cells, cell, cause):
    with pytest.raises(InputError, match=rf'data\.csv, row 3, column "x".*{cause}.*problem: 1\.'):
        read_cells(["5", cell, cell, "7"])


def test_missing_codes(read_cells):
    values, _ = read_cells(["5", "-9", "-9,0", "x"], missing=[-9, "X"])
    assert values == pytest.approx([5, nan, nan, nan], nan_ok=True)
    assert read_cells(["5", "-9", "-2"])[0] == [5, -9, -2]
    assert "999 is far above" in read_cells(["30", "31", "35", "999"])[1]


def test_whole_numbers_and_month_names(read_cells):
    assert read_cells(["2020", "2021.0"], YEAR)[0] == [2020, 2021]
    assert read_cells(["Enero", "set.", "12", "Março"], MONTH)[0] == [1, 9, 12, 3]
    with pytest.raises(InputError, match="whole number"):
        read_cells(["2020,5"], YEAR)


def test_durations(read_cells):
    assert read_cells(["2:30", "1,25"], DURATION)[0] == [2.5, 1.25]
    assert read_cells(["3130", "45"], DURATION, hhmm="duration_h")[0] == [31.5, 0.75]
    assert read_cells(["1.30", "2.00"], Column("soak_min"), hhmm="soak_min")[0] == [90, 120]
    assert read_cells(["3130", "1:15"], EFFORT, hhmm="effort")[0] == [31.5, 1.25]
    assert "set hhmm" in read_cells(["130", "400", "245"], DURATION)[1]
    with pytest.raises(InputError, match="not hours and minutes"):
        read_cells(["175"], DURATION, hhmm="duration_h")


def test_positions_from_a_gps_do_not_settle_the_mark(read):
    text = "lat;captura\n-36.1234;{}\n"
    assert read(text.format("1,234"), [CATCH_KG]).frame.catch_kg[0] == 1.234
    with pytest.raises(InputError, match="thousands"):
        read(text.format("1.234"), [CATCH_KG])
