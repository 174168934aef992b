"""Simulated surveys and logbooks for ``checks_accuracy``: did the stock rise or fall, and is its biomass above a limit?

A stock changes by a steady 2 to 15 % a year, up or down. Catches are compound Poisson: schools met, times their size.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.checks_accuracy import Trial, one_side
from fieldkit.study.run import Run

YEARS, HAULS_A_ZONE = np.arange(2016, 2024), 14
AREAS = {"shelf": 3000.0, "slope": 1200.0, "bay": 400.0}
Change = Callable[[pd.DataFrame, np.random.Generator], pd.DataFrame]


def _plan(rng: np.random.Generator) -> pd.DataFrame:
    """A row a haul, with the true ``density`` (t/km²) and the gear's efficiency ``q``."""
    levels = [YEARS, list(AREAS), range(HAULS_A_ZONE)]
    hauls = pd.MultiIndex.from_product(levels, names=["year", "zone", "haul"]).to_frame(index=False)
    size, trend = len(hauls), rng.choice([-1, 1]) * rng.uniform(0.02, 0.15)
    level = hauls["zone"].map(dict(zip(AREAS, rng.lognormal(0, 0.5, len(AREAS)), strict=True)))
    return hauls.assign(
        haul=np.arange(size),
        late=(hauls["year"] - YEARS[0]) / np.ptp(YEARS),
        density=level * np.exp(trend * (hauls["year"] - YEARS[0])),
        area_km2=hauls["zone"].map(AREAS),
        vessel=rng.choice(list("ABCD"), size),
        gear="trawl",
        month=rng.integers(3, 7, size),
        swept_area_km2=rng.uniform(0.04, 0.06, size).round(4),
        q=1.0,
        kept=True,
    )


def _trial(rng: np.random.Generator, before: Change | None = None, after: Change | None = None) -> Trial:
    """``before`` changes the stock or the fishing, and ``after`` the record of the catches."""
    hauls = before(_plan(rng), rng) if before else _plan(rng)
    truth = (hauls["density"] * hauls["area_km2"]).groupby(hauls["year"]).sum() / HAULS_A_ZONE
    expected_kg = 1000 * hauls["density"] * hauls["q"] * hauls["swept_area_km2"]
    patch = rng.gamma(3, 1 / 3, len(hauls))
    hauls["catch_kg"] = rng.gamma(1.5 * rng.poisson(expected_kg * patch / 15), 10).round(1)
    hauls = (after(hauls, rng) if after else hauls).query("kept").drop(columns=["late", "density", "q", "kept"])
    study = {"logbook": {"file": hauls}}
    if rng.random() < 0.5 or "area_km2" not in hauls:
        return Trial(study | {"cpue_index": {"factors": ["zone"]}}, partial(_rose, truth))
    limit = truth.iloc[-1] * rng.choice([1 / 1.3, 1.3]) ** rng.uniform(0.3, 3)
    return Trial(study | {"density": {"methods": ["mean"]}, "biomass": {}}, partial(_above, truth, limit))


def _rose(truth: pd.Series, run: Run) -> bool | None:
    last = run.estimate("cpue_index", "relative_index", year=YEARS[-1])
    return one_side(last, 1, truth.iloc[-1] / truth.mean())


def _above(truth: pd.Series, limit: float, run: Run) -> bool | None:
    return one_side(run.estimate("biomass", "biomass_t", year=YEARS[-1]), limit, truth.iloc[-1])


def _new_net(hauls: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    new = rng.random(len(hauls)) < hauls["late"]
    return hauls.assign(gear=np.where(new, "twin trawl", "trawl"), q=np.where(new, rng.uniform(1.5, 2.5), 1))


def _new_ship(hauls: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    new = hauls["year"] >= 2021
    return hauls.assign(vessel=np.where(new, "B", "A"), q=np.where(new, rng.lognormal(0, 0.3), 1))


def _later_season(hauls: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    month = hauls["month"] + np.round(4 * hauls["late"]).astype(int)
    return hauls.assign(month=month, q=np.exp(-0.2 * (month - 4.5).clip(lower=0)))


def _stock_moves_inshore(hauls: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    shift = hauls["zone"].map({"shelf": -0.7, "slope": 0.2, "bay": 1.2})
    return hauls.assign(density=hauls["density"] * np.exp(shift * hauls["late"]))


def _shelf_abandoned(hauls: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    return _stock_moves_inshore(hauls, rng).assign(kept=(hauls["zone"] != "shelf") | (hauls["year"] < 2022))


def _creep(hauls: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    return hauls.assign(q=1.03 ** (hauls["year"] - YEARS[0]))


def _no_areas(hauls: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    return hauls.drop(columns="area_km2")


def _empty_hauls_unlogged(hauls: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    return hauls.assign(kept=(hauls["catch_kg"] > 0) | (hauls["year"] < 2020))


def _hectares(hauls: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    return hauls.assign(swept_area_km2=hauls["swept_area_km2"] * np.where(hauls["year"] >= 2022, 100, 1))


def _lost_decimal_marks(hauls: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    slip = (rng.random(len(hauls)) < 0.05) & (hauls["year"] == YEARS[-1])
    return hauls.assign(catch_kg=hauls["catch_kg"] * np.where(slip, 100, 1))


SCENARIOS: dict[str, Callable[[np.random.Generator], Trial]] = {
    "sound": _trial,
    "a better net spreads through the fleet": partial(_trial, before=_new_net),
    "a new ship, never compared with the old": partial(_trial, before=_new_ship),
    "the survey slips into the poor season": partial(_trial, before=_later_season),
    "the stock moves inshore, and the areas are unknown": partial(_trial, before=_stock_moves_inshore, after=_no_areas),
    "the main ground is no longer surveyed": partial(_trial, before=_shelf_abandoned),
    "efficiency creeps up by 3 % a year": partial(_trial, before=_creep),
    "empty hauls stop being logged": partial(_trial, after=_empty_hauls_unlogged),
    "swept area turns to hectares": partial(_trial, after=_hectares),
    "decimal marks lost in the last year": partial(_trial, after=_lost_decimal_marks),
}
