import numpy as np
import pytest

from assessment.age.vpa import CatchAtAge, back_calculate, tune_on_biomass, tune_on_surveys
from assessment.age.vpa.retrospective import deviation_table
from assessment.age.vpa.tuning import bootstrap
from fieldkit import InputError
from tests.assessment.age.simulated_cohorts import simulate


@pytest.mark.parametrize("plus_group", [False, True])
def test_the_true_terminal_f_gives_the_true_stock(plus_group):
    truth = simulate(plus_group=plus_group)
    found = back_calculate(CatchAtAge(truth.catch, truth.m, plus_group, 2), truth.f[-1])
    np.testing.assert_allclose(found.numbers, truth.numbers, rtol=1e-9)
    np.testing.assert_allclose(found.f, truth.f, rtol=1e-9)


def test_popes_approximation_follows_his_formula():
    truth = simulate()
    numbers = back_calculate(CatchAtAge(truth.catch, truth.m, pope=True), truth.f[-1]).numbers
    np.testing.assert_allclose(numbers[:-1, :-1], numbers[1:, 1:] * np.exp(0.3) + truth.catch[:-1, :-1] * np.exp(0.15))
    np.testing.assert_allclose(numbers, truth.numbers, rtol=0.03)


def test_zero_catches_keep_every_cohort_whole():
    truth = simulate()
    catch = truth.catch.copy()
    catch[[3, 6, 7, -1], [2, -2, -1, 4]] = 0
    found = back_calculate(CatchAtAge(catch, truth.m), truth.f[-1])
    z = found.f + truth.m
    assert found.numbers.min() > 0
    np.testing.assert_allclose(found.numbers * found.f / z * (1 - np.exp(-z)), catch, rtol=1e-8)
    np.testing.assert_allclose(found.numbers[1:, 1:], (found.numbers * np.exp(-z))[:-1, :-1], rtol=1e-8)


def test_tuning_on_a_short_cpue_with_a_zero_finds_the_truth():
    truth = simulate()
    cpue = np.r_[np.full(5, np.nan), truth.cpue[5:9], 0, truth.cpue[10:]]
    tuned = tune_on_biomass(CatchAtAge(truth.catch, truth.m), truth.weight, cpue)
    np.testing.assert_allclose(tuned.population.numbers, truth.numbers, rtol=1e-5)


def test_tuning_on_surveys_of_some_ages_finds_the_truth():
    truth = simulate(plus_group=True)
    early, late = truth.survey(0.1), 7 * truth.survey(0.7)
    early[:, 3:], late[:, :2], late[:, 6:], late[:4], early[8, 1] = np.nan, np.nan, np.nan, np.nan, 0
    surveys = {"early": (early, 0.1, 0.1), "late": (late, 0.7, 0.7)}
    tuned = tune_on_surveys(CatchAtAge(truth.catch, truth.m, True, 2), surveys)
    np.testing.assert_allclose(tuned.population.numbers, truth.numbers, rtol=1e-5)


def test_tuning_that_does_not_converge_stops():
    truth = simulate()
    cpue = np.r_[truth.cpue[:-1], 1e4 * truth.cpue[-1]]
    with pytest.raises(InputError, match="did not converge"):
        tune_on_biomass(CatchAtAge(truth.catch, truth.m), truth.weight, cpue)


def test_the_bootstrap_covers_the_last_biomass_when_only_the_surveys_err():
    truth, rng, held = simulate(years=14, ages=6), np.random.default_rng(2), []
    data = CatchAtAge(truth.catch, truth.m, oldest_ages=1)
    for _ in range(25):
        index = truth.survey(0.5) * rng.lognormal(0, 0.2, truth.f.shape)
        draws = bootstrap(data, tune_on_surveys(data, {"": (index, 0.5, 0.5)}), 200, rng).numbers[:, -1]
        lower, upper = np.quantile(draws, [0.025, 0.975], axis=0)
        held.append((lower < truth.numbers[-1]) & (truth.numbers[-1] < upper))
    assert 0.85 <= np.mean(held) <= 0.99


def test_deviations_fall_in_the_papers_classes():
    table = deviation_table(np.array([[-70.0, 10], [51, 70.5]]), [2, 3], {}).set_index("ages")
    assert table.loc["all_ages"].iloc[:10].tolist() == [1, 0, 0, 0, 1, 0, 0, 1, 1, 3]
    assert table.loc["2", "mean"] == -9.5
