"""Long trips, and months and visits that never came back."""

import pandas as pd
import pytest

from fieldkit import run_study


def visits(months):
    dates = [pd.Timestamp(2023, month, day) for month in months for day in (15, 25)]
    return pd.DataFrame({"date": dates, "site": "Port", "gear": "net"})


def landings(days, schedule=None, **columns):
    fleet = pd.DataFrame({"site": ["Port"], "gear": "net", "boats": 100})
    activity = days.assign(boats_active=10, boats_checked=20)
    tables = {"file": days.assign(catch_kg=50, **columns), "frame": fleet, "activity": activity}
    run = run_study({"landings": tables if schedule is None else tables | {"schedule": schedule}})
    return run.estimate("landings", "catch_kg").estimate, [c.name for _chapter, c in run.doubts() if c.serious]


@pytest.mark.parametrize(
    "columns",
    [{"Días de mar": 5}, {"hours_at_sea": 110}, {"fecha_zarpe": lambda rows: rows["date"] - pd.Timedelta(days=4)}],
)
def test_trips_of_five_days(columns):
    assert landings(visits([6]), **columns) == (pytest.approx(100 * 0.5 * 30 * 10), [])


@pytest.mark.parametrize("columns", [{"nights away": 4}, {"boats_landed": 2}])
def test_signs_of_long_trips_are_serious(columns):
    assert "Length of the trips" in landings(visits([6]), **columns)[1]


def test_months_and_visits_that_are_lacking_are_counted():
    assert landings(visits([1, 2, 5]))[1] == ["Months sampled"]
    assert landings(visits([1, 2]), visits(range(1, 7)))[1] == ["Visits against the schedule"]


def test_a_bad_price_stops_nothing():
    assert landings(visits([6]), price=["2", "ask the buyer"]) == (pytest.approx(100 * 0.5 * 30 * 50), [])
