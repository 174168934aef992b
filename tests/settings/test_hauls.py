"""Every setting of logbook, density, biomass, cpue_index, landings and egg_bearing is heeded or refused."""

import json

import numpy as np
import pandas as pd
from shapely.geometry import box, mapping

from tests.settings.sweep import Sweep, sweep_test

PLAN = {"headrope_m": 23, "square_meshes": 586, "square_mesh_m": 0.06, "panel_lengths_m": [12], "panel_tapers": [0.5]}
PLAN |= {"wing_tip_meshes": 117, "mean_mesh_m": 0.055}


def hauls(years=1):
    rng, size = np.random.default_rng(1), 48
    return pd.DataFrame(
        {
            "date": [f"{2020 + n % years}-{3 + n // 16:02d}-{1 + n % 16:02d}" for n in range(size)],
            "zone": np.tile(["N", "N", "S", "S"], size // 4),
            "vessel": rng.choice(["A", "B"], size, p=[0.6, 0.4]),
            "lat": rng.uniform(-36.2, -36, size),
            "lon": rng.uniform(-73.2, -73, size),
            "depth_m": rng.uniform(50, 200, size).round(),
            "speed_kn": rng.uniform(2, 3, size),
            "duration_h": rng.uniform(1, 2, size),
            "distance_km": rng.uniform(5, 7, size),
            "catch_kg": rng.lognormal(6, 0.5, size) * (rng.random(size) < 0.9),
            "ray": rng.lognormal(2, 0.5, size),
        }
    )


def polygons(folder):
    shapes = {"east": box(-73.1, -37, -72, -35), "west": box(-74, -37, -73.1, -35)}
    features = [
        {"type": "Feature", "properties": {"name": name, "code": name[0]}, "geometry": mapping(shape)}
        for name, shape in shapes.items()
    ]
    (folder / "zones.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return str(folder / "zones.geojson")


def trawl(years=1, logbook=None, **later):
    return lambda _folder: {"logbook": {"file": hauls(years), "wing_spread_m": 15, **(logbook or {})}, **later}


def traps(_folder):
    rows = {"trip": [1, 1, 2, 3], "species": ["crab", "eel", "crab", "eel"], "traps": 10, "catch_kg": [4, 1, None, 2]}
    return {"logbook": {"file": pd.DataFrame(rows), "effort": "traps", "target": "crab"}}


def columns(_folder):
    frame = pd.DataFrame({"effort": [1, 2], "hake": [3, 4], "ray": [1, 0]})
    return {"logbook": {"file": frame, "species_columns": ["hake"]}}


VISITS = pd.DataFrame({"date": ["2024-06-03", "2024-06-10"], "site": "Port", "gear": "net"})
FLEET = pd.DataFrame({"site": ["Port"], "gear": "net", "boats": 10})
ACTIVITY = VISITS.assign(boats_active=[4, 6], boats_checked=10)
LANDINGS = {"landings": {"file": VISITS.assign(catch_kg=[20, 30]), "frame": FLEET, "activity": ACTIVITY}}
EGGS = {"egg_bearing": {"file": pd.DataFrame({"eggs": ["A", "B", "B"]}), "egg_codes": ["A"]}}
AREAS = {"N": 900, "S": 100}
MEAN = {"methods": ["mean"], "area_km2": AREAS}
OF_BIOMASS = {"catchability": 0.5, "season_months": 6, "mean_weight_g": 20}

SWEEPS = [
    Sweep(
        "logbook",
        "trawl",
        trawl(),
        {
            "effort_unit": "sets",
            "distance": "speed",
            "vessels": pd.DataFrame({"vessel": ["A", "B"], "wing_spread_m": [10, 12]}),
            "wing_spread_m": 20,
            "net_plan": PLAN,
            "standardize": "glm",
            "min_experience": 0.9,
            "speed_range_kn": [2.5, 7],
            "duration_range_h": [1.5, 12],
            "species_unit": "t",
            "bycatch": ["ray"],
            "zones": polygons,
            "zone_field": "code",
            "depth_band_m": 100,
            "write_hauls": False,
        },
    ),
    Sweep("logbook", "experience", trawl(logbook={"standardize": "experience"}), {"min_experience": 1}),
    Sweep(
        "logbook",
        "traps",
        traps,
        {
            "effort": "hauls",
            "target": "eel",
            "blank_catch": "zero",
            "distance": "speed",
            "wing_spread_m": 9,
            "net_plan": PLAN,
        },
    ),
    Sweep("logbook", "columns", columns, {"species_columns": ["ray"], "species_unit": "n", "effort_unit": "sets"}),
    Sweep(
        "density",
        "cells",
        trawl(density={"methods": ["resampling"], "replicates": 20}),
        {"methods": ["mean"], "cell_km": 8, "cells": 3, "replicates": 30, "area_km2": AREAS, "zone_field": "code"},
    ),
    Sweep(
        "density",
        "mean",
        trawl(density={"methods": ["mean"], "area_km2": AREAS}),
        {"cell_km": 8, "cells": 3, "replicates": 30},
    ),
    Sweep(
        "density",
        "polygons",
        lambda folder: trawl(density={"methods": ["mean"], "zones": polygons(folder), "zone_field": "name"})(folder),
        {"zone_field": "code", "zones": None},
    ),
    Sweep(
        "biomass",
        "hauls",
        trawl(species={"m": 0.5}, density=MEAN, biomass={}),
        OF_BIOMASS | {"catch_to_midseason_t": {"N": 1, "S": 1}},
    ),
    Sweep(
        "cpue_index",
        "delta",
        trawl(2, cpue_index={"factors": ["depth_m"], "breaks": {"depth_m": [0, 120, 300]}}),
        {
            "family": "tweedie",
            "factors": ["depth_m", "vessel"],
            "breaks": {"depth_m": [0, 90, 300]},
            "tweedie_power": 1.3,
            "area_km2": AREAS,
        },
    ),
    Sweep(
        "cpue_index",
        "tweedie",
        trawl(2, cpue_index={"family": "tweedie", "tweedie_power": 1.5}),
        {"tweedie_power": 1.3},
    ),
    Sweep(
        "landings",
        "boats",
        lambda _folder: LANDINGS,
        {
            "frame": FLEET.assign(boats=20),
            "activity": ACTIVITY.assign(boats_active=2),
            "active_days": pd.DataFrame({"month": [6], "active_days": 20}),
            "schedule": VISITS,
        },
    ),
    Sweep("egg_bearing", "codes", lambda _folder: EGGS, {"egg_codes": ["B"]}),
]
test_settings = sweep_test(SWEEPS)
