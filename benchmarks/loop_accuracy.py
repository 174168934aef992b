"""Do the intervals on status cover, and do plans keep their promise?

python -m benchmarks.loop_accuracy [coverage | plans] [SAMPLES]
"""

import sys
import tempfile
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.loop_landings import CLUSTERING, QUANTITIES, SITES, STOCKS, TRIPS, Landings
from benchmarks.timing import report
from fieldkit.core.parallel import replicate
from fieldkit.running import run_study
from fieldkit.study.file import build_study
from fieldkit.study.run import Run

PROGRAMME = (16, 4, 30)
# A pilot so large that its luck hardly enters the promise.
LARGE_PILOT = (1000, 4, 60)
_REPLICATES, _INDEPENDENT_REPLICATES = 100, 30
_TARGET_CV = {"spr": 0.08, "f_over_m": 0.1, "harvest_rate": 0.1}


def coverage(landings: Landings, samples: int, seed: int) -> np.ndarray:
    """The share of intervals that hold the census value: with the design, and without it, x quantities.

    A sample that gives no interval counts as a miss.
    """
    return np.mean(replicate(partial(_covers, landings, landings.census()), samples, seed), axis=0)


def _covers(landings: Landings, truth: dict[str, float], rng: np.random.Generator) -> list[list[bool]]:
    lengths = landings.estimate(landings.sample(PROGRAMME, rng), _REPLICATES, int(rng.integers(2**32)))
    independent = replace(lengths, replicates=None, degrees_of_freedom=None, effective_size=None)
    return [
        [name in found and bool(found[name].lower <= truth[name] <= found[name].upper) for name in QUANTITIES]
        for found in (landings.assess(lengths), landings.assess(independent, _INDEPENDENT_REPLICATES))
    ]


def planned(landings: Landings, pilot: tuple[int, ...], rng: np.random.Generator, **keys: Any) -> Run:
    """The study that plans from a pilot of these landings."""
    precision = {
        "file": "pilot.csv",
        "weights": "raising",
        "class_width": landings.stock.width,
        "costs": [150, 20, 0.2],
        "population_sizes": [SITES, TRIPS],
        "max_sizes": {"fish": 100},
    }
    tables = {"format": 1, "species": {"length_unit": "cm", **landings.stock.life}, "precision": precision | keys}
    with tempfile.TemporaryDirectory() as folder:
        landings.sample(pilot, rng).to_csv(Path(folder, "pilot.csv"), index=False)
        return run_study(build_study(tables, Path(folder, "study.toml"), "en"))


def real_error(landings: Landings, run: Run, quantity: str, samples: int, rng: np.random.Generator) -> float:
    """The standard deviation of the estimates from new samples of the landings that follow the plan."""
    sizes = run["precision"].output.sizes[""]
    return float(np.nanstd(landings.estimates(sizes, samples, rng)[quantity], ddof=1))


def _report_coverage(name: str, landings: Landings, samples: int, seed: int) -> None:
    for quantity, (designed, independent) in zip(QUANTITIES, 100 * coverage(landings, samples, seed).T, strict=True):
        label = f"{name}: {quantity} covered (independent fish: {independent:.1f} %)"
        report(label, designed, "%", at_least=92, at_most=98)


def _report_plans(name: str, landings: Landings, samples: int, seed: int) -> None:
    rng = np.random.default_rng(seed)
    for quantity, cv in _TARGET_CV.items():
        run = planned(landings, LARGE_PILOT, rng, quantity=quantity, target_cv=cv)
        ratio = real_error(landings, run, quantity, samples, rng) / run.estimate("precision", "planned_se").estimate
        label = f"{name}: {quantity}, real / promised error, {run['precision'].output.sizes['']}"
        report(label, ratio, at_least=0.85, at_most=1.15)


def _report_small_pilots(landings: Landings, samples: int) -> None:
    rng, ratios, held = np.random.default_rng(0), [], []
    for _pilot in range(max(samples // 12, 2)):
        run = planned(landings, PROGRAMME, rng, target_cv=_TARGET_CV["spr"], replicates=300)
        real, promised = real_error(landings, run, "spr", samples // 2, rng), run.estimate("precision", "planned_se")
        ratios.append(real / promised.estimate)
        held.append(promised.lower <= real <= promised.upper)
    for level in (10, 50, 90):
        report(f"Pilots of 16 sites: real / promised error of SPR, percentile {level}", np.percentile(ratios, level))
    report(f"Pilots of 16 sites: stated range holds the real error, of {len(held)}", 100 * np.mean(held), "%")


def main(part: str = "", samples: str = "500") -> None:
    for seed, (life, clustering) in enumerate(product(STOCKS, CLUSTERING)):
        landings = Landings.simulate(STOCKS[life], CLUSTERING[clustering], np.random.default_rng(seed))
        if part != "plans":
            _report_coverage(f"{life}, {clustering}", landings, int(samples), seed)
        if part != "coverage":
            _report_plans(f"{life}, {clustering}", landings, int(samples), seed)
            if (life, clustering) == ("M/K 1.5", "moderate"):
                _report_small_pilots(landings, int(samples))


if __name__ == "__main__":
    main(*sys.argv[1:])
