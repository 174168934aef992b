"""Find a source's files, tell their format from their content, and choose a sheet."""

import glob
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import TypeAlias

from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.core.spelling import fold, suggestion
from fieldkit.tables.cells import Grid
from fieldkit.tables.datras import Exchange, has_fish, is_exchange
from fieldkit.tables.decoding import read_bytes
from fieldkit.tables.delimited import read_delimited
from fieldkit.tables.frame_cells import unpack
from fieldkit.tables.source import Source
from fieldkit.tables.workbooks import Workbook, read_parquet

# Chooses among the kinds of record in a DATRAS file.
Record: TypeAlias = Callable[[list[str]], str]

_OLE = b"\xd0\xcf\x11\xe0"
# XLSB is left out: its error cells would be read as empty, and its size is unknown until it is loaded.
_WORKBOOK_PARTS = {"xl/workbook.xml", "content.xml"}


def find_files(source: Source, folder: Path) -> dict[Path, str]:
    """Each file of a source, once, with its name as shown to users. Its data frames are not among them."""
    if not source.entries:
        raise InputError(_('No file is given. Add file = "..." with the name of the data file.'))
    found: dict[Path, str] = {}
    for entry in (entry for entry in source.entries if isinstance(entry, str)):
        if not (folder / entry).exists():
            entry = entry.replace("\\", "/")
        names = [entry]
        if not (folder / entry).exists():
            # Excel keeps a lock file, ~$name, beside an open workbook.
            matched = glob.glob(entry, root_dir=folder, recursive=True)  # noqa: PTH207
            names = sorted(n for n in matched if (folder / n).is_file() and not Path(n).name.startswith("~$"))
        if not names:
            raise _not_found(folder / entry, entry)
        for name in names:
            found.setdefault((folder / name).resolve(), name)
    return found


def read_grids(
    source: Source, folder: Path, fit: Callable[[Grid], float], record: Record
) -> Iterator[tuple[str, str, Grid]]:
    """The path, name and cells of each file, and then of each data frame, whose path is empty."""
    files = find_files(source, folder)
    if len(files) > 1 and (exchange := _records_apart(files, source)):
        kind = named_sheet(source.sheet, exchange.names, listing(files.values())) if source.sheet else None
        yield str(next(iter(files))), listing(files.values()), exchange.read(kind or record(exchange.names))
        return
    for path, name in files.items():
        if isinstance(source.sheet, list):
            yield from _listed_sheets(path, name, source, source.sheet)
        else:
            yield str(path), name, read_grid(path, name, source, fit, record)
    for frame in (entry for entry in source.entries if not isinstance(entry, str)):
        stray = [key for key in ("sheet", "encoding", "separator", "header_row") if getattr(source, key) is not None]
        if stray and not files:
            raise InputError(_("{file} is not a file. Remove these keys: {keys}.", file=frame, keys=listing(stray)))
        yield "", frame.name, unpack(frame.cells, frame.name, source.decimal)


def _records_apart(files: dict[Path, str], source: Source) -> Exchange | None:
    """DATRAS records that were downloaded as a file for each kind."""
    for path in files:
        with suppress(OSError), path.open("rb") as file:
            if is_exchange(file.read(8000)):
                continue
        return None
    parts = [read_bytes(path, name) for path, name in files.items()]
    apart = any(map(has_fish, parts)) and not all(map(has_fish, parts))
    return Exchange(parts, listing(files.values()), source.encoding) if apart else None


def _listed_sheets(path: Path, name: str, source: Source, wanted: list[str | int]) -> Iterator[tuple[str, str, Grid]]:
    book = _container(read_bytes(path, name), name, source)
    if book is None:
        raise InputError(_("{file} has no sheets. Remove the sheet setting.", file=name))
    for sheet in dict.fromkeys(named_sheet(each, book.names, name) for each in wanted):
        yield str(path), f"{name} [{sheet}]", book.read(sheet)


def _not_found(path: Path, entry: str) -> InputError:
    message = _("{file} was not found in {folder}.", file=entry, folder=path.parent.resolve())
    beside = [item.name for item in path.parent.iterdir()] if path.parent.is_dir() else []
    return InputError(f"{message} {suggestion(path.name, beside, or_list=False)}".strip())


def sheet_names(path: str | Path) -> list[str]:
    """The sheets of a workbook or the tables in a ZIP file; empty for any other file."""
    path = Path(path)
    book = _container(read_bytes(path, path.name), path.name, Source())
    return book.names if book else []


def read_grid(path: Path, name: str, source: Source, fit: Callable[[Grid], float], record: Record = min) -> Grid:
    """The cells of one file. Without a ``sheet`` setting, the first of the sheets with the best ``fit``."""
    data = read_bytes(path, name)
    book = _container(data, name, source)
    if book is None:
        if source.sheet is not None:
            raise InputError(_("{file} has no sheets. Remove the sheet setting.", file=name))
        return read_parquet(data, name) if data.startswith(b"PAR1") else read_delimited(data, name, source)
    if source.sheet is not None:
        return _sheet(book, named_sheet(source.sheet, book.names, name))
    if isinstance(book, Exchange):
        return book.read(record(book.names))
    grids = {sheet: _sheet(book, sheet) for sheet in book.visible or book.names}
    fits = {sheet: fit(grid) for sheet, grid in grids.items() if grid.columns}
    if not fits:
        return Grid([])
    best, *rivals = (sheet for sheet in fits if fits[sheet] == max(fits.values()))
    grids[best].rivals = rivals
    return grids[best]


def _sheet(book: "Book", name: str) -> Grid:
    grid = book.read(name)
    if not isinstance(book, Exchange):
        grid.book, grid.sheet = book, name
    return grid


def named_sheet(wanted: object, names: list[str], file: str) -> str:
    if str(wanted) in names:
        return str(wanted)
    for name in names:
        if fold(str(wanted)).strip() in (fold(name).strip(), *_short_names(name)):
            return name
    if isinstance(wanted, int) and 1 <= wanted <= len(names):
        return names[wanted - 1]
    message = _(
        '{file} has no sheet "{sheet}". It has: {names}.', file=file, sheet=str(wanted), names=listing(names, 30)
    )
    raise InputError(message)


def _short_names(member: str) -> tuple[str, ...]:
    path = PurePosixPath(fold(member))
    return (path.name, path.stem) if path.suffix in _Archive.SUFFIXES else ()


class _Archive:
    """A ZIP of text tables, read like a workbook."""

    SUFFIXES = (".csv", ".tsv", ".txt")

    def __init__(self, archive: zipfile.ZipFile, name: str, source: Source) -> None:
        self._archive, self._name, self._source = archive, name, source
        self.names = self.visible = [
            member
            for member in archive.namelist()
            if member.lower().endswith(self.SUFFIXES) and not member.startswith("__MACOSX")
        ]
        if not self.names:
            raise InputError(_("{file} is not a table that can be read. Save it as XLSX or CSV.", file=name))

    def content(self, member: str, size: int = -1) -> bytes:
        try:
            with self._archive.open(member) as file:
                return file.read(size)
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
            raise InputError(_("{file} is damaged and cannot be opened.", file=self._name)) from None

    def read(self, member: str, most_rows: int | None = None) -> Grid:
        data = self.content(member)
        grid = read_delimited(data, f"{self._name} ({member})", self._source)
        grid.notes.insert(0, _('ZIP file, member "{sheet}".', sheet=member))
        return grid


Book: TypeAlias = Workbook | _Archive | Exchange


def _exchange(parts: list[bytes], name: str, source: Source) -> Exchange | None:
    """A study that names the fields of a file with one kind of record reads it as a plain table."""
    exchange = Exchange(parts, name, source.encoding)
    as_it_is = source.header_row or source.table or (len(exchange.names) == 1 and source.columns)
    return exchange if any(map(has_fish, parts)) and not as_it_is else None


def _container(data: bytes, name: str, source: Source) -> Book | None:
    if is_exchange(data):
        return _exchange([data], name, source)
    if data.startswith(_OLE):
        return Workbook(data, name)
    if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except zipfile.BadZipFile:
        raise InputError(_("{file} is damaged and cannot be opened.", file=name)) from None
    limits.check("unpacked_mb", sum(item.file_size for item in archive.infolist()) / 1e6, name)
    if _WORKBOOK_PARTS.intersection(archive.namelist()):
        return Workbook(data, name)
    tables = _Archive(archive, name, source)
    records = [tables.content(member) for member in tables.names if is_exchange(tables.content(member, 8000))]
    return (None if source.sheet in tables.names else _exchange(records, name, source)) or tables
