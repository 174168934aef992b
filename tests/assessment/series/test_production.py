from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, signal, stats

from assessment.series import (
    LogNormal,
    catch_series,
    production_bayesian,
    production_likelihood,
    shape_for,
    stock_reduction,
)
from assessment.series.production.likelihood import fit_model
from assessment.series.sampler import diagnose, sample
from fieldkit.core.errors import InputError
from tests.assessment.series.stocks import K_T, R, simulated


def series_of(table, **options):
    return catch_series(table["year"], table["catch_t"], {"cpue": table["cpue"]}, **options)


@pytest.mark.parametrize("shape", [2.0, 1.0, shape_for(0.4)])
def test_likelihood_recovers_an_exact_stock(shape):
    fit = production_likelihood(series_of(simulated(shape=shape)), shape)
    found = [
        fit["r"].estimate,
        fit["k_t"].estimate,
        fit["depletion"].estimate[0],
        fit.indices["cpue"].catchability.estimate,
    ]
    assert found == pytest.approx([R, K_T, 1, 0.002], rel=1e-4)
    depletion = np.linspace(0.01, 1, 9901)
    surplus = -np.log(depletion) if shape == 1 else (1 - depletion ** (shape - 1)) / (shape - 1)
    assert fit["msy_t"].estimate == pytest.approx((R * K_T * depletion * surplus).max(), rel=1e-4)


def test_likelihood_and_its_errors_match_scipys_least_squares():
    table = simulated(index_sd=0.05)

    def log_index(_years, log_r, log_k, log_q):
        path = [np.exp(log_k)]
        for catch in table["catch_t"][:-1]:
            path.append(path[-1] + np.exp(log_r) * path[-1] * (1 - path[-1] / np.exp(log_k)) - catch)
        return log_q + np.log(path)

    best, covariance = optimize.curve_fit(log_index, table["year"], np.log(table["cpue"]), np.log([R, K_T, 0.002]))
    fit = production_likelihood(series_of(table), initial_depletion=1)
    found = [fit["r"], fit["k_t"], fit.indices["cpue"].catchability]
    assert [each.estimate for each in found] == pytest.approx(np.exp(best), rel=1e-4)
    assert [each.se / each.estimate for each in found] == pytest.approx(np.sqrt(covariance.diagonal()), rel=0.05)


def test_the_error_of_the_catches_matches_refits_to_noisy_catches():
    table, rng = simulated(years=12), np.random.default_rng(1)
    stated = production_likelihood(series_of(table, catch_cv=0.05), initial_depletion=1)["msy_t"]
    model, catch = fit_model(series_of(table), 2.0, 1, 0), table["catch_t"].to_numpy()
    refits = [model.refit({"catch": catch / catch.max() * rng.lognormal(0, 0.05, 12)}) for _ in range(150)]
    spread = np.std([each["msy"] for each in refits]) * catch.max()
    exact = production_likelihood(series_of(table), initial_depletion=1)["msy_t"]
    assert np.sqrt(stated.se**2 - exact.se**2) == pytest.approx(spread, rel=0.15)


def test_two_short_indices_with_gaps():
    table = simulated(index_sd=0.03)
    early, late = (
        table["cpue"].where(table["year"] < 2012),
        50 * table["cpue"].where(table["year"].isin(range(2009, 2020, 2))),
    )
    fit = production_likelihood(
        catch_series(table["year"], table["catch_t"], {"a": early, "b": late}), initial_depletion=1
    )
    assert fit["msy_t"].estimate == pytest.approx(R * K_T / 4, rel=0.05)
    assert fit.indices["b"].catchability.estimate / fit.indices["a"].catchability.estimate == pytest.approx(50, rel=0.1)


def test_sampler_matches_a_skewed_correlated_closed_form():
    rng = np.random.default_rng(1)

    def log_density(x):  # the logarithm of a gamma(2), and a normal about it
        return 2 * x[:, 0] - np.exp(x[:, 0]) - 0.5 * ((x[:, 1] - x[:, 0]) / 0.2) ** 2

    chains = sample(log_density, rng.normal(size=(96, 2)), rng)
    first, second = chains.draws.reshape(-1, 2).T
    shares = [0.025, 0.5, 0.975]
    assert stats.gamma(2).cdf(np.quantile(np.exp(first), shares)) == pytest.approx(shares, abs=0.015)
    assert (second - first).std() == pytest.approx(0.2, rel=0.04)


def test_diagnostics_match_an_autoregression_and_see_a_stray_chain():
    draws = signal.lfilter([1], [1, -0.8], np.random.default_rng(1).normal(size=(2000, 8, 1)), axis=0)
    r_hat, effective = diagnose(draws)
    assert r_hat[0] < 1.01
    assert effective[0] == pytest.approx(16_000 * 0.2 / 1.8, rel=0.15)
    draws[:, 0] += 5
    assert diagnose(draws)[0][0] > 1.1


def test_bayesian_matches_jabba_on_hake(shared):
    table = pd.read_csv(shared / "public" / "namibian_hake_catch_cpue.csv")
    fit = production_bayesian(
        series_of(table.assign(catch_t=1000 * table["catch"])),
        r_prior=LogNormal(0.3, 0.5),
        k_prior_t=LogNormal.from_cv(3e6, 1),
        initial_depletion_prior=LogNormal.from_cv(1, 0.1),
    )
    last = fit["b_over_bmsy"][-1]
    found = [fit["msy_t"].estimate, fit["r"].estimate, last.estimate, last.lower]
    assert found == pytest.approx([265_152, 0.3567, 1.1196, 0.8729], rel=0.025)
    assert fit.diagnostics["r_hat"] < 1.05


def test_bayesian_names_a_prior_of_k_in_the_wrong_unit():
    with pytest.raises(InputError, match="k_prior_t is in tonnes"):
        production_bayesian(series_of(simulated()), k_prior_t=LogNormal(1, 0.5))


@pytest.mark.parametrize("cv", [np.nan, 0.1])
def test_chains_and_importance_sampling_give_the_same_reduction(cv, monkeypatch):
    series = series_of(simulated(years=5, index_sd=0.1, seed=3), index_cvs={"cpue": cv})
    reduce = partial(stock_reduction, series, LogNormal(R, 0.2), k_prior_t=LogNormal(2 * K_T, 0.25))
    weighed = reduce()
    monkeypatch.setattr("assessment.series.reduction.method._WANTED", 1e9)
    chained = reduce(draws=5000)
    assert ("r_hat" in weighed.diagnostics, "r_hat" in chained.diagnostics) == (False, True)
    for name in ("k_t", "b_over_bmsy"):
        assert chained[name][-1].estimate == pytest.approx(weighed[name][-1].estimate, rel=0.05)
