"""Each setting in words, for the command's help and the reference page."""

import json
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from fieldkit.core.language import _
from fieldkit.study.validation import choices_of


def describe(field: FieldInfo) -> str:
    """A key's help, followed by its choices and its default."""
    parts = [_(field.description) if field.description else ""]
    if choices := choices_of(field.annotation):
        parts.append(_("Choices: {names}.", names=", ".join(map(str, choices))))
    if field.is_required():
        parts.append(_("Required."))
    elif isinstance(field.default, bool | int | float) or (field.default and _is_plain(field.default)):
        parts.append(_("Default: {value}.", value=json.dumps(field.default, ensure_ascii=False)))
    return " ".join(parts).strip()


def _is_plain(value: Any) -> bool:
    return isinstance(value, str | list | tuple) and not any(isinstance(each, BaseModel) for each in value)
