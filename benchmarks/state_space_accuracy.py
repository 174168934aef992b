"""Bias and coverage of the state-space model in simulated stocks: python -m benchmarks.state_space_accuracy [STOCKS]"""

import sys

import numpy as np

from assessment.age.state_space import fit_state_space
from assessment.age.state_space.checks import residual_checks
from benchmarks.timing import report
from tests.assessment.age.state_space.walking_stock import observed, simulate


def judged(seed: int, years: int) -> tuple[float, ...]:
    stock = simulate(seed, years)
    found = fit_state_space(observed(stock))
    last, truth = found.total("numbers", stock.weight * stock.maturity / 1000)[-1], stock.spawning_t[-1]
    alarm = not all(check.passed for each in found.residuals.values() for check in residual_checks("", each))
    return found.fit.sound, last.value / truth - 1, last.lower < truth < last.upper, alarm


def main(stocks: int = 50) -> None:
    for years in (10, 25):
        sound, error, covered, alarm = np.array([judged(seed, years) for seed in range(stocks)], float).T
        name, kept = f"{stocks} stocks of {years} years", sound > 0
        report(f"{name}: sound fits", 100 * sound.mean(), "%")
        report(f"{name}: median error of the last spawning biomass", 100 * np.median(error[kept]), "%")
        report(f"{name}: median absolute error", 100 * np.median(np.abs(error[kept])), "%")
        report(f"{name}: coverage of its 95 % interval", 100 * covered[kept].mean(), "%")
        report(f"{name}: some check of residuals fails", 100 * alarm[kept].mean(), "%")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
