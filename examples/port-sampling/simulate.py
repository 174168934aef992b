"""Write this folder's data: a simulated coast, its pilot, and the forms of samplers who follow plan.toml."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from fieldkit.collection import FORMS, FormLists, typing_workbook
from fieldkit.running import run_study

FOLDER = Path(__file__).resolve().parent
SPECIES = ["Corvina", "Jurel", "Pejerrey", "Congrio"]
GEAR = "Enmalle"
# Three kinds of site: the usual share of each species, and the mean length of corvina in cm.
MIXES = np.array([[0.6, 0.15, 0.1, 0.15], [0.25, 0.55, 0.1, 0.1], [0.25, 0.1, 0.5, 0.15]])
MEAN_LENGTHS = np.array([52, 47, 43])
SD_SITE, SD_DAY, SD_TRIP, SD_FISH = 2.2, 1.5, 2.0, 5.0
OPEN_DAYS = [day.date() for day in pd.date_range("2025-03-01", "2025-03-31") if day.day_of_week < 6]


def coast(rng: np.random.Generator) -> pd.DataFrame:
    kind = rng.permutation(np.arange(30) % 3)
    return pd.DataFrame(
        {
            "boats": rng.integers(15, 31, 30),
            "length_cm": MEAN_LENGTHS[kind] + rng.normal(0, SD_SITE, 30),
            "mix": [rng.dirichlet(120 * mix) for mix in MIXES[kind]],
        },
        index=[f"Caleta {number:02}" for number in range(1, 31)],
    )


def landed(rng: np.random.Generator, site: pd.Series) -> dict[int, dict]:
    """One day's trips by the boat's place on the site's list, each with every corvina that it caught."""
    day_length, trips = site.length_cm + rng.normal(0, SD_DAY), {}
    for boat in 1 + np.flatnonzero(rng.random(site.boats) < rng.beta(12, 8)):
        catch = rng.gamma(6, 25) * rng.dirichlet(40 * site.mix) * (rng.random() > 0.05)
        lengths = rng.normal(day_length + rng.normal(0, SD_TRIP), SD_FISH, round(catch[0] / 1.1)).round(1)
        catch[0] = weight_kg(lengths)
        trips[int(boat)] = {"catch": catch.round(1), "lengths": lengths}
    return trips


def weight_kg(lengths: np.ndarray) -> float:
    return float(np.sum(1e-5 * lengths**3))


def write_history(rng: np.random.Generator, sites: pd.DataFrame) -> None:
    sites["boats"].rename("Embarcaciones").to_csv(FOLDER / "sites.csv", index_label="Caleta")
    catches = [
        (name, species, round(site.boats * 25 * share, 1))
        for name, site in sites.iterrows()
        for species, share in zip(SPECIES, rng.dirichlet(300 * site.mix), strict=True)
    ]
    pd.DataFrame(catches, columns=["Caleta", "Especie", "Captura (t)"]).to_csv(FOLDER / "last_year.csv", index=False)
    fish = [
        (name, datetime.date(2024, 11, day), number, length)
        for name, site in sites.sample(14, random_state=rng).sort_index().iterrows()
        for day in np.sort(rng.choice(np.arange(1, 31), 2, replace=False))
        for number, trip in enumerate(list(landed(rng, site).values())[: rng.integers(2, 5)], 1)
        for length in trip["lengths"][: rng.integers(10, 21)]
    ]
    pd.DataFrame(fish, columns=["Caleta", "Fecha", "Viaje", "Talla (cm)"]).to_csv(FOLDER / "pilot.csv", index=False)


def fill_forms(visit: pd.Series, boats: int, trips: dict[int, dict]) -> dict[str, dict]:
    """The forms of one visit. The sampler takes the first boats of the calendar's list that land."""
    place = {"date": visit.date.date(), "stratum": visit.stratum, "site": visit.site, "sampler": visit.sampler}
    order = dict.fromkeys([*map(int, visit.boat_order.split(",")), *trips])
    interviews, samples = [], []
    for trip in [trips[boat] for boat in order if boat in trips][: int(visit.trips)]:
        own = {"gear": GEAR, "trip_weight_kg": round(trip["catch"].sum(), 1)}
        catches = [{"species": name, "catch_kg": kg} for name, kg in zip(SPECIES, trip["catch"], strict=True) if kg]
        interviews.append({**own, "trip_days": 1, "catches": catches})
        measured = trip["lengths"][: int(visit.fish)]
        sample = {"sample_weight_kg": round(weight_kg(measured), 1), "fish": [{"length_cm": x} for x in measured]}
        samples.append({**own, "samples": [catches[0] | sample] if len(measured) else []})
    return {
        "boat_activity": {**place, "activity": [{"gear": GEAR, "boats_checked": boats, "boats_active": len(trips)}]},
        "landing_interview": {**place, "boats_landed": len(trips), "trips": interviews},
        "biological_sample": {**place, "boats_landed": len(trips), "sampled_trips": samples},
    }


def main() -> None:
    rng = np.random.default_rng(1)
    sites = coast(rng)
    write_history(rng, sites)
    season = {(name, day): landed(rng, site) for name, site in sites.iterrows() for day in OPEN_DAYS}

    plan = run_study(FOLDER / "plan.toml", language="en")
    visits, strata = plan["schedule"].table("visits"), plan["strata"].output
    filled = [
        fill_forms(visit, int(sites.boats[visit.site]), season[visit.site, visit.date.date()])
        for _index, visit in visits.iterrows()
    ]
    forms = {name: [each[name] for each in filled] for name in filled[0]}
    forms["frame_survey"] = [
        {"date": OPEN_DAYS[0], "stratum": strata[name], "site": name, "fleet": [{"gear": GEAR, "boats": boats}]}
        for name, boats in sites["boats"].items()
    ]
    lists = FormLists(SPECIES, list(strata), [GEAR], site_strata=list(strata.values()))
    (FOLDER / "returned").mkdir(exist_ok=True)
    for name, submissions in forms.items():
        (FOLDER / "returned" / f"{name}.xlsx").write_bytes(typing_workbook(FORMS[name], lists, "es", submissions))
    visits.to_csv(FOLDER / "visits.csv", index=False)
    (FOLDER / "active_days.csv").write_text(f"year,month,active_days\n2025,3,{len(OPEN_DAYS)}\n")

    trips = [trip for day in season.values() for trip in day.values()]
    print(f"True catch: {sum(trip['catch'].sum() for trip in trips) / 1000:.1f} t")
    print(f"True mean length of corvina: {np.concatenate([trip['lengths'] for trip in trips]).mean():.2f} cm")


if __name__ == "__main__":
    main()
