import numpy as np
import pytest
from scipy import optimize

from fieldkit.core.errors import InputError
from fieldkit.sampling.planning import variance_components


def simulate(shape, variances, seed=0, keep=1.0):
    """Values and their labels, which restart within each unit above."""
    rng = np.random.default_rng(seed)
    values = sum(
        rng.normal(0, variance**0.5, shape[: k + 1] + (1,) * (len(shape) - k - 1))
        for k, variance in enumerate(variances)
    )
    kept = rng.random(values.size) < keep
    return 30 + values.ravel()[kept], [each.ravel()[kept] for each in np.indices(shape)[:-1]]


def test_balanced_anova_follows_the_mean_squares_and_reml_agrees():
    values, groups = simulate((5, 4, 10), [4, 2, 9])
    cube = values.reshape(5, 4, 10)
    site, trip = 40 * cube.mean(axis=(1, 2)).var(ddof=1), 10 * cube.mean(axis=2).var(axis=1, ddof=1).mean()
    fish = cube.var(axis=2, ddof=1).mean()
    found = variance_components(values, groups)
    assert (found.method, found.units) == ("anova", (5, 20, 200))
    assert found.variances == pytest.approx([(site - trip) / 40, (trip - fish) / 10, fish])
    assert variance_components(values, groups, method="reml").variances == pytest.approx(found.variances, rel=1e-5)


def test_four_stage_reml_with_strata_equals_the_full_matrix_likelihood():
    values, labels = simulate((2, 3, 3, 2, 3), [9, 4, 3, 2, 1], seed=3, keep=0.7)
    same = np.cumprod([each[:, None] == each for each in labels], axis=0)[1:]
    design = np.eye(2)[labels[0]]

    def deviance(logs):
        covariance = np.tensordot(np.exp(logs), [*same, np.eye(len(values))], 1)
        inverse = np.linalg.inv(covariance)
        information = design.T @ inverse @ design
        residual = values - design @ np.linalg.solve(information, design.T @ inverse @ values)
        return np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(information)[1] + residual @ inverse @ residual

    found = variance_components(values, labels[1:], strata=labels[0])
    assert found.method == "reml"
    assert found.variances == pytest.approx(np.exp(optimize.minimize(deviance, np.zeros(4)).x), rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("method", ["anova", "reml"])
def test_100_000_fish_recover_the_truth(method):
    values, groups = simulate((2000, 5, 20), [4, 2, 9], keep=0.5)
    assert variance_components(values, groups, method=method).variances == pytest.approx([4, 2, 9], rel=0.1)


@pytest.mark.parametrize("method", ["anova", "reml"])
def test_a_negative_component_becomes_zero(method):
    found = variance_components([1, 5, 2, 4, 0, 6], [list("aabbcc")], method=method)
    assert (found.variances[0], found.zeroed) == (0, (True, False))


def test_one_stage_is_the_sample_variance():
    assert variance_components([1, 2, 6]).variances == pytest.approx([7])


def test_pilots_that_cannot_show_a_variance():
    with pytest.raises(InputError, match="stage 2"):
        variance_components([1, 2, 3, 5], [list("aabb"), [1, 1, 1, 1]])
    with pytest.raises(InputError, match="do not vary"):
        variance_components([1, 1, 3, 3], [list("aabb")])
