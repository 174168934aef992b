"""Last-year SPR from lengths alone, beside LB-SPR's, on simulated stocks with varying recruitment and a trend in F.

Both are given the true life history. LB-SPR gets the last year of the longline, which suits its logistic selectivity.
"""

import sys

import numpy as np
import pandas as pd

from assessment.length.dynamics.data import Assumptions, Gear, Observed
from assessment.length.dynamics.model import fit_dynamics
from assessment.length.dynamics.samples import in_fewer_classes
from assessment.length.lbspr import fit_lbspr
from benchmarks.dynamic_stocks import EDGES, DynamicStock, simulate
from benchmarks.timing import report

STOCKS = 60


def observed(stock: DynamicStock, series: bool = False) -> Observed:
    """With ``series``, the catch and the index as well as the lengths."""
    counts = stock.trips.sum(axis=2)
    counts = counts * (stock.effective_sizes / counts.sum(axis=2))[..., None]
    edges, counts = in_fewer_classes(EDGES, counts.reshape(-1, len(EDGES) - 1))
    year, gear = np.indices(stock.trips.shape[:2]).reshape(2, -1)
    gears = (Gear("longline", "logistic", stock.shares[0]), Gear("gillnet", "dome", stock.shares[1]))
    catch, index = stock.truth[["catch_t", "index"]].to_numpy().T * (1 if series else np.nan)
    cv = np.full(len(catch), 0.1)
    return Observed(stock.truth.index.to_numpy(), edges, counts, year, gear, 0 * year, gears, catch, cv, index, cv)


def trial(seed: int) -> dict[str, float]:
    stock = simulate(seed)
    life, found = stock.life, fit_dynamics(observed(stock), Assumptions(stock.life))
    spr = found.interval("spr")[-1]
    given = {name: life[name] for name in ("linf", "maturity_l50", "maturity_l95")}
    steady = fit_lbspr(EDGES, stock.trips[-1, 0].sum(axis=0), m_over_k=life["m"] / life["k"], **given)
    ours = {"spr": spr.value, "lower": spr.lower, "upper": spr.upper, "sound": found.fit.sound}
    return {"truth": stock.truth["spr"].iloc[-1], "lbspr": float(steady.spr), **ours}


def main(stocks: int = STOCKS) -> None:
    rows = pd.DataFrame([trial(seed) for seed in range(stocks)])
    errors = rows[["spr", "lbspr"]].sub(rows["truth"], axis=0)
    rmse = (errors**2).mean() ** 0.5
    covered = rows["sound"] & rows["truth"].between(rows["lower"], rows["upper"])
    report("Stocks", stocks)
    report("Fits that are not sound, which count as not covered", (~rows["sound"]).sum())
    report("Root mean squared error of the last SPR", rmse["spr"])
    report("  that of LB-SPR", rmse["lbspr"])
    report("  their ratio", rmse["spr"] / rmse["lbspr"], "x", at_most=0.7)
    report("Mean error where F rises", errors["spr"][::2].mean())
    report("Mean error where F falls", errors["spr"][1::2].mean())
    report("Coverage of the 95 % intervals", 100 * covered.mean(), "%", at_least=88, at_most=98)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
