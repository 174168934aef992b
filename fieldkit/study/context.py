"""What a running analysis may ask of the study around it."""

import glob
import hashlib
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.checks import Check
from fieldkit.data.life_history import LifeHistory
from fieldkit.data.stocks import find_stock
from fieldkit.study.stocks import STOCK_COLUMNS, Naming, blank_rows_check, naming_checks, unnamed_table
from fieldkit.tables import Column, RawTable, Reading, Source, Table, open_table
from fieldkit.tables.files import find_files

Data = TypeVar("Data")


class StocksFound(Exception):
    """An analysis has learnt which stocks its input holds. The study catches this, and runs it for each."""

    def __init__(self, names: list[str]) -> None:
        self.names = names


@dataclass
class Common:
    """What the runs of one analysis share, from stock to stock.

    ``stocks`` is None until the study knows them. ``files`` are those that every stock's settings name.
    """

    naming: Naming = field(default_factory=Naming)
    stocks: Sequence[str] | None = ()
    several: bool = False
    files: Sequence[Any] = ()
    checks: list[Check] = field(default_factory=list)
    done: dict[str, tuple[Any, "Context"]] = field(default_factory=dict)


@dataclass
class Context:
    """Files, earlier results, life history and random numbers for the analysis ``name`` and one ``stock``.

    Every input goes through `read`, `open` or `path`, so that the run records it. ``stock`` is "" where the data
    name none, and for an analysis of all stocks together, which finds the context of each in ``stocks``.
    ``doubts`` are the serious checks that failed in what this analysis draws on, by the analysis that made them.
    ``own_keys`` are the settings written under this stock's own name, and not for all stocks.
    """

    name: str
    folder: Path
    study_seed: int
    species: LifeHistory
    outputs: Mapping[str, Any] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    matched: list[str] = field(default_factory=list)
    stamps: dict[Path, tuple[int, int]] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)
    stock: str = ""
    stocks: Mapping[str, "Context"] = field(default_factory=dict)
    doubts: Mapping[str, Sequence[Check]] = field(default_factory=dict)
    common: Common | None = None
    own_keys: frozenset[str] = frozenset()

    def get(self, kind: type[Data]) -> Data | None:
        """This stock's data of a type in ``needs`` or ``uses``; None if no earlier analysis gave any."""
        return next(iter(self.all(kind).values()), None)

    def all(self, kind: type[Data]) -> dict[str, Data]:
        """The data of a type by the analysis that gave them, from the highest priority."""
        return {name: data for name, output in self.outputs.items() for data in parts(output) if isinstance(data, kind)}

    def output(self, analysis: str) -> Any:
        """The output of an earlier analysis by its name, or the first part of it. `get` serves any analysis."""
        return next(iter(parts(self.outputs.get(analysis))), None)

    def read(self, source: Source, columns: Sequence[Column], *, shared: bool = False, lenient: bool = False) -> Table:
        """This stock's rows of a table, as `fieldkit.tables.read_table` gives them. See `open` for ``shared``."""
        table = self.open(source, columns, shared=shared).select(columns, lenient=lenient)
        self.record(table.readings)
        return table

    def open(self, source: Source, columns: Sequence[Column] = (), *, shared: bool = False) -> RawTable:
        """This stock's rows of a table, unparsed. Pass the readings of what you select from it to `record`.

        All rows come if ``columns`` ask for the species or the stock, or if the table is ``shared`` by the stocks,
        as a list of vessels is.
        """
        if not source.file:
            raise InputError(_('No input is named. Add file = "..." to this table.'))
        unit = getattr(source, "length_unit", None) or self.species.length_unit
        source = Source.model_construct(**{key: getattr(source, key) for key in Source.model_fields})
        if shared or any(column.name == each.name for column in columns for each in STOCK_COLUMNS):
            return self.once(_open, source, tuple(columns)).take().read_for_analysis(unit)
        raw = self.once(_open, source, tuple(columns))
        stocks = self.once(_stocks_in, source, tuple(columns))
        if stocks is None and self.common and self.common.several and self.stock and source.file in self.common.files:
            raise unnamed_table(raw.readings[0].file, self.name, self.stock)
        raw = self.own_rows(raw, stocks).read_for_analysis(unit)
        self.record(raw.readings)
        return raw

    def stocks_of(self, raw: RawTable, otherwise: Sequence[Column] = ()) -> pd.Series | None:
        """The stock of each row, as a categorical, missing where blank; None if the table names none.

        ``otherwise`` are columns, such as the zone, that name it where there is no stock or species column.
        """
        stocks = self.common.naming.of_rows(raw, otherwise) if self.common else None
        if self.common and stocks is not None:
            self.common.checks += naming_checks(stocks, raw)
        return stocks

    def own_rows(self, raw: RawTable, stocks: pd.Series | None) -> RawTable:
        """The rows that `stocks_of` gives to this stock. Those without a name are reported."""
        if stocks is None or self.common is None:
            return raw.take()
        if stocks.isna().any():
            self.common.checks.append(blank_rows_check(stocks, raw))
        name = self.among(stocks.cat.categories, raw.readings[0].file)
        return raw.take(np.flatnonzero(stocks == name) if len(stocks.cat.categories) > 1 else None)

    def among(self, names: Iterable[str], file: str) -> str:
        """Say which stocks an input holds, as when each has a column; the answer is this stock's name among them.

        The first such input of an analysis decides the stocks that it runs for.
        """
        common = self.common or Common()
        spelt = {common.naming.spelt(name): name for name in names}
        if common.stocks is None:
            raise StocksFound(list(spelt))
        if found := find_stock(self.stock, spelt):
            return spelt[found]
        if len(spelt) == 1 and not common.several:
            return next(iter(spelt.values()))
        raise InputError(_('{file} has no rows of "{stock}".', file=file, stock=self.stock))

    def once(self, work: Callable[..., Data], *arguments: Any) -> Data:
        """``work(context, *arguments)``, done for the first stock and kept for the rest, as is what it read.

        ``work`` is a module's function that depends on nothing of one stock, and ``arguments`` are settings or other
        values that their ``repr`` tells apart. The stocks must not change what it returns.
        """
        if self.common is None:
            return work(self, *arguments)
        key = repr((work.__module__, work.__qualname__, arguments))
        if key not in self.common.done:
            own = replace(self, readings=[], sources=[], matched=[], stamps={}, inputs={})
            earlier = dict(self.common.done)
            try:
                value: Any = work(own, *arguments)
            except InputError as error:
                value = InputError(str(error))
            # A table that only this work opened is let go, or it would be sent to every worker.
            self.common.done = earlier | {key: (value, own.reads_only())}
        value, own = self.common.done[key]
        self.add_reads(own)
        if isinstance(value, InputError):
            raise InputError(str(value))
        return value

    def reads_only(self) -> "Context":
        """The record of what was read, without the data."""
        return replace(self, outputs={}, stocks={}, common=None)

    def add_reads(self, other: "Context") -> None:
        self.sources += [source for source in other.sources if source not in self.sources]
        self.matched += [path for path in other.matched if path not in self.matched]
        self.stamps.update(other.stamps | self.stamps)
        self.inputs.update(other.inputs | self.inputs)
        self.record([reading for reading in other.readings if reading.columns or not self._has_read(reading.file)])

    def expect(self, source: Source) -> dict[Path, str]:
        """The files of a source and their names, noted before reading. `read` and `open` do this themselves."""
        paths = find_files(source, self.folder)
        # A data frame needs no watching: its hash is part of the settings.
        if named := [entry for entry in source.entries if isinstance(entry, str)]:
            self.sources.append(Source.model_validate(named))
        self.matched.extend(map(str, paths))
        self.stamps.update({path: file_stamp(path) for path in paths if path not in self.stamps})
        return paths

    def record(self, readings: Sequence[Reading]) -> None:
        """Note how files were read; a fuller reading of the same file replaces the bare one from `open`."""
        for reading in readings:
            self.readings[:] = [
                earlier
                for earlier in self.readings
                if earlier != reading and (earlier.columns or earlier.file != reading.file)
            ]
            self.readings.append(reading)
            if reading.path:
                self._note_input(Path(reading.path))

    def path(self, name: str) -> Path:
        """An input that is not a table, such as a polygon file."""
        path = (self.folder / name.replace("\\", "/")).resolve()
        if not path.exists():
            raise InputError(_("{file} does not exist. Paths are relative to {folder}.", file=name, folder=self.folder))
        # A shapefile is several files with one name.
        for part in path.parent.glob(f"{glob.escape(path.stem)}.*") if path.suffix.lower() == ".shp" else [path]:
            self._note_input(part)
        return path

    def seed(self, purpose: str = "") -> int:
        """A seed of this analysis's own, which adding or removing another analysis or stock does not change."""
        words = [self.study_seed, zlib.crc32(self.name.encode()), zlib.crc32(purpose.encode())]
        return int(np.random.SeedSequence(words).generate_state(1, np.uint64)[0] >> 1)

    def rng(self, purpose: str = "") -> np.random.Generator:
        """Random numbers that start from `seed`."""
        return np.random.default_rng(self.seed(purpose))

    def _has_read(self, file: str) -> bool:
        return any(reading.file == file for reading in self.readings)

    def _note_input(self, path: Path) -> None:
        if str(path) not in self.inputs:
            self.inputs[str(path)] = file_hash(path)
            if path in self.stamps and self.stamps[path] != file_stamp(path):
                raise InputError(_("{file} changed while it was being read. Run again.", file=path.name))


def _open(context: Context, source: Source, columns: Sequence[Column]) -> RawTable:
    context.expect(source)
    asked = {column.name for column in columns}
    naming = context.common.naming.columns if context.common else []
    # So that columns and where may speak of the species, whether or not the analysis does.
    more = [each for each in dict.fromkeys([*naming, *STOCK_COLUMNS]) if each.name not in asked and columns]
    raw = open_table(source, [*columns, *more], context.folder).read_for_analysis()
    context.record(raw.readings)
    return raw


def _stocks_in(context: Context, source: Source, columns: Sequence[Column]) -> pd.Series | None:
    return context.stocks_of(context.once(_open, source, columns))


def parts(output: Any) -> tuple[Any, ...]:
    """The data in an analysis's output, which is one value or a plain tuple of them."""
    return tuple(each for each in (output if type(output) is tuple else (output,)) if each is not None)


def file_stamp(path: Path) -> tuple[int, int]:
    """Size and time, which show whether someone has edited a file."""
    stat = path.stat()
    return stat.st_size, stat.st_mtime_ns


def file_hash(path: Path) -> str:
    """SHA-256 of a file, or of all the files in a folder."""
    if path.is_dir():
        return hashlib.sha256("".join(map(file_hash, sorted(path.iterdir()))).encode()).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
