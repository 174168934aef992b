from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from assessment.advice.mse import (
    ConstantF,
    HockeyStick,
    IndexRule,
    LengthRule,
    Procedure,
    Situation,
    evaluate,
    from_fit,
    from_life_history,
)
from assessment.advice.mse.estimator import Assessment
from assessment.advice.mse.loop import with_bycatch
from assessment.age.catch_at_age import Assumptions, fit_catch_at_age
from assessment.fitting import optimiser
from fieldkit.core.errors import InputError
from tests.assessment.age.catch_at_age.stocks import AGES, BIOLOGY, SELECTIVITY, simulated

LENGTHS = {"linf": 19.0, "k": 0.6, "t0": -0.4, "maturity_l50": 10.0, "maturity_l95": 12.0}
NO_FISHING = Procedure(ConstantF(0))


def stock(curve="beverton_holt", sigma_r=0.0, **options):
    return from_life_history(AGES, BIOLOGY, (0.7, 1.7), Assumptions(curve, sigma_r, (0.7, 0)), **options)


def equilibrium(model, f):
    """Spawning biomass and yield, from 200 true ages and the curves in their textbook form."""
    age = np.minimum(np.arange(200), 3)

    def per_recruit(f):
        rate = f * SELECTIVITY["fishery"][age]
        z = rate + 0.8
        alive = np.exp(-np.r_[0, np.cumsum(z)[:-1]])
        spawning = alive * np.exp(-0.2 * z) @ (BIOLOGY.stock_weight_g * BIOLOGY.maturity)[age]
        return np.array([spawning, alive * rate / z * (1 - np.exp(-z)) @ BIOLOGY.catch_weight_g[age]])

    def surplus(share):
        left = share * per_recruit(f)[0] / per_recruit(0)[0]
        if model.assumptions.recruitment == "ricker":
            return left * np.exp(1.25 * np.log(5 * 0.7) * (1 - left)) - share
        return 4 * 0.7 * left / (1 - 0.7 + left * (5 * 0.7 - 1)) - share

    return model.truths[0].r0 * brentq(surplus, 1e-6, 10) * per_recruit(f)


@pytest.mark.parametrize("curve", ["beverton_holt", "ricker"])
def test_perfect_information_settles_at_the_analytic_equilibrium(curve):
    model = stock(curve)
    rules = {"fixed": ConstantF(0.4), "msy": ConstantF(), "hockey": HockeyStick(trigger=0.9)}
    procedures = {name: Procedure(rule, perfect=True) for name, rule in rules.items()}
    series = evaluate({"a": model}, procedures, years=120, replicates=1, implementation_cv=0).series
    ends = np.column_stack([series[name][:, 0, 0, -1] for name in ("spawning_biomass_t", "catch_t")])
    assert_allclose(ends[0], equilibrium(model, 0.4), rtol=1e-6)
    assert_allclose(ends[1:, 1], 1000, rtol=1e-6)
    f_msy = series["f"][1, 0, 0, -1]
    assert max(equilibrium(model, f_msy * step)[1] for step in (0.98, 1.02)) < 1000


def test_a_closed_fishery_still_suffers_the_bycatch_of_the_other():
    stocks = {"sardine": replace(stock(), bycatch={"anchoveta": 0.25}), "anchoveta": stock()}

    def rule(now):
        return now.assess().catch_at(0.8) if now.stock == "sardine" else 0.0

    found = evaluate(stocks, {"own": Procedure(rule, perfect=True)}, years=80, replicates=1, implementation_cv=0)
    assert_allclose(found.series["catch_t"][0, :, 0, -1], [equilibrium(stock(), f)[1] for f in (0.8, 0.2)], rtol=1e-6)
    assert_allclose(with_bycatch(np.array([0.8, 0.5]), np.array([[0, 0.1], [0.25, 0]])), [0.8, 0.5])


def test_the_estimator_in_the_loop_follows_the_truth_when_data_are_good():
    model, seen = stock(sigma_r=0.3, index_cv=0.02, sample_size=20_000), []

    def rule(now):
        seen.append(now.assess().spawning_t)
        assert np.isnan(now.data.landings_t[now.data.years >= now.year]).all()
        assert np.isnan(now.data.surveys[0].index[now.data.years >= now.year]).all()
        return ConstantF()(now)

    series = evaluate({"a": model}, {"own": rule}, years=8, replicates=1).series
    assert not series["failed"].any()
    assert_allclose(seen[1:], series["spawning_biomass_t"][0, 0, 0, :-1], rtol=0.08)


def test_failed_estimates_keep_the_quota_and_are_counted(monkeypatch):
    monkeypatch.setattr(optimiser, "_MOST_STEPS", 1)
    found = evaluate({"a": stock(sigma_r=0.3)}, {"f": ConstantF()}, years=3, replicates=1)
    assert found.series["failed"].all() and np.ptp(found.series["quota_t"]) == 0


def test_a_fitted_stock_goes_on_from_its_last_year():
    found = fit_catch_at_age(simulated().data, Assumptions(sigma_r=0.5, weighting="given"), starts=1)
    series = evaluate({"a": from_fit(found, draws=0)}, {"none": NO_FISHING}, years=2, replicates=1).series
    adults = found.fit["numbers"][-1] @ (BIOLOGY.stock_weight_g * BIOLOGY.maturity)
    assert series["spawning_biomass_t"][0, 0, 0, 0] == pytest.approx(adults * np.exp(-0.2 * 0.8))


def test_procedures_share_their_random_numbers_and_errors_have_mean_one():
    found = evaluate({"a": stock(sigma_r=0.5)}, {"x": lambda now: 50.0, "y": lambda now: 50.0}, replicates=15)
    catch = found.series["catch_t"]
    assert (catch[0] == catch[1]).all() and np.ptp(catch[0, 0, :, 0]) > 0
    assert catch.mean() == pytest.approx(50, rel=0.02) and catch.std() == pytest.approx(5, rel=0.15)
    table = found.performance().query("procedure == 'x'").set_index("quantity")["estimate"]
    assert table["catch_variability"] == pytest.approx(0.2 / np.sqrt(np.pi), rel=0.15)  # E|X - Y| of two normals
    assert table["risk"] == (found.series["spawning_over_target"][0] < 0.5).mean()


def test_the_hockey_stick_falls_in_a_line():
    rates = [HockeyStick(cutoff=0.2).rate(Assessment(b, 100, 0.5, None, None)) for b in (10, 20, 60, 100, 300)]
    assert_allclose(rates, [0, 0, 0.25, 0.5, 0.5])


def test_the_index_rule_follows_the_trend_within_its_limit():
    seen = []

    def rule(now):
        index = now.data.surveys[0].index[now.data.years < now.year]
        seen.append(now.last_quota_t * np.clip(index[-2:].mean() / index[-5:-2].mean(), 0.9, 1.1))
        return IndexRule()(now)

    found = evaluate({"a": stock(sigma_r=0.5)}, {"index": Procedure(rule, max_change=0.1)}, replicates=1)
    assert_allclose(found.series["quota_t"].ravel(), seen)


def test_the_length_rule_cuts_a_heavy_fishery_and_raises_a_light_one():
    stocks = {str(f): replace(stock(f_over_target=f), lengths=LENGTHS) for f in (0.1, 2)}
    quotas = evaluate(stocks, {"length": LengthRule(fish=5000)}, years=2, replicates=1).series["quota_t"][0, :, 0]
    assert quotas[0, 1] > quotas[0, 0] and quotas[1, 1] < quotas[1, 0]


@pytest.mark.parametrize(
    ("change", "rule", "message"),
    [
        ({}, lambda now: float("nan"), "A quota is a number"),
        ({}, IndexRule("trawl"), "one of: survey"),
        ({}, LengthRule(), "needs linf"),
        ({"bycatch": {"hake": 0.1}}, NO_FISHING, "must name other stocks"),
    ],
)
def test_what_cannot_run_is_refused(change, rule, message):
    with pytest.raises(InputError, match=message):
        evaluate({"a": replace(stock(), **change)}, {"rule": rule}, replicates=1)


def test_a_closed_fishery_recovers_its_quota_under_max_change():
    model = stock()
    before = model.data.landings_t[model.data.span - 1]
    wanted = before * np.array([0, 0.01, 0.3, 0.9, 2, 2])
    rule = Procedure(lambda now: wanted[now.year - 1], max_change=0.1)
    quotas = evaluate({"": model}, {"a": rule}, years=6, replicates=1).series["quota_t"].ravel()
    assert quotas[2:] / quotas[3] * 0.9 == pytest.approx([0.3, 0.9, 0.99, 1.089])


def test_the_index_rule_does_not_follow_a_survey_that_has_ended():
    found = simulated_with_ended_survey()
    situation = Situation("", int(found.years[found.span]), found, 100.0, None, None)
    live = found.surveys[1].index[np.isfinite(found.surveys[1].index)]
    assert IndexRule()(situation) == pytest.approx(100 * live[-2:].mean() / live[-5:-2].mean())
    with pytest.raises(InputError, match="cannot follow old, which ended in -15"):
        IndexRule("old")(situation)


def simulated_with_ended_survey():
    data = stock(sigma_r=0.5).data
    live = data.surveys[0]
    return replace(
        data, surveys=(replace(live, name="old", index=np.where(data.years <= -15, live.index, np.nan)), live)
    )
