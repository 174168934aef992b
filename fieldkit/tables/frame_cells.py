"""A data frame's columns as the cells that the reader parses. Numbers stay numbers, so no mark can change them."""

import re
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.tables.cells import Grid, shown
from fieldkit.tables.workbooks import cell_text, typed_cells


def pack(frame: pd.DataFrame | pd.Series, name: str) -> bytes:
    """The number of each row and then the columns, those of the index first, in Arrow's format."""
    frame = frame.to_frame("" if frame.name is None else frame.name) if isinstance(frame, pd.Series) else frame
    index, headers = frame.index, _headers(frame.columns)
    if not any(headers):
        raise InputError(_("{file} has no named columns. Name each, as in length_cm.", file=name))
    levels = [(_text(header), pd.Series(index.get_level_values(i))) for i, header in enumerate(index.names)]
    # Whole numbers without a name only count the rows.
    levels = [(h, level) for h, level in levels if (h not in headers if h else level.dtype.kind not in "iu")]
    columns = [*levels, *zip(headers, (column for _header, column in frame.items()), strict=True)]
    # With margins=True, pandas ends a pivot table with a row and a column of totals, which would count twice.
    if "All" in (headers[-1], *map(_text, columns[0][1].iloc[-1:])):
        message = _(
            '{file} ends in a row or column "All". Leave it out if it holds totals, or else rename it.', file=name
        )
        raise InputError(message)
    labelled = index.dtype.kind in "iu" and index.is_unique and not index.hasnans and index.name is None
    rows = pa.array(index.to_numpy(np.int64) if labelled else np.arange(len(frame)))
    names = ["loc" if labelled else "iloc", *(header for header, _column in columns)]
    table = pa.Table.from_arrays([rows, *(_cells(column) for _header, column in columns)], names).combine_chunks()
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return bytes(sink.getvalue())


def unpack(cells: bytes, name: str, decimal: str | None) -> Grid:
    table = pa.ipc.open_stream(cells).read_all()
    limits.check("rows", table.num_rows, name)
    accessor, *headers = table.column_names
    # A header that is a number keeps the exponent of `stored_number` only where it could be misread without it.
    headers = [h if decimal == "," or re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}e0", h) else shown(h) for h in headers]
    note = _("Data frame. Rows are numbered as for its {accessor}[row].", accessor=accessor)
    return Grid(table.columns[1:], headers, notes=[note], rows=table.column(0).to_numpy())


def _headers(columns: pd.Index) -> list[str]:
    """Of the several levels that a pivot table has, those that tell its columns apart."""
    levels = [list(map(_text, columns.get_level_values(i))) for i in range(columns.nlevels)]
    telling = [level for level in levels if len(set(level)) > 1] or levels[:1]
    return [" ".join(parts).strip() for parts in zip(*telling, strict=True)]


def _cells(column: pd.Series) -> pa.ChunkedArray:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        column = column.dt.tz_localize(None)
    if isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _repeated(_cells(pd.Series(column.cat.categories)), column.cat.codes.to_numpy())
    if column.dtype.kind == "M":
        codes, moments = pd.factorize(column)
        stamps = np.datetime_as_string(np.asarray(moments, "datetime64[s]"))
        texts = pc.replace_substring(pc.replace_substring(pa.array(stamps, pa.string()), "T00:00:00", ""), "T", " ")
        return _repeated(pa.chunked_array([texts]), codes)
    if (plain := _plain(column)) is not None:
        return plain
    try:
        codes, values = pd.factorize(column)
    except TypeError:  # Cells such as lists cannot be hashed.
        codes, values = np.arange(len(column)), column
    return _repeated(pa.chunked_array([list(map(_text, values))], pa.string()), codes)


def _plain(column: pd.Series) -> pa.ChunkedArray | None:
    """A column that is all numbers or all text; None for any other."""
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowException, TypeError, OverflowError):
        return None
    cells = array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])
    if cells.type in (pa.float16(), pa.float32()):
        # Widened as it is, 34.1 would be 34.099998, and fall in the class below.
        return cells.cast(pa.float32()).cast(pa.string()).cast(pa.float64())
    kinds = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_string)
    return typed_cells(cells) if cells.type == pa.large_string() or any(kind(cells.type) for kind in kinds) else None


def _repeated(values: pa.ChunkedArray, codes: np.ndarray) -> pa.ChunkedArray:
    cells = values.take(pa.array(codes, mask=codes < 0))
    return pc.fill_null(cells, "") if cells.type == pa.string() else cells


def _text(value: Any) -> str:
    if isinstance(value, pd.Interval):
        return f"{shown(_text(value.left))}-{shown(_text(value.right))}"
    if pd.isna(value) is True:
        return ""
    return cell_text(float(str(value)) if isinstance(value, np.floating | Decimal) else value)
