"""The spatial index beside cpue_index, on simulated fleets that fish at random or crowd onto the best ground."""

import sys

import numpy as np
import pandas as pd

from assessment.series.cpue import standardize_cpue
from assessment.series.spatial import fit_spatial_index
from benchmarks.simulated_fleet import simulate_fleet
from benchmarks.timing import report

FAMILIES = ("tweedie", "delta_gamma")


def indices(hauls: pd.DataFrame) -> dict[str, pd.DataFrame]:
    rate, year, blocks = hauls["rate"], hauls["year"], hauls["block"].astype(str)
    found = {f"spatial_index, {family}": fit_spatial_index(hauls, family=family) for family in FAMILIES}
    glms = {
        "cpue_index, year alone": {},
        "cpue_index, 16 blocks as a factor": {"factors": blocks.to_frame()},
        "cpue_index, 16 blocks by area": {"stratum": blocks, "areas": dict.fromkeys(blocks, 1.0)},
    }
    return {
        name: fit.yearly.assign(index=fit.yearly["density"], sound=fit.converged) for name, fit in found.items()
    } | {
        name: standardize_cpue(rate, year, family="tweedie", **more).yearly.assign(sound=True)
        for name, more in glms.items()
    }


def scores(yearly: pd.DataFrame, truth: np.ndarray) -> dict[str, float]:
    error = np.log(yearly["relative"] * truth.mean() / truth).to_numpy()
    return {
        "error": np.sqrt(np.mean(error**2)),
        "trend": np.polyfit(np.linspace(0, 1, len(truth)), error, 1)[0],
        "level": np.log(yearly["index"].mean() / truth.mean()),
        "covered": np.mean(np.abs(error) <= 1.96 * yearly["relative_se"] / yearly["relative"]),
        "converged": yearly["sound"].mean(),
    }


def main(fleets: int = 10) -> None:
    for title, crowding in (("Hauls at random", 0.0), ("A fleet that crowds", 1.5)):
        rows = []
        for seed in range(fleets):
            hauls, truth = simulate_fleet(seed, crowding=crowding)
            rows += [{"method": name, **scores(yearly, truth)} for name, yearly in indices(hauls).items()]
        means = pd.DataFrame(rows).groupby("method", sort=False).mean()
        print(f"{title}: means of {fleets} simulations; error, trend and level are in logarithms\n{means.round(3)}")
    spatial, best = means["error"].filter(like="spatial").max(), means["error"].filter(like="cpue").min()
    report("Crowding: error of the worse spatial index over that of the best cpue_index", spatial / best, at_most=1)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
