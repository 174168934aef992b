"""Open a source's files as one table."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from fieldkit.core import limits
from fieldkit.tables import matching
from fieldkit.tables.cells import Grid
from fieldkit.tables.column import Column
from fieldkit.tables.files import read_grids
from fieldkit.tables.fishstat import is_fishstat, tidy_fishstat
from fieldkit.tables.header_rows import Recognises, find_header_row
from fieldkit.tables.layout import lay_out
from fieldkit.tables.reader import RawTable
from fieldkit.tables.repairs import date_serials_from_1904, fill_down
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.source import Source
from fieldkit.tables.table import Table
from fieldkit.tables.units import key

Input: TypeAlias = Source | str | Path | pd.DataFrame


def read_table(source: Input, columns: Sequence[Column], folder: Path = Path(), *, lenient: bool = False) -> Table:
    """Read ``columns`` from a data frame, or from a source whose paths are relative to ``folder``.

    A cell that cannot be used is an `InputError`; with ``lenient`` it comes back missing, and is listed in
    `Table.unreadable`. A doubt that a setting would settle is an error either way.

    >>> fish = pd.DataFrame({"Talla (mm)": [305, 412]})
    >>> read_table(fish, [Column("length_cm", aliases=("talla",))]).frame["length_cm"].tolist()
    [30.5, 41.2]
    """
    return open_table(source, columns, folder).select(columns, lenient=lenient)


def open_table(source: Input, columns: Sequence[Column] = (), folder: Path = Path()) -> RawTable:
    """Decode a source, find its header and apply ``where``, without parsing its cells.

    ``columns`` help to find the header row and the sheet, and let ``where`` use our names.

    >>> raw = open_table(pd.DataFrame({"Año": [2023, 2024], "Corvina": ["12,5", "14"]}))
    >>> raw.headers, raw.parse("Corvina").tolist()
    (['Año', 'Corvina'], [12.5, 14.0])
    """
    source = source if isinstance(source, Source) else Source.model_validate(source)
    named = {key(header) for header in (*source.columns.values(), *source.where)} - {""}

    @cache
    def recognises(cell: str) -> bool:
        worded = any(map(str.isalpha, cell))
        return key(cell) in named or (worded and any(matching.fits(cell, column) for column in columns))

    def fit(grid: Grid) -> int:
        return find_header_row(grid, recognises)[1]

    sheets: list[Sheet] = []
    for path, name, grid in read_grids(source, Path(folder), fit):
        sheets += _sheets(path, name, grid, source, columns, recognises)
        limits.check("rows", sum(len(sheet.rows) for sheet in sheets), name)
    return RawTable(sheets, source, columns)


def _sheets(
    path: str, file: str, whole: Grid, source: Source, columns: Sequence[Column], recognises: Recognises
) -> list[Sheet]:
    """The tables to be read from one grid, each made plain."""
    sheets = []
    for name, grid, table in lay_out(whole, file, source, recognises):
        sheet = Sheet(path, name, source, table.headers, table.columns, table.rows, grid.separator)
        sheet.notes, sheet.warnings, sheet.serious = grid.notes, grid.warnings, grid.serious
        sheet.totals = table.totals
        if is_fishstat(sheet.headers):
            tidy_fishstat(sheet)
        elif grid.headers is None or source.fill_down:
            fill_down(sheet, grid, columns)
        if (source.date_system or grid.date_system) == 1904:
            date_serials_from_1904(sheet, columns)
        sheets.append(sheet)
    return sheets
