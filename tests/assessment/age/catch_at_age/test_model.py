from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from assessment.age.catch_at_age import Assumptions, Composition, fit_catch_at_age
from assessment.age.catch_at_age.equations import length_key
from assessment.age.catch_at_age.model import francis_factor
from assessment.age.catch_at_age.recruitment import Productivity, compensation_ratio, relative_recruits
from assessment.age.catch_at_age.uncertainty import summarise
from tests.assessment.age.catch_at_age.stocks import (
    AGES,
    BIOLOGY,
    GROWTH,
    LENGTHS,
    SELECTIVITY,
    TRUTH,
    YEARS,
    F,
    simulated,
)

GIVEN = Assumptions(sigma_r=0.5, weighting="given")


@pytest.fixture(scope="module")
def fitted():
    return fit_catch_at_age(simulated().data, GIVEN, starts=1)


@pytest.mark.parametrize("by_length", [False, True])
def test_precise_data_give_back_the_truth_despite_gaps(by_length):
    known = simulated(cv=0.01, size=100_000, by_length=by_length)
    found = fit_catch_at_age(known.data, GIVEN, starts=1)
    assert found.fit.sound
    assert_allclose(found.series()["spawning_biomass_t"], known.spawning_t[-len(F) :], rtol=0.03)
    assert_allclose(found.series()["f"], F, rtol=0.03)
    assert_allclose(found.fit["selectivity"], list(SELECTIVITY.values()), atol=0.01)
    assert found.fit["q_0"] == pytest.approx(0.7, rel=0.03)
    if by_length:
        assert_allclose([found.fit[name] for name in ("linf", "k", "t0", "length_cv")], GROWTH, rtol=0.02)


def test_intervals_hold_the_truth(fitted):
    held = []
    for seed in range(10, 50, 2):
        known = simulated(seed=seed)
        last = summarise(fitted.refit(known.data)).interval("spawning_biomass_t")[-1]
        held.append(last.lower < known.spawning_t[-1] < last.upper)
    assert np.mean(held) >= 0.85


def test_standard_errors_agree_with_exact_derivatives(fitted):
    exact = fitted.fit.interval("spawning").se[:-1]
    assert_allclose(summarise(fitted).interval("spawning_biomass_t").se, exact, rtol=1e-3)


def test_a_closed_year_has_no_f_and_a_year_without_landings_borrows_one(fitted):
    known = simulated(cv=0.02, size=5000, f=np.where(YEARS[:-1] == 2010, 0, F))
    known.data.landings_t[YEARS == 2007] = np.nan
    found = fitted.refit(known.data)
    assert found.fit.sound
    assert found.series()["f"][2010] < 1e-9
    assert found.series()["f"][2007] == pytest.approx(F[6], rel=0.15)


def test_a_peel_drops_the_survey_taken_part_way_through_the_peeled_year(fitted):
    def last_peeled(year):
        survey = fitted.data.surveys[0]
        survey = replace(survey, index=survey.index * np.where(year == YEARS, 3, 1))
        series = fitted.refit(replace(fitted.data, surveys=(survey,))).retrospective(1).series
        return series.query("peel == 1 and quantity == 'spawning_biomass_t'").set_index("year")["estimate"]

    plain = last_peeled(0)
    assert plain.index[-1] == 2013
    assert_allclose(last_peeled(2014), plain, rtol=1e-3)
    assert last_peeled(2013)[2013] > 1.2 * plain[2013]


def test_a_peel_equals_a_fit_to_shorter_data(fitted):
    data, part = fitted.data.until(2011), slice(12)
    short = replace(
        data,
        **{name: getattr(data, name)[part] for name in ("years", "landings_t", "landings_cv")},
        surveys=tuple(replace(s, index=s.index[part], cv=s.cv[part], time=s.time[part]) for s in data.surveys),
        compositions=tuple(
            replace(c, counts=c.counts[part], sample_size=c.sample_size[part]) for c in data.compositions
        ),
    )
    assert_allclose(fitted.refit(data).series(), fit_catch_at_age(short, GIVEN, starts=1).series(), rtol=1e-3)


def test_a_survey_in_the_year_after_the_landings_is_used(fitted):
    survey = fitted.data.surveys[0]
    index = np.where(YEARS == 2015, 3 * fitted.fit.predicted["index_0"], survey.index)
    found = fitted.refit(replace(fitted.data, surveys=(replace(survey, index=index),)))
    assert found.series().index[-1] == 2014
    assert found.fit["recruits"][-1] > 1.5 * fitted.fit["recruits"][-1]


def test_an_error_in_m_widens_the_interval_by_what_refits_show(fitted):
    vague = summarise(fit_catch_at_age(fitted.data, replace(GIVEN, errors={"m": 0.1}), starts=1))
    exact, name = summarise(fitted), "spawning_biomass_t"
    low, high = (
        fitted.refit(replace(fitted.data, biology=replace(BIOLOGY, m=BIOLOGY.m * np.exp(step)))).yearly()[name]
        for step in (-0.01, 0.01)
    )
    assert_allclose(vague.values[name], exact.values[name], rtol=1e-3)
    assert_allclose(vague.log_sd(name), np.hypot(exact.log_sd(name), 5 * np.log(high / low)), rtol=0.02)
    assert vague.log_sd("f_target") > 1.5 * exact.log_sd("f_target")


def test_francis_finds_the_true_sample_size():
    shares = np.tile([0.4, 0.3, 0.2, 0.1], (2000, 1))
    counts = np.random.default_rng(1).multinomial(30, shares)
    claimed = Composition("fishery", AGES, counts, np.full(2000, 300.0))
    assert francis_factor(claimed, shares) == pytest.approx(0.1, rel=0.08)


def test_francis_weighting_lowers_overstated_sample_sizes(fitted):
    overstated = tuple(replace(c, sample_size=10 * c.sample_size) for c in fitted.data.compositions)
    found = fit_catch_at_age(replace(fitted.data, compositions=overstated), Assumptions(sigma_r=0.5), starts=1)
    assert all(30 < each.sample_size.max() < 400 for each in found.data.compositions)


def test_the_length_key_is_a_normalised_normal_density():
    mean = 19 * (1 - np.exp(-0.6 * (AGES[:, None] + 0.9)))
    density = stats.norm.pdf(LENGTHS, mean, 0.08 * mean)
    assert_allclose(length_key(AGES + 0.5, LENGTHS, *GROWTH), density / density.sum(axis=1, keepdims=True), atol=1e-12)


@pytest.mark.parametrize("curve", ["beverton_holt", "ricker"])
def test_a_curve_has_its_steepness_and_is_recovered(curve):
    ratio = compensation_ratio(curve, 0.6)
    assert_allclose(relative_recruits(curve, ratio, np.array([0.2, 1])), [0.6, 1])
    from_unfished = np.r_[0.001, 2 * F[1:]]  # the model's first year has the unfished recruitment
    known = simulated(0.01, 100_000, f=from_unfished, truth=replace(TRUTH, curve=curve, ratio=ratio, sigma_r=0.02))
    found = fit_catch_at_age(known.data, replace(GIVEN, recruitment=curve, sigma_r=0.02), starts=1).productivity
    truth = Productivity(BIOLOGY.schedule(SELECTIVITY["fishery"]), TRUTH.r0, curve, ratio)
    assert_allclose(found.equilibrium(found.f_msy()), truth.equilibrium(truth.f_msy()), rtol=0.05)
