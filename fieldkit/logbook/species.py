"""Logbooks with one row a haul and species, turned into one row a haul."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.logbook.frames import Floats, group_codes, numbers, present
from fieldkit.logbook.problems import Mask

_HAUL_KEY = (
    "place",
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
    """How the file's rows map to hauls.

    ``rows`` has their origin, species and catch. ``haul_of_row`` is the position of each row's haul, and
    ``repeated`` marks the rows that copy an earlier one, which add nothing.
    """

    rows: pd.DataFrame
    haul_of_row: NDArray[np.intp]
    repeated: Mask

    def catches(self, own: NDArray[np.intp]) -> dict[str, Floats]:
        """The sum in each haul of the rows at ``own``; a haul with other species only caught none of them."""
        own = own[~self.repeated[own]]
        haul, totals = self.haul_of_row[own], {}
        for name, (blank, unnamed) in self._gaps.items():
            catch = numbers(self.rows, name)[own]
            totals[name] = total = np.bincount(haul, catch, len(blank)).astype(float)
            # A negative row must not hide inside a sum, nor a catch without a species pass for a zero.
            total[haul[catch < 0]] = catch[catch < 0]
            total[blank | (unnamed & (total == 0))] = np.nan
        return totals

    def unrecorded(self, catch: str) -> Mask:
        """The hauls that say nothing of any species."""
        return self._gaps[catch][0]

    def account(self, own: NDArray[np.intp], *, bycatch: bool) -> pd.DataFrame:
        """Each row with its ``haul`` (a position) and ``role``; those of other species only as ``bycatch``."""
        role = np.where(self._named, 2, 3).astype(np.int8)
        role[own] = 1
        role[self.repeated] = 0
        roles = pd.Categorical.from_codes(role, ["duplicate", "target", "bycatch", "missing_species"])
        account = self.rows.assign(role=roles, haul=self.haul_of_row)
        return account if bycatch else account[role != 2]

    @cached_property
    def _named(self) -> Mask:
        return (self.rows["species"] != "").to_numpy()

    @cached_property
    def _gaps(self) -> dict[str, tuple[Mask, Mask]]:
        """For each measure of catch, the hauls that say nothing of it, and those with catch of no species."""
        catches = {name: numbers(self.rows, name) for name in present(self.rows, ("catch_kg", "catch_n"))}
        return {
            name: (
                np.bincount(self.haul_of_row, self._named | (catch == 0)) == 0,
                np.bincount(self.haul_of_row, ~self._named & (catch > 0)) > 0,
            )
            for name, catch in catches.items()
        }


def gather_hauls(rows: pd.DataFrame, repeated: Mask) -> tuple[pd.DataFrame, Gathered]:
    """One row a haul, whose catch is still to be filled in for a stock."""
    if not present(rows, _TELLS_HAULS_APART):
        raise InputError(
            _(
                "The file has a row for each species, but nothing that tells its hauls apart. "
                "Name a haul, trip, date or position column in columns."
            )
        )
    haul = group_codes(rows, _HAUL_KEY)
    hauls = rows.drop(columns="species").groupby(haul).first().reset_index(drop=True)
    kept = present(rows, ("source_file", "source_row", "species", "catch_kg", "catch_n"))
    return hauls, Gathered(rows[kept], haul, repeated)
