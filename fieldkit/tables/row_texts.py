"""A few rows of a grid as the user sees them, and what their cells look like."""

import re
from collections.abc import Sequence

from fieldkit.tables.cells import NO_VALUE, Cells, shown
from fieldkit.tables.numbers import looks_numeric

Row = list[str]


def text_rows(columns: Sequence[Cells], start: int, stop: int) -> list[Row]:
    parts = (column[start:stop].to_pylist() for column in columns)
    return [[" ".join(shown(cell).split()) for cell in row] for row in zip(*parts, strict=True)]


def filled(row: Sequence[str]) -> int:
    return sum(map(bool, row))


def numbers(row: Sequence[str]) -> int:
    return sum(map(looks_numeric, row))


def is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(18|19|20)\d\d", cell))


def is_word(cell: str) -> bool:
    """Whether a cell could be a header and not a slip among numbers."""
    return bool(re.match(r"\W*[^\W\d]", cell)) and cell.lower() not in NO_VALUE and not cell.startswith("#")


def numeric_columns(rows: Sequence[Row]) -> list[int]:
    columns = ([cell for cell in column if cell.lower() not in NO_VALUE] for column in zip(*rows, strict=True))
    bare = ([re.sub(r"\*+$| [A-Z]$", "", cell) for cell in cells] for cells in columns)
    return [i for i, cells in enumerate(bare) if cells and numbers(cells) >= 0.8 * len(cells)]


def column_letters(index: int) -> str:
    """A for 0, as spreadsheets name their columns."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)
