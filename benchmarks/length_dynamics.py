"""Time and memory of the model of length dynamics on 15 simulated years of two gears, with a catch and an index."""

import sys
from statistics import median

import numpy as np

from assessment.length.dynamics.data import Assumptions, independent_errors
from assessment.length.dynamics.model import fit_dynamics
from benchmarks.dynamic_stocks import simulate
from benchmarks.length_dynamics_accuracy import observed
from benchmarks.timing import peak_mb_of_all, report, time_call

_LIFE_CVS = np.array([0.03, 0.1, 0.15, 0, 0, 0, 0, 0])  # of linf, k and m


def cpu_seconds(seed: int, cvs: np.ndarray = _LIFE_CVS) -> float:
    stock = simulate(seed, years=15)
    data, assumed = observed(stock, series=True), Assumptions(stock.life, independent_errors(np.diag(cvs**2)))
    return time_call(lambda: fit_dynamics(data, assumed).interval("spr"), 1).cpu_seconds


def main() -> None:
    for name, cvs in {"exact life history": 0 * _LIFE_CVS, "errors in linf, k and m": _LIFE_CVS}.items():
        times = [cpu_seconds(seed, cvs) for seed in range(3)]
        report(f"Build, fit and intervals, {name} (CPU, median of 3)", median(times), "s", at_most=3)
        report("  the slowest", max(times), "s", at_most=3)
    one = [sys.executable, "-c", "from benchmarks.length_dynamics import cpu_seconds; cpu_seconds(0)"]
    report("Peak memory", peak_mb_of_all(one), "MB", at_most=1000)


if __name__ == "__main__":
    main()
