"""One sheet of an export, with its columns under the names of the form's fields."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fieldkit.collection.model import FORM_ID, FORM_VERSION, STATUS, Field, Level, Text
from fieldkit.collection.names import chosen_name
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.core.spelling import fold
from fieldkit.tables import Source
from fieldkit.tables.cells import shown
from fieldkit.tables.files import read_grid
from fieldkit.tables.header_rows import find_header_row
from fieldkit.tables.table import cell_error

_folded = lru_cache(4096)(fold)
# What the servers add, besides the headers that start with an underscore or with "meta".
_BOOKKEEPING = frozenset(
    {
        *("start", "end", "KEY", "PARENT_KEY", "SubmissionDate", "SubmitterID", "SubmitterName", "Status", "Edits"),
        *("AttachmentsPresent", "AttachmentsExpected", "ReviewState", "DeviceID", "FormVersion", "instanceID"),
        *("instanceName", FORM_ID, FORM_VERSION, *STATUS),
    }
)


@dataclass
class Part:
    """Cells as text: ``fields`` under our names, whose ``headers`` the user sees, and the ``rest`` under theirs.

    ``rows`` are numbered as in the file, and ``parent`` is each one's position in the part above.
    """

    name: str
    rows: np.ndarray
    rest: dict[str, pd.Series] = field(default_factory=dict)
    fields: dict[str, pd.Series] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    parent: np.ndarray = field(default_factory=lambda: np.arange(0))
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def empty(cls, file: str, level: Level) -> "Part":
        return cls(file, np.arange(0), fields={each.name: pd.Series([], dtype="str") for each in level.fields})

    def __len__(self) -> int:
        return len(self.rows)

    def text(self, name: str) -> pd.Series:
        """A column without its outer spaces; all blank if it is absent."""
        cells = self.fields.get(name, self.rest.get(name))
        return pd.Series("", range(len(self)), dtype="str") if cells is None else cells.str.strip()

    def needed(self, name: str) -> pd.Series:
        if name not in self.fields and name not in self.rest:
            raise self.lacks(name)
        cells = self.text(name)
        self.refuse(cells == "", name, _("a value is needed here. Fill it in or remove the row"))
        return cells

    def lacks(self, header: str) -> InputError:
        message = _(
            '{file} lacks the column "{header}" of its form. Export it again with all fields, or restore the header.',
            file=self.name,
            header=header,
        )
        return InputError(message)

    def refuse(self, mask: ArrayLike, name: str, problem: str) -> None:
        if len(found := np.flatnonzero(np.asarray(mask))):
            header, text = self.headers.get(name, name), shown(self.text(name).iloc[found[0]])
            raise cell_error(self.name, self.rows[found[0]], header, text, problem, len(found) - 1)

    def added(self) -> dict[str, pd.Series]:
        """The columns that the user added to the form."""
        return {
            header: cells
            for header, cells in self.rest.items()
            if header not in _BOOKKEEPING and not header.startswith(("_", "meta/", "meta-"))
        }


def read_sheet(path: Path, file: str, sheet: str, source: Source, fields: Sequence[Field] = ()) -> Part:
    """Every row that is not empty. Unlike a plain table it has no totals, so a boat named Total stays."""
    options = Source(sheet=sheet, encoding=source.encoding, separator=source.separator)
    grid = read_grid(path, file, options, lambda _grid: 0)

    def recognises(cell: str) -> bool:
        return any(_fit(cell, each) for each in fields)

    titled = fields and sum(recognises(column[0].as_py()) for column in grid.columns) < min(2, len(fields))
    top = find_header_row(grid, recognises)[0] if titled else 0
    columns = [pd.Series(column, dtype="str").fillna("") for column in grid.columns]
    filled = np.any([column.str.strip() != "" for column in columns], axis=0) if columns else np.zeros(0, bool)
    filled[: top + 1] = False
    part = Part(f"{file} ({sheet})", np.flatnonzero(filled) + 1, warnings=grid.warnings)
    for column in columns:
        header = " ".join(column.iloc[top].split())
        if header in part.rest and recognises(header):
            raise _ambiguous(part, [header, header])
        if header:
            part.rest.setdefault(header, column[filled].reset_index(drop=True))
    return part


def read_part(path: Path, file: str, sheet: str, source: Source, level: Level, links: list[Field] | None) -> Part:
    """A level's sheet. ``links`` are the columns of numbers in a typing workbook, and None in an export."""
    fields = [*(links or ()), *level.fields]
    part = read_sheet(path, file, sheet, source, fields)
    for each in fields:
        cells = _take(part, each)
        if cells is None and each.required and len(part):
            raise part.lacks(" / ".join(dict.fromkeys(each.label)))
        cells = part.text("") if cells is None else cells
        if each.options:
            # The paper form asks for initials.
            known = {fold(w): code for code, label in each.options.items() for t in label for w in (t, t[0])}
            cells = _recode(cells, {cell: known.get(fold(cell.strip()), cell) for cell in cells.unique()})
        if each.names and links is None:
            cells = _recode(cells, {cell: chosen_name(cell) for cell in cells.unique()})
        if each.other and (other := _take(part, each.other)) is not None:
            cells = other.where(other.str.strip() != "", cells)
        part.fields[each.name] = cells
    return part


def _recode(cells: pd.Series, values: dict[str, str]) -> pd.Series:
    return cells.map(values).astype("str")


def _fit(header: str, question: Field) -> int:
    """2 if a header is the question's name or label, 1 if it is that after the names of groups, or else 0."""
    pattern = _spellings(question.name, question.label)
    return 0 if (found := pattern.search(_folded(header))) is None else 1 if found.start() else 2


@cache
def _spellings(name: str, label: Text) -> re.Pattern[str]:
    return re.compile("(^|[-/.])({})$".format("|".join(re.escape(fold(text)) for text in (name, *label))))


def _take(part: Part, question: Field) -> pd.Series | None:
    fits = {header: fit for header in part.rest if (fit := _fit(header, question))}
    best = [header for header, fit in fits.items() if fit == max(fits.values())]
    if len(best) > 1:
        raise _ambiguous(part, best)
    if not best:
        return None
    part.headers[question.name] = best[0]
    return part.rest.pop(best[0])


def _ambiguous(part: Part, headers: list[str]) -> InputError:
    message = _(
        "{file} has more than one column for the same question: {headers}. Rename or remove all but one.",
        file=part.name,
        headers=listing(headers),
    )
    return InputError(message)
