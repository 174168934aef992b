"""Find the table in a grid of cells: its header, and the rows that are data."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.tables.cells import Cells, Grid, as_text, contains, distinct, flags, is_blank, matches, shown
from fieldkit.tables.numbers import Marks, looks_numeric, parse_numbers
from fieldkit.tables.table import shorten
from fieldkit.tables.units import key, split_unit, words

Recognises = Callable[[str], bool]

_TOP_ROWS, _END_ROWS = 60, 40
_TOTAL = r"(?i)^\s*((sub|gran|grand)[- ]?)?(total|totales|totais|totals|suma|soma|sum)\b"
_SUMMARY = _TOTAL + r"|^\s*(promedio|average|mean)\s*:?\s*$"
_FOOTNOTE = (
    r"(?i)\s*([*#]\s|\*|[-=_`~]{3,}|(fuente|fonte|source|notas?|notes?|obs\w*|elabora\w+)\b\s*[:.\d]|\(\d+ \w+.*\)$)"
)


@dataclass(frozen=True)
class Layout:
    headers: list[str]
    columns: list[Cells]
    rows: np.ndarray  # as the user numbers them
    totals: list[str] = field(default_factory=list)  # the cells of a row of totals under the table


def _rows(columns: Sequence[Cells], start: int, stop: int) -> list[list[str]]:
    parts = (column[start:stop].to_pylist() for column in columns)
    return [[" ".join(shown(cell).split()) for cell in row] for row in zip(*parts, strict=True)]


def _filled(row: Sequence[str]) -> int:
    return sum(map(bool, row))


def _numbers(row: Sequence[str]) -> int:
    return sum(map(looks_numeric, row))


def find_header_row(grid: Grid, recognises: Recognises) -> tuple[int, int]:
    """The index of the header row, and how many of its cells are recognised.

    It is the wide row with most recognised cells, or else the first wide row that is not a title.
    """
    rows = _rows(grid.columns, 0, _TOP_ROWS)
    used = [i for i, row in enumerate(rows) if any(row)]
    used = [i for i in used if not re.match(r"#\s", rows[i][0])] or used
    if not used:
        return 0, 0
    scores = {i: sum(recognises(cell) for cell in set(rows[i]) if cell) for i in used}
    used = _after_preamble(rows, used, scores)
    widest = max(_filled(rows[i]) for i in used)
    wide = [i for i in used if _filled(rows[i]) >= max(min(2, widest), 0.55 * widest)]
    # A header may be narrower than its rows, but "Zone: north" above a table is not one.
    best = max((i for i in used if i in wide or scores[i] > 1), key=scores.__getitem__)
    if scores[best] and (scores[best] > 1 or sum(_numbers(rows[i]) > 1 for i in wide if i < best) < 2):
        return best, scores[best]
    numeric = any(_numbers(rows[i]) for i in wide)
    for this, following in pairwise(wide):
        fuller = _filled(rows[following]) > _filled(rows[this])
        if not (numeric and fuller and not _numbers(rows[following])):
            return this, 0
    return wide[-1], 0


def _after_preamble(rows: list[list[str]], used: list[int], scores: dict[int, int]) -> list[int]:
    """Pass over a few lines such as "Year | 2020" that an empty row parts from a table."""
    for count, (this, following) in enumerate(pairwise(used[:7]), 1):
        if _filled(rows[this]) > 2 or scores[this] > 1:
            break
        heads_a_table = _filled(rows[following]) > 2 or scores[following] > 0
        if following > this + 1 and heads_a_table and rows[following] not in rows[:following]:
            return used[count:]
    return used


def lay_out(grid: Grid, file: str, header_row: int | None, recognises: Recognises) -> Layout:
    """Cut the table out of ``grid``, adding to its notes and warnings whatever is left out."""
    height = len(grid.columns[0]) if grid.columns else 0
    if grid.headers is not None:
        headers = [" ".join(header.split()) for header in grid.headers]
        if grid.rows is None or not height:
            return Layout(headers, grid.columns, np.arange(1, height + 1))
        return _data_rows(grid, file, 0, headers, grid.columns, grid.rows)
    top = header_row - 1 if header_row else find_header_row(grid, recognises)[0]
    headers, *below = _rows(grid.columns, top, top + 3) or [[]]
    if not any(headers):
        if header_row:
            raise InputError(_("{file}: row {row} is empty. Correct header_row.", file=file, row=header_row))
        raise InputError(_("{file} is empty.", file=file))
    grid.notes.append(_("The headers are in row {row}.", row=top + 1))
    above = _rows(grid.columns, 0, top) if not header_row else []
    if sum(_numbers(row) > 0 and _filled(row) > 2 for row in above) > 1:
        grid.warnings.append(
            _("The rows above row {row} hold numbers but were not read. Set header_row to confirm it.", row=top + 1)
        )
    start = top + 1
    if len(below) == 2 and _is_unit_row(below[0], headers, below[1]):
        headers = list(map(_with_unit, headers, below[0]))
        grid.notes.append(_("The units are in row {row}.", row=start + 1))
        start += 1

    columns = [column[start:] for column in grid.columns]
    return _data_rows(grid, file, top, headers, columns, np.arange(start + 1, height + 1))


def _data_rows(grid: Grid, file: str, top: int, headers: list[str], columns: list[Cells], rows: np.ndarray) -> Layout:
    """The rows under the headers, less those that are empty, totals or notes."""
    keep = ~_blank_rows(columns)
    if count := int((~keep[: np.flatnonzero(keep).max(initial=0)]).sum()):
        grid.notes.append(_("Empty rows skipped: {count}.", count=count))
    totals = _drop_ending(grid, columns, rows, keep)
    _drop_inner(grid, headers, columns, rows, keep)
    _check_widths(grid, file, top, headers, columns, rows, keep)

    kept = int(keep.sum())
    columns = [column[:kept] if keep[:kept].all() else column.filter(keep) for column in columns]
    wanted = [i for i, header in enumerate(headers) if header or not is_blank(columns[i]).all()]
    totals = [totals[i] for i in wanted if totals]
    return Layout([headers[i] for i in wanted], [columns[i] for i in wanted], rows[keep], totals)


def _is_unit_row(row: list[str], headers: list[str], following: list[str]) -> bool:
    """Whether a row holds only units above numbers, and remarks such as dd/mm/yyyy."""
    cells = [(cell, below) for cell, head, below in zip(row, headers, following, strict=True) if cell not in ("", head)]
    units = [cell for cell, below in cells if looks_numeric(below) and _is_unit(cell)]
    if not units or any(re.match(r"[-+]?\d", cell) for cell, _below in cells):
        return False
    # A row of data has words above words: "A | M" over "B | H".
    labels = [cell for cell, below in cells if below[:1].isalpha() and cell[0] not in "([" and cell != "-"]
    return not labels


def _with_unit(header: str, unit: str) -> str:
    if not key(unit) or words(header)[-len(words(unit)) :] == words(unit):
        return header
    return f"{header} ({unit.strip('()[]')})"


def _is_unit(text: str) -> bool:
    stem, unit = split_unit(text)
    return unit is not None and not stem


def _blank_rows(columns: Sequence[Cells]) -> np.ndarray:
    blank = is_blank(columns[0])
    for column in columns[1:]:
        if not blank.any():
            break
        blank[blank] = is_blank(column.filter(blank))
    return blank


def _quote(row: int, cells: Sequence[str]) -> str:
    return f'{row} ("{shorten(" ".join(filter(None, cells)), 40)}")'


def _drop_ending(grid: Grid, columns: list[Cells], rows: np.ndarray, keep: np.ndarray) -> list[str]:
    """Leave out the totals and footnotes under a table, and return the cells of the totals."""
    last = np.flatnonzero(keep)[-_END_ROWS:]
    totals: list[str] = []
    if not len(last):
        return totals
    picked = _rows([column[last[0] :].take(last - last[0]) for column in columns], 0, len(last))
    cells = dict(zip(map(int, last), picked, strict=True))
    usual = np.median([_filled(row) for row in cells.values()] or [0])
    numeric = any(_numbers(row) for row in cells.values())
    left_out: list[str] = []
    for i in list(cells)[:0:-1]:
        row = cells[i]
        place, first = next(((j, cell) for j, cell in enumerate(row) if cell), (0, ""))
        wordy = _filled(row) <= 2 and not _numbers(row) and numeric
        apart = not keep[max(i - 3, 0) : i].all() and len(" ".join(row).split()) > 2
        footnote = wordy and (re.match(_FOOTNOTE, first) or (apart and _filled(row) < max(usual, 2)))
        summary = matches(pa.array([first]), _SUMMARY)[0] and (
            _filled(row) < usual or matches(as_text(columns[place]), _SUMMARY).sum() <= 1 + len(left_out)
        )
        if not (footnote or summary or (not left_out and _sums_the_rest(row, i, columns, keep, usual))):
            break
        keep[i] = False
        left_out.append(_quote(rows[i], row))
        if not totals and not footnote and (not summary or re.match(_TOTAL, first)):
            totals = row
    if left_out:
        grid.notes.append(_("Totals or notes under the table, left out: row {rows}.", rows=listing(left_out[::-1])))
    return totals


def _sums_the_rest(row: list[str], i: int, columns: list[Cells], keep: np.ndarray, usual: float) -> bool:
    """Whether a row without a label holds the sum of a column."""
    if row[0] or _filled(row) >= usual or _numbers(row) != _filled(row) or keep[:i].sum() < 3:
        return False
    for column, cell in zip(columns, row, strict=True):
        if cell:
            values = parse_numbers(column[: i + 1], Marks(seen="," if "," in cell else ".")).values
            parts = values[:-1][keep[:i]]
            if (parts > 0).sum() >= 3 and np.isclose(np.nansum(parts), values[-1], rtol=1e-6):
                return True
    return False


def _drop_inner(grid: Grid, headers: list[str], columns: list[Cells], rows: np.ndarray, keep: np.ndarray) -> None:
    """Leave out repeated headers and subtotals. A full row labelled "total" may be data, so it stays."""
    first = next(i for i, header in enumerate(headers) if header)
    worded = all(column.type == pa.string() for column in columns)
    repeated = np.flatnonzero(flags(pc.equal(columns[first], headers[first])) & keep) if worded else np.arange(0)
    for column, header in zip(columns, headers, strict=True):
        if len(repeated):
            repeated = repeated[flags(pc.equal(pc.utf8_trim_whitespace(column.take(repeated)), header))]
    if len(repeated):
        keep[repeated] = False
        grid.notes.append(_("Repeated headers, left out: row {rows}.", rows=listing(rows[repeated])))

    labelled = np.zeros(len(rows), bool)
    for column in columns[first : first + 2]:
        labelled |= _is_total(column)
    totals = np.flatnonzero(labelled & keep)
    others = np.flatnonzero(~labelled & keep)[:200]
    if not len(totals) or not len(others):
        return
    always_filled = [column for column in columns[first : first + 4] if not is_blank(column.take(others)).any()]
    gaps = np.any([is_blank(column.take(totals)) for column in always_filled] or [totals < 0], axis=0)
    gaps |= matches(as_text(columns[first].take(totals)), "(?i)^\\s*sub")
    if gaps.any():
        keep[totals[gaps]] = False
        grid.warnings.append(
            _("Rows that seem to be subtotals were left out: {rows}.", rows=listing(rows[totals[gaps]]))
        )
    if not gaps.all():
        grid.warnings.append(
            _(
                'Rows labelled "total" were read as data: {rows}. If they add up other rows, remove them or '
                "choose the others with where.",
                rows=listing(rows[totals[~gaps]]),
            )
        )


def _is_total(column: Cells) -> np.ndarray:
    if column.type != pa.string() or not contains(column, "tTuU"):
        return np.zeros(len(column), bool)
    texts, index = distinct(column)
    return matches(texts, _TOTAL)[index]


def _check_widths(
    grid: Grid, file: str, top: int, headers: list[str], columns: list[Cells], rows: np.ndarray, keep: np.ndarray
) -> None:
    """In a text file, a row with too many or too few cells has probably shifted."""
    if grid.separator is None:
        return
    named = max(i for i, header in enumerate(headers) if header) + 1
    # A header line that ends in separators leaves room for unnamed columns.
    for column in columns[max(named, grid.odd_widths.get(top, grid.width)) :]:
        if len(extra := np.flatnonzero(~is_blank(column) & keep)):
            message = _(
                '{file}, row {row}: there are more cells than headers ("{text}" has none). Look for a '
                "separator or decimal comma inside a cell, add the missing header, or set header_row.",
                file=file,
                row=str(rows[extra[0]]),
                text=shorten(column[extra[0]].as_py()),
            )
            raise InputError(message)
    widths = np.full(len(rows), grid.width)
    for index, width in grid.odd_widths.items():
        if len(rows) and index + 1 >= rows[0]:
            widths[index + 1 - rows[0]] = width
    short = rows[(widths < named) & keep]
    if len(short):
        grid.warnings.append(
            _(
                "Some rows have fewer cells than headers; their last columns were taken as empty. "
                "Check that nothing has shifted in row {rows}.",
                rows=listing(short),
            )
        )
