"""The state-space model against SAM's stored fit and a simulated truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from assessment.age.state_space import Structure, fit_state_space
from assessment.age.state_space.checks import residual_checks
from benchmarks.state_space import SAM_COD, cod
from fieldkit import InputError
from tests.assessment.age.state_space.walking_stock import observed, simulate

STOCK = simulate()


@pytest.fixture(scope="module")
def found():
    return fit_state_space(observed(STOCK))


def test_north_sea_cod_is_sams_fit(shared):
    data, spawning_kg = cod(shared / "public" / "north_sea_cod")
    found = fit_state_space(data, SAM_COD)
    assert found.fit.sound and found.fit.n_parameters == 34
    assert found.negative_log_likelihood == pytest.approx(145.5166781, abs=1e-4)
    sam = pd.read_csv(shared / "public" / "north_sea_cod_sam_summary.csv").iloc[:-1]
    spawning = found.total("numbers", spawning_kg)
    assert spawning.value == pytest.approx(sam["ssb_t"], rel=1e-4)
    assert spawning.se / spawning.value == pytest.approx(np.log(sam["ssb_t_hi"] / sam["ssb_t"]) / 2, rel=1e-3)
    assert found.total("f", np.array([0, 1, 1, 1, 0, 0]) / 3).value == pytest.approx(sam["fbar_2_4"], rel=1e-4)
    assert all(0.85 < np.nanstd(each) < 1.15 for each in found.residuals.values())


def test_a_simulated_stock_is_recovered(found):
    spawning = found.total("numbers", STOCK.weight * STOCK.maturity / 1000)
    assert found.fit.sound
    assert np.abs(np.log(spawning.value / STOCK.spawning_t)).mean() < 0.1
    assert ((spawning.lower < STOCK.spawning_t) & (STOCK.spawning_t < spawning.upper)).mean() > 0.85
    assert np.abs(np.log(found.f / STOCK.f)).mean() < 0.15
    assert found.fit["catchability_0"] == pytest.approx(1e-4, rel=0.2)


def test_the_residuals_of_the_true_model_are_standard(found):
    for residuals in found.residuals.values():
        assert np.isfinite(residuals[2:-1]).all()
        assert abs(np.nanmean(residuals)) < 0.3 and 0.8 < np.nanstd(residuals) < 1.2


def test_residuals_with_year_effects_fail_their_check():
    noise = np.random.default_rng(1).normal(size=(30, 6))
    [plain], [shared_by_ages] = residual_checks("", noise[:, 1:]), residual_checks("", noise[:, 1:] + noise[:, :1])
    assert plain.passed and "within a year" in shared_by_ages.detail


def test_a_peel_is_the_fit_of_the_shorter_series(found):
    whole = observed(STOCK)
    survey = {"survey": (STOCK.survey[:-3], whole.surveys["survey"][1])}
    short = replace(whole, years=whole.years[:-3], catch=whole.catch[:-3], m=whole.m[:-3], surveys=survey)
    assert found.peeled(3).numbers[:-3] == pytest.approx(fit_state_space(short).numbers, rel=0.01)


def test_draws_agree_with_the_delta_method(found):
    numbers = found.drawn(400, np.random.default_rng(1))[0]
    cells = found.cells("numbers")
    assert np.log(numbers[1:, -2]).std(axis=0) == pytest.approx((cells.se / cells.value)[-1], rel=0.15)


def test_hidden_catch_is_found_without_a_plus_group_and_with_gaps():
    stock = simulate(years=16, plus_group=False)
    stock.catch[9] /= 3
    stock.catch[0, -1], stock.catch[5] = 0, np.nan
    found = fit_state_space(observed(stock), Structure(misreported_years=[2010]))
    assert found.fit.sound and found.fit["catch_multiplier"] == pytest.approx(3, rel=0.25)
    assert np.abs(np.log(found.numbers / stock.numbers)).mean() < 0.2


@pytest.mark.parametrize(
    "wrong", [{"flat_f_from": 9}, {"catch_sd_groups": [0, 2]}, {"misreported_years": [1990]}, {"f_sd_groups": [1, 5]}]
)
def test_a_structure_outside_the_data_is_refused(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        fit_state_space(observed(STOCK), Structure(**{"flat_f_from": 4} | wrong))
