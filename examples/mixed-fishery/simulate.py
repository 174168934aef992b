"""Write the SIMULATED samples.csv, life_history.csv and truth.csv of this example."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

# Lengths in cm and rates per year. The values are invented, and are not those of the real species.
SPECIES = pd.DataFrame(
    [
        ("Corvina", 80, 0.22, 0.33, 44, 36, 1.8, 20),
        ("Jurel", 55, 0.25, 0.38, 26, 30, 0.4, 20),
        ("Cabrilla", 48, 0.20, 0.30, 24, 24, 1.0, 15),
        ("Pejerrey", 28, 0.55, 0.85, 15, 11, 1.5, 20),
        ("Lenguado", 90, 0.18, 0.27, 48, 40, 1.0, 0.1),
    ],
    columns=["species", "linf", "k", "m", "maturity_l50", "caught_from", "f_over_m", "fish_a_trip"],
)
RELATIVE_ERRORS = {"linf": 0.02, "k": 0.06, "m": 0.1, "maturity_l50": 0.03}
SITES, TRIPS_A_SITE, CV_OF_LINF = 16, 6, 0.1


def cohort(species, f_over_m: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Lengths, catch and eggs of one cohort, by individual Linf and age."""
    scores, step = np.linspace(-2, 2, 41)[:, None], 0.01 / species.m
    size = 1 + CV_OF_LINF * scores
    lengths = species.linf * size * -np.expm1(-species.k * step * np.arange(0.5, 1000))
    f = f_over_m * species.m * expit(np.log(19) * (lengths / species.caught_from - 1) / 0.2)
    alive = np.exp(-(scores**2) / 2 - step * np.cumsum(species.m + f, axis=1))
    mature = expit(np.log(19) * (lengths / size / species.maturity_l50 - 1) / 0.15)
    return lengths.ravel(), (alive * f).ravel(), (alive * mature * lengths**3).ravel()


def simulate(seed: int = 1) -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(seed)
    sites = np.repeat(np.arange(SITES), TRIPS_A_SITE)
    dates = pd.Timestamp(2025, 1, 1) + pd.to_timedelta(rng.integers(0, 365, len(sites)), "D")
    samples, spr = [], []
    for species in SPECIES.itertuples():
        lengths, catch, eggs = cohort(species, species.f_over_m)
        spr.append(eggs.sum() / cohort(species, 0)[2].sum())
        # Each site and each trip leans to small or to large fish.
        leanings = rng.normal(0, 0.7, SITES)[sites] + rng.normal(0, 0.7, len(sites))
        for trip, (site, date, leaning) in enumerate(zip(sites, dates, leanings, strict=True), 1):
            chance = catch * np.exp(leaning * lengths / species.linf)
            fish = rng.choice(lengths, rng.poisson(species.fish_a_trip), p=chance / chance.sum())
            keys = {"date": date, "site": f"S{site + 1:02}", "trip": trip, "species": species.species}
            samples.append(pd.DataFrame(keys | {"length_cm": fish.round(1)}))
    life = {"species": SPECIES["species"]}
    for name, error in RELATIVE_ERRORS.items():
        unit = " (cm)" if name in ("linf", "maturity_l50") else ""
        life |= {name + unit: SPECIES[name], f"{name}_se{unit}": (error * SPECIES[name]).round(3)}
    return {
        "samples": pd.concat(samples).sort_values(["date", "trip"], kind="stable"),
        "life_history": pd.DataFrame(life),
        "truth": SPECIES[["species", "f_over_m"]].assign(spr=np.round(spr, 3)),
    }


if __name__ == "__main__":
    for name, table in simulate().items():
        table.to_csv(Path(__file__).with_name(f"{name}.csv"), index=False, lineterminator="\n")
