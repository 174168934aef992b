import numpy as np
import pandas as pd
import pytest

from assessment.series.production import analysis as surplus_production
from tests.assessment.series.stocks import simulated
from tests.settings.sweep import Sweep, sweep_test

STOCK = simulated(years=10, index_sd=0.1).drop(columns="truth")
# A blank catch, a year in two rows, a real step and no stated unit, so that each key of the layout has work to do.
UNTIDY = pd.DataFrame(
    {"year": [*range(2000, 2012), 2011], "catch": [20, 50, 90, 100, None, 80, 60, 0.13, 50, 45, 40, 20, 15]}
).assign(other=lambda table: table["catch"] + 5)
READ = {"file": UNTIDY, "missing_catch": "interpolate", "add_rows": True, "real_steps": [2007, 2008]}
LAYOUT = {
    "species_columns": ["other"],
    "catch_unit": "kg",
    "add_rows": False,
    "blank_catch": "zero",
    "real_steps": [],
    "missing_catch": "zero",
}
INDEXED = STOCK.assign(
    survey=simulated(years=10, index_sd=0.1, seed=2)["cpue"], spread=np.linspace(0.1, 0.4, 10), cpue_cv=0.4
)
MODEL = {
    "indices": ["survey"],
    "index_cvs": {"cpue": "spread"},
    "effort_creep": 0.02,
    "shape": "fox",
    "bmsy_over_k": 0.3,
    "resilience": "low",
    "r_prior": [0.3, 0.5],
    "k_prior_t": [800, 1500],
    "initial_depletion_prior": [0.6, 0.9],
}
SEASON = pd.DataFrame(
    {
        "date": pd.date_range("2024-03-04", periods=28),
        "catch_n": np.round(900 * 0.95 ** np.arange(28) * np.where(np.arange(28) < 20, 1, 1.4)),
        "effort": 10 + np.arange(28) % 2 / 5,
    }
)


def assessed(_folder):
    tables = [simulated(years=12, last_effort=effort).assign(stock=f"s{effort}") for effort in np.arange(1, 11) / 10]
    return pd.concat(tables).rename(columns={"truth": "b_over_bmsy"}).drop(columns="cpue")


def sweep(analysis, mode, table, changes):
    return Sweep(analysis, mode, lambda _folder: {analysis: table}, changes)


CMSY = {"resilience": "medium", "middle_year": 2005, "middle_depletion": [0.1, 0.9]}
REDUCTION = {"resilience": "medium", "draws": 5000}
LIKELIHOOD = {"file": INDEXED, "initial_depletion": 1, "peels": 0}
# Its catches are filled in and its index falls steadily, which is enough for a quick fit.
UNTIDY_INDEX = {"file": UNTIDY.assign(cpue=[*np.linspace(1, 0.5, 12) + np.arange(12) % 2 / 30, None])}
SWEEPS = [
    sweep("catch_status", "file", READ, LAYOUT | {"variant": 2012}),
    sweep("panel", "file", READ | {"species_category": 56}, LAYOUT | {"species_category": 37, "assessed": assessed}),
    sweep(
        "cmsy",
        "file",
        READ | CMSY,
        LAYOUT
        | {
            "resilience": "low",
            "r_range": [0.3, 0.6],
            "k_range_t": [300, 900],
            "start_depletion": [0.7, 1],
            "middle_year": 2004,
            "middle_depletion": [0.3, 0.6],
            "end_depletion": [0.3, 0.7],
        },
    ),
    sweep(
        "stock_reduction",
        "catches",
        READ | REDUCTION,
        LAYOUT
        | {
            "end_depletion_prior": [0.3, 0.9],
            "b_over_bmsy_prior": [0.8, 2],
            "f_over_fmsy_prior": [0.05, 1],
            "heuristics": True,
            "draws": 10_000,
        },
    ),
    sweep("stock_reduction", "index", {"file": INDEXED, "resilience": "medium", "draws": 5000}, MODEL),
    sweep(
        "surplus_production",
        "likelihood",
        LIKELIHOOD,
        MODEL | {"method": "bayesian", "initial_depletion": 0.9, "fixed_observation_sd": 0.1},
    ),
    sweep("surplus_production", "peels", LIKELIHOOD | {"file": simulated(12, 0.05).iloc[:, :3]}, {"peels": 1}),
    sweep(
        "surplus_production",
        "layout",
        READ | LIKELIHOOD | UNTIDY_INDEX,
        LAYOUT,
    ),
    sweep(
        "surplus_production",
        "bayesian",
        {"file": STOCK[:8], "method": "bayesian", "peels": 0},
        {"initial_depletion": 0.9, "fixed_observation_sd": 0.2},
    ),
    sweep(
        "depletion",
        "dates",
        {"file": SEASON, "pulses": []},
        {"method": "delury", "ricker": True, "period": "week", "escapement": 0.2, "pulses": ["2024-03-24"]},
    ),
    sweep("depletion", "periods", {"file": SEASON.drop(columns="date")}, {"period": "week"}),
]
test_settings = sweep_test(SWEEPS)


@pytest.fixture(autouse=True)
def short_chains(monkeypatch):
    """With the seed fixed, a setting that is heeded changes short chains as surely as long ones."""
    fit = surplus_production.production_bayesian
    monkeypatch.setattr(surplus_production, "production_bayesian", lambda *a, **keys: fit(*a, **keys | {"quick": True}))
