from math import nan

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldkit.core.errors import InputError
from fieldkit.tables import Source
from fieldkit.tables.positions import parse_positions
from fieldkit.tables.vocabulary import LATITUDE, LONGITUDE

FORMS = ["{}°{:02}'{:02}\"{}", "{} {} {} {}", "{3} {0}º{1}´{2}´´", "{}:{}:{}{}", "{}° {}′ {}″ {}"]


@given(st.integers(1, 179), st.integers(0, 59), st.integers(0, 59), st.sampled_from("EWOo"), st.sampled_from(FORMS))
def test_any_longitude_reads_back(degrees, minutes, seconds, letter, form):
    cells = pa.chunked_array([[form.format(degrees, minutes, seconds, letter)]])
    expected = (degrees + minutes / 60 + seconds / 3600) * (1 if letter == "E" else -1)
    assert parse_positions(cells, "longitude", "lon", Source())[0].values[0] == pytest.approx(expected)


def test_spellings(read_cells):
    cells = ["-36,500", "36°30,0'S", "36.5 S", "-36 30", "36° 30' Sur", "−36.5°", "-0°30'"]
    assert read_cells(cells, LATITUDE) == ([-36.5] * 6 + [-0.5], "")


@pytest.mark.parametrize("cell", ["36°75'S", "36°30'W", "-36°30'N", "3630.5", "95", "36.5°30'S"])
def test_impossible_positions(read_cells, cell):
    with pytest.raises(InputError, match=r"row 2.*position"):
        read_cells([cell], LATITUDE)


def test_south_and_west_stored_as_positive(read, read_cells):
    text = "latitud,longitud\n12.1,77.3\n12.7,77.6\n"
    assert "hemisphere" in read(text, [LATITUDE, LONGITUDE]).readings[0].warnings[0]
    table = read(text, [LATITUDE, LONGITUDE], hemisphere="SO")
    assert table.frame.iloc[0, :2].tolist() == [-12.1, -77.3] and not table.readings[0].warnings
    assert not read("lat,lon\n12.1,74.3\n", [LATITUDE, LONGITUDE]).readings[0].warnings
    assert read_cells(["36.5", "1°30'N"], LATITUDE, header="Latitud (°S)")[0] == [-36.5, 1.5]
    assert "mirror" in read_cells(["-12.1", "12.3", "-12.6"], LATITUDE)[1]
    assert read_cells(["-179.5", "179.5", "181"], LONGITUDE) == ([-179.5, 179.5, -179], "")


def test_zero_is_missing_except_near_the_equator(read_cells):
    values, warning = read_cells(["-52.4", "0"], LATITUDE)
    assert values == pytest.approx([-52.4, nan], nan_ok=True) and "taken as missing" in warning
    assert read_cells(["-0.4", "0", "0.7"], LATITUDE) == ([-0.4, 0, 0.7], "")


def test_minutes_written_as_decimals_are_pointed_out(read_cells):
    cells = [f"-{33 + i % 4}.{i:02}" for i in range(60)]
    assert "may be minutes" in read_cells(cells, LATITUDE)[1]
    assert read_cells([f"{x:.2f}" for x in np.linspace(-33, -37, 60)], LATITUDE)[1] == ""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Lat grados;Lat min\n-36;30,6\n-0;30\n;\n-37;0", [-36.51, -0.5, -37]),
        ("lat_g;lat_m;lat_seg;H\n36;30;36;S\n1;15;0;N", [-36.51, 1.25]),
        ("lat;min\n-36,5;30\n-37;45", [-36.5, -37]),  # minutes of towing
    ],
)
def test_degrees_and_minutes_in_separate_columns(read, text, expected):
    assert read(text, [LATITUDE]).frame["lat"].tolist() == pytest.approx(expected)


def test_degrees_without_their_minutes_are_not_taken_for_a_position(read):
    with pytest.raises(InputError, match="row 3"):
        read("lat;lat min\n-36;30\n-37;", [LATITUDE])
    table = read("lat;x\n" + "-36;30\n" * 5, [LATITUDE])
    assert "whole degree" in table.readings[0].warnings[0]
