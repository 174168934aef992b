"""A simulated stock whose F and survival vary at random, written with loops and none of the model's code."""

from types import SimpleNamespace

import numpy as np

from assessment.age.state_space import Observed
from tests.assessment.age.simulated_cohorts import long_table

M, SURVEY_TIME = 0.25, 0.4


def simulate(seed=1, years=25, ages=5, plus_group=True):
    """Arrays of the truth and the survey run a year past the catch."""
    rng = np.random.default_rng(seed)
    f, numbers = np.zeros((2, years + 1, ages))
    f[0] = 0.4 * np.minimum(1, 0.2 * 2.0 ** np.arange(ages))
    numbers[0] = 1e7 * np.exp(-0.5 * np.arange(ages))
    for t in range(1, years + 1):
        f[t] = f[t - 1] * np.exp(rng.normal(0, 0.1) + rng.normal(0, 0.04, ages))
        for a in range(ages):
            if a + 1 < ages or plus_group:
                numbers[t, min(a + 1, ages - 1)] += numbers[t - 1, a] * np.exp(-f[t - 1, a] - M)
        numbers[t] *= rng.lognormal(0, 0.08, ages)
        numbers[t, 0] = 1e7 * rng.lognormal(0, 0.5)
    catch = f / (f + M) * (1 - np.exp(-f - M)) * numbers * rng.lognormal(0, 0.15, f.shape)
    survey = 1e-4 * numbers * np.exp(-(f + M) * SURVEY_TIME) * rng.lognormal(0, 0.25, f.shape)
    weight = np.tile(3 * (1 - np.exp(-0.3 * np.arange(1, ages + 1))) ** 3, (years, 1))
    maturity = np.tile(np.minimum(1, np.arange(ages) / 3), (years, 1))
    return SimpleNamespace(
        numbers=numbers,
        f=f,
        catch=catch[:-1],
        survey=survey,
        weight=weight,
        maturity=maturity,
        plus_group=plus_group,
        spawning_t=(numbers[:-1] * weight * maturity).sum(axis=1) / 1000,
    )


def observed(stock):
    years, ages = stock.catch.shape
    return Observed(
        2001 + np.arange(years),
        1 + np.arange(ages),
        stock.catch,
        np.full(stock.catch.shape, M),
        {"survey": (stock.survey, SURVEY_TIME)},
        plus_group=stock.plus_group,
    )


def tables(stock):
    """The keys of a study."""
    return {
        "file": long_table(catch_number=stock.catch, weight_kg=stock.weight, maturity=stock.maturity),
        "index": long_table(index=stock.survey).assign(time=SURVEY_TIME),
        "plus_group": stock.plus_group,
        "peels": 0,
    }
