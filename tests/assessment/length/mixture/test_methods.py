import numpy as np
import pytest
from scipy import stats

from assessment.length.mixture import (
    MixtureModel,
    age_length_key,
    choose_groups,
    find_segments,
    fit_mixture,
    fit_segment,
)
from fieldkit.core.errors import InputError
from tests.assessment.length.growth.test_methods import FAO

EDGES = np.arange(10.0, 61)
TRUTH = np.array([[0.4, 0.3, 0.2, 0.1], [20, 32, 41, 47.75], [1.2, 1.92, 2.46, 2.865]])


def exact_counts(truth, distribution="normal", edges=EDGES):
    proportion, mean, sd = truth[..., None]
    spread = np.sqrt(np.log(1 + (sd / mean) ** 2))
    shape = {
        "normal": stats.norm(mean, sd),
        "lognormal": stats.lognorm(spread, scale=mean * np.exp(-(spread**2) / 2)),
        "gamma": stats.gamma((mean / sd) ** 2, scale=sd**2 / mean),
    }[distribution]
    return 3000 * np.diff((proportion * shape.cdf(edges[1:-1])).sum(axis=0), prepend=0, append=1)


@pytest.mark.parametrize(
    "model",
    [
        MixtureModel(4),
        MixtureModel(4, "lognormal", "constant_cv"),
        MixtureModel(4, "gamma", "constant_cv", "growth_curve"),
    ],
)
def test_exact_counts_give_back_their_groups(model):
    fit = fit_mixture(EDGES, exact_counts(TRUTH, model.distribution), model)
    assert fit.values == pytest.approx(TRUTH, rel=1e-3)
    assert fit.is_sound


def test_unequal_classes_and_a_large_plus_group():
    truth, edges = (
        np.array([[0.6, 0.4], [20, 30], [2.5, 2.5]]),
        np.array([12, 15, 17, 18, 19, 21, 23, 26, 29, 31, 32.0]),
    )
    fit = fit_mixture(edges, exact_counts(truth, edges=edges), MixtureModel(2, constraint="equal_sd"))
    assert fit.values == pytest.approx(truth, rel=1e-4)


def test_the_number_of_groups_is_found_and_errors_match_the_bootstrap():
    rng, shares = np.random.default_rng(1), exact_counts(TRUTH) / 3000
    counts = rng.multinomial(3000, shares)
    fit, _tried = choose_groups(EDGES, counts, MixtureModel(6, constraint="constant_cv"))
    assert fit.model.groups == 4
    assert fit.refit(rng.multinomial(3000, shares, 200)).std(axis=0) == pytest.approx(fit.se, rel=0.2)


def test_bhattacharyas_sd_includes_the_class_width():
    assert fit_segment(FAO.edges, FAO.counts[0], 29, 39).sd == pytest.approx(5.34, abs=0.005)


def test_segments_are_found_unaided():
    segments = find_segments(EDGES, exact_counts(TRUTH * [[1], [1], [0.7]]).round())
    assert [segment.mean for segment in segments] == pytest.approx(TRUTH[1], rel=0.01)


def test_a_segment_whose_slope_is_not_negative_is_refused():
    with pytest.raises(InputError, match="not negative"):
        fit_segment(FAO.edges, FAO.counts[0], 23, 31)


def test_the_weighted_key_gives_true_numbers_and_the_equal_key_inflates_rare_ages():
    counts = exact_counts(TRUTH)
    assert age_length_key(EDGES, *TRUTH[[1, 2, 0]]) @ counts == pytest.approx(3000 * TRUTH[0], rel=1e-4)
    assert (age_length_key(EDGES, *TRUTH[1:]) @ counts)[-1] > 320
    assert age_length_key([0, 1, 500, 501], [10, 20], [0.1, 0.1]).sum(axis=0) == pytest.approx(1)
