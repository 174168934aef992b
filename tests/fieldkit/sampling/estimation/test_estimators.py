import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fieldkit.core.errors import InputError
from fieldkit.sampling.estimation import (
    Stage,
    bootstrap,
    bootstrap_totals,
    estimate_composition,
    estimate_mean,
    estimate_ratio,
    estimate_total,
    multistage_design,
    numbers_in_catch,
)
from tests.fieldkit.sampling.estimation.simulated import design_of, draw, population

seeds = st.integers(0, 2**32 - 1)


@pytest.fixture(scope="module")
def fishery():
    return population(np.random.default_rng(1))


@pytest.fixture(scope="module")
def sample(fishery):
    return draw(fishery, np.random.default_rng(2))


def random_sample(seed):
    """Unbalanced, with some censuses, some of them of one unit."""
    rng = np.random.default_rng(seed)
    whole = population(rng, rng.integers(1, 4), sites=(3, 7), trips=(1, 6), fish=(1, 9))
    return draw(whole, rng, *rng.integers(2, 5, 3))


def every_sample(node):
    """Each way of drawing two children at every stage, with its chance, as rows of (labels, sizes, value)."""
    if not isinstance(node, list):
        return [(1.0, [((), (), node)])]
    choices, found = list(itertools.combinations(range(len(node)), min(2, len(node)))), []
    for chosen in choices:
        for below in itertools.product(*(every_sample(node[child]) for child in chosen)):
            rows = [
                ((c, *labels), (len(node), *sizes), y)
                for c, (_, own) in zip(chosen, below, strict=True)
                for labels, sizes, y in own
            ]
            found.append((np.prod([chance for chance, _ in below]) / len(choices), rows))
    return found


@settings(max_examples=4)
@given(seeds)
def test_total_and_variance_are_unbiased_over_every_possible_sample(seed):
    rng = np.random.default_rng(seed)
    shapes = rng.permutation([3, 3, 3, 2, 2, 1]).tolist()
    tree = [[rng.gamma(2, size=shapes.pop()).tolist() for _ in range(trips)] for trips in rng.permutation([3, 2, 1])]
    chances, totals, variances = [], [], []
    for chance, rows in every_sample(tree):
        labels, sizes, values = map(np.array, zip(*rows, strict=True))
        found = estimate_total(
            multistage_design([Stage(*pair) for pair in zip(labels.T, sizes.T, strict=True)]), values
        )
        chances.append(chance), totals.append(found.value[0]), variances.append(found.se[0] ** 2)
    truth = sum(sum(trip) for site in tree for trip in site)
    assert np.dot(chances, totals) == approx(truth)
    assert np.dot(chances, variances) == approx(np.dot(chances, (np.array(totals) - truth) ** 2))


def variance_by_loops(rows, z, depth=0, above=1.0):
    if depth == 3:
        return 0.0
    children = [group for _, group in rows.groupby(["site", "trip", rows.index][depth])]
    fraction = len(children) / rows[["sites", "trips", "fish_in_trip"][depth]].iloc[0]
    sums = [z[child.index].sum() for child in children]
    own = 0 if fraction == 1 else above * (1 - fraction) * len(sums) * np.var(sums, ddof=1)
    return own + sum(variance_by_loops(child, z, depth + 1, above * fraction) for child in children)


@settings(max_examples=8)
@given(seeds)
def test_a_domain_mean_with_gaps_matches_the_textbook_sum(seed):
    rows, rng = random_sample(seed), np.random.default_rng(seed)
    design, domain = design_of(rows), rng.integers(2, size=len(rows))
    y = np.where(rng.random(len(rows)) < 0.1, np.nan, rows["length_cm"])
    weight = design.weight * (domain == 0) * ~np.isnan(y)
    mean = np.nansum(weight * y) / weight.sum()
    z = np.nan_to_num(weight * (y - mean)) / weight.sum()
    found = estimate_mean(design, y, domain)
    assert found.value[0] == approx(mean)
    if rows[weight > 0].groupby(["stratum", "site"]).ngroups > 1:
        assert found.se[0] ** 2 == approx(sum(variance_by_loops(part, z) for _, part in rows.groupby("stratum")))


@settings(max_examples=10)
@given(seeds, st.booleans())
def test_weighted_clusters_agree_with_svy(seed, finite):
    svy, polars = pytest.importorskip("svy"), pytest.importorskip("polars")
    rows = random_sample(seed)
    rows = rows.assign(w=design_of(rows).weight, psu=100 * rows["stratum"] + rows["site"], sites=rows["sites"] + 1)
    rows["kind"] = np.arange(len(rows)) % 3
    theirs = svy.Design(stratum="stratum", psu="psu", wgt="w", pop_size="sites" if finite else None)
    peer = svy.Sample(polars.from_pandas(rows), theirs).estimation
    design = multistage_design(
        [Stage(rows["site"], rows["sites"] if finite else None)], rows["stratum"], weights=rows["w"]
    )
    for ours, other in (
        (estimate_mean(design, rows["length_cm"]), peer.mean("length_cm")),
        (estimate_total(design, rows["weight_g"]), peer.total("weight_g")),
        (estimate_ratio(design, rows["weight_g"], rows["length_cm"]), peer.ratio("weight_g", "length_cm")),
        (estimate_composition(design, rows["kind"]).proportion, peer.prop("kind")),
    ):
        wanted = [(e.est, e.se, e.lci) for e in sorted(other.estimates, key=lambda e: str(e.y_level))]
        assert np.column_stack([v.ravel() for v in (ours.value, ours.se, ours.lower)]) == approx(
            np.array(wanted), rel=1e-6
        )


def test_a_composition_is_the_totals_and_means_of_indicators(sample):
    design, kind, domain = design_of(sample), (sample["length_cm"] // 5).astype(int), np.arange(len(sample)) % 2
    found = estimate_composition(design, kind, domain)
    for one in (5, 6, 8):
        assert found.total.se[:, one] == approx(estimate_total(design, kind == one, domain).se)
        assert found.proportion.se[:, one] == approx(estimate_mean(design, kind == one, domain).se)


def test_a_simple_random_sample_has_the_closed_form_and_no_design_effect():
    values = np.random.default_rng(1).normal(30, 5, 40)
    found = estimate_mean(multistage_design([Stage(None, np.full(40, 200))]), values)
    assert found.se[0] == approx(np.sqrt(0.8 * values.var(ddof=1) / 40))
    assert (found.design_effect[0], found.degrees_of_freedom[0]) == approx((1, 39))


def test_the_effective_size_is_never_above_the_number_of_fish():
    trip, length = np.repeat(np.arange(6), 4), np.tile([10.0, 20, 30, 40], 6)
    length[0] = 20
    design = multistage_design([Stage(trip), Stage()])
    for found in (estimate_mean(design, length), estimate_composition(design, length // 10)):
        assert found.design_effect[0] < 0.2
        assert found.effective_size[0] == 24


def test_numbers_that_restart_in_each_stratum_are_different_units(sample):
    unique = sample.assign(site=sample["stratum"] * 100 + sample["site"])
    unique["trip"] += unique["site"] * 100
    assert sample["trip"].nunique() < unique["trip"].nunique() == 36
    restarting, distinct = (estimate_mean(design_of(rows), rows["length_cm"]) for rows in (sample, unique))
    assert (restarting.se[0], restarting.degrees_of_freedom[0]) == approx((distinct.se[0], 9))


@pytest.mark.parametrize(("treatment", "variance"), [("certainty", 80), ("adjust", 80 + 0.8 * 25**2), ("average", 160)])
def test_a_stratum_with_one_site(treatment, variance):
    # Stratum a: 10² (1 - 0.2) x 2 / 2. Stratum b has the one total 5 x 5.
    design = multistage_design([Stage(None, [10, 10, 5])], list("aab"), single_unit=treatment)
    assert estimate_total(design, [1, 3, 5]).se[0] ** 2 == approx(variance)
    assert np.isnan(estimate_mean(design, [1, 3, 5], [0, 0, 1]).se[1])


def test_when_every_site_is_sampled_the_trips_give_the_interval():
    design = multistage_design([Stage([1, 1, 1], 1), Stage(None, 30)])
    found = estimate_mean(design, [1, 2, 3])
    assert found.upper[0] == approx(2 + 4.302653 * np.sqrt(0.9 / 3))


def test_unequal_probabilities_give_the_horvitz_thompson_total():
    design = multistage_design([Stage(None, probability=[1, 0.5, 0.25, 0.2])])
    found = estimate_total(design, [100, 10, 5, 4])
    assert (found.value[0], found.se[0]) == (160, 0)  # proportional to size, apart from the certain unit


def test_numbers_in_a_mixed_catch_follow_the_delta_method():
    rng = np.random.default_rng(3)
    species = rng.integers(2, size=300)
    kg, own = rng.gamma(9, 0.05 + 0.1 * species), species == 0
    parts = np.array([own * kg, kg, own])
    a, b, c = parts.mean(axis=1)
    share, weight = a / b, a / c
    gradients = np.array([[1 / b, -a / b**2, 0], [1 / c, 0, -a / c**2]])
    (var_p, cov), (_, var_w) = gradients @ np.cov(parts) @ gradients.T / 300
    number = 5000 * share / weight
    cv2 = var_p / share**2 + var_w / weight**2 - 2 * cov / (share * weight) + 0.1**2
    found = numbers_in_catch(multistage_design([Stage(np.arange(300))]), kg, species, 5000, 500)
    assert (found.value[0], found.se[0]) == approx((number, number * np.sqrt(cv2)))


@pytest.mark.parametrize("shared_half_samples", [False, True])
def test_the_bootstrap_has_the_variance_of_every_stage(fishery, monkeypatch, shared_half_samples):
    if shared_half_samples:
        monkeypatch.setattr(bootstrap, "_MOST_EXACT_DRAWS", 1)
    rows = draw(fishery, np.random.default_rng(4), sites=11, trips=11, fish=3)
    design, kind = design_of(rows), pd.qcut(rows["length_cm"], 4, labels=False)
    wanted, replicates = estimate_composition(design, kind).total, bootstrap_totals(design, kind, replicates=1500)
    assert replicates.std(axis=0, ddof=1) == approx(wanted.se[0], rel=0.06)
    assert replicates.mean(axis=0) == approx(wanted.value[0], rel=0.01)


def test_intervals_cover_the_truth(fishery):
    rng, hits = np.random.default_rng(5), []
    for _ in range(150):
        rows = draw(fishery, rng)
        design = design_of(rows)
        mean, total = estimate_mean(design, rows["length_cm"]), estimate_total(design, rows["weight_g"])
        hits.append(abs(mean.value - fishery["length_cm"].mean()) < mean.reach)
        hits.append(abs(total.value - fishery["weight_g"].sum()) < total.reach)
    assert 0.90 <= np.mean(hits) <= 0.98


def test_columns_of_different_lengths_are_refused():
    with pytest.raises(InputError, match="one length"):
        multistage_design([Stage([1, 2], [5, 5, 5])])
    with pytest.raises(InputError, match="each row"):
        estimate_mean(multistage_design([Stage([1, 2])]), [1, 2, 3])
