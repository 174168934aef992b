"""Write this folder's data: a simulated coast, its pilot, and the forms of samplers who follow the study's plan."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from assessment.length.lbspr import fit_lbspr, simulate_lbspr
from fieldkit.collection import FORMS, FormLists, typing_workbook
from fieldkit.running import run_study
from fieldkit.study.file import build_study, read_tables

FOLDER = Path(__file__).resolve().parent
SPECIES, GEAR = "Corvina", "Espinel"
LIFE = {"linf": 60, "m_over_k": 1.5, "maturity_l50": 36, "maturity_l95": 41.4}
EDGES = np.arange(0, 75.0)
SITES = [f"Caleta {number:02}" for number in range(1, 61)]
# How far sites, days and trips lean to small or large fish, in standard deviations of length.
SD_SITE, SD_DAY, SD_TRIP = 0.25, 0.15, 0.15


class Coast:
    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.shares = simulate_lbspr(EDGES, f_over_m=0.9, sl50=28, sl95=34, structure="gtg_continuous", **LIFE)[0]
        self.boats = dict(zip(SITES, rng.integers(12, 25, len(SITES)), strict=True))
        self.leaning = dict(zip(SITES, rng.normal(0, SD_SITE, len(SITES)), strict=True))

    def landed(self, site: str) -> dict[int, np.ndarray]:
        """One day's catches, as numbers at length, by the boat's place on the site's list."""
        rng, centred = self.rng, EDGES[:-1] - self.shares @ EDGES[:-1]
        boats = 1 + np.flatnonzero(rng.random(self.boats[site]) < 0.7)
        leaning = self.leaning[site] + rng.normal(0, SD_DAY) + rng.normal(0, SD_TRIP, (len(boats), 1))
        shares = self.shares * np.exp(leaning * centred / np.sqrt(self.shares @ centred**2))
        numbers = 40 + rng.gamma(4, 30, len(boats)).astype(int)
        return dict(zip(boats.tolist(), rng.multinomial(numbers, shares / shares.sum(axis=1)[:, None]), strict=True))

    def measure(self, catch: np.ndarray, fish: int) -> tuple[np.ndarray, dict[str, float]]:
        """The lengths of so many fish of a catch, and the weights in kg of the catch and of those fish."""
        lengths = self.rng.permutation(EDGES[:-1].repeat(catch)) + self.rng.integers(0, 10, catch.sum()) / 10
        kg = 1e-5 * lengths**3
        return lengths[:fish], {"catch_kg": round(kg.sum(), 1), "sample_weight_kg": round(kg[:fish].sum(), 1)}


def write_pilot(coast: Coast) -> None:
    rows = []
    for site in np.sort(coast.rng.choice(SITES, 10, replace=False)):
        for day in np.sort(coast.rng.choice(366, 2, replace=False)):
            date = datetime.date(2024, 1, 1) + datetime.timedelta(int(day))
            for trip, catch in enumerate(list(coast.landed(site).values())[:2], 1):
                lengths, weights = coast.measure(catch, 20)
                rows += [(site, date, trip, *weights.values(), length) for length in lengths]
    headers = ["Caleta", "Fecha", "Viaje", "Captura (kg)", "Peso muestra (kg)", "Talla (cm)"]
    pd.DataFrame(rows, columns=headers).to_csv(FOLDER / "pilot.csv", index=False)


def fill_form(coast: Coast, visit: pd.Series, catches: dict[int, np.ndarray]) -> dict:
    """The sampler takes the first boats of the calendar's list that land."""
    order = dict.fromkeys([*map(int, visit.boat_order.split(",")), *catches])
    trips = []
    for boat in [boat for boat in order if boat in catches][: int(visit.trips)]:
        lengths, weights = coast.measure(catches[boat], int(visit.fish))
        sample = {"species": SPECIES, **weights, "fish": [{"length_cm": length} for length in lengths]}
        trips.append({"gear": GEAR, "trip_weight_kg": weights["catch_kg"], "samples": [sample]})
    place = {"date": visit.date.date(), "site": visit.site, "sampler": visit.sampler}
    return {**place, "boats_landed": len(catches), "sampled_trips": trips}


def main() -> None:
    coast = Coast(np.random.default_rng(1))
    pd.Series(coast.boats, name="Embarcaciones").to_csv(FOLDER / "sites.csv", index_label="Caleta")
    write_pilot(coast)
    days = [day for day in pd.date_range("2025-01-01", "2025-12-31") if day.day_of_week < 6]
    season = {(site, day): coast.landed(site) for site in SITES for day in days}

    study = FOLDER / "study.toml"
    before = {key: each for key, each in read_tables(study).items() if key not in ("estimate", "lbspr", "verdict")}
    visits = run_study(build_study(before, study, "en"))["schedule"].table("visits")
    visits.to_csv(FOLDER / "visits.csv", index=False)
    forms = [fill_form(coast, visit, season[visit.site, visit.date]) for _index, visit in visits.iterrows()]
    workbook = typing_workbook(FORMS["biological_sample"], FormLists([SPECIES], SITES, [GEAR]), "es", forms)
    (FOLDER / "returned").mkdir(exist_ok=True)
    (FOLDER / "returned" / "biological_sample.xlsx").write_bytes(workbook)

    census = sum(catch for day in season.values() for catch in day.values())
    spr = fit_lbspr(EDGES[::2], census.reshape(-1, 2).sum(axis=1), **LIFE).spr
    (FOLDER / "truth.csv").write_text(f"quantity,value\nspr_of_census,{spr:.4f}\n")


if __name__ == "__main__":
    main()
