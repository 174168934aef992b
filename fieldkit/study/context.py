"""What a running analysis may ask of the study around it."""

import glob
import hashlib
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.study.species import LifeHistory
from fieldkit.tables import Column, RawTable, Reading, Source, Table, open_table, read_table
from fieldkit.tables.files import find_files


@dataclass
class Context:
    """Files, earlier results, life history and random numbers for the analysis ``name``.

    Every input goes through `read`, `open` or `path`, so that the run records it.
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

    def read(self, source: Source, columns: Sequence[Column], **options: Any) -> Table:
        table = read_table(self._with_file(source), columns, self.folder, **options)
        self.record(table.readings)
        return table

    def open(self, source: Source, columns: Sequence[Column] = ()) -> RawTable:
        """The table with its cells unparsed. Pass the readings of what you select from it to `record`."""
        table = open_table(self._with_file(source), columns, self.folder)
        self.record(table.readings)
        return table

    def expect(self, source: Source) -> dict[Path, str]:
        """The files of a source and their names, noted before reading. `read` and `open` do this themselves."""
        paths = find_files(source, self.folder)
        self.sources.append(Source(file=source.file))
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
            self._note_input(Path(reading.path))

    def path(self, name: str) -> Path:
        """An input that is not a table, such as a polygon file."""
        path = (self.folder / name.replace("\\", "/")).resolve()
        if not path.exists():
            raise InputError(_("{file} does not exist. Paths are relative to {folder}.", file=name, folder=self.folder))
        # A shapefile is several files with one name.
        parts = path.parent.glob(f"{glob.escape(path.stem)}.*") if path.suffix.lower() == ".shp" else [path]
        for part in parts:
            self._note_input(part)
        return path

    def output(self, analysis: str) -> Any:
        """The output of an analysis in ``needs`` or ``uses``; None if the study does not have it."""
        return self.outputs.get(analysis)

    def seed(self, purpose: str = "") -> int:
        """A seed of this analysis's own, which adding or removing another analysis does not change."""
        words = [self.study_seed, zlib.crc32(self.name.encode()), zlib.crc32(purpose.encode())]
        return int(np.random.SeedSequence(words).generate_state(1, np.uint64)[0] >> 1)

    def rng(self, purpose: str = "") -> np.random.Generator:
        return np.random.default_rng(self.seed(purpose))

    def _with_file(self, source: Source) -> Source:
        if not source.file:
            raise InputError(_('No input is named. Add file = "..." to this table.'))
        self.expect(source)
        return source

    def _note_input(self, path: Path) -> None:
        if str(path) not in self.inputs:
            self.inputs[str(path)] = file_hash(path)
        if path in self.stamps and self.stamps[path] != file_stamp(path):
            raise InputError(_("{file} changed while it was being read. Run again.", file=path.name))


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
