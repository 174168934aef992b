from dataclasses import dataclass, replace

import numpy as np
import pytest

from assessment.length.lbspr.model import Lbspr
from assessment.length.uncertainty import Life, Quantity, assess, sample_of
from assessment.length.uncertainty.life import draw_life
from assessment.length.uncertainty.reporting import replicate_checks
from benchmarks.simulated_lengths import frequencies, port_sample, trip_shares
from fieldkit.data.life_history import Trait

HALVES = frequencies(np.arange(3.0), np.array([200, 200]))
QUANTITY = {"x": Quantity("log")}


@dataclass(frozen=True)
class ShareTimesLinf:
    factor: float = 1.0

    def __call__(self, counts, life):
        return {"x": self.factor * life["linf"] * counts[:, 0] / counts.sum(axis=1)}


def test_variance_splits_as_in_the_closed_form():
    life = draw_life({"linf": Trait(60, 6), "k": Trait(0.3, 0.2)}, 1, 1000)
    found = assess(ShareTimesLinf(), sample_of(HALVES), life, QUANTITY, ["x"], [ShareTimesLinf(np.exp(0.2))])
    split, x = found.splits["x"], found["x"]
    assert (split.sampling, split.life_history, split.model) == pytest.approx((0.05**2, 0.1**2, 0.2**2), rel=0.2)
    assert split.trait == "linf"
    assert x.se == pytest.approx(30 * np.hypot(0.05, 0.1), rel=0.06)
    assert (x.probability_below(x.lower), x.probability_below(x.upper)) == pytest.approx((0.025, 0.975))
    assert found.on(np.array([[1, 3], [1, 1]]))["x"] == pytest.approx([15, 30])


def test_a_trait_has_the_same_draws_whatever_else_is_asked():
    alone = draw_life({"linf": Trait(60, 6)}, 1, 50)
    among = draw_life({"k": Trait(0.3, 0.1), "linf": Trait(60, 6)}, 1, 80)
    assert (alone.draws["linf"] == among.draws["linf"][:50]).all()


def test_upstream_draws_stay_paired_with_their_replicate_and_failures_are_counted():
    draws = np.array([30 * 400 / HALVES.replicate(i)[0, 0] for i in range(40)])
    draws[:12] = np.nan
    life = draw_life({"linf": Trait(60, 3, draws=draws)}, 1, 1000)
    found = assess(ShareTimesLinf(), sample_of(HALVES, n_draws=60), life, QUANTITY, ["x"])
    assert found["x"].spread == pytest.approx(0, abs=1e-12)
    check = next(replicate_checks(found))
    assert (check.passed, check.serious, check.detail) == (False, True, "12 of 40 replicates gave no result.")


def test_few_sites_widen_the_interval_by_students_t():
    replicates = np.array([HALVES.replicate(i) for i in range(50)])
    designed = replace(HALVES, replicates=replicates, degrees_of_freedom=3)
    x = assess(ShareTimesLinf(), sample_of(designed), Life({"linf": 60}), QUANTITY, ["x"])["x"]
    assert np.log(x.upper / x.value) / x.spread == pytest.approx(3.182, abs=0.001)


def test_the_design_restores_the_coverage_that_clustering_takes(stock):
    rng, shares, life = np.random.default_rng(3), stock.shares(), Life(stock.life)
    landed = trip_shares(shares, 0.5 * rng.standard_normal(20_000)).mean(axis=0)
    truth = Lbspr(stock.edges, 60)(landed[None], life.fixed())["spr"][0]
    covered = np.zeros(2)
    for _sample in range(30):
        designed = port_sample(stock.edges, shares, 0.5, rng, 30)
        for i, lengths in enumerate((designed, replace(designed, replicates=None))):
            sample = sample_of(lengths, n_draws=30)
            spr = assess(Lbspr(sample.edges, 60), sample, life, {"spr": Quantity("spr")})["spr"]
            covered[i] += spr.lower <= truth <= spr.upper
    assert covered[0] >= 26
    assert covered[1] <= 21
