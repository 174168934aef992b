"""A simulated month of fishing in which weather moves activity and catches together, site-day by site-day."""

import numpy as np
import pandas as pd

DAYS, SITES, BOATS = 30, 5, 12


def month_of_boats(rng, strata=2):
    """One row for each boat and day, whether it fished or not."""
    names = ["stratum", "site", "day", "gear", "boat"]
    levels = [[f"S{n}" for n in range(strata)], range(SITES), range(1, DAYS + 1), ["line", "net"], range(BOATS)]
    boats = pd.MultiIndex.from_product(levels, names=names).to_frame(index=False).assign(year=2025, month=4)
    boats["site_day"] = np.arange(len(boats)) // (2 * BOATS)
    weather = rng.normal(size=boats["site_day"].max() + 1)[boats["site_day"]]
    boats["active"] = (rng.random(len(boats)) < 1 / (1 + np.exp(-0.5 - weather))).astype(int)
    caught = boats["active"] * (rng.random(len(boats)) > 0.15)
    return boats.assign(catch_kg=caught * np.exp(3 + 0.5 * weather + rng.normal(0, 0.7, len(boats))))


def survey(boats, rng, site_days=8, interviews=4):
    """The fleet, activity and landings that `expand_landings` takes."""
    cell = ["year", "month", "stratum", "gear"]
    each = SITES * DAYS
    starts = range(0, boats["site_day"].max(), each)
    seen = boats[
        boats["site_day"].isin(np.concatenate([s + rng.choice(each, site_days, replace=False) for s in starts]))
    ]
    landed = seen[seen["active"] == 1].sample(frac=1, random_state=rng)
    count = landed.groupby("site_day")["active"].transform("size")
    landed = landed.assign(boats_landed=count, weight=np.maximum(count / (2 * interviews), 1), trip=landed.index)
    landings = landed.groupby("site_day").head(2 * interviews).assign(trip_days=1, species="")
    fleet = seen[cell].drop_duplicates().assign(boats=SITES * BOATS, active_days=DAYS)
    return fleet, seen.assign(checked=1), landings
