"""ELEFAN on the Abra alba samples, beside TropFishR's genetic search with its default effort."""

import shutil
import subprocess

import numpy as np
import pandas as pd

from assessment.length.growth import Elefan, best_curve
from benchmarks.timing import ROOT, report, skip, time_call
from fieldkit.lengths import LengthFrequencies, class_edges

DATA = ROOT.parent / "shared" / "public" / "abra_alba_lengths.csv"
BOUNDS = {"linf": (8.0, 16.0), "k": (0.5, 3.0), "t_anchor": (0.0, 1.0)}
PEER = """
if (!requireNamespace("TropFishR", quietly = TRUE)) quit(status = 3)
data(alba, package = "TropFishR")
cost <- system.time(fit <- TropFishR::ELEFAN_GA(
  alba, MA = 5, seed = 1, plot.score = FALSE,
  low_par = list(Linf = 8, K = 0.5, t_anchor = 0), up_par = list(Linf = 16, K = 3, t_anchor = 1)))
cat("\\n", cost[["user.self"]] + cost[["sys.self"]], fit$Rn_max)
"""


def main() -> None:
    if not DATA.exists():
        skip("ELEFAN", "the Abra alba file is not beside this checkout")
        return
    table = pd.read_csv(DATA).pivot(index="date", columns="mid_length_mm", values="count")
    counts, dates = table.to_numpy(float), table.index.to_frame(index=False)
    lengths = LengthFrequencies(class_edges(table.columns), counts, dates, counts.sum(axis=1), "mm")
    data = lengths.edges, counts, lengths.times
    cost = time_call(lambda: best_curve(Elefan(*data), BOUNDS))
    scores = [best_curve(Elefan(*data), BOUNDS, seed=seed).score for seed in range(20)]
    report("ELEFAN search, CPU", cost.cpu_seconds, "s")
    report("ELEFAN score, lowest of 20 seeds", np.min(scores))
    peer = shutil.which("Rscript") and subprocess.run(["Rscript", "-e", PEER], capture_output=True, text=True)
    if not peer or peer.returncode == 3:
        skip("TropFishR ELEFAN_GA", "TropFishR is not installed")
        return
    peer.check_returncode()
    seconds, score = map(float, peer.stdout.split()[-2:])
    report("TropFishR ELEFAN_GA, CPU", seconds, "s")
    report("ELEFAN score, against TropFishR's", scores[0], at_least=score)
    report("ELEFAN speed-up over ELEFAN_GA", seconds / cost.cpu_seconds, "x", at_least=100)


if __name__ == "__main__":
    main()
