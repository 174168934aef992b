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
    listed = planned = np.broadcast_to(np.nan, len(hauls))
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
    if plan := settings.net_plan:
        spread = spread_from_net_plan(**plan.model_dump())
        planned = np.where(np.isnan(headrope) | (headrope == plan.headrope_m), spread, np.nan)
        measured.append(np.array([[plan.headrope_m, spread]]))
    nets = np.concatenate([*measured, [[1.0, np.nan]]])
    spread_per_metre = spread_from_headrope(nets[:, 0], nets[:, 1])[-1]
    return first_known(
        {
            "spread_recorded": recorded,
            "spread_listed": listed,
            "spread_planned": planned,
            "spread_scaled": headrope * spread_per_metre,
            "spread_setting": np.broadcast_to(settings.wing_spread_m or np.nan, len(hauls)),
        }
    )


def first_known(candidates: dict[str, Floats]) -> tuple[Floats, pd.Categorical]:
    """For each haul, the first value that is not NaN and the name of its candidate."""
    first = np.full(len(next(iter(candidates.values()))), np.nan)
    origin = np.full(len(first), -1, np.int8)
    for code, values in enumerate(candidates.values()):
        if (lacking := origin < 0).any():
            lacking &= ~np.isnan(values)
            np.copyto(first, values, where=lacking)
            origin[lacking] = code
    return first, pd.Categorical.from_codes(origin, list(candidates))


def _positive(frame: pd.DataFrame, name: str) -> Floats:
    values = numbers(frame, name)
    return np.where(values > 0, values, np.nan) if name in frame else values


def _positions(hauls: pd.DataFrame, vessels: pd.DataFrame) -> np.ndarray:
    names = hauls["vessel"].cat
    return pd.Index(vessels["vessel"].map(name_key)).get_indexer(names.categories.map(name_key))[names.codes]
