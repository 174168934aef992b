from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import cumulative_trapezoid

from assessment.catch_at_length import Catches, Index, cohort_edges, correspondence_analysis, fit_catch_at_length
from assessment.catch_at_length.assess import SERIES, split_last_year
from assessment.catch_at_length.astv import Passage
from assessment.catch_at_length.model import build_model
from fieldkit.core.errors import InputError
from tests.assessment.catch_at_length import simulator

SITES = np.array([[12, 40, 31, 9, 2], [3, 22, 45, 20, 8], [25, 38, 14, 4, 1], [6, 15, 28, 30, 17]])


@pytest.mark.parametrize("name", simulator.SCENARIOS)
def test_every_model_recovers_the_truth_from_exact_data(name):
    true = simulator.fishery(name)
    specification = true.specification
    if specification.estimate_growth:
        specification = replace(specification, linf=170, k=0.13)
    fit = fit_catch_at_length(true.observed(), specification, starts=1)
    assert fit.sound
    for quantity in SERIES:
        assert fit[quantity] == pytest.approx(true.truth[quantity], 2e-3)
    assert fit["next_numbers"][1:] == pytest.approx(true.truth["next"][1:], 5e-3)
    if specification.variant in (2, 4) or specification.model == "act":
        assert fit["historical_f"] == pytest.approx(simulator.OLD_F, 0.02)
    if specification.estimate_growth:
        assert (fit["linf"], fit["k"]) == pytest.approx((simulator.LINF, simulator.K), 1e-3)


def test_intervals_cover_the_truth():
    true, rng, held = simulator.fishery("actg 7"), np.random.default_rng(1), []
    for _ in range(30):
        f = fit_catch_at_length(true.observed(rng), true.specification, starts=1).interval("f")
        held.append((f.lower < true.truth["f"]) & (true.truth["f"] < f.upper))
    assert 0.9 <= np.mean(held) < 1


def test_the_iterated_weight_is_the_ratio_of_variances():
    true = simulator.fishery("actg 7")
    catches = true.observed(np.random.default_rng(1), sd=0.1)
    catches.indices["cpue"] = replace(true.observed().indices["cpue"], cv=0.05)
    fit = fit_catch_at_length(catches, true.specification, starts=1)
    assert fit.data["cpue_weight"] == pytest.approx(np.full(8, (0.1 / 0.05) ** 2), 0.35)


@pytest.mark.parametrize(
    ("shape", "published"), [("logistic", [736.33, 435.99, 96.771]), ("ramp", [737.96, 448.94, 96.037])]
)
def test_astv_survivors(shape, published):
    assert 1000 * cohort_fate(80, [90, 100, 110], shape)[0] == pytest.approx(published, 2e-5)


def cohort_fate(first, lengths, shape):
    """Shares alive and caught by each length, with linf 140, K 0.12, F 0.5 and M 0.2."""
    years = np.log((140 - first) / (140 - np.array(lengths))) / 0.12
    curve = {"l50": 100, "selection_range": 5}
    passage = Passage(shape, curve, np.full(len(years), float(first)), years, 140, 0.12, nodes=40)
    return [share.full().ravel() for share in passage.fate(0.5, 0.2)]


def test_a_fully_selected_cohort_follows_baranov():
    (survivors, catch), years = cohort_fate(110, [120], "ramp"), np.log(30 / 20) / 0.12
    assert catch == pytest.approx(0.5 / 0.7 * (1 - np.exp(-0.7 * years)))
    assert 1 - survivors - catch == pytest.approx(0.4 * catch)


@pytest.mark.parametrize(("name", "trait"), [("actg 7", "m"), ("ast", "linf"), ("ast", "k")])
def test_life_historys_variance_is_what_refits_with_other_values_show(name, trait):
    true = simulator.fishery(name)
    catches, value = true.observed(), getattr(true.specification, trait)
    catches.indices["cpue"] = replace(catches.indices["cpue"], weight=1.0)
    unsure, moved = (
        fit_catch_at_length(catches, replace(true.specification, **change), starts=1)
        for change in ({f"{trait}_se": 0.002 * value}, {trait: 1.002 * value})
    )
    split = split_last_year(unsure, "vulnerable_abundance", None, 7)
    change = np.log(moved["vulnerable_abundance"][-1] / unsure["vulnerable_abundance"][-1])
    assert split.trait == trait and split.life_history == pytest.approx(change**2, 0.1)
    assert np.isnan(split.model)


def test_cohort_classes_are_those_of_the_loco_report():
    published = [88, 98, 107, 115, 122, 128, 134, 139, 143, 147, 150, 153, 156, 158, 160, 176]
    assert cohort_edges(88, 176, 0.123, precision=2).round().tolist() == published
    assert cohort_edges(88, 176, 0.123, precision=1, plus_length=160).round().tolist() == published
    with pytest.raises(InputError, match="fewer than three classes"):
        cohort_edges(88, 176, 4.0, precision=2)


def test_ancor_matches_r_ca():
    """The values are those of the R package ca 0.71.1; the sign of a factor is arbitrary."""
    found = correspondence_analysis(SITES)
    assert found.inertia == pytest.approx([0.235999259876, 0.049030814953, 0.002964265631])
    rows = np.array([[0.2713672507, -0.1877204307, -0.07515439521], [-0.3244309291, -0.2337228889, 0.06002276015]])
    signs = np.sign(found.rows.coordinates[0] * rows[0])
    assert found.rows.coordinates[:2] * signs == pytest.approx(rows)
    assert found.columns.coordinates[4] * signs == pytest.approx([-0.7779695195, 0.38547324564, -0.03080463860])
    assert found.rows.absolute[0] == pytest.approx(94 / 370 * rows[0] ** 2 / found.inertia)
    assert found.rows.relative[0] == pytest.approx(rows[0] ** 2 / (rows[0] ** 2).sum())
    assert found.columns.absolute.sum(axis=0) == pytest.approx([1, 1, 1])


def test_ancor_rebuilds_the_table_even_with_an_empty_class():
    table = np.insert(SITES, 2, 0, axis=1)
    found = correspondence_analysis(table)
    assert found.rebuilt(3) == pytest.approx(table)
    assert found.rebuilt(1).sum(axis=0) == pytest.approx(table.sum(axis=0))
    assert found.smoothed(1).min() == 0 and found.smoothed(1).sum(axis=1) == pytest.approx(table.sum(axis=1))


def with_recruitment_index(true, years, values):
    catches = true.observed()
    indices = {
        "cpue": replace(catches.indices["cpue"], weight=1.0),
        "recruitment_index": Index(pd.Series(values, years), weight=1.0),
    }
    return replace(catches, indices=indices)


@pytest.mark.parametrize("variant", [4, 6, 7])
def test_an_early_recruitment_index_allows_for_past_fishing(variant):
    true = simulator.fishery("actg 4")
    catches = with_recruitment_index(true, range(1993, 2009), np.r_[np.full(8, 1e7), simulator.RECRUITS])
    fit = fit_catch_at_length(catches, replace(true.specification, variant=variant), starts=1)
    assert fit.sound and fit["historical_f"] == pytest.approx(simulator.OLD_F, 1e-3)
    assert fit["vulnerable_abundance"] == pytest.approx(true.truth["vulnerable_abundance"], 1e-3)


def test_indices_of_the_year_after_the_catches_are_used():
    true = simulator.fishery("actg 7")
    catches = with_recruitment_index(true, range(2001, 2010), np.r_[simulator.RECRUITS, 3e7])
    fit = fit_catch_at_length(catches, true.specification, starts=1)
    assert fit["next_numbers"][0] == pytest.approx(3e7, 1e-3)
    cpue = catches.indices["cpue"]
    catches.indices["cpue"] = replace(cpue, values=pd.concat([cpue.values, pd.Series({2009: cpue.values[2008] / 3})]))
    assert fit_catch_at_length(catches, true.specification, starts=1)["next_vulnerable"] < 0.9 * fit["next_vulnerable"]


def test_variant_6_needs_the_historical_f_to_find_past_recruitments():
    true = simulator.fishery("actg 6")
    imposed, given = (
        fit_catch_at_length(true.observed(), replace(true.specification, historical_f=f), starts=1)
        for f in (None, simulator.OLD_F)
    )
    past = np.exp(0.3 * np.sin(2.0 * np.arange(9)))
    past *= 0.8 * np.exp(np.log(simulator.RECRUITS).mean() - np.log(past).mean())
    assert given["past_recruits"][:-1] == pytest.approx(past[:0:-1], 1e-3)
    assert imposed["historical_f"] > 1.2 * simulator.OLD_F


def test_astv_in_short_steps_nears_continuous_recruitment():
    """The steady flow of recruits through the classes has a closed form, which the source's integrals give."""
    true, f, steps = simulator.fishery("astv logistic"), 0.4, 12
    lengths = np.linspace(88, true.edges[-2], 20_001)
    growth, selected = simulator.K * (simulator.LINF - lengths), simulator._ogive(lengths)
    flow = 1e7 * np.exp(-cumulative_trapezoid((simulator.M + f * selected) / growth, lengths, initial=0))

    def by_class(rate):
        total = cumulative_trapezoid(rate * flow / growth, lengths, initial=0)
        return np.diff(np.interp(true.edges[:-1], lengths, total))

    passing = np.interp(true.edges[1:-1], lengths, flow)
    catch = np.r_[by_class(f * selected), passing[-1] * f / (f + simulator.M)]
    cpue = Index(pd.Series(1.0, range(3)), weight=1.0)
    catches = Catches(np.arange(3), true.edges, np.tile(catch, (3, 1)), np.zeros(3), {"cpue": cpue})
    model = build_model(catches, replace(true.specification, steps_per_year=steps))
    numbers = np.r_[by_class(1), passing[-1] / (f + simulator.M)]
    known = {
        "recruits": numbers[0],
        "first_year": numbers[1:],
        "f": f,
        "l50": simulator.L50,
        "selection_range": simulator.RANGE,
    }
    found = model.evaluate(known)
    assert found["fitted_catch"][-1] == pytest.approx(catch, 0.03)
    assert found["natural_deaths"][-1, :-1] == pytest.approx(by_class(simulator.M), 0.03)
    assert found["grown_out"][-1, :-1] == pytest.approx(passing, 0.03)
