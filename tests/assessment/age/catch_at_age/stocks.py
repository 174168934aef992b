"""A small simulated stock, and its files."""

import numpy as np
import pandas as pd

from assessment.age.catch_at_age import Biology, Composition, StockData, Survey
from assessment.age.catch_at_age.simulation import Truth, simulate_stock
from assessment.biology import length_at_age, logistic

YEARS, AGES, LENGTHS = np.arange(2001, 2016), np.arange(4), np.arange(4.5, 22)
F = np.interp(YEARS[:-1], [2001, 2008, 2014], [0.3, 1.1, 0.5])
GROWTH = (19.0, 0.6, -0.4, 0.08)
WEIGHTS = [0.01 * length_at_age(AGES + time, *GROWTH[:3]) ** 3 for time in (0, 0.5)]
BIOLOGY = Biology(np.full(4, 0.8), *WEIGHTS, np.array([0.0, 1, 1, 1]), 0.2)
SELECTIVITY = {"fishery": logistic(AGES, 0.7, 1.7), "acoustic": logistic(AGES, -0.2, 0.9)}
TRUTH = Truth(BIOLOGY, SELECTIVITY, {"acoustic": 0.7}, 5000, sigma_r=0.5, growth=GROWTH)


def simulated(cv=0.15, size=100, by_length=False, f=F, truth=TRUTH, seed=3):
    """The survey starts three years after the landings, and the fishery has no sample in 2005."""
    ones, classes = np.ones(len(YEARS)), LENGTHS if by_length else AGES
    survey = Survey("acoustic", np.where(YEARS > 2003, 1.0, np.nan), cv * ones, 0.6 * ones)
    samples = (
        Composition("fishery", classes, np.zeros((len(YEARS), len(classes))), size * (YEARS != 2005), by_length),
        Composition("acoustic", AGES, np.zeros((len(YEARS), 4)), size * (YEARS > 2003)),
    )
    return simulate_stock(truth, StockData(YEARS, AGES, ones, cv / 5 * ones, BIOLOGY, (survey,), samples), f, seed)


def frames():
    data = simulated().data
    life = {name: value for name, value in BIOLOGY.arrays().items() if name != "m"}
    ages = [
        {"fleet": each.fleet, "year": year, "age": age, "count": each.counts[i, age], "sample_size": 100}
        for each in data.compositions
        for i, year in enumerate(YEARS)
        for age in AGES
        if each.sampled[i]
    ]
    index = {"fleet": "acoustic", "year": YEARS, "index": data.surveys[0].index, "cv": 0.15, "time": 0.6}
    return {
        "landings": pd.DataFrame({"year": YEARS, "landings_t": data.landings_t, "cv": 0.03}).dropna(),
        "biology": pd.DataFrame({"age": AGES, **life}),
        "indices": pd.DataFrame(index).dropna(),
        "compositions": pd.DataFrame(ages),
    }


def written(folder, tables):
    """The settings that name the files."""
    for name, frame in tables.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    return {name: f"{name}.csv" for name in tables}


def study(folder, m="0.8", more=""):
    files = "".join(f'{key} = "{file}"\n' for key, file in written(folder, frames()).items())
    return f"[species]\nm = {m}\n[catch_at_age]\n{files}spawning_time = 0.2\nsigma_r = 0.5\nstarts = 1\n{more}\n"
