"""An ACTG fit with 500 bootstrap refits, beside scipy's least_squares with numerical derivatives on the same data."""

import time

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from assessment.catch_at_length import Catches, Index, Specification, fit_catch_at_length
from assessment.fitting import bootstrap
from assessment.fitting.batch import refit_together
from assessment.fitting.optimiser import ROUGH
from assessment.fitting.resampling import ResidualSampler
from benchmarks.timing import ROOT, report, time_call
from fieldkit.core.parallel import use_workers

M, WEIGHT, REFITS = 0.143, 3.4, 500


def loco() -> Catches:
    table = pd.read_csv(ROOT / "examples/loco/catch.csv").pivot(
        index="year", columns="length_mm", values="catch_number"
    )
    seasons = pd.read_csv(ROOT / "examples/loco/seasons.csv", index_col="year")
    edges, indices = np.append(table.columns, 176.0), {"cpue": Index(seasons["cpue"], weight=WEIGHT)}
    return Catches(table.index.to_numpy(), edges, table.to_numpy(float), seasons["season_fraction"].to_numpy(), indices)


def residuals(x: np.ndarray, catches: Catches, catch: np.ndarray, cpue: np.ndarray) -> np.ndarray:
    """ACTG in numpy, as one would write it for scipy."""
    years, classes = catch.shape
    recruits, first, f, (l50, spread, q) = np.split(np.exp(x), np.cumsum([years, classes - 1, years]))
    selected = 1 / (1 + np.exp(2 * np.log(3) * (l50 - catches.edges[:-1]) / spread))
    numbers, harvest = np.zeros((years, classes)), -np.expm1(-f)
    numbers[:, 0], numbers[0, 1:] = recruits, first
    for year in range(years - 1):
        left = numbers[year] * (1 - selected * harvest[year]) * np.exp(-M * (1 - catches.season_fraction[year]))
        numbers[year + 1, 1:] = left[:-1]
        numbers[year + 1, -1] += left[-1]
    of_catch = np.log((catch + 1) / (numbers * selected * harvest[:, None] + 1))
    return np.append(of_catch, np.sqrt(WEIGHT) * np.log(cpue / (q * (numbers @ selected) * (1 - harvest / 2))))


def main() -> None:
    catches, specification = loco(), Specification("actg", M)
    with use_workers(1):
        ours = time_call(lambda: bootstrap(fit_catch_at_length(catches, specification), ["f"], REFITS, seed=1))
    fit = fit_catch_at_length(catches, specification)
    sampler, rng, packed = ResidualSampler(fit), np.random.default_rng(1), fit.problem.packed
    samples = [sampler(rng) for _ in range(REFITS)]
    report("ACTG: graph, 5 starts and 500 bootstrap refits, CPU", ours.cpu_seconds, "s", at_most=3)
    loose = 2 * ROUGH / fit.problem.freedom  # the bootstrap's own tolerance, as a share of the sum of squares
    for name, ftol in (("at its defaults", 1e-8), ("at our tolerance", loose)):
        start = time.process_time()
        peers = [
            least_squares(residuals, fit.solution.x[packed.free], args=(catches, s["catch"], s["cpue"]), ftol=ftol)
            for s in samples
        ]
        ratio = (time.process_time() - start) / ours.cpu_seconds
        report(
            f"Times faster than scipy from the same optimum, {name}", ratio, "x", at_least=25 if ftol < loose else None
        )
        refits = refit_together(fit, samples)
        excess = max(refit.sum_of_squares / (2 * peer.cost) - 1 for refit, peer in zip(refits, peers, strict=True))
        report("  largest relative excess of our sum of squares over scipy's", excess, at_most=1e-4)


if __name__ == "__main__":
    main()
