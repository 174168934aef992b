"""XLSX, XLS and ODS workbooks, and Parquet files."""

import datetime
import html
import io
import math
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

import pyarrow as pa
import pyarrow.compute as pc
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.tables.cells import Cells, Grid, stored_number
from fieldkit.tables.extent import check_extent, check_ods_xml, check_sheet_xml, column_number

_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        self._data, self._name = data, name
        check_ods_xml(self._member("content.xml"), name)
        with self._refusing_damage():
            try:
                self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            except CalamineError:
                self._book = CalamineWorkbook.from_filelike(_repacked(data))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def read(self, name: str, most_rows: int | None = None) -> Grid:
        xml = self._sheet_xml(name)
        check_sheet_xml(xml, self._name, name)
        with self._refusing_damage():
            sheet = self._book.get_sheet_by_name(name)
            limits.check("rows", sheet.height, self._name)
            if sheet.end:
                check_extent(sheet.end[0] + 1, sheet.end[1] + 1, self._name, name)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False, nrows=most_rows) if sheet.start else []
        notes = [_('Workbook, sheet "{sheet}".', sheet=name)]
        for row, column, text in self._error_cells(name, xml):
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = text
        merged = sheet.merged_cell_ranges or []
        if rows and _fill_merged(rows, merged):
            notes.append(_("Labels and dates in cells merged over several rows apply to each of those rows."))
        columns = [[cell_text(cell) for cell in column] for column in zip(*rows, strict=True)]
        return Grid(
            [pa.chunked_array([column], pa.string()) for column in columns],
            notes=notes,
            merged=[(left, top, bottom) for (top, left), (bottom, right) in merged if left == right],
            date_system=1904 if self._counts_from_1904() else 1900,
        )

    def _counts_from_1904(self) -> bool:
        """As old Macintosh workbooks do. Calamine allows for it only in cells that are formatted as dates."""
        if not self._data.startswith(b"PK"):
            return _xls_date_mode(self._data) == 1
        stated = re.search(rb"""date1904=["'](1|true)""", self._member("xl/workbook.xml"))
        return bool(stated) or b'table:date-value="1904-01-01"' in self._member("content.xml")

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except CalamineError:
            message = _(
                "{file} is damaged or protected by a password. Open it and save it again, unprotected.",
                file=self._name,
            )
            raise InputError(message) from None

    def _member(self, name: str) -> bytes:
        """A part of a zipped workbook; empty if there is none."""
        try:
            return zipfile.ZipFile(io.BytesIO(self._data)).read(name)
        except (zipfile.BadZipFile, zlib.error, KeyError, RuntimeError, EOFError):
            return b""

    def _sheet_xml(self, name: str) -> bytes:
        """Empty unless the workbook is XLSX."""
        sheets = _elements(self._member("xl/workbook.xml"), "sheet")
        links = _elements(self._member("xl/_rels/workbook.xml.rels"), "Relationship")
        link = {sheet.get("name"): sheet.get("id") for sheet in sheets}.get(name)
        target = {item.get("Id"): item.get("Target", "") for item in links}.get(link, "")
        return self._member(target[1:] if target.startswith("/") else f"xl/{target}")

    def _error_cells(self, name: str, content: bytes) -> Iterator[tuple[int, int, str]]:
        """Cells such as #DIV/0!, which calamine gives as empty."""
        if not self._data.startswith(b"PK"):
            yield from _xls_errors(self._data, name)
        elif not content:
            yield from _ods_errors(self._member("content.xml"), name)
        if b't="e"' not in content:
            return
        pattern = rb'<c (?=[^>]*\bt="e")[^>]*\br="([A-Z]+)(\d+)"[^>]*[^/]>.*?<v>(#[^<]*)</v>'
        for letters, row, text in re.findall(pattern, content, re.DOTALL):
            yield int(row) - 1, column_number(letters) - 1, text.decode()


def _repacked(data: bytes) -> io.BytesIO:
    """The same parts in a new ZIP. Excel overlooks time stamps that disagree inside one, and calamine does not."""
    packed = io.BytesIO()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
            for member in dict.fromkeys(old.namelist()):
                new.writestr(member, old.read(member))
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        return io.BytesIO(data)
    return io.BytesIO(packed.getvalue())


def _xls_date_mode(data: bytes) -> int:
    import xlrd

    try:
        return int(xlrd.open_workbook(file_contents=data, on_demand=True, logfile=io.StringIO()).datemode)
    except Exception:  # as below
        return 0


def _xls_errors(data: bytes, name: str) -> Iterator[tuple[int, int, str]]:
    import xlrd

    try:
        sheet = xlrd.open_workbook(file_contents=data, on_demand=True, logfile=io.StringIO()).sheet_by_name(name)
    except Exception:  # xlrd fails in many ways on odd files, which calamine has already read
        return
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                yield row, column, xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#VALUE!")


def _ods_errors(content: bytes, name: str) -> Iterator[tuple[int, int, str]]:
    if b'value-type="error"' not in content:
        return
    for table in ElementTree.fromstring(content).iter(f"{_ODS}table"):
        top = 0
        for row in table.iter(f"{_ODS}table-row") if table.get(f"{_ODS}name") == name else ():
            left, height = 0, int(row.get(f"{_ODS}number-rows-repeated", 1))
            for cell in row:
                width = int(cell.get(f"{_ODS}number-columns-repeated", 1))
                if any(key.endswith("value-type") and kind == "error" for key, kind in cell.items()):
                    text = "".join(cell.itertext()).strip()
                    text = text if text.startswith("#") else "#VALUE!"  # LibreOffice's own are Err:502 and the like
                    yield from ((top + i, left + j, text) for i in range(height) for j in range(width))
                left += width
            top += height


def _elements(xml: bytes, tag: str) -> list[dict[str, str]]:
    elements = re.findall(rf"<(?:\w+:)?{tag}\s[^>]*>", xml.decode(errors="replace"))
    return [{k: html.unescape(v) for k, v in re.findall(r'(\w+)="([^"]*)"', element)} for element in elements]


def _fill_merged(rows: list[list[Any]], ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> bool:
    """Copy merged labels and dates down. Numbers stay single: a merged catch must not count twice."""
    filled = False
    for (top, left), (bottom, right) in ranges:
        if left == right and top < len(rows) and left < len(rows[top]):
            cell = rows[top][left]
            if isinstance(cell, datetime.date) or (isinstance(cell, str) and re.search(r"[^\W\d]", cell)):
                for row in rows[top + 1 : bottom + 1]:
                    row[left], filled = cell, True
    return filled


def cell_text(cell: object) -> str:
    """A typed cell as text that the parsers read back without doubt."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return stored_number(cell) if math.isfinite(cell) else str(cell)
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if cell is None else str(cell)


def read_parquet(data: bytes, name: str) -> Grid:
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        limits.check("rows", file.metadata.num_rows, name)
        table = file.read()
    except (pa.ArrowException, OSError):
        raise InputError(_("{file} is damaged and cannot be opened.", file=name)) from None
    return Grid([typed_cells(c) for c in table.columns], table.column_names, notes=[_("Parquet file.")])


def typed_cells(column: Cells) -> Cells:
    """Numbers as they are; anything else as text."""
    kind = column.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return column
    if pa.types.is_decimal(kind):
        return column.cast(pa.float64())
    if pa.types.is_dictionary(kind):
        return typed_cells(column.cast(kind.value_type))
    if not pa.types.is_duration(kind):
        try:
            return pc.fill_null(column.cast(pa.string()), "")
        except pa.ArrowException:
            pass
    return pa.chunked_array([[cell_text(cell) for cell in column.to_pylist()]], pa.string())
