"""Blank catches: which of them mean that nothing was caught."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldkit.core.language import _
from fieldkit.logbook.frames import present
from fieldkit.logbook.problems import Mask
from fieldkit.study import Check
from fieldkit.tables import RawTable

# Fewer blanks than this among the species' cells are slips, not a habit.
_HABIT, _FEWEST = 0.05, 5
_CELLS_LOOKED_AT = 300


@dataclass(frozen=True)
class Blanks:
    """The ``count`` of blank cells that became zeros, and whether the file suggested it (``detected``)."""

    count: int = 0
    detected: bool = False

    def checks(self) -> list[Check]:
        if not (self.count and self.detected):
            return []
        detail = _(
            "The file never writes a catch of 0, so blanks were taken to mean that none was caught: {count}.",
            count=self.count,
        )
        step = _('If they were not recorded, set blank_catch = "unknown"; "zero" confirms this reading.')
        return [Check(_("Blanks as zeros"), False, detail, step, note=True)]


def fill_columns(
    catches: pd.DataFrame, year: pd.Series | None, meaning: str, raw: RawTable
) -> tuple[pd.DataFrame, Blanks]:
    """``catches`` has a column for each species, under its header.

    Unless told, a blank is a zero only beside another species' catch, in a file that never writes 0, and in a year
    in which its column is in use.
    """
    blank = catches.isna()
    if meaning == "unknown" or not blank.any(axis=None):
        return catches, Blanks()
    if meaning == "auto":
        habit = blank.to_numpy().sum() >= max(_HABIT * blank.size, _FEWEST)
        if (catches == 0).any(axis=None) or not habit or _has_codes(raw, blank):
            return catches, Blanks()
        in_use = (~blank).groupby(np.zeros(len(blank)) if year is None else year, dropna=False).transform("any")
        blank = blank & in_use & (~blank).any(axis=1).to_numpy()[:, None]
    return catches.mask(blank, 0.0), Blanks(int(blank.to_numpy().sum()), meaning == "auto")


def fill_rows(frame: pd.DataFrame, meaning: str, raw: RawTable, headers: dict[str, str]) -> Blanks:
    """Fill the catch of ``frame``. Unless told, only where a row names no species and the file never writes 0."""
    names = [name for name in present(frame, ("catch_kg", "catch_n")) if frame[name].notna().any()]
    if meaning == "unknown" or not names or (meaning == "auto" and "species" not in frame):
        return Blanks()
    catches = frame[names]
    # Fish that were counted and not weighed were caught all the same.
    empty: Mask = (catches.isna().any(axis=1) & ~(catches.fillna(0) != 0).any(axis=1)).to_numpy()
    if meaning == "auto":
        empty = empty & (frame["species"] == "").to_numpy()
        if (catches == 0).any(axis=None) or _has_codes(raw, pd.DataFrame({headers[names[0]]: empty})):
            return Blanks()
    frame[names] = catches.mask(np.broadcast_to(empty[:, None], catches.shape), 0.0)
    return Blanks(int(empty.sum()), meaning == "auto")


def _has_codes(raw: RawTable, blank: pd.DataFrame) -> bool:
    """Whether some of the ``blank`` cells say NA or -9, which is how a file marks what was not recorded."""
    rows = np.flatnonzero(blank.any(axis=1))
    if not len(rows := rows[:: len(rows) // _CELLS_LOOKED_AT + 1]):
        return False
    cells = raw.cells(rows)
    cells = cells.loc[:, ~cells.columns.duplicated()]
    written = (cells[header][blank[header].to_numpy()[rows]] for header in present(cells, blank))
    return any((texts.str.strip(" -–—") != "").any() for texts in written)
