"""Plus groups that change, aged fish, odd indices and slips, against a simulated truth."""

import numpy as np
import pandas as pd
import pytest

from assessment.age.vpa import CatchAtAge, tune_on_biomass, tune_on_surveys
from assessment.fitting.data_checks import with_empty_years
from fieldkit import InputError, run_study
from tests.assessment.age.simulated_cohorts import M, long_table, simulate

STOCK = simulate(years=12, ages=8, plus_group=True)
YEARS, AGES = np.arange(2001, 2013), np.arange(1, 9)
CATCH = long_table(catch_number=STOCK.catch, weight_kg=STOCK.weight)
CPUE = pd.DataFrame({"year": YEARS, "cpue": STOCK.cpue})
MODEL = {
    "landings": pd.DataFrame({"year": YEARS, "landings_t": (STOCK.catch * STOCK.weight).sum(axis=1) / 1000}),
    "biology": pd.DataFrame({"age": AGES, "weight_kg": STOCK.weight[0], "maturity": np.minimum(AGES / 4, 1)}),
    "indices": CPUE.assign(time=0.0, cv=0.1),
    "compositions": long_table(count=STOCK.catch),
    "starts": 1,
    "peels": 0,
}


def run(name, table, m=M, **others):
    return run_study({"species": {"m": m, "length_unit": "cm"}, name: table, **others}, language="en")


def vpa(catch=CATCH, index=CPUE, **keys):
    return run("vpa", {"file": catch, "index": index, "plus_group": True, "replicates": 0, "peels": 0} | keys)


def failed(done):
    return {check.name: check for chapter in done.chapters for check in chapter.checks if not check.passed}


def aged_to_six_at_first(mark):
    early = CATCH["year"] < 2007
    rows = CATCH.assign(
        age=CATCH["age"].mask(early, CATCH["age"].clip(upper=6)), kg=CATCH.eval("catch_number * weight_kg")
    )
    rows = rows.groupby(["year", "age"], as_index=False)[["catch_number", "kg"]].sum()
    labels = rows["age"].astype(str) + np.where((rows["year"] < 2007) & (rows["age"] == 6), mark, "")
    return rows.assign(age=labels, weight_kg=rows.pop("kg") / rows["catch_number"])


@pytest.mark.parametrize("mark", ["+", ""])
def test_a_vpa_folds_changing_plus_groups_to_the_lowest(mark):
    done = vpa(aged_to_six_at_first(mark), oldest_ages=1, index=None, terminal_f=long_table(f=STOCK.f).query("age < 6"))
    true_t = (STOCK.numbers * STOCK.weight).sum(axis=1) / 1000
    for year in (2003, 2010):
        assert done.estimate("vpa", "biomass_t", year=year).estimate == pytest.approx(true_t[year - 2001], 1e-6)
    assert ("Plus group" in failed(done)) == (not mark)


@pytest.fixture(scope="module")
def whole():
    return run("catch_at_age", MODEL).estimate("catch_at_age", "biomass_t", year=2012).estimate


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_catch_at_age_sums_the_ages_above_each_years_plus_group(whole, layout):
    rows = aged_to_six_at_first("+").drop(columns="weight_kg")
    table = rows if layout == "long" else rows.pivot(index="year", columns="age", values="catch_number").reset_index()
    done = run("catch_at_age", MODEL | {"compositions": table})
    assert done.estimate("catch_at_age", "biomass_t", year=2012).estimate == pytest.approx(whole, 0.05)


def test_otoliths_taken_by_length_class_go_through_the_key(whole):
    lengths = np.arange(10.0, 46, 2)
    key = np.exp(-(((lengths - 50 * (1 - np.exp(-0.25 * AGES[:, None]))) / 3) ** 2) / 2)
    fish = STOCK.catch[:, :, None] * key / key.sum(axis=1, keepdims=True)
    cells = pd.MultiIndex.from_product([YEARS, AGES, lengths], names=["year", "age", "length_cm"]).to_frame(index=False)
    aged = cells.assign(count=(20 * fish / fish.sum(axis=1, keepdims=True)).ravel())
    measured = cells.assign(count=fish.ravel()).groupby(["year", "length_cm"], as_index=False)["count"].sum()
    done = run("catch_at_age", MODEL | {"compositions": aged, "length_compositions": measured})
    assert done.estimate("catch_at_age", "biomass_t", year=2012).estimate == pytest.approx(whole, 1e-3)
    with pytest.raises(InputError, match="taken by length class"):
        run("catch_at_age", MODEL | {"compositions": aged})
    with pytest.raises(InputError, match="age_length_key"):
        vpa(aged)


def test_an_index_a_year_past_the_catch_tunes_the_vpa():
    stock = simulate()
    data, survey = CatchAtAge(stock.catch[:-1], stock.m[:-1], oldest_ages=2), stock.survey(0)
    survey[-2] = np.nan
    assert tune_on_surveys(data, {"": (survey, 0, 0)}).f_last == pytest.approx(stock.f[-2], 1e-4)
    usual, low = (tune_on_biomass(data, stock.weight[:-1], stock.cpue * np.r_[np.ones(17), x]) for x in (1, 0.5))
    assert usual.f_last == pytest.approx(stock.f[-2], 0.03) and low.f_last.max() > 1.2 * usual.f_last.max()


def test_surveys_that_disagree_or_ended_are_named():
    fleets = {
        "north": 1,
        "south": np.exp(-0.1 * np.arange(12))[:, None],
        "old": np.where(YEARS < 2007, 1, np.nan)[:, None],
    }
    index = pd.concat([long_table(index=STOCK.survey(0.5) * bias).assign(fleet=name) for name, bias in fleets.items()])
    checks = failed(vpa(index=index.dropna()))
    assert (
        checks["Agreement of the indices"].serious and "old ended in 2006" in checks["Recent years of the index"].detail
    )
    old = CPUE[:6].rename(columns={"cpue": "index"})
    assert failed(run("catch_at_age", MODEL | {"indices": old}))["Recent years of the index"].serious


def test_years_of_no_catch_enter_below_their_upper_limit_or_fail_a_serious_check():
    index = pd.DataFrame({"year": [1, 2], "index": [5.0, 0], "cv": [0.2, np.nan], "upper": [np.nan, 0.3]})
    value, cv = with_empty_years(index, []).loc[1, ["index", "cv"]]
    assert value * np.exp(1.645 * np.sqrt(np.log1p(cv**2))) == pytest.approx(0.3, 0.01)
    assert failed(vpa(index=CPUE.assign(cpue=STOCK.cpue * (YEARS != 2010))))["Zeros in the index"].serious


def test_slips_in_the_catch_do_not_pass():
    with pytest.raises(InputError, match="unit seems to change"):
        vpa(CATCH.assign(catch_number=CATCH["catch_number"] * np.where(CATCH["year"] > 2006, 1000, 1)))
    for factor in (100, 0.001):
        slip = CATCH.assign(catch_number=CATCH["catch_number"] * np.where(CATCH.index == 43, factor, 1))
        check = failed(run("vulnerability", {"file": slip, "terminal_f": 0.4}))["One absurd cell"]
        assert check.serious and "age 4 in 2006" in check.detail


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("vpa", {"file": CATCH, "plus_group": True, "index": CPUE, "peels": 0}),
        ("vulnerability", {"file": CATCH, "plus_group": True, "terminal_f": 0.4}),
        ("catch_at_age", MODEL),
    ],
)
def test_the_reference_point_follows_each_draws_m(name, table):
    unsure = run(name, table, {"value": M, "se": 0.03}, advice={}).estimate("advice", "f_01")
    higher = run(name, table, M * np.exp(1.96 * 0.1), advice={}).estimate("advice", "f_01")
    assert np.log(unsure.upper / unsure.estimate) == pytest.approx(np.log(higher.estimate / unsure.estimate), 0.3)


def test_abundance_at_length_spreads_each_age_by_its_own_cv():
    cvs = np.linspace(0.15, 0.08, 8)
    species = {"m": M, "length_unit": "cm", "linf": 50, "k": 0.25}
    done = run_study({"species": species, "catch_at_age": MODEL | {"length_cv": cvs.tolist()}})
    found = done["catch_at_age"].table("abundance_at_length").query("year == 2005")
    numbers = np.array([done.estimate("catch_at_age", "abundance", year=2005, age=age).estimate for age in AGES])
    means = 50 * (1 - np.exp(-0.25 * AGES))
    assert found["abundance"].sum() == pytest.approx(numbers.sum())
    assert found["abundance"] @ found["length_cm"] ** 2 == pytest.approx(numbers @ (means**2 * (1 + cvs**2)), 1e-3)
