"""The factors, trips and strata of a logbook's hauls, as the index takes them."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.hauls import Hauls
from fieldkit.density.densities import Densities
from fieldkit.density.survey import by_zone
from fieldkit.logbook.columns import HAUL_COLUMNS
from fieldkit.study import Context
from fieldkit.tables.matching import columns_named

_MOST_NUMBERS = 30


def our_name(name: str) -> str:
    """The logbook's own name for a factor that the study calls by a header."""
    ours = [column.name for column in columns_named(name, HAUL_COLUMNS)]
    return next(iter(ours), name)


def zone_areas(given: Mapping[str, float] | None, zones: list[str], logbook: Hauls, context: Context) -> dict:
    """The km² of the zones that have an area: from the setting, or else [density], or else the logbook."""
    areas = dict(logbook.zone_areas_km2)
    if densities := context.get(Densities):
        areas |= {name: zone.area_km2 or 0 for name, zone in densities.zones.items() if zone.area_origin == "setting"}
    areas |= by_zone(given, "area_km2", zones)
    return {zone: areas[zone] for zone in zones if areas.get(zone, 0) > 0}


def factor_levels(
    name: str, breaks: list[float] | None, hauls: pd.DataFrame, logbook: Hauls, context: Context
) -> pd.Series:
    """A factor's levels, from the checked hauls or else from the logbook's file; missing where blank."""
    ours = [column.name for column in columns_named(name, HAUL_COLUMNS) if column.name in hauls and not column.unit]
    if name in hauls or (ours and ours[0] != "zone"):
        values = hauls[name if name in hauls else ours[0]]
    else:
        assert logbook.source is not None
        table = context.open(logbook.source, HAUL_COLUMNS, shared=True)
        known = table.select([column for column in HAUL_COLUMNS if column.name == name]).frame
        values = known[name] if name in known else table.parse(name, "number" if breaks else "text")
        values = values.iloc[hauls["source_position"]].set_axis(hauls.index)
    numeric = pd.api.types.is_numeric_dtype(values)
    if breaks:
        if not numeric:
            raise InputError(_('"{name}" holds names, not numbers. Remove its breaks.', name=name))
        labels = [f"{low:g}–{high:g}" for low, high in pairwise(breaks)]
        return pd.cut(values, [*breaks[:-1], np.nextafter(breaks[-1], np.inf)], right=False, labels=labels)
    # Whole numbers in a column of the user's own may be codes of boats or grounds; decimals are measures.
    measured = numeric or pd.Series(values.unique()).astype("str").str.fullmatch(r"-?\d*[.,]\d+").mean() > 0.5
    if measured and values.nunique() > _MOST_NUMBERS:
        message = _(
            '"{name}" has {count} different values. Group them with breaks = {{ {name} = [...] }}.',
            name=name,
            count=values.nunique(),
        )
        raise InputError(message)
    if numeric:
        return values.astype("category").cat.rename_categories(lambda value: f"{value:.12g}")
    values = values.where(values != "")
    if values.isna().all():
        raise InputError(_('The logbook has no values of "{name}". Remove it from factors.', name=name))
    return values


def trip_codes(hauls: pd.DataFrame) -> np.ndarray | None:
    """A code for each trip, if some trips have several hauls. A haul without a trip is a trip of its own."""
    if "trip" not in hauls:
        return None
    keys = [name for name in ("year", "vessel", "trip") if name in hauls]
    code = hauls.groupby(keys, dropna=False, observed=True).ngroup().to_numpy()
    code = np.where(hauls["trip"].isna() | (hauls["trip"] == ""), -1 - np.arange(len(code)), code)
    return code if len(pd.unique(code)) < len(code) else None
