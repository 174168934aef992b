"""Data frames go through the reader as files do."""

import datetime
import json
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from fieldkit import InputError, run_study
from fieldkit.study import runner
from fieldkit.tables import Column, Source, open_table, parse_number, read_table, vocabulary

LENGTHS = pd.DataFrame({"length_cm": [20.5, 21.5, 22.5], "count": [10, 30, 10]})


def read(values, kind="number", **keys):
    table = read_table(Source(file=pd.DataFrame({"x": values, "id": "a"}), **keys), [Column("x", kind)])
    return table.frame["x"]


@pytest.mark.parametrize("decimal", [None, ".", ","])
@pytest.mark.parametrize(
    "values",
    [
        [1.234, 850.0, None],
        pd.array([1.234, 850, None], "Float64"),
        np.array([1.234, 850, np.nan], "float32"),
        pd.Categorical([1.234, 850, None]),
        pd.Series([1.234, "850", None], dtype=object),
        pd.Series([Decimal("1.234"), 850.0, pd.NA], dtype=object),
        pd.arrays.SparseArray([1.234, 850, np.nan]),
        pd.array([1.234, 850, None], "double[pyarrow]"),
    ],
)
def test_a_number_is_never_read_with_a_mark(values, decimal):
    np.testing.assert_array_equal(read(values, decimal=decimal), [1.234, 850, np.nan])


def test_text_is_read_as_in_a_file():
    assert read(["1.234,5", "2,5"]).tolist() == [1234.5, 2.5]
    with pytest.raises(InputError, match="decimal or a number of thousands"):
        read(["1.234", "2"])


@pytest.mark.parametrize(
    "values",
    [
        pd.to_datetime(["2024-03-02 23:30", None]),
        pd.to_datetime(["2024-03-02 23:30", None]).tz_localize("America/Santiago"),
        [datetime.date(2024, 3, 2), None],
        pd.PeriodIndex(["2024-03-02", None], freq="D"),
        pd.Categorical(pd.to_datetime(["2024-03-02", None])),
    ],
)
def test_dates_keep_their_day(values):
    assert read(values, "date").tolist() == [pd.Timestamp("2024-03-02"), pd.NaT]


def test_other_types():
    assert read(pd.to_datetime(["2024-03-02 23:30"]), "time").tolist() == [23.5]
    assert read(pd.to_timedelta(["90min"]), "time").tolist() == [1.5]
    assert read([-36.125], "latitude", decimal=",").tolist() == [-36.125]
    assert read(pd.array([7, None], "Int64"), "text").fillna("").tolist() == ["7", ""]
    assert read(pd.cut([11, 13], [10, 12, 14]), "text").tolist() == ["10-12", "12-14"]


@pytest.mark.parametrize("decimal", [None, ","])
def test_indexes_and_headers_that_are_not_text(decimal):
    index = pd.MultiIndex.from_tuples([("A", 2020)], names=["zona", "año"])
    frame = pd.DataFrame([[1, 2, 3]], index, pd.MultiIndex.from_product([["count"], [1.125, 12.5, 14]]))
    raw = open_table(Source(file=frame, decimal=decimal))
    assert [parse_number(header, decimal) for header in raw.headers[2:]] == [1.125, 12.5, 14]
    assert raw.select([vocabulary.ZONE, vocabulary.YEAR]).frame.iloc[0, :2].tolist() == ["A", 2020]


def test_empty_rows_and_totals_are_not_data():
    frame = pd.DataFrame({"zone": ["A", None, "B", "Total"], "catch_t": [1, None, 2, 3]})
    table = read_table(frame, [vocabulary.ZONE, vocabulary.CATCH_T])
    assert table.frame[["catch_t", "source_row"]].to_numpy().tolist() == [[1, 0], [2, 2]]
    assert any("Totals" in note for note in table.readings[0].notes)


def test_an_error_names_the_frame_row_and_column():
    bad = LENGTHS.assign(count=[1, "many", 3]).set_axis([10, 20, 30])
    with pytest.raises(InputError, match=r'DataFrame\(lengths\[1\]\), row 20, column "count" \("many"\)'):
        run_study({"lengths": {"file": [LENGTHS, bad]}})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"file": LENGTHS.iloc[:0]}, "no rows"),
        ({"file": pd.DataFrame()}, "no named columns"),
        ({"file": LENGTHS, "sheet": 2}, "not a file.*sheet"),
        ({"file": pd.crosstab(LENGTHS["length_cm"], LENGTHS["count"], margins=True)}, 'row or column "All"'),
        ({"file": 3}, "must be text in quotes, or a list"),
    ],
)
def test_refusals(table, message):
    with pytest.raises(InputError, match=message):
        run_study({"lengths": table})


def test_a_changed_frame_is_never_served_from_the_cache(tmp_path, monkeypatch):
    computed, original = [], runner.map_stocks
    monkeypatch.setattr(runner, "map_stocks", lambda *given: computed.append(1) or original(*given))
    monkeypatch.setattr("fieldkit.report.drawing.save_figure", lambda draw, size, path: path.touch())
    frame, seen = LENGTHS.copy(), []
    for count in (10, 10, 60):
        frame.loc[2, "count"] = count
        run = run_study({"lengths": {"file": frame, "labels": "midpoint"}}, tmp_path / "out")
        record = json.loads((tmp_path / "out/run.json").read_text())
        seen.append((run.estimate("lengths", "mean_length").estimate, record["inputs"]["DataFrame(lengths)"]))
    assert len(computed) == 2
    assert [mean for mean, _digest in seen] == pytest.approx([21.5, 21.5, 22])
    assert seen[0][1] == seen[1][1] != seen[2][1]


def test_frames_of_single_stocks_and_of_life_history_reach_workers(eager_workers):
    stocks = {name: {"file": LENGTHS.assign(length_cm=LENGTHS["length_cm"] + i)} for i, name in enumerate("ABC")}
    life = pd.DataFrame({"linf_cm": [30, 31, 32]}, pd.Index(list("ABC"), name="species"))
    run = run_study({"species": life, "lengths": {"labels": "midpoint", "stocks": stocks}}, workers=2)
    assert [run.estimate("lengths", "mean_length", stock=name).estimate for name in "ABC"] == [21.5, 22.5, 23.5]
    assert run.estimate("species", "linf", stock="B").estimate == 31
