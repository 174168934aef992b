"""Simulated submissions, and the plain table that a person would make of them."""

import datetime

import numpy as np
import pandas as pd

SPECIES, GEARS = ["Merluza común", "Jurel_2"], ["Espinel", "Red 0-6 m"]


def visits(rng):
    for day in (3, 11, 20):
        for stratum, site in (("Norte", "Tumbes"), ("Norte", "007"), ("Sur", "Tumbes"), ("Sur", "Lota Bajo")):
            yield {"date": datetime.date(2025, 3, day), "stratum": stratum, "site": site}, int(rng.integers(3, 9))


def port_days(repeat, below, species_row, seed=1):
    """Twelve site-days: the third has no landing, and the first has a trip with no catch."""
    rng, days = np.random.default_rng(seed), []
    for place, (visit, boats) in enumerate(visits(rng)):
        trips = []
        for trip in range(0 if place == 2 else 3):
            rows = [] if place == trip == 0 else [species_row(rng, name) for name in SPECIES[: rng.integers(1, 3)]]
            total = sum(row["catch_kg"] for row in rows)
            trips.append({"vessel": f"Boat {trip}", "gear": GEARS[trip % 2], "trip_weight_kg": total, below: rows})
            if repeat == "trips":
                trips[-1]["trip_days"] = 1
        days.append(visit | {"boats_landed": boats if trips else 0, repeat: trips})
    return days


def landing_interviews():
    def catch(rng, name):
        return {"species": name, "catch_kg": int(rng.integers(5, 90)) + 0.125, "price": int(rng.integers(2, 6))}

    return port_days("trips", "catches", catch)


def biological_samples():
    def sample(rng, name):
        fish = [
            {"length_cm": round(length, 1), "weight_g": round(0.01 * length**3), "sex": ("female", "male")[i % 2]}
            for i, length in enumerate(rng.normal(35, 4, 4).tolist())
        ]
        weight = sum(each["weight_g"] for each in fish) / 1000
        return {"species": name, "catch_kg": int(rng.integers(20, 90)), "sample_weight_kg": weight, "fish": fish}

    return port_days("sampled_trips", "samples", sample)


def frame_surveys():
    days = list(visits(np.random.default_rng(2)))[:4]
    return [visit | {"fleet": [{"gear": gear, "boats": 10 + boats} for gear in GEARS]} for visit, boats in days]


def boat_activity():
    return [
        visit | {"activity": [{"gear": gear, "boats_checked": 10, "boats_active": boats} for gear in GEARS]}
        for visit, boats in visits(np.random.default_rng(3))
    ]


def trawl_logbooks():
    """Three trips of three hauls: the first haul caught nothing, and the second only the other species."""
    rng, trips = np.random.default_rng(4), []
    for trip in range(3):
        hauls, date = [], datetime.date(2025, 3, 4 + trip)
        for haul in range(3):
            names = SPECIES if trip or haul == 2 else SPECIES[1:] * haul
            catches = [{"species": name, "catch_kg": int(rng.integers(50, 900))} for name in names]
            hauls.append(
                {
                    "date": date,
                    "start_time": datetime.time(6 + 3 * haul, 10),
                    "end_time": datetime.time(7 + 3 * haul, 25),
                    "lat_start": f"36 {10 + 5 * haul + trip}.5 S" if trip else f"-36.{haul + 1}25",
                    "lon_start": "73 30.0 O" if trip else "-73,5",
                    "speed_kn": 2.125,
                    "haul_weight_kg": sum(each["catch_kg"] for each in catches),
                    "haul_catches": catches,
                }
            )
        trips.append(
            {"vessel": ("Total", "Don Tito")[trip % 2], "departure": date, "wing_spread_m": 12, "hauls": hauls}
        )
    return trips


def by_hand(items, units):
    """One row for each innermost item, numbered by ``units``, with an empty trip or haul as a catch of 0."""

    def rows(item, units, key):
        own = {name: value for name, value in item.items() if not isinstance(value, list)} | {units[0]: key}
        below = next((value for value in item.values() if isinstance(value, list)), [])
        if not below and {"trip_weight_kg", "haul_weight_kg"} & set(item):
            own["catch_kg"] = 0
        inner = [row for place, each in enumerate(below, 1) for row in rows(each, units[1:], f"{key}-{place}")]
        return [own | row for row in inner or [{}]]

    return pd.DataFrame([row for place, item in enumerate(items, 1) for row in rows(item, units, str(place))])
