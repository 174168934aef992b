"""A status is firm only if it survives a change in catchability that no check could see."""

import numpy as np
import pytest

from assessment.series import catch_series, production_likelihood
from assessment.series.firmness import largest_step, response_of
from tests.assessment.series.stocks import failed, simulated
from tests.assessment.series.test_traps import chapter, last, production, season

YEARS = np.arange(25)


def fitted(table, **indices):
    series = catch_series(table["year"], table["catch_t"], indices)
    return series, production_likelihood(series, initial_depletion=1)


@pytest.mark.parametrize("change", [1.01**-YEARS, np.where(YEARS < 18, 1, 1.15)])
def test_the_draws_give_the_answer_of_a_second_fit(change):
    table = simulated(25, index_sd=0.1, last_effort=0.6)
    series, fit = fitted(table, cpue=table["cpue"])
    second = fitted(table, cpue=table["cpue"] * change)[1]
    moved = np.log(second["b_over_bmsy"].value[-1] / fit["b_over_bmsy"].value[-1])
    assert response_of(series, fit).pull @ np.log(change) == pytest.approx(moved, rel=0.15)


def test_a_step_is_found_in_its_own_index_and_year():
    table = simulated(25, index_sd=0.05)
    survey = simulated(25, index_sd=0.05, seed=2)["cpue"].where(YEARS % 6 != 1) * np.where(YEARS < 15, 1, 1.5)
    step = largest_step(response_of(*fitted(table, cpue=table["cpue"], survey=survey)), "survey")
    assert (step.year, step.times) == (2015, pytest.approx(1.5, rel=0.1))
    assert largest_step(response_of(*fitted(table, cpue=table["cpue"])), "cpue") is None


@pytest.mark.parametrize(("last_effort", "status"), [(0.05, "Above Bmsy"), (1.3, "Below Bmsy")])
def test_a_stock_far_from_bmsy_has_a_firm_status(last_effort, status):
    found = production(simulated(30, index_sd=0.05, last_effort=last_effort))
    assert (found.status, last(found, "conclusive")["estimate"]) == (status, 1)


def test_a_stock_that_creep_lifts_above_bmsy_has_none():
    table = simulated(25, index_sd=0.03, last_effort=0.6)
    found = production(table.assign(cpue=table["cpue"] * 1.008**YEARS))
    assert 2 * table["truth"].iloc[-1] < 1 < last(found, "b_over_bmsy")["lower"]
    assert (found.status, last(found, "conclusive")["estimate"]) == ("Probably above Bmsy", 0)
    assert "a year in efficiency" in found.findings[1]


def test_a_serious_check_leaves_no_firm_status():
    table = simulated(30, index_sd=0.05, last_effort=0.05)
    table.loc[24:, "cpue"] = np.nan
    found = production(table)
    assert failed(found, serious=True)
    assert last(found, "conclusive")["estimate"] == 0


@pytest.mark.parametrize(("escapement", "words"), [(0.05, "More than"), (0.18, "It is not firm"), (0.5, "Less than")])
def test_that_enough_is_left_must_hold_for_a_smaller_stock(escapement, words):
    found = chapter("depletion", season({})[0], escapement=escapement)
    assert 0.18 < last(found, "remaining_share")["lower"] < 0.25
    assert found.findings[2].startswith(words)
    assert last(found, "conclusive")["estimate"] == (escapement != 0.18)
