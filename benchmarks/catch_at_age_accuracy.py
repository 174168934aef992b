"""Bias and coverage of the catch-at-age model on stocks simulated as in the sardine and anchoveta example."""

import runpy
from functools import partial

import numpy as np

from assessment.age.catch_at_age import Assumptions, fit_catch_at_age
from assessment.age.catch_at_age.uncertainty import summarise
from benchmarks.timing import ROOT, report
from fieldkit.core.parallel import parallel_map

REPLICATES = 200
BATCH = 50  # fits that share one graph


def batch(name: str, first: int) -> np.ndarray:
    """By replicate: estimate / truth, then whether the interval holds it, for each quantity."""
    example = runpy.run_path(str(ROOT / "examples" / "sardine-anchoveta" / "simulate.py"))
    growth = dict(zip(("linf", "k", "t0"), example["STOCKS"][name]["growth"], strict=True))
    assumptions = Assumptions("beverton_holt", 0.5, growth=growth, weighting="given", spr_target=0.6)
    base, rows = fit_catch_at_age(example["simulate"](name, 0).data, assumptions, starts=1), []
    for turn in range(first, first + BATCH):
        known = example["simulate"](name, 100 + 2 * turn)
        found, stock = base.refit(known.data), known.truth.productivity
        summary, spawning = summarise(found), known.spawning_t[-1]
        truths = {"spawning_biomass_t": spawning, "f": example["F"][-1]}
        truths["spawning_over_target"] = spawning / stock.equilibrium(stock.f_target(0.6))[0]
        pairs = [(summary.interval(quantity)[-1], truth) for quantity, truth in truths.items()]
        row = np.array([(i.estimate / truth, i.lower < truth < i.upper) for i, truth in pairs])
        rows.append(row if found.fit.sound else row * np.nan)
    return np.array(rows)


def main() -> None:
    for name in ("sardine", "anchoveta"):
        rows = np.concatenate(parallel_map(partial(batch, name), range(0, REPLICATES, BATCH)))
        report(f"{name}: unsound fits of {REPLICATES}", np.isnan(rows[:, 0, 0]).sum())
        for i, quantity in enumerate(("spawning biomass", "F", "spawning biomass / target")):
            report(f"{name}, last {quantity}: median bias", 100 * (np.nanmedian(rows[:, i, 0]) - 1), "%")
            report(f"{name}, last {quantity}: coverage of the 95 % interval", 100 * np.nanmean(rows[:, i, 1]), "%")


if __name__ == "__main__":
    main()
