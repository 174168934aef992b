"""Keys of a study that are typed on a command line."""

from typing import Any

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.study.syntax import typed_value


def assign(tables: dict[str, Any], assignment: str) -> None:
    place, equals, text = assignment.partition("=")
    *path, key = place.strip().split(".")
    table: Any = tables
    for name in path:
        table = table.setdefault(name, {}) if isinstance(table, dict) else None
    if not equals or not isinstance(table, dict):
        raise InputError(_("--set takes table.key=value, such as species.m=0.3, not {text}.", text=assignment))
    table[key] = typed_value(text)
