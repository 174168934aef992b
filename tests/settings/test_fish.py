"""Every setting of the analyses that plan a sample and read its lengths. All data are simulated."""

import datetime

import numpy as np
import pandas as pd

from tests.settings.sweep import Sweep, sweep_test

LIFE = {"length_unit": "cm", "linf": 60, "k": 0.2, "m": 0.3, "maturity_l50": 30, "lw_a": 0.01, "lw_b": 3}
CONVERSION = {"convert_lengths": {"standard": 1.2}}
SEX_CODES = {"sex_codes": {"female": 1, "male": 2}}


def fish(sites=8):
    rng = np.random.default_rng(1)
    site, trip, _number = np.indices((sites, 3, 12)).reshape(3, -1)
    length = 22 + rng.gamma(4, 3, len(site)) + rng.normal(0, 1.5, sites)[site] * (1 + 2 * (site % 2))
    frame = pd.DataFrame({"site": site, "trip": 3 * site + trip, "length_cm": length.clip(15, 58).round()})
    frame["length_cm"] += rng.integers(-2, 3, 3 * sites)[frame["trip"]]
    return frame.assign(
        weight_g=0.01 * frame["length_cm"] ** 3,
        coast=np.where(site % 2, "north", "south"),
        shifted=np.where(site < sites / 2, "north", "south"),
        sex=rng.integers(1, 3, len(site)),
        catch_kg=50.0 + frame["trip"],
        factor=1.0 + trip,
        length_type="SL",
        date="2025-03-10",
    ).iloc[:-5]


def study(analysis, file=None, life=False, **settings):
    def tables(_folder):
        own = settings if file is None else {"file": file(), **settings}
        return {"seed": 1, **({"species": LIFE} if life else {}), analysis: own}

    return tables


def classes():
    return pd.DataFrame({"length": [10, 12, 14, 16, 20], "count": [3, 9, 7, 4, 1]})


def visits(_folder=None):
    rows = [(site, day, 0.5, 0.1) for site in range(8) for day in ("2025-03-10", "2025-03-20")]
    return pd.DataFrame(rows, columns=["site", "date", "site_probability", "day_probability"])


def sites():
    return pd.DataFrame({"site": list("ABCDEFGH"), "boats": [3, 9, 4, 20, 7, 12, 5, 30]})


def catches():
    kg = np.random.default_rng(2).gamma(2, 10, (12, 3)) + 60 * np.eye(3)[np.arange(12) % 3]
    return pd.DataFrame(kg, columns=["Hake", "Bream", "Crab"]).assign(site=list("ABCDEFGHIJKL"))


TARGETS = {"target_se": 0.04, "target_margin": 0.08, "target_relative_margin": 0.2, "target_cv": 0.03}
FIELDWORK = {
    "costs": [10, 30, 2],
    "population_sizes": {"site": 30},
    "min_sizes": {"trip": 4},
    "max_sizes": {"trip": 4, "fish": 6},
    "confidence": 0.8,
    "method": "anova",
}
STRATIFIED = {"allocation": "proportional", "by_stratum": {"north": {"costs": [900, 9, 1]}}}
PLAN = {"costs": [100, 10, 0.5]}
COMPONENTS = {"variance_components": [4, 2, 30], "mean": 35, **PLAN}
SEASON = {"start": datetime.date(2025, 1, 1), "end": datetime.date(2025, 2, 28), "sites": 3, "days": 2}
PILOT = {
    "life": True,
    "replicates": 200,
    "target_margin": 0.2,
    "max_sizes": {"trip": 4, "fish": 30},
    "class_width": 4,
    "lbspr": {"replicates": 20},
    **PLAN,
}

SWEEPS = [
    Sweep(
        "lengths",
        "single fish",
        study("lengths", fish, life=True),
        {
            "labels": "midpoint",
            "length_unit": "mm",
            "unequal_classes": True,
            "class_width": 5,
            "class_edges": [0, 30, 70],
            "plus_group": 40,
            "by": ["coast"],
            "species_columns": ["factor"],
            "total_catch_t": 4,
            "fish_measured": 50,
            **CONVERSION,
            **SEX_CODES,
        },
    ),
    Sweep(
        "lengths",
        "table",
        study("lengths", classes),
        {"labels": "lower", "length_unit": "mm", "unequal_classes": True, "class_width": 4, **CONVERSION, **SEX_CODES},
    ),
    Sweep("lengths", "by trip", study("lengths", fish, by=["trip"]), {"raise_to_catch": True}),
    Sweep(
        "estimate",
        "plain",
        study("estimate", fish, replicates=5),
        {
            "strata": ["coast"],
            "stages": ["trip", "fish"],
            "population_sizes": [20, 10, 100],
            "probabilities": [0.5, 0.5, 0.1],
            "weights": "factor",
            "schedule": visits,
            "missed_visits": "raise",
            "variables": ["weight_g"],
            "ratios": ["weight_g/length_cm"],
            "domains": ["sex"],
            "class_width": 5,
            "total_catch_t": 3,
            "total_catch_se_t": 1,
            "replicates": 9,
            **CONVERSION,
            **SEX_CODES,
        },
    ),
    Sweep(
        "estimate",
        "schedule",
        study("estimate", fish, replicates=5, schedule=visits(), total_catch_t=3),
        {"missed_visits": "raise", "single_unit": "certainty", "probabilities": [0.3], "total_catch_se_t": 1},
    ),
    Sweep(
        "design",
        "pilot",
        study("design", fish, target_margin=1.0, **PLAN),
        {
            **TARGETS,
            **FIELDWORK,
            **STRATIFIED,
            "target_variance": 0.3,
            "budget": 900,
            "variance_components": [1, 1, 1],
            "mean": 50,
            "stages": ["coast", "trip", "fish"],
            "variable": "weight_g",
            "by": "sex",
            "below": 30,
            "log": True,
            "pool_strata": True,
        },
    ),
    Sweep(
        "design",
        "strata",
        study(
            "design",
            fish,
            target_se=0.4,
            strata="coast",
            by_stratum={"north": {"weight": 3}, "south": {"weight": 1}},
            **PLAN,
        ),
        {"allocation": "proportional", "pool_strata": True, "strata": "shifted"},
    ),
    Sweep(
        "design",
        "census",
        study("design", fish, budget=900, population_sizes=[30, 10, 200], **PLAN),
        {"statistic": "total"},
    ),
    Sweep(
        "design",
        "components",
        study("design", target_cv=0.02, **COMPONENTS),
        {
            "variance_components": [9, 1, 9],
            "mean": 20,
            "method": "reml",
            "log": True,
            "pool_strata": True,
            "confidence": 0.8,
        },
    ),
    Sweep(
        "strata",
        "cheapest",
        study("strata", catches, species_columns=["Hake", "Bream", "Crab"]),
        {"species_columns": ["Hake", "Crab"], "groups": 2, "max_groups": 2, "target_se": 0.2, "site_cost": 7},
    ),
    Sweep(
        "schedule",
        "frame",
        study("schedule", sites, **SEASON),
        {
            "start": datetime.date(2025, 2, 1),
            "end": datetime.date(2025, 1, 20),
            "weekdays": [1, 2],
            "closed": [(datetime.date(2025, 1, 1), datetime.date(2025, 1, 30))],
            "sites": 4,
            "days": 3,
            "trips": 2,
            "fish": 20,
            "monthly": True,
            "probability": "proportional",
            "stock": "Hake",
            "samplers": ["Team 1", "Team 2"],
        },
    ),
    Sweep(
        "precision",
        "pilot",
        study("precision", fish, **PILOT),
        {
            **TARGETS,
            **FIELDWORK,
            **STRATIFIED,
            "convert_lengths": {"standard": 1.03},
            "quantity": "f_over_m",
            "assessment": "mortality",
            "budget": 900,
            "target_probability": 0.8,
            "reference": 0.2,
            "assumed_value": 0.6,
            "stages": ["coast", "trip", "fish"],
            "strata": "coast",
            "weights": "factor",
            "class_width": 3,
            "replicates": 250,
            "lbspr": {"replicates": 20, "spr_target": 0.2},
            "mortality": {"replicates": 20},
        },
    ),
]
test_settings = sweep_test(SWEEPS)
