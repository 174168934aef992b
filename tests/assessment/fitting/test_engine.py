"""The engine against closed forms: linear regression, conjugate priors and the Poisson likelihood."""

import pickle
import re
from dataclasses import replace
from pathlib import Path

import casadi as ca
import cloudpickle
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from assessment.fitting import (
    PLAIN,
    Equations,
    Model,
    Observation,
    Parameter,
    Prior,
    batch,
    bootstrap,
    graph,
    optimiser,
    profile,
    retrospective,
    self_test,
)
from assessment.fitting.checks import fishing_mortality_check, retrospective_check, sanity_checks
from fieldkit.core.errors import InputError

X = np.linspace(0, 10, 25)
Y = 2 + 0.5 * X + np.random.default_rng(1).normal(0, 0.6, len(X))
OLS = stats.linregress(X, Y)
A, B = Parameter("a", 0.0, log=False), Parameter("b", 0.0, log=False)


def line(p, d):
    return Equations({"y": Observation(p["a"] + p["b"] * d["x"], scale=PLAIN)}, {"middle": p["a"] + 5 * p["b"]})


@pytest.fixture(scope="module")
def model():
    return Model(line, [A, B], {"x": X, "y": Y}, least_squares=True)


def failures(fit):
    return {check.name: check for check in sanity_checks(fit) if not check.passed}


def test_least_squares_is_ordinary_regression(model):
    fit = model.fit(starts=3)
    slope, reach = fit.interval("b"), stats.t.ppf(0.975, 23) * OLS.stderr
    assert (slope.estimate, slope.se, slope.upper) == pytest.approx((OLS.slope, OLS.stderr, OLS.slope + reach), 1e-5)
    assert fit.interval("middle").se == pytest.approx(np.sqrt(fit.mse / 25))
    assert fit.leverage["y"] == pytest.approx(1 / 25 + (X - 5) ** 2 / ((X - 5) ** 2).sum())
    assert fit.sound and not failures(fit)
    limits = profile(fit, "b")
    assert (limits.lower, limits.upper) == pytest.approx((OLS.slope - reach, OLS.slope + reach), 1e-3)


def test_missing_values_are_left_out(model):
    fit = model.fit({"y": np.where(X < 3, np.nan, Y)})
    assert fit.interval("b").se == pytest.approx(stats.linregress(X[X >= 3], Y[X >= 3]).stderr, 1e-5)
    assert np.isnan(fit.residuals["y"][X < 3]).all()


def test_bootstrap_draws_and_self_test_agree_with_theory(model):
    fit = model.fit()
    assert bootstrap(fit, ["b"], 400, 1).interval("b").se == pytest.approx(OLS.stderr, 0.1)
    assert fit.draws(["b"], 2000, np.random.default_rng(1))["b"].std() == pytest.approx(
        OLS.stderr * (23 / 21) ** 0.5, 0.05
    )
    table = self_test(fit, ["b"], 400, 1).table
    assert abs(table["bias"][0]) < 0.02 and table["coverage"][0] == pytest.approx(0.95, abs=0.03)


def test_the_error_of_a_fixed_value_widens_the_intervals_only(model):
    exact = model.fit(parameters=[replace(B, start=0.5, fixed=True)])
    unsure = model.fit(parameters=[replace(B, start=0.5, fixed=True, se=0.1)])
    assert unsure["a"] == exact["a"] == pytest.approx(np.mean(Y - 0.5 * X), 1e-5)
    assert unsure.interval("a").se == pytest.approx(np.hypot(exact.interval("a").se, 0.1 * X.mean()))
    assert unsure.given_variances("a") == {"b": pytest.approx((0.1 * X.mean()) ** 2)}
    assert unsure.interval("middle").se == pytest.approx(exact.interval("middle").se)
    assert bootstrap(unsure, ["a"], 300, 1).interval("a").se == pytest.approx(unsure.interval("a").se, 0.12)


def test_a_normal_prior_gives_the_conjugate_posterior():
    mean = Parameter("mean", 0.0, log=False, prior=Prior(1.0, 0.5))
    fit = Model(
        lambda p, d: Equations({"y": Observation(ca.repmat(p["mean"], 25), 2.0, PLAIN)}), [mean], {"y": Y}
    ).fit()
    precision = 25 / 4 + 4
    assert fit["mean"] == pytest.approx((Y.sum() / 4 + 4) / precision, 1e-5)
    assert fit.interval("mean").se == pytest.approx(precision**-0.5)


def test_a_poisson_likelihood_with_a_partly_fixed_vector():
    def poisson(p, d):
        return Equations(nll=ca.sum1(p["rate"] - d["count"] * ca.log(p["rate"])))

    rate = Parameter("rate", [1.0, 1.0, 3.0], fixed=[False, False, True])
    fit = Model(poisson, [rate], {"count": [9, 400, 50]}).fit()
    assert fit["rate"] == pytest.approx([9, 400, 3], 1e-4)
    assert fit.interval("rate").se == pytest.approx([3, 20, 0], 1e-4)
    upper = optimize.brentq(lambda r: r - 9 - 9 * np.log(r / 9) - stats.chi2.ppf(0.95, 1) / 2, 9, 30)
    assert profile(fit, "rate", 0).upper == pytest.approx(upper, 2e-3)


def test_a_large_likelihood_reaches_the_optimum_on_secant_updates():
    rng = np.random.default_rng(1)
    design = rng.normal(0, 0.2, (120, 30))
    counts = rng.poisson(np.exp(2 + design @ rng.normal(size=30)), (2, 120))

    def regression(p, d):
        log_mean = 2 + ca.DM(design) @ p["beta"]
        return Equations(nll=ca.sum1(ca.exp(log_mean) - d["count"] * log_mean))

    fit = Model(regression, [Parameter("beta", np.zeros(30), log=False)], {"count": counts[0]}).fit()
    assert fit.problem.objective().patience() > 1
    for count, found in zip(counts, (fit, fit.refit({"count": counts[1]})), strict=True):
        mean = np.exp(2 + design @ found["beta"])
        assert np.abs(design.T @ (count - mean)).max() < 2e-3
        assert found.covariance == pytest.approx(np.linalg.inv(design.T * mean @ design))


def test_several_starts_leave_a_local_minimum():
    x = Parameter("x", 1.0, log=False, spread=2)
    model = Model(lambda p, d: Equations(nll=5 * (p["x"] ** 2 - 1) ** 2 + p["x"]), [x], {})
    assert model.fit()["x"] > 0 > model.fit(starts=8)["x"]


def test_a_bound_is_a_serious_failure(model):
    fit = model.fit(parameters=[replace(B, upper=0.3, label="slope")])
    assert fit["b"] == 0.3 and fit["a"] == pytest.approx(np.mean(Y - 0.3 * X), 1e-4)
    check = failures(fit)["Parameter bounds"]
    assert check.serious and "slope" in check.detail and not fit.sound


def test_a_singular_hessian_names_its_parameters_and_gives_no_interval(model):
    fit = model.fit({"x": np.ones(25)})
    assert fit.undetermined == ["a", "b"] and failures(fit)["Hessian"].serious
    assert np.isnan(fit.interval("middle").se)


def test_a_search_that_does_not_finish_is_a_serious_failure(model, monkeypatch):
    fit = model.fit()
    monkeypatch.setattr(optimiser, "_MOST_STEPS", 1)
    monkeypatch.setattr(batch, "_MOST_STEPS", 1)
    assert failures(model.fit())["Convergence"].serious
    result = bootstrap(fit, ["b"], 20, 1)
    assert result.failed == 20 and np.isnan(result.interval("b").lower)


@pytest.mark.parametrize(
    ("f", "passed"), [([0.2, 0.4], True), ([0.3, 29.67], False), ([1e-5, 1e-5], False), ([np.nan, 1], False)]
)
def test_an_absurd_f_is_a_serious_failure(f, passed):
    check = fishing_mortality_check(f, [1995, 1996])
    assert check.passed == passed and check.serious


def test_impossible_fits_are_refused(model):
    with pytest.raises(InputError, match="2 parameters to estimate and only 2 observations"):
        model.fit({"y": np.where(X < 0.5, Y, np.nan)})
    with pytest.raises(InputError, match="y is fitted as a logarithm"):
        Model(lambda p, d: Equations({"y": Observation(ca.repmat(p["a"], 2))}), [A], {"y": [1, 0]}).fit()


def test_a_fit_can_be_sent_to_another_process(model):
    fit = model.fit()
    assert pickle.loads(cloudpickle.dumps(fit)).refit({"y": 2 * Y})["b"] == pytest.approx(2 * OLS.slope, 1e-4)


def test_mohns_rho_leaves_out_and_reports_a_failed_peel():
    full = pd.DataFrame({"stock": [100.0, 90, 80, 70, 60]}, range(2000, 2005))
    result = retrospective(full, lambda n: None if n == 2 else full.iloc[:-n] * (1 + n / 100), 3)
    assert result.rho["stock"] == pytest.approx(0.02) and result.failed == (2,)
    assert not retrospective_check(result, "stock", "Stock").passed


def test_the_model_in_the_manual_runs():
    page = (Path(__file__).parents[3] / "docs/fitting.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert names["limits"].lower < names["fit"]["initial"] < names["limits"].upper


def test_a_hessian_too_large_for_a_graph_is_still_exact(monkeypatch):
    rng = np.random.default_rng(1)
    design, counts = rng.normal(0, 0.3, (60, 11)), rng.poisson(2, 60)

    def poisson(p, d):
        log_mean = ca.mtimes(d["design"], p["b"])
        return Equations({}, nll=ca.sum1(ca.exp(log_mean) - d["counts"] * log_mean))

    monkeypatch.setattr(graph, "_LARGEST_HESSIAN", 0)
    fit = Model(poisson, [Parameter("b", np.zeros(11), log=False)], {"design": design, "counts": counts}).fit()
    assert isinstance(fit.problem.graph["hessian"], graph.SweptHessian)
    assert fit.covariance == pytest.approx(np.linalg.inv(design.T * np.exp(design @ fit["b"]) @ design))


def test_least_squares_with_hundreds_of_parameters_gives_the_means_of_groups():
    y = np.random.default_rng(1).normal(5, 1, (450, 2))

    def means(p, d):
        return Equations({"y": Observation(ca.repmat(p["mean"], 1, 2), scale=PLAIN)})

    fit = Model(means, [Parameter("mean", np.zeros(450), log=False)], {"y": y}, least_squares=True).fit()
    assert fit["mean"] == pytest.approx(y.mean(axis=1), abs=1e-4)
    assert fit.covariance == pytest.approx(np.eye(450) * y.var(axis=1, ddof=1).mean() / 2)
