"""A simulated stock, written with loops and none of the models' code."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

M = 0.3


def simulate(seed=1, years=18, ages=9, plus_group=False, f_noise=0.0):
    rng = np.random.default_rng(seed)
    selectivity = np.minimum(1, 0.1 * 2.0 ** np.arange(ages))
    effort = 100 * (1 + 0.5 * np.sin(np.arange(years) / 2.2) + 0.03 * np.arange(years))
    vulnerability = rng.lognormal(0, f_noise, (years, ages))
    f = 0.004 * np.outer(effort, selectivity) * vulnerability
    numbers = np.zeros((years, ages))
    numbers[:, 0] = rng.lognormal(18, 0.4, years)
    numbers[0, 1:] = 6e7 * np.exp(-0.55 * np.arange(1, ages))
    for t in range(1, years):
        for a in range(ages):
            if a + 1 < ages or plus_group:
                numbers[t, min(a + 1, ages - 1)] += numbers[t - 1, a] * np.exp(-f[t - 1, a] - M)
    weight = np.tile(2 * (1 - np.exp(-0.2 * np.arange(1, ages + 1))) ** 3, (years, 1))
    return SimpleNamespace(
        numbers=numbers,
        f=f,
        m=np.full(f.shape, M),
        catch=f / (f + M) * (1 - np.exp(-f - M)) * numbers,
        weight=weight,
        effort=effort,
        selectivity=selectivity,
        vulnerability=vulnerability,
        cpue=(numbers * weight * selectivity).sum(axis=1) / 1e7,
        survey=lambda time: numbers * np.exp(-(f + M) * time) / 1e5,
    )


def long_table(**tables):
    """Years from 2001 and ages from 1."""
    years, ages = np.indices(next(iter(tables.values())).shape)
    return pd.DataFrame(
        {"year": 2001 + years.ravel(), "age": 1 + ages.ravel()} | {k: v.ravel() for k, v in tables.items()}
    )
