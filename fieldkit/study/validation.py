"""Settings checked against their model, with every fault explained in the reader's language."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.core.spelling import fold, suggestion

Model = TypeVar("Model", bound=BaseModel)

# By the start of pydantic's error type; the fields come from its error context.
_EXPECTED = {
    "greater_than_equal": N_("at least {ge}"),
    "greater_than": N_("above {gt}"),
    "less_than_equal": N_("at most {le}"),
    "less_than": N_("below {lt}"),
    "literal": N_("one of {expected}"),
    "too_short": N_("a list of at least {min_length}"),
    "too_long": N_("a list of at most {max_length}"),
    "int": N_("a whole number"),
    "float": N_("a number, with a decimal point and no quotes"),
    "finite": N_("a finite number"),
    "bool": N_("true or false"),
    "string": N_("text in quotes"),
    "date": N_("a date such as 2024-03-31"),
    "list": N_("a list in [brackets]"),
    "tuple": N_("a list in [brackets]"),
    "missing": N_("a longer list"),
    "dict": N_("a table such as {example}"),
    "model": N_("a table such as {example}"),
}


def validate(model: type[Model], given: Any, place: str) -> Model:
    """``given`` as ``model``; otherwise an error with a line for each faulty key, each starting with ``place``."""
    given = _as_meant(model, given, place)
    try:
        return model.model_validate(given)
    except ValidationError as error:
        faults: dict[tuple[str, ...], list[Mapping[str, Any]]] = {}
        for fault in error.errors():
            faults.setdefault(_keys(given, fault), []).append(fault)
        # A value that may take several forms fails each; the deepest fault is in the form that was meant.
        deepest = [keys for keys in faults if not any(k[: len(keys)] == keys and k != keys for k in faults)]
        lines = [f"{place}: {_explain(model, keys, faults[keys])}" for keys in deepest]
        raise InputError("\n".join(lines)) from None


def with_plain_keys(table: Mapping[str, Any], place: str) -> dict[str, Any]:
    """``table`` with its keys spelled as ours are: Cell-KM is cell_km."""
    plain: dict[str, Any] = {}
    for key, value in table.items():
        if _plain(key) in plain:
            raise InputError(_("{place}: {key} is given twice. Keep one.", place=place, key=_plain(key)))
        plain[_plain(key)] = value
    return plain


def _plain(word: str) -> str:
    return re.sub(r"[\s-]+", "_", fold(word).strip())


def _as_meant(annotation: Any, given: Any, place: str) -> Any:
    """``given`` without padding, and with our spelling of keys and choices. The user's own names stay as typed."""
    if isinstance(given, str):
        choices = {_plain(choice): choice for choice in choices_of(annotation) if isinstance(choice, str)}
        return choices.get(_plain(given), given.strip() or given)
    if isinstance(given, list):
        return [_as_meant(annotation, item, place) for item in given]
    if not isinstance(given, dict):
        return given
    forms = list(_forms(annotation))
    if named := next((form for form in forms if get_origin(form) is dict), None):
        return {key: _as_meant(get_args(named)[1], value, place) for key, value in given.items()}
    fields = {
        name: field.annotation for model in nested_models(annotation) for name, field in model.model_fields.items()
    }
    if not fields:
        return given
    return {key: _as_meant(fields.get(key), value, place) for key, value in with_plain_keys(given, place).items()}


def _forms(annotation: Any) -> Iterator[Any]:
    """A type, and every type inside it."""
    yield annotation
    for argument in get_args(annotation):
        yield from _forms(argument)


def choices_of(annotation: Any) -> list[Any]:
    """The fixed values that a key's type allows."""
    literals = (form for form in _forms(annotation) if get_origin(form) is Literal)
    return list(dict.fromkeys(choice for literal in literals for choice in get_args(literal)))


def nested_models(annotation: Any) -> Iterator[type[BaseModel]]:
    """The settings models that a key's type allows."""
    return (form for form in _forms(annotation) if isinstance(form, type) and issubclass(form, BaseModel))


def _keys(given: Any, fault: Mapping[str, Any]) -> tuple[str, ...]:
    """The user's keys along a fault's location, without pydantic's names for the members of a union."""
    keys = []
    for part in fault["loc"]:
        if isinstance(given, Mapping) and part in given:
            keys.append(str(part))
            given = given[part]
        elif isinstance(given, list | tuple) and isinstance(part, int) and part < len(given):
            given = given[part]
    if _is_missing_key(fault):
        keys.append(fault["loc"][-1])
    return tuple(keys)


def _is_missing_key(fault: Mapping[str, Any]) -> bool:
    return fault["type"] == "missing" and isinstance(fault["loc"][-1], str)


def _fields(model: type[BaseModel], keys: tuple[str, ...]) -> dict[str, Any]:
    """The fields of the table reached by ``keys``."""
    fields = dict(model.model_fields)
    for key in keys:
        if key in fields:
            inner = nested_models(fields[key].annotation)
            fields = {name: field for table in inner for name, field in table.model_fields.items()}
    return fields


def _explain(model: type[BaseModel], keys: tuple[str, ...], faults: list[Mapping[str, Any]]) -> str:
    key, fields = ".".join(keys), _fields(model, keys[:-1])
    for fault in faults:
        if fault["type"] == "value_error":
            return f"{key}: {fault['ctx']['error']}" if key else str(fault["ctx"]["error"])
        if fault["type"] == "extra_forbidden":
            return _("{key} is not a setting. {hint}", key=key, hint=suggestion(keys[-1], fields))
        if _is_missing_key(fault):
            meaning = fields[keys[-1]].description if keys[-1] in fields else None
            return _("{key} is missing. {meaning}", key=key, meaning=_(meaning) if meaning else "").strip()
    expected = dict.fromkeys(_expected(fault) for fault in faults)
    return _(
        "{key} is {value}, but it must be {expected}.",
        key=key or _("this table"),
        value=repr(faults[0]["input"]),
        expected=f", {_('or')} ".join(expected),
    )


def _expected(fault: Mapping[str, Any]) -> str:
    context = {name: str(value).replace("' or '", "', '") for name, value in fault.get("ctx", {}).items()}
    for start, text in _EXPECTED.items():
        if fault["type"].startswith(start):
            return _(text, example="{ a = 1 }", **context)
    return str(fault["msg"])
