"""A parsed table, and the account of how each of its files was read."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fieldkit.core.errors import InputError
from fieldkit.core.language import _


@dataclass(frozen=True)
class Reading:
    """How one file was read. ``notes`` inform; ``warnings`` are for the user to check.

    ``serious`` are the doubts that could reverse an answer. ``path`` is empty for a data frame.
    """

    path: str
    file: str
    rows: int
    rows_selected: int
    columns: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    serious: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """The columns that were asked for and found.

    ``frame`` has them under our names, then ``source_file`` and ``source_row`` (as Excel numbers rows).
    ``headers`` gives the user's header for each, and ``units`` the unit that the header or the
    ``columns`` setting stated, or None. ``unreadable`` is empty unless the table was read with
    ``lenient=True``: it then lists each cell that came back missing because it could not be used, by
    ``position`` in the frame, ``column`` (our name), ``text`` and ``problem``.
    """

    frame: pd.DataFrame
    headers: dict[str, str]
    units: dict[str, str | None]
    readings: tuple[Reading, ...]
    unreadable: pd.DataFrame

    def refuse(self, mask: ArrayLike, column: str, problem: str) -> None:
        """Raise `InputError` for the first row where ``mask`` is true. ``problem`` is already translated."""
        positions = np.flatnonzero(pd.Series(mask).to_numpy(dtype=bool, na_value=False))
        if not len(positions):
            return
        row = self.frame.iloc[positions[0]]
        header = self.headers.get(column, column)
        value = _as_text(row.get(column))
        raise cell_error(row["source_file"], row["source_row"], header, value, problem, len(positions) - 1)


def cell_error(file: str, row: int, header: str, text: str, problem: str, more: int) -> InputError:
    """The error for one cell, with a count of the others like it."""
    place = _('{file}, row {row}, column "{header}"', file=file, row=str(row), header=header)
    value = f' ("{shorten(text)}")' if text else ""
    others = " " + _("More rows with this problem: {count}.", count=more) if more else ""
    return InputError(f"{place}{value}: {problem.rstrip('.')}.{others}")


def shorten(text: str, most: int = 60) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1] + "…"


def _as_text(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    return format(value, ".10g") if isinstance(value, float) else str(value)
