"""The names of stocks, and data that hold a value for each."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from fieldkit.core.spelling import fold

# Between the parts of a name when stocks_by has several columns: "Corvina / Norte".
JOINT = " / "

Value = TypeVar("Value")


@dataclass(frozen=True)
class ByStock:
    """The output, or a part of it, of an analysis of all stocks together: each stock receives only its own."""

    outputs: Mapping[str, Any]


def stock_key(name: str) -> str:
    """What two spellings of one stock share: case, accents, periods, underscores and spacing are left aside."""
    return " ".join(re.sub(r"(?<!\d)\.|\.(?!\d)|_", " ", fold(name)).split())


def find_stock(name: str, among: Iterable[str]) -> str | None:
    """The spelling of ``name`` among these names."""
    wanted = stock_key(name)
    return next((each for each in among if stock_key(each) == wanted), None)


def for_stock(name: str, table: Mapping[str, Value]) -> Value | None:
    """The stock's own entry, or else that of a part of its name: "Corvina / Norte" takes that of "Corvina"."""
    if name in table:
        return table[name]
    found = (find_stock(each, table) for each in dict.fromkeys([name, *name.split(JOINT)]))
    return next((table[key] for key in found if key), None)
