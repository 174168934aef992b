"""The keys of an input that `fieldkit new` guessed, which stay doubts until the user confirms them."""

from typing import Any

from fieldkit.core.language import _, listing
from fieldkit.tables.source import Source


def guess_warnings(source: Source) -> list[str]:
    """A warning for each key in ``guessed`` that is still set."""
    values = {key: _value(source, key) for key in source.guessed}
    return [
        _("{key} = {value} is a guess. Check it, and then take it out of guessed.", key=key, value=_shown(value))
        for key, value in values.items()
        if value
    ]


def _value(source: Source, key: str) -> Any:
    name, _dot, inner = key.partition(".")
    value = getattr(source, name, None)
    return value.get(inner) if inner and isinstance(value, dict) else value


def _shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return f"[{listing(map(_shown, value.values() if isinstance(value, dict) else value), 20)}]"
    return f'"{value}"' if isinstance(value, str) else str(value).lower()
