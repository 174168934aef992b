"""Keys of a study that are typed on a command line, converted by the type that each setting declares."""

import re
from collections.abc import Iterator, Sequence
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel

from fieldkit.core import registry
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.life_history import Species, Uncertain
from fieldkit.study.analysis import load_analysis
from fieldkit.study.syntax import typed_value, value_text
from fieldkit.tables import Source

_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_NEXT_PAIR = re.compile(r"[,;](?=[^,;=]*[^\W\d][^,;=]*=)")
# "Cod, Atlantic" is one species.
_NAMES_OF_SPECIES = ("target", "bycatch")


def assign(tables: dict[str, Any], assignment: str) -> None:
    place, equals, text = assignment.partition("=")
    if not equals:
        raise _not_an_assignment(assignment)
    assign_typed(tables, place.strip().split("."), [text])


def assign_typed(tables: dict[str, Any], place: Sequence[str], texts: Sequence[str]) -> None:
    """Set the key at ``place`` from what was typed for it, once or several times."""
    table: Any = tables
    for name in place[:-1]:
        table = table.setdefault(name, {}) if isinstance(table, dict) else None
    if not isinstance(table, dict):
        raise _not_an_assignment(f"{'.'.join(place)}={texts[-1]}")
    if place[-1] in _NAMES_OF_SPECIES:
        texts = [value_text(text) if re.fullmatch(r"\w.*, .*", text) else text for text in texts]
    table[place[-1]] = as_declared(_declared(place), texts)


def as_declared(annotation: Any, texts: Sequence[str]) -> Any:
    """The value of a setting of this type. What a study file would take is kept, and so is what fits no form.

    >>> as_declared(list[float], ["150,20,0.2"]), as_declared(float, ["0,2"]), as_declared(dict[str, str], ["a=b"])
    ([150, 20, 0.2], 0.2, {'a': 'b'})
    """
    forms = list(_forms(annotation))
    listed = next((form for form in forms if get_origin(form) in (list, tuple)), None)
    values = [_value(forms, text.strip(), listed, repeated=len(texts) > 1) for text in texts]
    if len(values) > 1 and all(isinstance(value, dict) for value in values):
        return _merged([pair for value in values for pair in value.items()])
    return [item for value in values for item in _items(value)] if listed and len(values) > 1 else values[-1]


def _value(forms: list[Any], text: str, listed: Any, repeated: bool) -> Any:
    if text[:1] in tuple("[{\"'") and (value := typed_value(text)) != text:
        return value
    if "=" in text and (table := next((form for form in forms if _is_table(form)), None)):
        pairs = [part.partition("=") for part in _NEXT_PAIR.split(text)]
        keys = [key.strip().strip("\"'") for key, _equals, _text in pairs]
        return _merged([(k, as_declared(_inside(table, k), [pair[2]])) for k, pair in zip(keys, pairs, strict=True)])
    if _DECIMAL_COMMA.fullmatch(text) and (float in forms or Uncertain in forms):
        if _THOUSANDS.fullmatch(text) or (listed and not repeated and not text.lstrip("+-").startswith("0,")):
            message = _("{text} can be read in two ways. Write a decimal point, or a list in [brackets].", text=text)
            raise InputError(message)
        return float(text.replace(",", "."))
    # A name may hold a comma, so one is split only where a single name would not do.
    if listed and str not in forms:
        parts = [text] if repeated and _DECIMAL_COMMA.fullmatch(text) else _split(text)
        if len(parts) > 1 or len(forms) == 1:
            types = [each for each in get_args(listed) if each is not ...]
            return [as_declared(types[min(i, len(types) - 1)], [part]) for i, part in enumerate(parts)]
    return text if forms == [str] else typed_value(text)


def _split(text: str) -> list[str]:
    """Semicolons, or spaces between numbers, leave the comma free to be a decimal mark."""
    if ";" in text:
        return [part for part in text.split(";") if part.strip()]
    if re.fullmatch(r"[-+\d.,]*\d(\s+[-+\d.,]*\d)+", text):
        return text.split()
    spaced_numbers = re.fullmatch(r"[-+\d.,\s]*,\s[-+\d.,\s]*", text)
    return [part for part in re.split(r",\s" if spaced_numbers else ",", text) if part]


def _items(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _merged(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A key that comes again gathers its values, as in --where zone=North --where zone=South."""
    table: dict[str, Any] = {}
    for key, value in pairs:
        table[key] = [*_items(table[key]), *_items(value)] if key in table else value
    return table


def _forms(annotation: Any) -> Iterator[Any]:
    """The types that a value may have, None aside."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType, Annotated):
        for argument in arguments[:1] if origin is Annotated else arguments:
            yield from _forms(argument)
    elif annotation is not type(None):
        yield annotation


def _is_table(form: Any) -> bool:
    return get_origin(form) is dict or (isinstance(form, type) and issubclass(form, BaseModel))


def _inside(annotation: Any, key: str) -> Any:
    for form in filter(_is_table, _forms(annotation)):
        if get_origin(form) is dict:
            return get_args(form)[1]
        if field := form.model_fields.get(key.lower().replace("-", "_")):
            return field.annotation
    return Any


def _declared(place: Sequence[str]) -> Any:
    """The type of a study's key, such as ``["species", "m"]``; Any if it is not known."""
    name, *keys = place
    keys = keys[2:] if len(keys) > 2 and keys[0] == "stocks" else keys
    annotation: Any = Any
    if name == "species" or name in registry.analyses():
        annotation = Species | Source if name == "species" else load_analysis(name).settings
    for key in keys:
        annotation = _inside(annotation, key)
    return annotation


def _not_an_assignment(text: str) -> InputError:
    return InputError(_("--set takes table.key=value, such as species.m=0.3, not {text}.", text=text))
