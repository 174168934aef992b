"""Ten and a hundred simulated species of 3,000 fish, from one workbook through estimate, lbspr and verdict."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.simulated_lengths import Stock
from benchmarks.timing import FIELDKIT, peak_mb_of_all, report, time_process

STUDY = """format = 1
[species]
file = "fishery.xlsx"
sheet = "Biology"
[estimate]
file = "fishery.xlsx"
sheet = "Samples"
[lbspr]
[verdict]
"""
_FISH, _FISH_A_TRIP, _TRIPS, _SITES, _YEARS = 3000, 30, 900, 12, 3


def write_fishery(folder: Path, species: int) -> dict[str, float]:
    """Three years of port samples, in which each trip lands some of the species. Returns each one's true SPR."""
    rng = np.random.default_rng(1)
    dates = pd.Timestamp("2022-01-01") + pd.to_timedelta(rng.integers(365 * _YEARS, size=_TRIPS), "D")
    sites = rng.integers(_SITES, size=_TRIPS)
    samples, biology, truth = [], [], {}
    for number in range(species):
        name, linf = f"Species {number + 1}", round(rng.uniform(30, 120))
        stock = Stock(rng.uniform(1, 2), rng.uniform(0.3, 2.5), 0.6 * linf, 0.45 * linf, linf, rng.uniform(0.15, 0.5))
        trip = np.repeat(rng.choice(_TRIPS, _FISH // _FISH_A_TRIP, replace=False), _FISH_A_TRIP)
        shares = stock.shares()
        length = rng.choice(stock.edges[:-1], _FISH, p=shares / shares.sum())
        fish = {"date": dates[trip].date, "site": [f"Site {n}" for n in sites[trip]], "trip": trip, "species": name}
        samples.append(pd.DataFrame(fish | {"length_cm": length, "weight_g": (0.01 * (length + 0.5) ** 3).round()}))
        biology.append({"species": name, **stock.life})
        truth[name] = stock.spr()
    with pd.ExcelWriter(folder / "fishery.xlsx", engine="xlsxwriter") as book:
        pd.concat(samples).sort_values(["date", "trip"]).to_excel(book, sheet_name="Samples", index=False)
        pd.DataFrame(biology).rename(columns={"linf": "linf_cm"}).to_excel(book, sheet_name="Biology", index=False)
    (folder / "study.toml").write_text(STUDY)
    return truth


def measure(species: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        truth = pd.Series(write_fishery(folder, species))
        memory = peak_mb_of_all([*FIELDKIT, "run", folder])
        shutil.rmtree(folder / "results")  # or the run would use its cache
        seconds = time_process([*FIELDKIT, "run", folder]).seconds
        found = pd.read_csv(folder / "results/stocks.csv", index_col="stock")["spr"]
        size = (folder / "results/report.html").stat().st_size / 1e6
        return {"seconds": seconds, "memory": memory, "report": size, "error": (found - truth).abs().max(skipna=False)}


def main() -> None:
    ten, hundred = measure(10), measure(100)
    report("10 species: workbook to report", ten["seconds"], "s")
    report("100 species: workbook to report", hundred["seconds"], "s", at_most=90)
    report("  as a ratio to 10 species", hundred["seconds"] / ten["seconds"], at_most=12)
    report("  peak memory of all processes", hundred["memory"], "MB", at_most=1500)
    report("  size of the report", hundred["report"], "MB")
    report("  largest error of a stock's SPR", hundred["error"])


if __name__ == "__main__":
    main()
