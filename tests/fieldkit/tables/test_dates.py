from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldkit.core.errors import InputError
from fieldkit.tables import Column
from fieldkit.tables.dates import parse_date
from fieldkit.tables.vocabulary import DATE

FORMATS = ["%Y-%m-%d", "%d/%m/%Y", "%d.%m.%y", "%d-%b-%Y", "%B %d, %Y", "%Y%m%d", "%Y-%m-%dT23:00:00Z"]


@given(st.dates(date(1950, 1, 1), date(2049, 12, 31)), st.sampled_from(FORMATS))
def test_any_date_reads_back(day, form):
    assert parse_date(day.strftime(form)) == day
    assert parse_date(day.strftime("%m/%d/%Y"), "mdy") == day


@given(st.text("0123456789/-. Tene:²١", max_size=12))
def test_junk_is_a_date_or_none(text):
    assert parse_date(text) is None or parse_date(text).year >= 1800


@pytest.mark.parametrize(
    "text", ["5 de agosto de 2021", "05-ago-21", "44413", "44413,5", "5/8/2021 2:30 p. m.", "jueves, 5 ago. 2021"]
)
def test_spellings(read_cells, text):
    assert read_cells([text], "date")[0][0].date() == date(2021, 8, 5)


def test_day_first_is_reported_unless_the_file_or_a_setting_settles_it(read_cells):
    (value,), warning = read_cells(["01/02/2024"], "date")
    assert value.month == 2 and "date_order" in warning
    (value, _), warning = read_cells(["01/02/2024", "01/13/2024"], "date")
    assert value.month == 1 and not warning
    (value,), warning = read_cells(["01/02/2024"], "date", date_order="MDY")
    assert value.month == 1 and not warning


def test_rows_left_out_and_other_columns_still_settle_the_order(read):
    assert read("z,date\na,01/02/2024\nb,01/13/2024", [DATE], where={"z": "a"}).frame.date[0].month == 1
    assert read("date,end\n01/02/2024,01/13/2024", [DATE]).frame.date[0].month == 1


def test_contradictions(read_cells):
    with pytest.raises(InputError, match=r"row 3.*month first"):
        read_cells(["13/01/2024", "01/13/2024"], "date")
    assert "Excel swapped" in read_cells(["2024-05-01", "13/01/2024"], "date")[1]
    for text in ("31/02/2024", "2024", "nov-15"):
        with pytest.raises(InputError, match="not a date"):
            read_cells([text], "date")
    assert parse_date("2000") is None


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        (["14:30", "7:15:36", "24:00", "14h30"], [14.5, 7.26, 24, 14.5]),
        (["2:30 p. m.", "12:15 AM", "12:15\u202fPM"], [14.5, 0.25, 12.25]),
        (["1430", "845", "15"], [14.5, 8.75, 0.25]),
        (["0015", "0030"], [0.25, 0.5]),
        (["6", "18"], [6, 18]),
        (["0,25", "0,75"], [6, 18]),
        (["14,5", "6,8"], [14.5, 6.8]),
        (["2018-01-17T23:30:00Z", "17/01/2018 06:00", "2018-01-18"], [23.5, 6, 0]),
    ],
)
def test_times_of_day(read_cells, cells, hours):
    assert read_cells(cells, "time")[0] == pytest.approx(hours)


def test_doubtful_and_impossible_times(read_cells):
    with pytest.raises(InputError, match="hhmm"):
        read_cells(["14.30", "6.15"], "time")
    assert read_cells(["14.30", "6.15"], "time", hhmm="x")[0] == [14.5, 6.25]
    assert read_cells(["14.30", "6.15"], Column("start", "time"), header="start (decimal)")[0] == [14.3, 6.15]
    for text in ("25:00", "14:75", "1475", "13:00 am"):
        with pytest.raises(InputError, match="not a time"):
            read_cells([text], "time")
