"""The wing spread of each haul's net."""

import numpy as np
import pandas as pd

from fieldkit.logbook.frames import Floats, group_codes, name_key, numbers
from fieldkit.logbook.problems import Mask
from fieldkit.logbook.settings import LogbookSettings
from fieldkit.logbook.swept_area import spread_from_headrope, spread_from_net_plan


def listed_vessels(hauls: pd.DataFrame, vessels: pd.DataFrame) -> Mask:
    return _positions(hauls, vessels) >= 0


def wing_spreads(
    hauls: pd.DataFrame, vessels: pd.DataFrame | None, settings: LogbookSettings
) -> tuple[Floats, pd.Categorical]:
    """Each haul's spread in metres, and its origin: the first of those below that gives one."""
    recorded, headrope = _positive(hauls, "wing_spread_m"), _positive(hauls, "headrope_m")
    listed = np.full(len(hauls), np.nan)
    # Each measured net counts once in the ratio of spread to headrope, however many hauls it made.
    measured = []
    if vessels is not None:
        position = _positions(hauls, vessels)
        spreads, headropes = (_positive(vessels, name) for name in ("wing_spread_m", "headrope_m"))
        listed = np.append(spreads, np.nan)[position]
        headrope = np.where(np.isnan(headrope), np.append(headropes, np.nan)[position], headrope)
        measured.append(np.column_stack([headropes, spreads]))
    if (both := (recorded > 0) & (headrope > 0) & np.isnan(listed)).any():
        pairs = pd.DataFrame({"headrope": headrope[both], "spread": recorded[both]})
        measured.append(pairs.groupby(group_codes(hauls, ["vessel"])[both]).mean().to_numpy())
    planned = np.full(len(hauls), np.nan)
    if plan := settings.net_plan:
        spread = spread_from_net_plan(**plan.model_dump())
        planned[np.isnan(headrope) | (headrope == plan.headrope_m)] = spread
        measured.append(np.array([[plan.headrope_m, spread]]))
    nets = np.concatenate([*measured, [[1.0, np.nan]]])
    spread_per_metre = spread_from_headrope(nets[:, 0], nets[:, 1])[-1]
    return first_known(
        {
            "spread_recorded": recorded,
            "spread_listed": listed,
            "spread_planned": planned,
            "spread_scaled": headrope * spread_per_metre,
            "spread_setting": np.full(len(hauls), settings.wing_spread_m or np.nan),
        }
    )


def first_known(candidates: dict[str, Floats]) -> tuple[Floats, pd.Categorical]:
    """For each haul, the first value that is not NaN and the name of its candidate."""
    known = [~np.isnan(values) for values in candidates.values()]
    origin = pd.Categorical.from_codes(
        np.select(known, list(np.arange(len(known), dtype=np.int8)), np.int8(-1)), list(candidates)
    )
    return np.select(known, list(candidates.values()), np.nan), origin


def _positive(frame: pd.DataFrame, name: str) -> Floats:
    values = numbers(frame, name)
    return np.where(values > 0, values, np.nan)


def _positions(hauls: pd.DataFrame, vessels: pd.DataFrame) -> np.ndarray:
    names = hauls["vessel"].cat
    return pd.Index(vessels["vessel"].map(name_key)).get_indexer(names.categories.map(name_key))[names.codes]
