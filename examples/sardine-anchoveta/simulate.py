"""Write the simulated data of this example: python examples/sardine-anchoveta/simulate.py"""

from pathlib import Path

import numpy as np
import pandas as pd

from assessment.age.catch_at_age import Biology, Composition, StockData, Survey
from assessment.age.catch_at_age.recruitment import compensation_ratio
from assessment.age.catch_at_age.simulation import Simulation, Truth, simulate_stock
from assessment.biology import length_at_age, logistic, weight_at_length

YEARS, AGES, LENGTHS = np.arange(2000, 2026), np.arange(5), np.arange(3.5, 21)
F = np.interp(YEARS[:-1], [2000, 2011, 2017, 2024], [0.3, 1.3, 0.5, 0.6])
STOCKS = {
    "sardine": {"m": 1.0, "growth": (18.0, 0.7, -0.3), "lw_a": 0.008, "spawning": 2 / 12, "r0": 150_000, "a50": 0.4},
    "anchoveta": {"m": 0.7, "growth": (20.0, 0.6, -0.3), "lw_a": 0.0065, "spawning": 7 / 12, "r0": 45_000, "a50": 0.9},
}


def simulate(name: str, seed: int, noise: float = 1.0) -> Simulation:
    """The autumn survey measures anchoveta and ages sardine. ``noise`` scales the sampling errors."""
    stock, ones = STOCKS[name], np.ones(len(YEARS))
    weights = [weight_at_length(length_at_age(AGES + t, *stock["growth"]), stock["lw_a"], 3).round(2) for t in (0, 0.5)]
    biology = Biology(np.full(5, stock["m"]), *weights, np.array([0.0, 1, 1, 1, 1]), stock["spawning"])
    ages = {"fishery": (stock["a50"], stock["a50"] + 1), "summer": (-0.3, 0.7), "autumn": (-0.6, 0.4)}
    selectivity = {fleet: logistic(AGES, *pair) for fleet, pair in ages.items()}
    curve = "beverton_holt", compensation_ratio("beverton_holt", 0.75)
    truth = Truth(
        biology, selectivity, {"summer": 0.9, "autumn": 1.1}, stock["r0"], *curve, 0.5, 0, (*stock["growth"], 0.1)
    )

    def survey(fleet: str, time: float, taken: np.ndarray) -> Survey:
        return Survey(fleet, np.where(taken, 1.0, np.nan), 0.25 * noise * ones, time * ones)

    def sample(fleet: str, size: int, taken: np.ndarray, by_length: bool = False) -> Composition:
        classes = LENGTHS if by_length else AGES
        return Composition(fleet, classes, np.zeros((len(YEARS), len(classes))), size / noise**2 * taken, by_length)

    summer, autumn = YEARS >= 2003, (YEARS >= 2008) & (YEARS != 2020)
    surveys = survey("summer", 0.5, summer), survey("autumn", 0.83, autumn)
    samples = (
        sample("fishery", 80, YEARS != 2005),
        sample("summer", 40, summer),
        sample("autumn", 40, autumn, name != "sardine"),
    )
    return simulate_stock(truth, StockData(YEARS, AGES, ones, 0.03 * noise * ones, biology, surveys, samples), F, seed)


def write(simulation: Simulation, folder: Path) -> None:
    data, life = simulation.data, simulation.truth.biology
    tables = {
        "landings": [{"year": YEARS, "landings_t": data.landings_t.round(), "cv": data.landings_cv}],
        "biology": [{"age": AGES, **{k: v for k, v in life.arrays().items() if k != "m"}, "natural_mortality": life.m}],
        "surveys": [
            {"fleet": s.name, "year": YEARS, "index": s.index.round(), "cv": s.cv, "time": s.time} for s in data.surveys
        ],
        "truth": [
            {"year": YEARS[:-1], "spawning_biomass_t": np.round(simulation.spawning_t[-len(F) :]), "f": F.round(3)}
        ],
    }
    for each in data.compositions:
        rows, columns = np.nonzero(each.sampled[:, None] & np.ones_like(each.counts, bool))
        file, header = ("lengths", "length_cm") if each.by_length else ("ages", "age")
        cells = {"year": YEARS[rows], header: each.classes[columns], "count": each.counts[rows, columns]}
        tables.setdefault(file, []).append({"fleet": each.fleet, **cells, "sample_size": each.sample_size[rows]})
    folder.mkdir(exist_ok=True)
    for file, parts in tables.items():
        frame = pd.concat(map(pd.DataFrame, parts)).dropna()
        frame.to_csv(folder / f"{file}.csv", index=False, float_format="%.10g", lineterminator="\n")


if __name__ == "__main__":
    for seed, name in enumerate(STOCKS):
        write(simulate(name, 10 * seed), Path(__file__).parent / name)
