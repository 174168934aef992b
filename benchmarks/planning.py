"""Speed of planning: REML on a pilot of 100,000 fish beside R's lme4, and the search for a plan."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import report, skip, time_call
from fieldkit.sampling.planning import best_plan, describe_programme, variance_components

_LME4 = """
if (!requireNamespace("lme4", quietly = TRUE)) quit()
pilot <- read.csv(commandArgs(TRUE)[1], colClasses = c("factor", "factor", "numeric"))
time <- system.time(fit <- lme4::lmer(length ~ (1 | site) + (1 | trip), pilot))
cat(sum(time[1:2]), as.data.frame(lme4::VarCorr(fit))$vcov[c(2, 1, 3)])
"""


def main() -> None:
    rng = np.random.default_rng(1)
    trip = rng.integers(0, 3_000, 100_000)
    site = rng.integers(0, 200, 3_000)[trip]
    length = 30 + rng.normal(0, 2, 200)[site] + rng.normal(0, 2.2, 3_000)[trip] + rng.normal(0, 5, len(trip))
    ours = time_call(lambda: variance_components(length, [site, trip])).cpu_seconds
    report("REML, 100,000 fish in 3,000 trips at 200 sites", ours, "s")

    peer = []
    if shutil.which("Rscript"):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "pilot.csv"
            pd.DataFrame({"site": site, "trip": trip, "length": length}).to_csv(path, index=False)
            done = subprocess.run(["Rscript", "-e", _LME4, path], capture_output=True, text=True, check=True)
        peer = [float(word) for word in done.stdout.split()]
    if peer:
        report("  CPU time over lme4's", ours / peer[0], at_most=1)
        found = np.array(variance_components(length, [site, trip]).variances)
        report("  largest relative difference from lme4's components", np.abs(found / peer[1:] - 1).max(), at_most=1e-3)
    else:
        skip("lme4", "R or the package is not installed")

    components, costs = [1, 2, 3, 5, 30], [900, 200, 30, 4, 0.1]
    for stages in (3, 5):
        programme = describe_programme("abcde"[:stages], components[-stages:], costs[-stages:])
        seconds = time_call(lambda programme=programme: best_plan(programme, budget=100_000)).cpu_seconds
        report(f"best whole-number plan, {stages} stages", seconds, "s")


if __name__ == "__main__":
    main()
