"""Logbooks with one row a haul and species, turned into one row a haul."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.logbook.frames import group_codes, name_key, present

_HAUL_KEY = (
    "zone",
    "vessel",
    "gear",
    "trip",
    "haul",
    "date",
    "year",
    "month",
    "day",
    "start_time",
    "lat",
    "lon",
    "lat_start",
    "lon_start",
)
_TELLS_HAULS_APART = ("trip", "haul", "date", "day", "start_time", "lat", "lat_start")


@dataclass(frozen=True)
class Gathered:
    """``hauls`` with the target's catch, and how the file's rows map to them.

    ``haul_of_row`` is the position of each row's haul, and ``role`` names what the row gave.
    ``bycatch`` has ``haul`` (a position), ``species`` and ``catch_kg``.
    """

    hauls: pd.DataFrame
    haul_of_row: NDArray[np.intp]
    role: pd.Categorical
    bycatch: pd.DataFrame


def gather_species(rows: pd.DataFrame, target: Sequence[str], repeated: NDArray[np.bool_]) -> Gathered:
    """Sum the ``target`` species in each haul; a haul with other species only caught none of it.

    ``repeated`` marks rows that copy an earlier one, which add nothing.
    """
    species = rows["species"]
    is_target = _target_rows(species, target) & ~repeated
    if not present(rows, _TELLS_HAULS_APART):
        raise InputError(
            _(
                "The file has a row for each species, but nothing that tells its hauls apart. "
                "Name a haul, trip, date or position column in columns."
            )
        )
    haul = group_codes(rows, _HAUL_KEY)
    hauls = rows.drop(columns="species").groupby(haul).first()
    named = (species != "").to_numpy()
    for name in present(rows, ("catch_kg", "catch_n")):
        catch = rows[name].to_numpy(float)
        total = np.bincount(haul, np.where(is_target, catch, 0))
        # A negative row must not hide inside a sum, nor a catch without a species pass for a zero.
        total[haul[is_target & (catch < 0)]] = catch[is_target & (catch < 0)]
        total[np.bincount(haul, named | (catch == 0)) == 0] = np.nan
        total[haul[~named & (catch > 0) & (total[haul] == 0)]] = np.nan
        hauls[name] = total
    other = named & ~is_target & ~repeated
    role = pd.Categorical.from_codes(
        np.select([repeated, is_target, other], [0, 1, 2], 3),
        ["duplicate", "target", "bycatch", "missing_species"],
    )
    bycatch = pd.DataFrame({"haul": haul, "species": species, "catch_kg": rows.get("catch_kg", np.nan)})
    return Gathered(hauls.reset_index(drop=True), haul, role, bycatch[other])


def _target_rows(species: pd.Series, target: Sequence[str]) -> NDArray[np.bool_]:
    names = {name_key(name): name for name in species.value_counts().index if name}
    if not target or any(name_key(name) not in names for name in target):
        raise InputError(
            _(
                'Set target = "..." to the species to assess, or to a list of species to add together. '
                "The file has: {species}.",
                species=listing(names.values(), 30),
            )
        )
    return species.isin([names[name_key(name)] for name in target]).to_numpy()
