import numpy as np
import pytest
from scipy import stats

from assessment.advice.precision.goal import verdict_probability
from assessment.advice.precision.influence import PilotFish, linearise
from fieldkit.sampling.estimation import Stage, estimate_mean, multistage_design
from fieldkit.sampling.estimation.variance import evenness
from fieldkit.sampling.planning import variance_components


def test_influence_components_give_the_survey_variance_of_a_raised_mean():
    rng = np.random.default_rng(1)
    site, trip = np.arange(1200) // 60, np.arange(1200) // 20
    classes = rng.binomial(20, rng.uniform(0.3, 0.6, 20)[site] + rng.uniform(-0.1, 0.1, 60)[trip])
    weights, lengths = rng.lognormal(0, 0.6, 60)[trip], np.arange(21.0)
    fish = PilotFish(classes, 21, weights, (0 * site, site, trip))
    fit = variance_components(fish.influence(lengths), [site, trip])
    variances = np.divide(fit.variances, fit.units)
    survey = estimate_mean(multistage_design([Stage(site), Stage(trip), Stage()], weights=weights), classes)
    assert variances.sum() == pytest.approx(survey.se[0] ** 2)
    means = fish.simulate(lengths, variances, np.array(fit.units), 4000, rng) @ lengths
    assert (means.mean(), means.std()) == pytest.approx((survey.value[0], survey.se[0]), rel=0.04)


def test_a_linear_figure_has_its_own_slopes_and_a_curved_one_more_variance():
    shares = np.random.default_rng(1).dirichlet([20, 30, 40], 2000)
    slopes, curvature = linearise(shares, shares @ [1, 2, 4])
    assert (*np.diff(slopes), curvature) == pytest.approx((1, 2, 1))
    # For a lognormal result the line explains s² / (exp(s²) - 1) of the variance.
    assert linearise(shares, np.exp(0.5 * stats.zscore(shares[:, 2])))[1] == pytest.approx(np.expm1(0.25) / 0.25, 0.03)


def test_limits_on_the_variance_of_a_mean_of_sites_are_the_chi_squares():
    rng, site = np.random.default_rng(1), np.arange(240) // 20
    fit = variance_components(rng.normal(size=12)[site] + rng.normal(size=240), [site])
    limits = np.quantile(fit.plausible(rng) @ [1, 1 / 20], [0.025, 0.975])
    assert limits == pytest.approx(np.dot(fit.variances, [1, 1 / 20]) * 11 / stats.chi2.isf([0.025, 0.975], 11), 0.06)


@pytest.mark.parametrize("freedom", [4, 15, 100])
def test_the_chance_of_a_verdict_is_the_power_of_a_t_test(freedom):
    exact = stats.nct.sf(stats.t.ppf(0.975, freedom), freedom, 2.2)
    assert verdict_probability(0.11, 0.05, freedom) == pytest.approx(exact, abs=0.012)


def test_unequal_sites_leave_the_degrees_of_freedom_that_their_variance_really_has():
    rng, everyone = np.random.default_rng(1), np.ones(40, bool)
    sizes, means = rng.lognormal(0, 0.4, 40), rng.normal(size=(20_000, 40))
    variances = np.square(sizes * (means - means @ sizes[:, None] / sizes.sum())).sum(axis=1)
    design = multistage_design([Stage(np.arange(40))], weights=sizes)
    assert 39 * evenness(design, everyone) == pytest.approx(2 * variances.mean() ** 2 / variances.var(), rel=0.1)
    assert evenness(multistage_design([Stage(np.arange(40), 100)], np.arange(40) % 4), everyone) == 1
