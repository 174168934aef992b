"""How far a sheet reaches. The reader fills every cell up to the last, so one stray value can exhaust memory."""

import re
from contextlib import suppress
from xml.parsers import expat

from fieldkit.core import limits
from fieldkit.core.language import _

# A cell that closes itself has a format but no value, and the reader skips it.
_CELL = rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]{1,3})(\d+)["'][^>]*(?<!/)>"""
# Without three letters in a column or five digits in a row, a sheet has under 702 x 10,000 cells.
_FAR = re.compile(rb"""r=["'](?:[A-Za-z]{3}|[A-Za-z]{1,2}\d{5})""")


def check_sheet_xml(xml: bytes, file: str, sheet: str) -> None:
    if not _FAR.search(xml):
        return
    rows, columns = 0, set()
    for cell in re.finditer(_CELL, xml):
        columns.add(cell[1])
        rows = max(rows, int(cell[2]))
    check_extent(rows, max((column_number(letters.upper()) for letters in columns), default=0), file, sheet)


def check_ods_xml(xml: bytes, file: str) -> None:
    """Every sheet of an ODS workbook, since all are loaded when it is opened."""
    sheet, row, column, rows, columns = "", 0, 0, 0, 0

    def start(tag: str, given: dict[str, str]) -> None:
        nonlocal sheet, row, column, rows, columns
        if tag == "table:table":
            sheet, row, rows, columns = given.get("table:name", ""), 0, 0, 0
        elif tag == "table:table-row":
            row, column = row + _repeats(given, "rows"), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += _repeats(given, "columns")
            if any(key.endswith(("value-type", ":value", ":formula")) for key in given):
                rows, columns = row, max(columns, column)

    def end(tag: str) -> None:
        if tag == "table:table":
            check_extent(rows, columns, file, sheet)

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    with suppress(expat.ExpatError):  # The reader reports damage.
        parser.Parse(xml, True)


def _repeats(attributes: dict[str, str], of: str) -> int:
    text = attributes.get(f"table:number-{of}-repeated", "")
    return int(text) if text.isdecimal() else 1


def check_extent(rows: int, columns: int, file: str, sheet: str) -> None:
    subject = _(
        '{file}, sheet "{sheet}", has values as far as row {row:d} and column {column:d} (Ctrl+End finds a stray one)',
        file=file,
        sheet=sheet,
        row=rows,
        column=columns,
    )
    limits.check("sheet_cells", rows * columns, subject)


def column_number(letters: bytes) -> int:
    """1 for A."""
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
