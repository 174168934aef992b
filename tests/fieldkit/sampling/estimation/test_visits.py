"""Scheduled visits that never came back. Every visit lands 10 fish, so the true total is known."""

import pandas as pd
import pytest
from pytest import approx

# Four of eight sites, on six of sixty days.
VISITS = pd.DataFrame(
    [(site, f"2025-0{month}-10", 0.5, 0.1) for site in "ABCD" for month in range(1, 7)],
    columns=["site", "date", "site_probability", "day_probability"],
)
TRUE_NUMBER = 8 * 60 * 10


@pytest.fixture
def estimate(run_study, tmp_path):
    def run(made, more=""):
        VISITS.to_csv(tmp_path / "visits.csv", index=False)
        fish = made[["site", "date"]].merge(pd.DataFrame({"length_cm": [30, 41]}), how="cross")
        fish.to_csv(tmp_path / "fish.csv", index=False)
        done = run_study(
            '[estimate]\nfile = "fish.csv"\nschedule = "visits.csv"\nreplicates = 5\n'
            f'population_sizes = ["unknown", "unknown", 10]\n{more}'
        )
        check = next(check for check in done["estimate"].checks if check.name == "Visits against the schedule")
        return done.estimate("estimate", "number").estimate, check

    return run


def test_half_a_season_fails_a_serious_check_that_counts_the_visits(estimate):
    number, check = estimate(VISITS[VISITS["date"] < "2025-04"])
    assert number == approx(TRUE_NUMBER / 2)
    assert check.serious
    assert "12 of 24" in check.detail
    assert "only for 2025-01 to 2025-03" in check.detail


@pytest.mark.parametrize("missed", [[1, 8, 9], [0, 1, 2, 3, 4, 5]], ids=["days", "a whole site"])
def test_the_visits_made_stand_for_those_missed(estimate, missed):
    assert estimate(VISITS.drop(missed))[1].serious
    number, check = estimate(VISITS.drop(missed), 'missed_visits = "raise"')
    assert number == approx(TRUE_NUMBER)
    assert (check.passed, check.level) == (False, "caution")


def test_visits_known_to_have_had_no_landings_count_as_zero(estimate):
    number, check = estimate(VISITS.drop([1, 8, 9]), 'missed_visits = "no_landings"')
    assert number == approx(TRUE_NUMBER * 21 / 24)
    assert check.level == "note"
