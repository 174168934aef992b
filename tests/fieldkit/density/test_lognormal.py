import numpy as np
import pytest
from scipy import integrate, special, stats

from fieldkit.core.errors import InputError
from fieldkit.density import delta_lognormal
from fieldkit.density.land import land_draws, land_limits
from fieldkit.density.lognormal import log_finney, lognormality_p


@pytest.mark.parametrize("m", [2, 3, 10, 200])
@pytest.mark.parametrize("t", [0.01, 1.0, 12.0])
def test_finney_equals_the_hypergeometric_function(m, t):
    expected = special.hyp0f1((m - 1) / 2, (m - 1) ** 2 * t / (2 * m))
    assert np.exp(log_finney(m, t)) == pytest.approx(expected, rel=1e-9)


def test_finney_tends_to_the_exponential():
    assert log_finney(10**6, 3.0) == pytest.approx(3.0, abs=2e-5)


def test_two_positive_hauls_give_the_plain_mean():
    assert delta_lognormal([0, 0, 3, 11]).value == pytest.approx(3.5)


def test_one_positive_haul_and_none():
    one, none = delta_lognormal([0, 0, 0, 8]), delta_lognormal([0, 0])
    assert (one.value, one.se, one.draws) == (2, 2, None)
    assert (none.value, none.se, none.draws) == (0, 0, None)


def test_mean_and_variance_are_unbiased():
    rng = np.random.default_rng(1)
    samples = rng.lognormal(0, 0.7, (1500, 12)) * (rng.random((1500, 12)) < 0.7)
    found = [delta_lognormal(sample, draws=0) for sample in samples]
    means = np.array([estimate.value for estimate in found])
    assert means.mean() == pytest.approx(0.7 * np.exp(0.245), rel=0.025)
    assert np.mean([estimate.se**2 for estimate in found]) == pytest.approx(means.var(), rel=0.1)


@pytest.mark.parametrize(("m", "s2"), [(3, 0.04), (3, 1.0), (5, 2.0), (30, 1.0), (300, 2.25)])
def test_land_limits_leave_equal_tails_by_adaptive_quadrature(m, s2):
    def tail(limit):
        d = 0.5 - np.log(limit)
        r = np.sqrt((m - 1) * s2 + m * d**2)

        def log_density(a):
            return (m - 2) * np.log(np.cos(a)) - np.sqrt(m) * r * np.sin(a) / 2

        observed = np.arcsin(np.sqrt(m) * d / r)
        below, above = (
            integrate.quad(lambda a: np.exp(log_density(a) - log_density(observed)), *span)[0]
            for span in [(-np.pi / 2, observed), (observed, np.pi / 2)]
        )
        return below / (below + above)

    assert [tail(limit) for limit in land_limits(m, 0.5, s2)] == pytest.approx([0.975, 0.025], abs=1e-7)


def test_land_limits_meet_cox_at_a_million():
    reach = 1.959964 * np.sqrt((2 + 2**2 / 2) / 1e6)
    assert land_limits(10**6, 0, 2) == pytest.approx(np.exp([1 - reach, 1 + reach]), rel=2e-5)


def test_land_limits_meet_student_when_the_spread_is_small():
    reach = stats.t.ppf(0.975, 3) * 1e-4 / 2
    assert np.log(land_limits(4, 0, 1e-8)) == pytest.approx([-reach, reach], rel=1e-3)


@pytest.mark.parametrize(("m", "s2"), [(3, 0.05), (12, 1.0), (10**6, 4.0)])
def test_land_draws_reproduce_the_limits(m, s2):
    draws = land_draws(m, 1.0, s2, 200_000, np.random.default_rng(2))
    assert [(draws < limit).mean() for limit in land_limits(m, 1.0, s2)] == pytest.approx([0.025, 0.975], abs=0.0015)


def test_the_interval_carries_the_share_of_positive_hauls():
    found = delta_lognormal([0] * 80 + [9.999, 10.001] * 10, rng=1)
    assert (found.lower, found.upper) == pytest.approx(10 * stats.beta(20.5, 80.5).ppf([0.025, 0.975]), 0.03)


def test_wildly_scattered_hauls_stay_finite():
    assert np.isfinite(delta_lognormal([1e-6, 1, 1e6], rng=1).draws).all()


def test_tiny_catches_fail_the_test_of_lognormality():
    sound = np.random.default_rng(3).lognormal(3, 0.8, 20_000)
    assert lognormality_p(sound) > 0.05
    assert lognormality_p([*sound[:100], 0.001, 0.002, 0.001]) < 0.001
    assert np.isnan(lognormality_p([0, 1, 2]))


@pytest.mark.parametrize("density", [[], [1, -1], [1, np.nan]])
def test_unusable_densities_are_refused(density):
    with pytest.raises(InputError, match="missing or negative"):
        delta_lognormal(density)
