"""A simulated fishery of sites, trips and fish, and samples from it."""

import numpy as np
import pandas as pd

from fieldkit.sampling.estimation import Stage, multistage_design
from fieldkit.sampling.planning.components import nested_codes

SIZES = ["sites", "trips", "fish_in_trip"]
STUDY = f"""
[estimate]
file = "fish.csv"
stages = ["site", "trip", "fish"]
population_sizes = {SIZES}
replicates = 20
"""


def population(rng, strata=3, sites=(12, 13), trips=(6, 14), fish=(20, 60)):
    """Site and trip numbers restart in each parent. Sizes are drawn from the ranges given."""
    parts = []
    for stratum in range(strata):
        for site in range(count := rng.integers(*sites)):
            sizes = rng.integers(*fish, rng.integers(*trips))
            trip = np.repeat(np.arange(len(sizes)), sizes)
            mean = 30 + 2 * stratum + rng.normal(0, 1.5) + rng.normal(0, 2, len(sizes))[trip]
            length = np.round(mean * rng.lognormal(0, 0.13, len(trip)), 1)
            parts.append(np.broadcast_arrays(stratum, site, trip, count, len(sizes), sizes[trip], length))
    frame = pd.DataFrame(
        dict(
            zip(
                ["stratum", "site", "trip", *SIZES, "length_cm"],
                map(np.concatenate, zip(*parts, strict=True)),
                strict=False,
            )
        )
    )
    return frame.assign(weight_g=0.01 * frame["length_cm"] ** 3)


def draw(frame, rng, sites=4, trips=3, fish=10):
    """Simple random samples of at most so many units at each stage."""
    rows = np.arange(len(frame))
    units = [*nested_codes([frame[key] for key in ("stratum", "site", "trip")]), rows]
    for above, own, count in zip(units, units[1:], (sites, trips, fish), strict=False):
        first = rows[np.unique(own[rows], return_index=True)[1]]
        shuffled = pd.Series(rng.choice(first, len(first), replace=False))
        taken = shuffled.groupby(above[shuffled]).head(count)
        rows = rows[np.isin(own[rows], own[taken])]
    return frame.iloc[taken].reset_index(drop=True)


def design_of(sample, **options):
    stages = [Stage(sample["site"], sample["sites"]), Stage(sample["trip"], sample["trips"])]
    return multistage_design([*stages, Stage(None, sample["fish_in_trip"])], sample["stratum"], **options)
