"""LB-SPR beside the R package LBSPR, and the cost of intervals through the whole length-based chain."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from assessment.length.lbspr import fit_lbspr, simulate_lbspr
from benchmarks.timing import ROOT, report, skip, time_call
from fieldkit.running import run_study
from fieldkit.study.file import build_study, read_tables

LIFE = {"linf": 100, "m_over_k": 1.5, "maturity_l50": 66, "maturity_l95": 70}


def compositions():
    """LBSPR's own six example years if they are at hand, or else simulated ones like them."""
    file = ROOT.parent / "shared" / "public" / "lbspr_lengths.csv"
    if file.exists():
        table = pd.read_csv(file).pivot(index="year", columns="mid_length", values="count")
        return np.r_[0, table.columns + 2.5], table.to_numpy(float)
    edges = np.arange(0, 135.0, 5)
    shares, _spr = simulate_lbspr(edges, f_over_m=0.56, sl50=49, sl95=63, **LIFE)
    return edges, np.random.default_rng(1).multinomial(1000, shares / shares.sum(), 6)


def fit_in_r(edges, counts):
    """CPU seconds and each year's SPR; None without R or LBSPR."""
    if not shutil.which("Rscript"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "counts.csv"
        np.savetxt(file, np.column_stack([(edges[:-1] + edges[1:]) / 2, counts.T]), delimiter=",")
        done = subprocess.run(["Rscript", ROOT / "benchmarks" / "lbspr.R", file], capture_output=True, text=True)
    if done.returncode == 3:
        return None
    done.check_returncode()
    seconds, *spr = map(float, done.stdout.split())
    return seconds, np.array(spr)


def main():
    edges, counts = compositions()
    many = np.random.default_rng(1).multinomial(int(counts[0].sum()), counts[0] / counts[0].sum(), 250)
    each = {
        "the six years in one call": time_call(lambda: fit_lbspr(edges, counts, **LIFE), 20).cpu_seconds / len(counts),
        "one year a call": time_call(lambda: [fit_lbspr(edges, c, **LIFE) for c in counts], 20).cpu_seconds
        / len(counts),
        "250 replicates in one call": time_call(lambda: fit_lbspr(edges, many, **LIFE)).cpu_seconds / len(many),
    }
    for name, seconds in each.items():
        report(f"LB-SPR, a fit: {name}", 1000 * seconds, "ms")
    if peer := fit_in_r(edges, counts):
        report("LBSPR in R, a fit: the six years in one call", 1000 * peer[0] / len(counts), "ms")
        for name, seconds in each.items():
            report(f"Times faster than LBSPR: {name}", peer[0] / len(counts) / seconds, at_least=50)
        report("Largest difference in SPR", np.abs(peer[1] - fit_lbspr(edges, counts, **LIFE).spr).max())
    else:
        skip("LBSPR in R", "not installed")
    path = ROOT / "examples" / "fao-sample" / "study.toml"
    tables = {name: table for name, table in read_tables(path).items() if name not in ("growth", "mixture")}
    tables["species"] |= {"linf": {"value": 60, "se": 3}, "m": {"value": 0.52, "se": 0.1}}
    study = build_study(tables, path)
    report(
        "FAO sample: 1,000 replicates through five analyses", time_call(lambda: run_study(study), 1).cpu_seconds, "s"
    )


if __name__ == "__main__":
    main()
