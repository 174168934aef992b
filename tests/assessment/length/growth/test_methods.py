import numpy as np
import pytest
from scipy.optimize import curve_fit, minimize
from scipy.special import xlogy

from assessment.biology.curves import length_at_age, logistic
from assessment.length.growth import Elefan, Nslca, best_curve, fit_age_length, fit_length_weight, fit_maturity
from assessment.length.growth.elefan import restructure
from benchmarks.growth_stocks import Stock
from fieldkit.core.errors import InputError

# Arreguín-Sánchez (2021), Table 2.
FAO_COUNTS = [13, 75, 150, 122, 81, 55, 68, 92, 116, 120, 101, 83, 73, 51, 52, 58, 49, 42, 32, 16, 4]
FAO = Nslca(np.arange(16.0, 59, 2), np.array([FAO_COUNTS], float), np.array([0.5]))


def test_nslca_gives_the_guides_sum():
    assert FAO.sums({"linf": 59.87, "k": 0.563}).imag == pytest.approx(-2.79, abs=0.005)


def test_the_search_finds_the_top_of_a_fine_grid():
    linf, k = np.meshgrid(np.linspace(60, 63, 150), np.linspace(0.47, 0.7, 150))
    peak = best_curve(FAO, {"linf": (60, 63), "k": (0.47, 1)})
    assert peak.score >= FAO.score({"linf": linf, "k": k}).max() - 1e-5
    assert (peak.curve["linf"], peak.curve["k"]) == pytest.approx((60.5, 0.516), rel=2e-3)


def test_restructuring_by_hand():
    # Ratios to the moving average are 1, 1.5 and 1, with mean 7/6; the last trough is dropped.
    assert restructure([[0, 1, 2, 1, 0], [0] * 5], 3) == pytest.approx(np.array([[0, -2 / 7, 2 / 7, 0, 0], [0] * 5]))
    assert restructure([1, 2, 1], 3, addl_sqrt=True)[0, 1] == pytest.approx(2 / 7 / np.sqrt(2))
    assert restructure([1, 2, 2], 3, widths=[1, 1, 2]) == pytest.approx(restructure([1, 2, 1], 3))


def test_seasonal_elefan_recovers_the_swing():
    stock = Stock(40, 0.8, 1.2, cv=0.04, spawning_sd=0.02, c=0.8, ts=0.6)
    lengths = stock.sample(list(range(1, 13)), 400, np.random.default_rng(1))
    bounds = {"linf": (40, 40), "k": (0.4, 2), "t_anchor": (0, 1), "c": (0, 1), "ts": (0, 1)}
    curve = best_curve(Elefan(lengths.edges, lengths.counts, lengths.times), bounds, effort=0.4).curve
    assert curve["k"] == pytest.approx(0.8, rel=0.1)
    assert (curve["c"], curve["ts"]) == pytest.approx((0.8, 0.6), abs=0.15)


@pytest.mark.parametrize("error", ["additive", "multiplicative"])
def test_age_length_agrees_with_a_general_fitter(error):
    rng = np.random.default_rng(2)
    age = rng.integers(1, 10, 150).astype(float)
    length = length_at_age(age, 70, 0.3, -0.5) * rng.lognormal(0, 0.07, 150)
    scale = np.log if error == "multiplicative" else np.asarray
    values, covariance = curve_fit(lambda t, *p: scale(length_at_age(t, *p)), age, scale(length), [70, 0.3, -0.5])
    fit = fit_age_length(age, length, error=error)
    assert list(fit.values.values()) == pytest.approx(values, rel=1e-4)
    assert fit.covariance == pytest.approx(covariance, rel=1e-3)


def test_length_weight_counts_stand_for_repeated_fish():
    length, weight, count = [10, 20, 30, 40], [11, 78, 290, 610], [1, 3, 2, 1]
    line, covariance = np.polyfit(np.log(np.repeat(length, count)), np.log(np.repeat(weight, count)), 1, cov=True)
    fit = fit_length_weight(length, weight, count)
    assert (fit.values["b"], fit.values["log_a"], fit.se["b"]) == pytest.approx((*line, np.sqrt(covariance[0, 0])))


def test_maturity_maximises_the_likelihood():
    rng = np.random.default_rng(3)
    length = rng.uniform(15, 50, 400)
    mature = rng.random(400) < logistic(length, 30, 38)

    def misfit(values):
        share = logistic(length, *values)
        return -(xlogy(mature, share) + xlogy(~mature, 1 - share)).sum()

    best, fit = minimize(misfit, [30, 38]), fit_maturity(length, mature)
    assert list(fit.values.values()) == pytest.approx(best.x, rel=1e-5)
    assert list(fit.se.values()) == pytest.approx(np.sqrt(np.diag(best.hess_inv)), rel=0.1)
    with pytest.raises(InputError, match="overlap"):
        fit_maturity(length, length > 30)
