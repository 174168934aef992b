"""Lengths that can only be typing slips, such as one fish in mm among others in cm."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fieldkit.core.language import _, listing
from fieldkit.study import Check, ResultTable

_FEWEST_FISH = 10
_MOST_FISH_TALLIED = 2_000_000
_LARGEST_SHARE = 0.05
_GAP = 2.0
_TIMES_THE_MEDIAN = 5.0
# A slip by ten makes a fish a thousand times too light for its length.
_LEAST_CONDITION = 0.1


def too_long(lengths: ArrayLike, weights: ArrayLike | None = None) -> np.ndarray:
    """True for the fish of one stock that are about ten times too long. Any units; missing values are allowed.

    They are at most one fish in twenty, over twice as long as the longest of the rest and over five times their
    median, and a tenth of their length is a length that the rest have or exceed. A long tail has no such gap, so
    it stays. So does a fish whose weight bears out its length. Fewer than ten fish are not judged.

    >>> too_long([31, 28, 35, 40, 33, 29, 38, 62, 30, 340]).nonzero()[0].tolist()
    [9]
    """
    values = np.asarray(lengths, dtype=float)
    measured, stray = values[values > 0], np.zeros(values.shape, bool)
    # Sorting is spared where half the fish are over a fifth of the longest.
    if len(measured) < _FEWEST_FISH or (_TIMES_THE_MEDIAN * measured >= measured.max()).mean() > 0.56:
        return stray
    ordered = np.sort(measured)
    fewest_kept = len(ordered) - max(int(_LARGEST_SHARE * len(ordered)), 1)
    for first in fewest_kept + np.flatnonzero(ordered[fewest_kept:] > _GAP * ordered[fewest_kept - 1 : -1]):
        small, median = np.quantile(ordered[:first], [0.01, 0.5])
        if ordered[first] > _TIMES_THE_MEDIAN * median and np.median(ordered[first:]) >= 10 * small:
            stray = values >= ordered[first]
            break
    if weights is not None and stray.any():
        condition = np.asarray(weights, dtype=float) / np.where(values > 0, values, np.nan) ** 3
        if len(usual := condition[~stray & (condition > 0)]):
            stray &= ~(condition > _LEAST_CONDITION * np.median(usual))
    return stray


def stray_records(records: pd.DataFrame) -> np.ndarray:
    """`too_long` for rows with ``length``, ``count`` and perhaps ``weight_g`` and ``species``, each species apart.

    A table that lists its empty classes all the way up to a large fish means that fish, so it stays.
    """
    stray, lengths, counts = np.zeros(len(records), bool), records["length"].to_numpy(), records["count"].to_numpy()
    if (counts != np.rint(counts)).any() or counts.sum() > max(_MOST_FISH_TALLIED, len(counts)):
        return stray
    by_species = records.groupby("species", dropna=False).indices if "species" in records else {}
    for own in by_species.values() or [np.arange(len(records))]:
        fish = np.repeat(own, counts[own].astype(np.intp))
        found = too_long(lengths[fish], records["weight_g"].to_numpy()[fish] if "weight_g" in records else None)
        if found.any():
            shortest = lengths[fish[found]].min()
            stray[fish[found]] = shortest > _GAP * lengths[own][lengths[own] < shortest].max()
    return stray


def set_aside(origins: pd.DataFrame, lengths: ArrayLike, unit: str) -> tuple[list[Check], list[ResultTable]]:
    """The caution and the table for the fish set aside, whose ``origins`` have source_file and source_row."""
    if origins.empty:
        return [], []
    table = origins[["source_file", "source_row"]].astype({"source_file": "str"})
    table = table.assign(length=np.asarray(lengths), unit=unit).drop_duplicates(ignore_index=True)
    named = (
        _("{file}, row {row} ({length} {unit})", file=file, row=str(row), length=length, unit=unit)
        for file, row, length in table[["source_file", "source_row", "length"]].to_numpy()
    )
    detail = _("These lengths are about ten times too long, and were set aside: {rows}.", rows=listing(named, 5))
    step = _("Correct them from the field sheets. They may be in mm, or lack the decimal mark.")
    caption = _("Lengths that were set aside as typing slips.")
    return [Check(_("Lengths set aside"), False, detail, step)], [ResultTable("set_aside", caption, table)]
