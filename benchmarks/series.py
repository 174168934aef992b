"""CMSY beside datalimited2, the Bayesian production model beside JABBA, and a CPUE index of a million hauls."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from assessment.series import LogNormal, catch_series, cmsy_fit, cmsy_priors, production_bayesian
from assessment.series.cpue import standardize_cpue
from benchmarks.timing import ROOT, report, skip, time_call

HAKE = ROOT.parent / "shared" / "public" / "namibian_hake_catch_cpue.csv"

# Each prints its CPU seconds, then its estimates. datalimited2's workers are other processes, which proc.time()
# does not see, so its loop is made to run in this one.
DATALIMITED2 = """
unlockBinding("registerDoParallel", asNamespace("doParallel"))
assign("registerDoParallel", function(...) foreach::registerDoSEQ(), asNamespace("doParallel"))
used <- system.time(fit <- datalimited2::cmsy2(hake$year, hake$catch * 1000, "Medium", stb.low = 0.7, stb.hi = 1,
  int.yr = 1978, intb.low = 0.1, intb.hi = 0.5, endb.low = 0.25, endb.hi = 0.7, verbose = FALSE))
points <- setNames(fit$ref_pts$est, fit$ref_pts$param)
cat("\\n", sum(used[1:2]), points[["msy"]], points[["r"]], tail(fit$ref_ts$bbmsy, 1))
"""
JABBA = """
input <- JABBA::build_jabba(hake[c("year", "catch")], hake[c("year", "cpue")], model.type = "Schaefer",
  add.catch.CV = FALSE, r.prior = c(0.3, 0.5), K.prior = c(3000, 1), psi.prior = c(1, 0.1), fixed.obsE = 0.05,
  verbose = FALSE)
# JABBA returns its draws shuffled, which hides their autocorrelation: take the chains from R2jags.
trace("jags", exit = quote(assign("chains", returnValue()$BUGSoutput$sims.array, globalenv())), print = FALSE,
  where = asNamespace("R2jags"))
used <- system.time(fit <- JABBA::fit_jabba(input, do.ppc = FALSE, verbose = FALSE))
draws <- fit$pars_posterior
size <- sum(coda::effectiveSize(chains[, , "K"]))
cat("\\n", sum(used[1:2]), size, median(draws$K) * 1000, median(draws$r), median(fit$kobe$stock))
"""


def run_peer(package: str, code: str) -> list[float] | None:
    probe = f'quit(status = !requireNamespace("{package}", quietly = TRUE))'
    if not shutil.which("Rscript") or subprocess.run(["Rscript", "-e", probe], capture_output=True).returncode:
        skip(f"Beside {package}", f"the R package {package} is not installed")
        return None
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "peer.R"
        script.write_text(f"set.seed(1)\nhake <- read.csv(commandArgs(TRUE)[1])\n{code}")
        done = subprocess.run(["Rscript", script, HAKE], cwd=folder, stdout=subprocess.PIPE, text=True, check=True)
    return [float(word) for word in done.stdout.splitlines()[-1].split()]


def cmsy(hake) -> None:
    ranges = {"start_depletion": (0.7, 1), "middle_depletion": (0.1, 0.5), "end_depletion": (0.25, 0.7)}
    priors = cmsy_priors(hake, (0.2, 0.8), middle_year=1978, **ranges)
    seconds, fit = time_call(lambda: cmsy_fit(hake, priors)).cpu_seconds, cmsy_fit(hake, priors)
    report("CMSY on Namibian hake, CPU", seconds, "s")
    if peer := run_peer("datalimited2", DATALIMITED2):
        report("datalimited2, CPU", peer[0], "s")
        report("CMSY, times faster than datalimited2", peer[0] / seconds, at_least=200)
        for name, theirs in zip(("msy_t", "r", "b_over_bmsy"), peer[1:], strict=True):
            report(f"  {name} over datalimited2's", fit[name][-1].value / theirs)


def bayesian(hake) -> None:
    priors = {
        "r_prior": LogNormal(0.3, 0.5),
        "k_prior_t": LogNormal.from_cv(3e6, 1),
        "initial_depletion_prior": LogNormal.from_cv(1, 0.1),
    }
    fit = production_bayesian(hake, **priors)
    seconds = time_call(lambda: production_bayesian(hake, **priors), 1).cpu_seconds
    rate = fit.diagnostics["effective_sample_size_k"] / seconds
    report("Bayesian Schaefer, effective samples of K a CPU second, with warm-up", rate)
    if peer := run_peer("JABBA", JABBA):
        report("JABBA, effective samples of K a CPU second", peer[1] / peer[0])
        report("Bayesian Schaefer, times JABBA's rate", rate * peer[0] / peer[1], at_least=30)
        for name, theirs in zip(("k_t", "r", "b_over_bmsy"), peer[2:], strict=True):
            report(f"  {name} over JABBA's", fit[name][-1].value / theirs)


def cpue_index(hauls: int = 1_000_000) -> None:
    rng = np.random.default_rng(1)
    levels = {"year": 20, "vessel": 300, "month": 12, "zone": 15}
    frame = pd.DataFrame({name: rng.integers(count, size=hauls) for name, count in levels.items()})
    linear = sum(rng.normal(0, 0.3, count)[frame[name]] for name, count in levels.items())
    rate = rng.gamma(2, np.exp(linear)) * (rng.random(hauls) < 1 / (1 + np.exp(-1 - linear)))
    cost = time_call(lambda: standardize_cpue(rate, frame["year"], frame.iloc[:, 1:], "delta_gamma"), 1)
    report("Delta-gamma index of a million hauls and 347 levels, CPU", cost.cpu_seconds, "s")


def main() -> None:
    cpue_index()
    if not HAKE.exists():
        skip("CMSY and the Bayesian model", "the Namibian hake series is not beside this checkout")
        return
    table = pd.read_csv(HAKE)
    hake = catch_series(table["year"], table["catch"] * 1000, {"cpue": table["cpue"]})
    cmsy(hake)
    bayesian(hake)


if __name__ == "__main__":
    main()
