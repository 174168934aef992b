"""The one way in for users' files: decode, find the header, recognise columns, parse and validate.

Settings and columns load at once; the reader, which needs pandas, loads when first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fieldkit.tables import vocabulary
from fieldkit.tables.column import Column
from fieldkit.tables.source import Source

if TYPE_CHECKING:
    from fieldkit.tables.decoding import read_text as read_text
    from fieldkit.tables.numbers import parse_number
    from fieldkit.tables.opening import open_table, read_table
    from fieldkit.tables.reader import RawTable
    from fieldkit.tables.table import Reading, Table

__all__ = [
    "Column",
    "RawTable",
    "Reading",
    "Source",
    "Table",
    "open_table",
    "parse_number",
    "read_table",
    "vocabulary",
]

_HOMES = {
    "read_text": "decoding",
    "parse_number": "numbers",
    "RawTable": "reader",
    "open_table": "opening",
    "read_table": "opening",
    "Reading": "table",
    "Table": "table",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
