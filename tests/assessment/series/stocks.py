"""Simulated stocks with a known truth."""

import numpy as np
import pandas as pd

R, K_T = 0.4, 1000.0


def simulated(years=20, index_sd=0.0, shape=2.0, last_effort=0.4, seed=1):
    """Year, catch_t, cpue and true depletion of a stock fished down and then eased, with exact dynamics."""
    rng = np.random.default_rng(seed)
    harvest = R * np.interp(np.linspace(0, 1, years), [0, 0.35, 0.55, 0.7, 1], [0.15, 0.9, 0.9, 0.3, last_effort])
    path = [1.0]
    for rate in harvest[:-1]:
        now = path[-1]
        growth = -R * now * np.log(now) if shape == 1 else R / (shape - 1) * now * (1 - now ** (shape - 1))
        path.append(now + growth - rate * now)
    path = np.array(path)
    cpue = 0.002 * K_T * path * rng.lognormal(0, index_sd, years)
    return pd.DataFrame({"year": 2000 + np.arange(years), "catch_t": harvest * path * K_T, "cpue": cpue, "truth": path})


def failed(chapter, serious=None):
    return {check.name for check in chapter.checks if not check.passed and serious in (None, check.serious)}
