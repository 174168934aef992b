"""Bias of every catch-at-length model and variant, and the coverage of its 95 % intervals, on simulated fisheries.

Usage: python -m benchmarks.catch_at_length_accuracy [DATA_SETS [BOOTSTRAPPED]]
"""

import sys
from functools import partial

import numpy as np

from assessment.catch_at_length import fit_catch_at_length
from assessment.catch_at_length.assess import is_usable
from assessment.fitting import bootstrap
from fieldkit.core.parallel import replicate
from tests.assessment.catch_at_length.simulator import SCENARIOS, Fishery, fishery

NAMES = ("vulnerable_abundance", "f")
REFITS = 200


def trial(true: Fishery, refits: int, rng: np.random.Generator) -> list[float]:
    """Whether the fit is usable, its errors in the last year, and the share of all years that its intervals hold."""
    fit = fit_catch_at_length(true.observed(rng), true.specification, starts=1)
    source = bootstrap(fit, NAMES, refits, int(rng.integers(2**32))) if refits else fit
    held = [(source.interval(n).lower <= true.truth[n]) & (true.truth[n] <= source.interval(n).upper) for n in NAMES]
    return [is_usable(fit), *(fit[name][-1] / true.truth[name][-1] - 1 for name in NAMES), float(np.mean(held))]


def main(data_sets: int = 100, bootstrapped: int = 30) -> None:
    print("| model | fits flagged | bias of last stock | bias of last F | delta coverage | bootstrap coverage |")
    for name in SCENARIOS:
        true = fishery(name)
        plain = np.array(replicate(partial(trial, true, 0), data_sets, seed=1))
        resampled = np.array(replicate(partial(trial, true, REFITS), bootstrapped, seed=1))
        stock, f = np.median(plain[:, 1:3], axis=0)
        cells = f"{1 - plain[:, 0].mean():.0%} | {stock:+.1%} | {f:+.1%} | {plain[:, 3].mean():.0%}"
        print(f"| {name} | {cells} | {resampled[:, 3].mean():.0%} |".replace("%", " %"), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
