"""A three-stage mean and length composition on 1,000,000 simulated fish, beside svy.

svy has no third stage, so it does less: its variance is that of the first stage.
"""

import resource

import numpy as np
import pandas as pd

from benchmarks.timing import report, skip, time_call
from fieldkit.sampling.estimation import Stage, bootstrap_totals, estimate_composition, estimate_mean, multistage_design
from fieldkit.sampling.estimation.design import Design

STRATA, SITES, TRIPS, FISH = 10, 50, 20, 100


def simulate() -> pd.DataFrame:
    rng, row = np.random.default_rng(1), np.arange(STRATA * SITES * TRIPS * FISH)
    trip, site = row // FISH, row // (FISH * TRIPS)
    length = (
        35 + rng.normal(0, 2, site[-1] + 1)[site] + rng.normal(0, 2, trip[-1] + 1)[trip] + rng.normal(0, 5, len(row))
    )
    sizes = {"sites": 4 * SITES, "trips": 3 * TRIPS, "fish": rng.integers(FISH, 9 * FISH, trip[-1] + 1)[trip]}
    return pd.DataFrame(
        {
            "stratum": site // SITES,
            "site": site,
            "trip": trip,
            "length": length,
            "kind": (length // 2).astype(int),
            **sizes,
        }
    )


def ours(fish: pd.DataFrame) -> Design:
    stages = [Stage(fish["site"], fish["sites"]), Stage(fish["trip"], fish["trips"]), Stage(None, fish["fish"])]
    design = multistage_design(stages, fish["stratum"])
    estimate_mean(design, fish["length"])
    estimate_composition(design, fish["kind"])
    return design


def main() -> None:
    fish = simulate()
    cost = time_call(lambda: ours(fish))
    report("Design, mean and length composition of 1,000,000 fish, CPU", cost.cpu_seconds, "s", at_most=1)
    report("Peak memory of the process", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, "MB", at_most=1000)
    design = ours(fish)
    replicates = time_call(lambda: bootstrap_totals(design, fish["kind"]), repeats=1)
    report("500 bootstrap replicates of the composition, CPU", replicates.cpu_seconds, "s")
    try:
        import polars
        import svy
    except ImportError:
        skip("CPU against svy", "svy is not installed")
        return
    table = polars.from_pandas(fish.assign(weight=design.weight))

    def theirs() -> None:
        sizes = svy.PopSize(psu="sites", ssu="trips")
        sample = svy.Sample(table, svy.Design(stratum="stratum", psu="site", ssu="trip", wgt="weight", pop_size=sizes))
        sample.estimation.mean("length")
        sample.estimation.prop("kind")

    report("CPU against svy", cost.cpu_seconds / time_call(theirs, repeats=2).cpu_seconds, "x", at_most=1)


if __name__ == "__main__":
    main()
