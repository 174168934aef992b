"""Text files of separated values."""

import csv
import re
from collections import Counter
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.tables.cells import Grid, contains, flags, shown
from fieldkit.tables.decoding import decode
from fieldkit.tables.source import Source
from fieldkit.tables.table import shorten

_SEPARATOR_LINE = re.compile(rb'"?sep=([ -~\t])"?[;,\t ]*(\r\n|\n|\r)', re.IGNORECASE)
_SAMPLE_LINES = 300
_BLOCK = 1 << 20


def read_delimited(data: bytes, name: str, source: Source) -> Grid:
    decoded = decode(data, name, source.encoding)
    data, separator = decoded.utf8.rstrip(b"\x1a\0"), source.separator
    if b"\0" in data[:4096] or re.match(rb"(?i)\s*(%PDF|<!doctype|<html|<\?xml|<table)", data):
        raise InputError(_("{file} is not a table that can be read. Save it as XLSX or CSV.", file=name))
    if b"\r\r\n" in data[:4096]:
        data = data.replace(b"\r\r\n", b"\n")
    if declared := _SEPARATOR_LINE.match(data):
        # The line stays, empty, so that rows keep the numbers an editor shows.
        data, separator = b"\n" + data[declared.end() :], separator or declared[1].decode()
    separator = separator or _find_separator(_sample(data))
    splitter = separator or "\x1f"
    if separator == " ":
        data, splitter = _spaces_to_tabs(data), "\t"
    widths = _widths(_sample(data), splitter)
    width = max(widths, key=lambda n: (widths[n], n), default=1)
    table, odd_widths = _split(data, name, splitter, width)
    if b'"' in data:
        _refuse_open_quotes(table, name, splitter)

    names = {"\t": _("tab"), " ": _("space"), "": _("none")}
    note = _(
        "Text file in {encoding}; separator: {separator}",
        encoding=decoded.encoding,
        separator=names.get(separator, f'"{separator}"'),
    )
    grid = Grid(table.columns, separator=separator, width=width, odd_widths=odd_widths, notes=[note + "."])
    if decoded.doubtful:
        grid.warnings.append(
            _(
                "The encoding was taken to be {encoding}. If accents look wrong, set encoding.",
                encoding=decoded.encoding,
            )
        )
    return grid


def _sample(data: bytes) -> list[str]:
    lines = [line.decode(errors="ignore") for line in data[: 1 << 18].splitlines()[:_SAMPLE_LINES]]
    return [line[:100_000] for line in lines if line.strip()]


def _widths(lines: list[str], separator: str) -> Counter[int]:
    """How many lines have each number of fields, beyond one."""
    counts = (len(next(csv.reader([line], delimiter=separator))) for line in lines if separator in line)
    return Counter(count for count in counts if count > 1)


def _find_separator(lines: list[str]) -> str:
    """The separator; "" for a single column. A comma may be a decimal mark, so it comes last."""
    commas = _widths(lines, ",")
    comma_width, comma_lines = commas.most_common(1)[0] if commas else (1, 0)
    found = {separator: _widths(lines, separator) for separator in "\t;|"}
    separator = max(found, key=lambda s: found[s].total())
    if found[separator] and found[separator].total() >= min(len(lines) / 2, max(commas.total(), 2)):
        width, count = found[separator].most_common(1)[0]
        if not (comma_lines > found[separator].total() and comma_width >= width and comma_lines > count):
            return separator
    # Commas only between digits, under a header without any, are decimal marks.
    header = next((line for line in lines if re.search(r"[^\W\d]", line)), ",")
    spaced = Counter(len(line.split()) for line in lines)
    if commas and ("," in header or any(re.search(r"\D,|,\D|,\d*,", line) for line in lines)):
        return ","
    numeric = sum(bool(re.search(r"\S\s+-?\d+[.,]?\d*(\s|$)", line)) for line in lines)
    return " " if numeric >= max(len(lines) / 2, 1) and len(spaced) <= 2 and 1 not in spaced else ""


def _spaces_to_tabs(data: bytes) -> bytes:
    data = re.sub(rb"(?m)^[ \t]+|[ \t]+(?=\r?$)", b"", data)
    return re.sub(rb'("[^"\n]*")|[ \t]+', lambda match: match[1] or b"\t", data)


def _split(data: bytes, name: str, separator: str, width: int) -> tuple[pa.Table, dict[int, int]]:
    """All rows as text, and the width, by index, of those that do not have ``width`` fields."""
    buffer = pa.py_buffer(data if data.endswith(b"\n") else data + b"\n")
    names, quoted = [str(i) for i in range(width)], b'"' in data
    odd: list[tuple[int, str]] = []

    def keep(row: pyarrow.csv.InvalidRow) -> str:
        odd.append((row.number - 1, row.text))
        return "skip"

    def read(part: pa.Buffer, *, regular: bool) -> pa.Table:
        return pyarrow.csv.read_csv(
            pa.BufferReader(part),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=regular, block_size=_BLOCK),
            pyarrow.csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=quoted,
                ignore_empty_lines=False,
                invalid_row_handler=None if regular else keep,
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            # The default pool spends as long claiming fresh pages as the parser does parsing.
            memory_pool=pa.system_memory_pool(),
        )

    # Odd rows get their numbers only on one thread. Past its titles, a large file seldom has any.
    rest, cut = [], data.find(b"\n", 1 << 16) + 1
    if cut and len(data) > cut + _BLOCK and data.count(b'"', 0, cut) % 2 == 0:
        with suppress(pa.ArrowInvalid):
            rest, buffer = [read(buffer[cut:], regular=True)], buffer[:cut]
    try:
        table = pa.concat_tables([read(buffer, regular=False), *rest])
        rows = [next(csv.reader([text], delimiter=separator), []) for _index, text in odd]
    except (pa.ArrowInvalid, csv.Error):
        message = _('{file} cannot be split into rows. Look for a quotation mark (") left open.', file=name)
        raise InputError(message) from None
    if not odd:
        return table, {}
    indices = [index for index, _text in odd]
    return _put_back(table, indices, rows), dict(zip(indices, map(len, rows), strict=True))


def _put_back(table: pa.Table, indices: list[int], rows: list[list[str]]) -> pa.Table:
    """Return rows of another width to their places, padding whichever are narrower."""
    used = (max((i + 1 for i, cell in enumerate(row) if cell.strip()), default=0) for row in rows)
    # Cells past the headers are refused anyway; one runaway line must not widen a million rows.
    width = min(max(table.num_columns, *used), max(table.num_columns + 20, 10**7 // (len(table) + len(rows))))
    for i in range(table.num_columns, width):
        table = table.append_column(str(i), pa.repeat("", len(table)))
    odd = pa.table({str(i): [row[i] if i < len(row) else "" for row in rows] for i in range(width)})
    if len(rows) > 50:
        regular = np.delete(np.arange(len(table) + len(rows)), indices)
        return pa.concat_tables([table, odd]).take(np.argsort(np.append(regular, indices), kind="stable"))
    pieces, start = [], 0
    for count, index in enumerate(indices):
        pieces += [table.slice(start, index - count - start), odd.slice(count, 1)]
        start = index - count
    return pa.concat_tables([*pieces, table.slice(start)])


def _refuse_open_quotes(table: pa.Table, name: str, separator: str) -> None:
    """A quotation mark left open swallows the rows that follow it."""
    row_like = rf"[\r\n]([^\r\n]*{re.escape(separator)}){{{min(max(table.num_columns - 1, 1), 8)}}}"
    for cells in table.columns:
        if not contains(cells, "\r\n"):
            continue
        for index in np.flatnonzero(flags(pc.match_substring_regex(cells, row_like))):
            message = _(
                '{file}, row {row}: a quotation mark (") left open swallows the rows that follow: {text}',
                file=name,
                row=str(index + 1),
                text=shorten(shown(cells[index].as_py())),
            )
            raise InputError(message)
