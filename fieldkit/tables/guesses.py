"""The keys of an input that `fieldkit new` guessed, which stay doubts until the user confirms them."""

from typing import Any

from fieldkit.core.language import _, listing
from fieldkit.tables.source import Source


def guess_warnings(source: Source) -> list[str]:
    """A warning for each key in ``guessed`` that is still set."""
    warnings = []
    for key in source.guessed:
        # A reader may pass on only the keys that every input has.
        if (value := _value(source, key)) or not hasattr(source, key.partition(".")[0]):
            setting = f"{key} = {_shown(value)}" if value else key
            warnings.append(_("{setting} is a guess. Check it, and then take it out of guessed.", setting=setting))
    return warnings


def _value(source: Source, key: str) -> Any:
    name, _dot, inner = key.partition(".")
    value = getattr(source, name, None)
    return value.get(inner) if inner and isinstance(value, dict) else value


def _shown(value: Any) -> str:
    if isinstance(value, dict) and all(isinstance(each, list) for each in value.values()):
        return "{ " + ", ".join(f'"{name}" = {_shown(each)}' for name, each in value.items()) + " }"
    if isinstance(value, dict | list):
        return f"[{listing(map(_shown, value.values() if isinstance(value, dict) else value), 20)}]"
    return f'"{value}"' if isinstance(value, str) else str(value).lower()
