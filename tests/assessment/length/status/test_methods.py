"""Each method against a closed form, a published value or a simulated truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from assessment.biology import Selectivity
from assessment.length.cohort import jones
from assessment.length.indicators import length_indicators
from assessment.length.lbspr import fit_lbspr, simulate_lbspr
from assessment.length.lbspr.model import Lbspr
from assessment.length.mortality import (
    beverton_holt_z,
    catch_curve_on_ages,
    chapman_robson,
    length_converted_catch_curve,
)
from assessment.length.mortality.catch_curves import selection_ages
from assessment.length.per_recruit import BevertonHolt, reference_points, thompson_bell
from assessment.length.somatic_production import production_per_biomass

LIFE = {"linf": 60, "m_over_k": 1.5, "maturity_l50": 36, "maturity_l95": 41.4}


def deaths(edges, z_over_k, linf=60):
    """Of one animal at the first edge, under constant mortality."""
    return -np.diff((np.fmax(linf - edges, 0) / (linf - edges[0])) ** z_over_k)


@pytest.mark.parametrize(
    "edges",
    [np.arange(20, 60.1), np.arange(20, 62, 2.95), np.r_[20:30:0.5, 30:44:1.0, 44:61:2.0]],
    ids=["1", "2.95", "unequal"],
)
def test_both_length_methods_recover_z(edges):
    counts = deaths(edges, 3)
    assert length_converted_catch_curve(edges, counts, linf=60, k=0.4).z == pytest.approx(1.2, rel=0.01)
    assert beverton_holt_z(edges, counts, linf=60, k=0.4, lc=25.3) == pytest.approx(1.2, rel=0.01)


def test_a_large_plus_group_does_not_bias_z():
    edges = np.arange(20, 36.0)
    counts = deaths(np.r_[edges[:-1], 60], 3)
    assert counts[-1] > 0.25
    assert length_converted_catch_curve(edges, counts, linf=60, k=0.4, open_ended=True).z == pytest.approx(
        1.2, rel=0.001
    )
    assert beverton_holt_z(edges, counts, linf=60, k=0.4, lc=20, open_ended=True) == pytest.approx(1.2, rel=0.001)


def test_the_guides_beverton_holt_z():
    assert beverton_holt_z(np.array([41, 43.0]), np.ones(1), linf=60, k=0.563, lc=33) == pytest.approx(1.126)


def test_the_catch_curve_recovers_an_ogive_at_age():
    edges = np.arange(10, 55.0)
    ages = -np.log(1 - (edges[:-1] + 0.5) / 60) / 0.4
    counts = deaths(edges, 3) / (1 + np.exp(-np.log(19) * (ages - 1) / 0.3))
    curve = length_converted_catch_curve(edges, counts, linf=60, k=0.4, length_range=(26, 54))
    assert selection_ages(curve) == pytest.approx((1, 1.3), rel=0.02)


def test_catch_curves_on_ages_match_least_squares_and_the_truth():
    ages, counts = np.arange(2, 7.0), np.array([93, 37, 14, 8, 3.0])
    fitted = np.polyval(np.polyfit(ages, np.log(counts), 1), ages)
    for weights in (None, np.sqrt(fitted)):
        line, covariance = np.polyfit(ages, np.log(counts), 1, w=weights, cov=True)
        curve = catch_curve_on_ages(ages, counts, weighted=weights is not None)
        assert (curve.z, curve.se) == pytest.approx((-line[0], np.sqrt(covariance[0, 0])))
    assert chapman_robson(np.arange(3, 60.0), 1e6 * np.exp(-0.6 * np.arange(57))).z == pytest.approx(0.6, rel=1e-5)


def test_jones_recovers_f_and_the_recruits():
    edges = np.arange(20, 51.0)
    catch = 1000 * 0.6 * deaths(np.r_[edges[:-1], 60], 1.25 / 0.4)
    found = jones(edges, catch, linf=60, k=0.4, m=0.5, terminal_exploitation=0.6)
    assert found.numbers[0] == pytest.approx(1000, rel=0.001)
    assert found.f == pytest.approx(0.75, rel=0.005)


def test_thompson_and_bell_matches_the_loco_report():
    edges = np.arange(90, 177.0)
    selected = Selectivity(shape="power_logistic", a=32.362, b=1.116, c=0.714).in_classes(edges)
    curve = thompson_bell(edges, selected, 0.001487 * (edges[:-1] + 0.5) ** 2.627107, linf=176, k=0.123, m=0.143)
    assert curve.at(np.array([0.1, 1])).yield_per_recruit == pytest.approx([170.13, 254], abs=0.01)
    assert curve.at(0).biomass == pytest.approx(3976.648, abs=0.001)
    points = reference_points(curve)
    assert (points.f_01, points.f_max) == pytest.approx((0.1796, 0.9265), abs=1e-4)


@pytest.mark.parametrize("mature", [20, 40])
def test_the_two_yield_models_agree_and_stay_positive_at_any_f(mature):
    edges, f = np.linspace(10, 60, 2001), np.array([0, 0.3, 2, 30])
    lengths, (tr, tc, tm) = (edges[:-1] + edges[1:]) / 2, -np.log(1 - np.array([10, 30, mature]) / 60) / 0.4
    by_class = thompson_bell(edges, lengths > 30, lengths**3, linf=60, k=0.4, m=0.5, maturity=lengths > mature)
    exact = BevertonHolt(60**3, 0.4, 0, 0.5, tr, tc, tm)
    for name, values in vars(by_class.at(f)).items():
        assert (values >= 0).all()
        assert values == pytest.approx(getattr(exact.at(f), name), rel=0.002, abs=0.01)
    points = reference_points(exact, 0.3)
    assert exact.at(points.f_spr).spawning_biomass / exact.at(0).spawning_biomass == pytest.approx(0.3)
    assert reference_points(by_class).f_01 == pytest.approx(points.f_01, rel=0.001)


def test_yield_that_keeps_rising_has_no_fmax():
    points = reference_points(BevertonHolt(100, 0.2, 0, 0.6, 0, 8))
    assert np.isnan(points.f_max)
    assert points.f_01 > 0


@pytest.mark.parametrize("structure", ["gtg", "gtg_continuous"])
@pytest.mark.parametrize("f_over_m", [0.3, 1, 8])
def test_lbspr_recovers_a_stock_simulated_by_age(stock, structure, f_over_m):
    stock = replace(stock, f_over_m=f_over_m)
    fit = fit_lbspr(stock.edges, stock.shares(), **LIFE, structure=structure)
    assert fit.spr == pytest.approx(stock.spr(), abs=0.01)
    assert (fit.f_over_m, fit.sl50) == pytest.approx((f_over_m, 28), rel=0.04)


@pytest.mark.parametrize("edges", [np.arange(8, 75, 2.95), np.r_[10:40:1.0, 40:80:5.0], np.arange(10, 42.0)])
def test_lbspr_takes_odd_and_unequal_classes_and_a_large_plus_group(stock, edges):
    below = np.interp(np.r_[edges[:-1], 99], stock.edges, np.r_[0, stock.shares().cumsum()])
    fit = fit_lbspr(edges, np.diff(below), **LIFE, open_ended=True, structure="gtg_continuous")
    assert fit.spr == pytest.approx(stock.spr(), abs=0.015)


@pytest.mark.parametrize("structure", ["gtg", "absel"])
def test_scoring_finds_the_optimum_of_a_search_without_derivatives(stock, structure):
    edges = stock.edges
    counts = np.random.default_rng(1).multinomial(500, stock.shares())
    model, life = Lbspr(edges, 60, structure=structure), {name: np.array([x], float) for name, x in LIFE.items()}

    def misfit(x):
        return -counts @ np.log(model.expected(x[:1], x[1:2], x[2:], life)[0] + 1e-6)

    best = minimize(misfit, [1, 28, 34], method="Nelder-Mead", options={"xatol": 0.003, "fatol": 0.01}).x
    fit = fit_lbspr(edges, counts, **LIFE, structure=structure)
    assert (fit.f_over_m, fit.sl50, fit.sl95) == pytest.approx(best, rel=0.01)


def test_lbspr_reaches_no_fishing_and_marks_an_empty_row(stock):
    shares, spr = simulate_lbspr(stock.edges, f_over_m=0, sl50=20, sl95=25, **LIFE)
    fit = fit_lbspr(stock.edges, [shares, 0 * shares], **LIFE)
    assert (spr, fit.spr[0]) == pytest.approx((1, 1), abs=0.002)
    assert np.isnan(fit.spr[1])


def test_lbspr_against_the_r_package(shared):
    table = pd.read_csv(shared / "public" / "lbspr_lengths.csv").pivot(
        index="year", columns="mid_length", values="count"
    )
    life = {"linf": 100, "m_over_k": 1.5, "maturity_l50": 66, "maturity_l95": 70}
    data = np.r_[0, table.columns + 2.5], table.to_numpy()[:3]
    fit = fit_lbspr(*data, **life)
    assert fit.sl50 == pytest.approx([49.10, 48.92, 48.47], abs=0.05)
    assert fit.f_over_m == pytest.approx([0.559, 0.555, 0.558], abs=0.01)
    assert fit_lbspr(*data, **life, structure="absel").spr == pytest.approx([0.437, 0.434, 0.432], abs=0.005)
    # LBSPRsim with classes of 0.25 cm gives 0.4014.
    smooth = simulate_lbspr(data[0], f_over_m=0.559, sl50=49.1, sl95=62.5, **life, structure="gtg_continuous")
    assert smooth[1] == pytest.approx(0.4014, abs=0.003)


def test_indicators_of_evenly_spread_lengths():
    found = length_indicators(np.arange(20, 61, 4.0), np.ones(10), linf=60, maturity_l50=30)
    lengths = {
        "lc": 20,
        "l25": 30,
        "l95": 58,
        "l_mean": 40,
        "l_max5": 59,
        "l_maxy": 58,
        "l_opt": 40,
        "l_f_equals_m": 30,
    }
    expected = lengths | {"p_mat": 0.75, "p_opt": 0.2, "p_mega": 0.4, "l25_over_l_mat": 1}
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_production_is_the_rate_of_gain_in_weight_and_never_negative():
    lengths, numbers = np.array([20, 40, 70.0]), np.array([100, 30, 1])
    later = np.fmax(lengths + (60 - lengths) * -np.expm1(-0.3e-6), lengths)
    gain = (numbers @ later**3.1 / (numbers @ lengths**3.1) - 1) / 1e-6
    assert production_per_biomass(lengths, numbers * lengths**3.1, linf=60, k=0.3, lw_b=3.1) == pytest.approx(
        gain, rel=1e-5
    )
