import numpy as np
import pandas as pd
import pytest

from fieldkit.core.errors import InputError
from fieldkit.data import AbundanceIndex, CatchSeries
from fieldkit.data.life_history import LifeHistory, Species
from fieldkit.data.series_columns import INDEX, INDEX_CV
from fieldkit.study import Context
from fieldkit.study.yearly import read_catches, read_index, read_yearly
from fieldkit.tables import Column, Source

SOURCE = Source(file="years.csv")


def context_with(folder, text="", **outputs):
    (folder / "years.csv").write_text(text, encoding="utf-8")
    return Context("test", folder, 1, LifeHistory(Species(), {}), outputs)


def test_catches_come_by_rising_year_in_tonnes(tmp_path):
    catches = read_catches(context_with(tmp_path, "Año,Captura (kg),catch_cv\n2002,500,0.1\n2001,2000,0.2\n"), SOURCE)
    assert catches.frame.to_dict("list") == {"year": [2001, 2002], "catch_t": [2, 0.5], "catch_cv": [0.2, 0.1]}
    assert not catches.notes


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2001,1,\n2001,2,", "row 3.*earlier row"),
        ("2001,1,\n,2,", "row 3.*a value is needed"),
        ("2001,1,\n2002,-2,", "row 3.*below zero"),
        ("2001,1,\n2002,lots,", "row 3.*lots"),
        ("2001,1,20\n2002,2,15", "row 2.*a CV is a share"),
        ("2001,1,0.1\n2002,2,15\n2003,2,0.1", "row 3.*a CV is a share"),
        ("2001,1,\n2202,2,\n2003,2,", "row 3.*from 2001 to 2202"),
    ],
)
def test_bad_rows_are_named(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read_catches(context_with(tmp_path, f"year,catch_t,catch_cv\n{rows}\n"), SOURCE)


def test_fleets_share_years_and_one_large_cv_is_reported(tmp_path):
    context = context_with(tmp_path, "fleet,year,index,cv\nb,2002,1,0.2\na,2002,2,9\na,2001,3,0.2\n")
    yearly = read_yearly(context, SOURCE, [INDEX, INDEX_CV], by=Column("fleet", "text"))
    found = [(name, rows["index"].to_dict()) for name, rows in yearly.series().items()]
    assert found == [("b", {2002: 1}), ("a", {2001: 3, 2002: 2})]
    assert ["2002" in check.detail for check in yearly.checks] == [True]


def test_an_index_is_the_same_from_a_file_and_from_an_analysis(tmp_path):
    given = AbundanceIndex(pd.DataFrame({"year": [2001, 2003], "index": [2.0, 1.0], "cv": np.nan}))
    context = context_with(tmp_path, "year,cpue\n2001,2\n2002,\n2003,1\n", earlier=given)
    pd.testing.assert_frame_equal(read_index(context, SOURCE).frame, read_index(context, None).frame)
    assert read_catches(context, None) is None


def test_part_of_a_year_is_serious_unless_left_out(tmp_path):
    given = CatchSeries(pd.DataFrame({"year": [2001, 2002, 2003], "catch_t": [5, 6, 1], "months": [12, 12, 2]}))
    context = context_with(tmp_path, earlier=given)
    assert [check.serious for check in read_catches(context, None).checks] == [True]
    chosen = read_catches(context, Source(where={"año": {"below": 2003}}))
    assert (list(chosen.frame["year"]), chosen.checks) == ([2001, 2002], ())
