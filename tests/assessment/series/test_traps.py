"""Situations in which a plain fit gives a wrong answer: the right value, or a check that names the cause."""

import numpy as np
import pandas as pd
import pytest

from assessment.series import LogNormal, catch_series, production_bayesian
from assessment.series.defaults import first_year_check
from fieldkit import InputError, run_study
from tests.assessment.series.stocks import failed, simulated


def chapter(name, table, **keys):
    return run_study({name: {"file": table, **keys}}, language="en")[name]


def production(table, **keys):
    return chapter("surplus_production", table.drop(columns="truth"), initial_depletion=1, peels=0, **keys)


def last(found, quantity):
    return found.estimates[found.estimates["quantity"] == quantity].iloc[-1]


def detail(found, name):
    return next(check.detail for check in found.checks if check.name == name)


def test_an_index_a_year_past_the_catch_is_fitted():
    table = simulated(index_sd=0.03)
    table.loc[19, "catch_t"] = np.nan
    found = production(table)
    assert last(found, "fitted_index")["estimate"] == pytest.approx(2 * table["truth"].iloc[-1], rel=0.05)
    assert (int(last(found, "fitted_index")["year"]), int(last(found, "b_over_bmsy")["year"])) == (2019, 2018)
    table.loc[19, "cpue"] *= 0.8
    assert last(production(table), "b_over_bmsy")["estimate"] < 0.99 * last(found, "b_over_bmsy")["estimate"]


def test_years_of_no_catch_lower_the_fit_or_fail_a_check():
    table = simulated(index_sd=0.1)
    table.loc[17:, ["cpue", "catch_t"]] = 0
    with pytest.raises(InputError, match="index_upper"):
        production(table)
    found = production(table.assign(index_upper=0.02))
    assert "Years of no catch" in failed(found, serious=True)
    blank = production(table.assign(cpue=table["cpue"].replace(0, np.nan)))
    assert last(found, "b_over_bmsy")["estimate"] < last(blank, "b_over_bmsy")["estimate"]


def test_indices_that_disagree_or_have_ended_are_named():
    table = simulated(index_sd=0.05, last_effort=0.9)
    found = production(table.assign(fleet=table["cpue"] * 1.06 ** np.arange(20)), indices=["cpue", "fleet"])
    assert "Agreement of the indices" in failed(found, serious=True)
    assert '"cpue" alone puts' in detail(found, "Agreement of the indices")
    alike = table.assign(fleet=simulated(index_sd=0.15, last_effort=0.9, seed=2)["cpue"])
    assert not failed(production(alike, indices=["cpue", "fleet"]), serious=True)
    table.loc[14:, "cpue"] = np.nan
    assert "Recent years of the index" in failed(production(table), serious=True)


def test_the_answer_under_a_depleted_start_is_that_of_a_second_fit():
    table = simulated(index_sd=0.1, years=30)[8:18]
    series = catch_series(table["year"], table["catch_t"], {"cpue": table["cpue"]})
    keys = {"r_prior": LogNormal.from_resilience("medium"), "quick": True}
    check = first_year_check(series, production_bayesian(series, **keys))
    other = production_bayesian(series, initial_depletion_prior=LogNormal.from_cv(0.5, 0.25), **keys)
    told = float(check.detail.split("would be about ")[1].split()[0])
    assert not check.passed
    assert told == pytest.approx(other["b_over_bmsy"].value[-1], rel=0.2)


@pytest.mark.parametrize(("name", "keys"), [("cmsy", {}), ("stock_reduction", {"heuristics": True, "draws": 5000})])
@pytest.mark.parametrize("sudden", [False, True])
def test_a_rule_of_thumb_gives_no_firm_status(name, keys, sudden):
    fall = [30, 28, 31, 29, 30, 29] if sudden else [80, 65, 52, 42, 34, 28]
    table = pd.DataFrame({"year": range(2000, 2012), "catch_t": [15, 40, 70, 95, 100, 96, *fall]})
    found = chapter(name, table, resilience="medium", **keys)
    own, possible = last(found, "b_over_bmsy"), last(found, "possible_b_over_bmsy")
    assert own["estimate"] < 1 < possible["upper"]
    assert own["upper"] < possible["upper"]
    assert last(found, "conclusive")["estimate"] == 0
    assert sudden or all(text.startswith("Catches alone cannot tell") for text in (found.findings[0], found.status))
    assert "Priors on depletion" in failed(found, serious=sudden)
    assert "[0.5, 0.9]" in detail(found, "Priors on depletion")


def season(pulses, seed=1, gain=0.0):
    """A season that starts with 100,000 animals, and the number left."""
    rng, left, catches = np.random.default_rng(seed), 1e5, []
    for period in range(1, 21):
        left += pulses.get(period, 0)
        catches.append(round(0.07 * left * (left / 1e5) ** gain * rng.lognormal(0, 0.06)))
        left -= catches[-1]
    return pd.DataFrame({"period": range(1, 21), "catch_n": catches, "effort": 100.0}), left


@pytest.mark.parametrize("pulses", [{}, {12: 6e4}, {7: 5e4, 14: 5e4}])
def test_pulses_are_found_and_fitted(pulses):
    table, left = season(pulses)
    found = chapter("depletion", table)
    assert last(found, "remaining_abundance")["estimate"] == pytest.approx(left, rel=0.25)
    recruits = found.estimates[found.estimates["quantity"] == "recruitment"]
    assert {int(row.period): row.estimate for row in recruits.itertuples()} == pytest.approx(pulses, rel=0.25)
    assert not failed(found, serious=True)


@pytest.mark.parametrize("row", [0, 8, 19])
@pytest.mark.parametrize(("column", "times"), [("catch_n", 10), ("effort", 10), ("effort", 0.1)])
def test_one_absurd_cell_is_named(row, column, times):
    table, _left = season({})
    table.loc[row, column] *= times
    found = chapter("depletion", table)
    assert f"period {row + 1} is" in detail(found, "One period far from the rest")


def test_a_bent_line_is_serious():
    assert "Pattern in the residuals" in failed(chapter("depletion", season({}, gain=1.5)[0]), serious=True)
