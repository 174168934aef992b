"""A million and ten million simulated hauls from CSV to biomass and report, beside reading the file with pandas."""

import shutil
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.timing import FIELDKIT, peak_mb_of_all, report, time_process

STUDY = 'format = 1\n[species]\nm = 0.6\n[logbook]\nfile = "hauls.csv"\n[density]\n[biomass]\n'
_BLOCK = 250_000


def write_hauls(path: Path, count: int) -> None:
    """A season of trawling by 2,000 vessels in five zones, written a block at a time."""
    rng = np.random.default_rng(1)
    days = pd.date_range("2024-03-01", periods=180).strftime("%Y-%m-%d")
    for first in range(0, count, _BLOCK):
        size = min(_BLOCK, count - first)
        zone = rng.integers(5, size=size)
        block = {
            "zone": np.array(list("ABCDE"))[zone],
            "vessel": pd.Categorical.from_codes(rng.integers(2000, size=size), [f"V{n:04}" for n in range(2000)]),
            "haul": first + np.arange(size),
            "date": days[rng.integers(len(days), size=size)],
            "lat": (-30 - 4 * (zone + rng.random(size))).round(4),
            "lon": (-76 + 4 * rng.random(size)).round(4),
            "depth_m": rng.integers(80, 400, size),
            "duration_min": rng.integers(30, 120, size),
            "speed_kn": rng.uniform(1.8, 2.6, size).round(1),
            "wing_spread_m": rng.uniform(14, 19, size).round(1),
            "catch_kg": (rng.lognormal(6, 0.8, size) * (rng.random(size) < 0.9)).round(1),
        }
        pd.DataFrame(block).to_csv(path, index=False, header=not first, mode="a")


def measure(count: int, repeats: int) -> dict[str, float]:
    """Median seconds of pandas and of the study, taken in turns because a machine's speed drifts."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_hauls(folder / "hauls.csv", count)
        # Ten million hauls would sweep the ground many times over, so the stock is taken as hard to catch.
        (folder / "study.toml").write_text(STUDY + "catchability = 0.05\n")
        study = [*FIELDKIT, "run", folder]
        figures = {"memory": peak_mb_of_all(study), "report": (folder / "results/report.html").stat().st_size / 1e6}
        commands = {
            "pandas": [sys.executable, "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", folder / "hauls.csv"],
            "study": study,
            "one worker": [*study, "--workers", 1],
        }
        seconds: dict[str, list[float]] = {name: [] for name in commands}
        for name, command in repeats * list(commands.items()):
            shutil.rmtree(folder / "results", ignore_errors=True)  # or the run would use its cache
            seconds[name].append(time_process(command).seconds)
        return figures | {name: median(times) for name, times in seconds.items()}


def main() -> None:
    million = measure(1_000_000, repeats=7)
    report("1,000,000 hauls: pandas reads the file (baseline)", million["pandas"], "s")
    report("1,000,000 hauls: CSV to report", million["study"], "s")
    report("  as a ratio to the baseline", million["study"] / million["pandas"], at_most=8)
    report("  the same with --workers 1", million["one worker"] / million["pandas"])
    report("  peak memory of all processes", million["memory"], "MB", at_most=1500)
    report("  size of the report", million["report"], "MB", at_most=10)
    ten_million = measure(10_000_000, repeats=1)
    report("10,000,000 hauls: CSV to report", ten_million["study"], "s")
    report("  as a ratio to one million", ten_million["study"] / million["study"], at_most=12)
    report("  peak memory of all processes", ten_million["memory"], "MB")
    report("  size of the report", ten_million["report"], "MB", at_most=10)


if __name__ == "__main__":
    main()
