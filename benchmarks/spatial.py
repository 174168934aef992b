"""The spatial index on sdmTMB's Pacific cod: time, memory and agreement. Then the Chilean crustacean hauls."""

import resource
import time

import numpy as np
import pandas as pd
from pyproj import Transformer

from assessment.series.spatial import Ground, fit_spatial_index
from benchmarks.timing import ROOT, report, skip, time_call

SHARED = ROOT.parent / "shared"
PEERS = SHARED / "reference" / "peers"


def pacific_cod() -> None:
    hauls = pd.read_csv(PEERS / "sdmtmb_pcod.csv").rename(columns={"density": "rate"})
    grid, expected = (pd.read_csv(PEERS / f"sdmtmb_{name}.csv") for name in ("qcs_grid", "pcod_expected_index"))
    lon, lat = Transformer.from_crs(32609, 4326, always_xy=True).transform(grid["X"] * 1000, grid["Y"] * 1000)
    ground = Ground(lon, lat, np.ones(len(grid)), cell_km=2)
    for spacing in (20, 15, 10):
        start = time.process_time()
        fit = fit_spatial_index(hauls, ground, "tweedie", knot_spacing_km=spacing)
        name, yearly = f"Pacific cod, {spacing} km, {fit.knots} knots", fit.yearly
        report(f"{name}: CPU with errors", time.process_time() - start, "s", at_most=5 if spacing > 10 else None)
        ratio = yearly["density"] * len(grid) / expected["bias_corrected"]
        report(f"{name}: over sdmTMB's corrected index, least", ratio.min())
        report(f"{name}: over sdmTMB's corrected index, most", ratio.max())
    report("Peak memory", peak_mb(), "MB", at_most=1000)


def chile() -> None:
    rows = pd.read_csv(SHARED / "public" / "chile_crustacean_hauls.csv").query("ABkm > 0")
    hauls = rows.rename(columns=str.lower).assign(rate=rows["Ypleumon"] / rows["ABkm"])
    for family in ("tweedie", "delta_gamma"):
        cost = time_call(lambda family=family: fit_spatial_index(hauls, family=family), 1)
        report(f"{len(hauls)} Chilean hauls in 19 years, {family}: CPU with errors", cost.cpu_seconds, "s")
    report("Peak memory", peak_mb(), "MB", at_most=1000)


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    if not PEERS.exists():
        skip("Spatial index", "../shared is not there")
        return
    pacific_cod()
    chile()


if __name__ == "__main__":
    main()
