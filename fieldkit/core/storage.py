"""Results stored as data: a ZIP of JSON, Arrow tables and numpy arrays. Loading runs none of what it reads."""

import dataclasses
import datetime
import enum
import io
import json
import zipfile
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pydantic import BaseModel

from fieldkit.core import registry

# What loading a damaged or outdated file may raise.
UNREADABLE = (OSError, ValueError, TypeError, LookupError, AttributeError, ImportError, zipfile.BadZipFile)

_INDEX = "index.json"
_SEQUENCES: dict[str, Any] = {"list": list, "tuple": tuple, "set": set, "frozenset": frozenset}


class NotData(TypeError):
    """A value, such as a function, that cannot be stored as data."""


def save(value: Any, target: Path | IO[bytes]) -> None:
    with zipfile.ZipFile(target, "w") as archive:
        archive.writestr(_INDEX, json.dumps(_Writer(archive).encode(value)))


def load(source: Path | IO[bytes]) -> Any:
    with zipfile.ZipFile(source) as archive:
        return _decode(json.loads(archive.read(_INDEX)), archive)


class _Writer:
    """Turns a value into JSON in which each list is ``[kind, *parts]``."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = 0

    def encode(self, value: Any) -> Any:
        if isinstance(value, enum.Enum):
            return ["enum", _class_name(value), value.name]
        if isinstance(value, np.generic) and value.dtype.kind in "biufU":
            return ["scalar", value.dtype.str, value.item()]
        if value is None or isinstance(value, bool | int | float | str):
            return value
        if value is pd.NaT or value is pd.NA:
            return ["missing", value is pd.NaT]
        if isinstance(value, datetime.date):
            return ["timestamp" if isinstance(value, datetime.datetime) else "date", value.isoformat()]
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, pd.DataFrame):
            return self._frame(value)
        if isinstance(value, pd.Series):
            return ["series", self._frame(value.to_frame("values")), self.encode(value.name)]
        if isinstance(value, bytes):
            with self._member() as member:
                member.write(value)
            return ["bytes", str(self._members)]
        if isinstance(value, Path):
            return ["path", str(value)]
        if isinstance(value, Mapping):
            return ["dict", *([self.encode(key), self.encode(item)] for key, item in value.items())]
        if type(value).__name__ in _SEQUENCES:
            return [type(value).__name__, *map(self.encode, value)]
        return ["record", _class_name(value), self.encode(_fields(value))]

    def _array(self, array: np.ndarray) -> list[Any]:
        # Thousands of replicates each return a few numbers: a ZIP member for each would be slow.
        if array.dtype.kind == "O" or (array.size <= 64 and array.dtype.kind in "biufU"):
            return ["small", array.dtype.str, list(array.shape), *map(self.encode, array.ravel().tolist())]
        with self._member() as member:
            np.save(member, array, allow_pickle=False)
        return ["array", str(self._members)]

    def _frame(self, frame: pd.DataFrame) -> list[Any]:
        # Arrow takes neither mixed columns nor names that are not distinct text.
        numbered = frame.set_axis([str(i) for i in range(frame.shape[1])], axis=1)
        mixed = {name: column.to_numpy() for name, column in numbered.items() if column.dtype == object}
        try:
            table = pa.Table.from_pandas(numbered.assign(**dict.fromkeys(mixed, False)))
        except (pa.ArrowException, TypeError) as error:
            raise NotData(str(error)) from None
        options = pa.ipc.IpcWriteOptions(compression="lz4")
        with self._member() as member, pa.ipc.new_stream(member, table.schema, options=options) as writer:
            writer.write_table(table)
        return ["frame", str(self._members), self.encode((list(frame.columns), list(frame.columns.names), mixed))]

    def _member(self) -> IO[bytes]:
        self._members += 1
        return self._archive.open(str(self._members), "w", force_zip64=True)


def _fields(value: Any) -> dict[str, Any]:
    if isinstance(value, BaseModel):
        return {name: getattr(value, name) for name in value.model_fields_set}
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        return dict(value._asdict())
    raise NotData(f"a {type(value).__name__} is not data")


def _class_name(value: Any) -> str:
    kind = type(value)
    if not _is_ours(kind.__module__) or kind.__name__ != kind.__qualname__:
        raise NotData(f"a {kind.__name__} is not data")
    return f"{kind.__module__}:{kind.__name__}"


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] in {"fieldkit", *registry.packages()}


def _class(name: str) -> Any:
    module, _, attribute = name.partition(":")
    kind = getattr(import_module(module), attribute) if _is_ours(module) else None
    if not isinstance(kind, type) or kind.__module__ != module:
        raise NotData(f"{name} is not a class of an installed analysis")
    return kind


def _record(kind: Any, fields: dict[str, Any]) -> Any:
    if issubclass(kind, BaseModel):
        return kind.model_construct(**fields)
    if issubclass(kind, tuple):
        return kind(**fields)
    if not dataclasses.is_dataclass(kind):
        raise NotData(f"a {kind.__name__} is not data")
    record = object.__new__(kind)  # type: ignore[arg-type]
    for field in dataclasses.fields(kind):
        object.__setattr__(record, field.name, fields[field.name])
    return record


def _decode(node: Any, archive: zipfile.ZipFile) -> Any:
    def decode(part: Any) -> Any:
        return _decode(part, archive)

    match node:
        case ["enum", name, member]:
            return _class(name).__members__[member]
        case ["scalar", dtype, value]:
            return np.dtype(dtype).type(value)
        case ["missing", is_time]:
            return pd.NaT if is_time else pd.NA
        case ["timestamp", text]:
            return pd.Timestamp(text)
        case ["date", text]:
            return datetime.date.fromisoformat(text)
        case ["bytes", member]:
            return archive.read(member)
        case ["path", text]:
            return Path(text)
        case ["small", dtype, shape, *items]:
            return np.fromiter(map(decode, items), dtype, len(items)).reshape(shape)
        case ["array", member]:
            return np.load(io.BytesIO(archive.read(member)), allow_pickle=False)
        case ["frame", member, rest]:
            columns, names, mixed = decode(rest)
            frame = pa.ipc.open_stream(archive.read(member)).read_pandas()
            for name, values in mixed.items():
                frame[name] = pd.Series(values, frame.index, dtype=object)
            return frame.set_axis(pd.Index(columns).set_names(names), axis=1)
        case ["series", frame, name]:
            return decode(frame)["values"].rename(decode(name))
        case ["dict", *pairs]:
            return {decode(key): decode(item) for key, item in pairs}
        case ["record", name, fields]:
            return _record(_class(name), decode(fields))
        case [kind, *items]:
            return _SEQUENCES[kind](map(decode, items))
    return node
