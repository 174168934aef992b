"""What becomes of cells that cannot be used: an error, a line in a list, or a warning."""

import numpy as np
import pandas as pd

from fieldkit.core.language import _, listing
from fieldkit.tables.cells import Parsed, Problem, flags
from fieldkit.tables.inference import length_column
from fieldkit.tables.matching import Match
from fieldkit.tables.meanings import family
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.table import shorten

# A missing count or catch would pass for a zero, so only these may be left out: in any table, and beside lengths.
_INCIDENTAL = frozenset({"month", "day", "depth", "sex", "value", "price"})
_INCIDENTAL_TO_LENGTHS = frozenset({"year", "weight", "mean_weight", "age"})


def settle_problems(
    sheet: Sheet, match: Match, parsed: Parsed, start: int, unreadable: list[pd.DataFrame] | None
) -> None:
    problems = [problem for problem in parsed.problems if problem.mask.any()]
    if problems and unreadable is None and sheet.for_analysis and _is_incidental(sheet, match):
        sheet.refuse(match.index, [problem for problem in problems if problem.fatal])
        sheet.warnings += [_passed_over(sheet, match.index, problem) for problem in problems]
        return
    if problems or not match.column.blanks:
        values = parsed.values
        absent = np.isnan(values) if isinstance(values, np.ndarray) else flags(values.is_null())
        # A column in which nothing can be read is the wrong column, not a few bad rows.
        if absent.all() and sum(problem.mask.sum() for problem in problems) > 5:
            unreadable = None
        if not match.column.blanks:
            for problem in problems:
                absent = absent & ~problem.mask
            problems.append(Problem(absent, _("a value is needed here. Fill it in or remove the row")))
    sheet.refuse(match.index, [problem for problem in problems if problem.fatal or unreadable is None])
    for problem in problems:
        if unreadable is not None and len(positions := np.flatnonzero(problem.mask)):
            record = {"position": start + positions, "column": match.column.name}
            texts = sheet.text(match.index, positions)
            unreadable.append(pd.DataFrame({**record, "text": texts, "problem": problem.message}))


def _is_incidental(sheet: Sheet, match: Match) -> bool:
    column = match.column
    if column.required or not column.blanks or not column.name:
        return False
    if column.kind not in ("number", "integer") or family(column) in _INCIDENTAL:
        return True
    return family(column) in _INCIDENTAL_TO_LENGTHS and length_column(sheet) is not None


def _passed_over(sheet: Sheet, index: int, problem: Problem) -> str:
    positions = np.flatnonzero(problem.mask)
    remark = _(
        'cells were taken as empty in rows {rows}. The first has "{text}": {problem}',
        rows=listing(map(str, sheet.selected_rows[positions])),
        text=shorten(sheet.text(index, positions[:1])[0]),
        problem=problem.message.rstrip("."),
    )
    return sheet.about(index, remark)
