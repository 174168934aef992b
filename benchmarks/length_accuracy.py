"""Bias and coverage of the length-based methods on simulated stocks, and how often `diagnose` is misled.

    python -m benchmarks.length_accuracy [SAMPLES]

Bias is that of the method on a census of the catch, against the truth. Coverage is of that census value.
"""

import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from assessment.length.cohort.jones import JonesModel
from assessment.length.indicators.model import IndicatorModel
from assessment.length.lbspr.model import Lbspr
from assessment.length.mortality.models import MortalityFromLengths
from assessment.length.per_recruit.models import FromCohort, PerRecruitModel
from assessment.length.uncertainty import Life, Quantity, assess, sample_of
from assessment.length.uncertainty.life import draw_life
from assessment.status.verdict.judgement import judge
from benchmarks.simulated_lengths import Stock, frequencies, port_sample, trip_shares
from fieldkit.core.parallel import replicate
from fieldkit.data.life_history import Trait
from fieldkit.recognition import diagnosis as plan

STOCKS = {
    "M/K 0.8, F/M 0.5": Stock(0.8, 0.5, maturity_l50=42),
    "M/K 1.5, F/M 1": Stock(1.5, 1.0),
    "M/K 2.5, F/M 2": Stock(2.5, 2.0, maturity_l50=30, sl50=22),
}
TILT, REPLICATES = 0.4, 100
MEASURED = {"linf": 0.04, "m_over_k": 0.15, "maturity_l50": 0.05}


def methods(sample, linf):
    """For each: the sample as it takes it, the model, and the quantity with its scale."""
    edges, pooled, none = sample.edges, sample.joined_from(0.9 * linf), np.zeros(0)
    mortality = MortalityFromLengths(edges, least_share=5 / 1920)
    jones = JonesModel(pooled.edges, open_ended=pooled.open_ended)
    return {
        "catch curve, E": (sample, mortality, "exploitation_rate", "exploitation"),
        "mean length, E": (sample, replace(mortality, method="beverton_holt"), "exploitation_rate", "exploitation"),
        "cohort, F/M": (pooled, jones, "f_over_m", "ratio"),
        "per recruit, SPR": (pooled, PerRecruitModel(FromCohort(jones), 1.0, none, none, none), "spr", "spr"),
        "LB-SPR, SPR": (sample, Lbspr(edges, linf), "spr", "spr"),
        "LB-SPR, F/M": (sample, Lbspr(edges, linf), "f_over_m", "ratio"),
        "Lmean / LF=M": (sample, IndicatorModel(edges), "l_mean_over_l_f_equals_m", "root"),
    }


def intervals(lengths, stock):
    """Estimate, lower and upper limit by each method. One run of LB-SPR serves both its quantities."""
    sample, life, found = sample_of(lengths, n_draws=REPLICATES), Life(stock.life), {}
    every = methods(sample, stock.linf)
    for name, (part, model, quantity, _scale) in every.items():
        if not name.endswith("LB-SPR, F/M"):
            wanted = {each[2]: Quantity(each[3]) for each in every.values()}
            assessed = assess(model, part, life, wanted)
        found[name] = [
            float(each) for each in (assessed[quantity].value, assessed[quantity].lower, assessed[quantity].upper)
        ]
    return found


def census(stock, shares):
    sample = sample_of(frequencies(stock.edges, np.rint(1e7 * shares)), n_draws=1)
    with np.errstate(all="ignore"):
        return {
            name: float(model(part.groups[0].counts[None], Life(stock.life).fixed())[quantity][0])
            for name, (part, model, quantity, _scale) in methods(sample, stock.linf).items()
        }


def one_sample(stock, shares, rng):
    clustered = port_sample(stock.edges, shares, TILT, rng, REPLICATES)
    return {
        "independent fish": intervals(frequencies(stock.edges, rng.multinomial(1920, shares), clustered.seed), stock),
        "clustered, with design": intervals(clustered, stock),
        "clustered, design ignored": intervals(replace(clustered, replicates=None), stock),
    }


def accuracy(stock, samples, seed=1):
    shares = stock.shares()
    landed = trip_shares(shares, TILT * np.random.default_rng(0).standard_normal(50_000)).mean(axis=0)
    plain, mixed = census(stock, shares), census(stock, landed)
    found = replicate(partial(one_sample, stock, shares), samples, seed)
    truths = {"E": stock.f_over_m / (1 + stock.f_over_m), "F/M": stock.f_over_m, "SPR": stock.spr()}
    rows = {}
    for name in plain:
        mean = np.nanmean([each["independent fish"][name][0] for each in found])
        rows[name] = {"truth": truths.get(name.rpartition(", ")[2], np.nan), "census": plain[name], "mean": mean}
        for design in found[0]:
            _value, lower, upper = np.transpose([each[design][name] for each in found])
            target = (plain if design == "independent fish" else mixed)[name]
            rows[name][design] = 100 * np.mean((lower <= target + 1e-9) & (target <= upper + 1e-9))
    return pd.DataFrame(rows).T


def verdicts(rng):
    """The true state of a random stock, and the verdicts with its life history guessed, and measured with error."""
    m_over_k, maturity = 1.5 * np.exp(0.45 * rng.standard_normal()), 60 * rng.uniform(0.45, 0.8)
    stock = Stock(m_over_k, np.exp(rng.uniform(np.log(0.1), np.log(4))), maturity, maturity * rng.uniform(0.6, 1.1))
    lengths = frequencies(stock.edges, rng.multinomial(1500, stock.shares()))
    linf = plan.guess_linf(lengths)
    values = {"linf": linf, "m_over_k": plan.M_OVER_K, "maturity_l50": plan.MATURITY_OVER_LINF * linf}
    true = {"linf": stock.linf, "m_over_k": m_over_k, "maturity_l50": maturity}
    measured = {name: value * np.exp(MEASURED[name] * rng.standard_normal()) for name, value in true.items()}
    sample, spr, rows = sample_of(lengths, n_draws=REPLICATES), stock.spr(), []
    for kind, known, errors in (("guessed", values, plan.GUESS_ERRORS), ("measured", measured, MEASURED)):
        traits = {name: Trait(value, value * errors[name]) for name, value in known.items()}
        life = draw_life(traits, int(rng.integers(2**32)), REPLICATES)
        life = life.with_trait("maturity_l95", 1.15 * known["maturity_l50"], None, "")
        found = assess(Lbspr(sample.edges, known["linf"]), sample, life, {"spr": Quantity("spr", reference=0.4)})
        status = judge(found, known if kind == "guessed" else ()).state
        rows.append(
            (kind, spr < 0.4, status, found["spr"].value - spr, found["spr"].lower <= spr <= found["spr"].upper)
        )
    return rows


def print_verdicts(samples):
    rows = [row for pair in replicate(verdicts, samples, 2) for row in pair]
    found = pd.DataFrame(rows, columns=["life history", "overfished", "verdict", "error of SPR", "covers the truth"])
    print(f"\n{samples} random stocks, 1,500 fish from each")
    print(pd.crosstab([found["life history"], found["overfished"]], found["verdict"]))
    print(found.groupby("life history")[["error of SPR", "covers the truth"]].mean().astype(float).round(3))


def main(samples=200):
    for name, stock in STOCKS.items():
        print(f"\n{name}; {samples} samples of 1,920 fish; coverage in %")
        print(accuracy(stock, samples).round(3).to_string(), flush=True)
    print_verdicts(samples)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
