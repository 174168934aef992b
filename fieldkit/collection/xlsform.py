"""A form as an XLSForm, for KoboToolbox and ODK Central, in both languages."""

import datetime
import hashlib
import io
from collections.abc import Iterator

import pandas as pd

from fieldkit.collection.model import FORM_ID, FORM_VERSION, Field, Form, Level, Text
from fieldkit.collection.names import OTHER, FormLists, choice_code, choice_label
from fieldkit.report.workbook import add_sheet, new_workbook

LANGUAGE_NAMES = Text("English (en)", "Español (es)")
OTHER_LABEL = Text("Other (not in the list)", "Otro nombre (no está en la lista)")
# A fixed date makes the same form the same file.
PROPERTIES = {"created": datetime.datetime(2000, 1, 1)}

_TYPES = {"number": "decimal", "latitude": "text", "longitude": "text"}
_POSITION = "regex(., '^([-+]?[0-9]+([.,][0-9]+)?|[0-9]+([ °º]+[0-9]+)?([.,][0-9]+)? *[{letters}])$')"

Row = dict[str, str]


def xlsform(form: Form, lists: FormLists, language: str) -> bytes:
    """The workbook to upload; ``language`` is the one that opens first."""
    settings = {
        "form_title": form.title(language),
        "form_id": form.id,
        "version": edition(form, lists),
        "default_language": LANGUAGE_NAMES(language),
        "instance_name": "concat({})".format(", ' ', ".join(f"${{{name}}}" for name in form.identity[-2:])),
    }
    sheets = {"survey": list(_survey(form, lists)), "choices": list(_choices(form, lists)), "settings": [settings]}
    buffer = io.BytesIO()
    with new_workbook(buffer) as workbook:
        workbook.set_properties(PROPERTIES)
        for name, rows in sheets.items():
            if rows:
                add_sheet(workbook, name, pd.DataFrame(rows))
    return buffer.getvalue()


def edition(form: Form, lists: FormLists) -> str:
    """The form's version, then a mark of its lists: a server takes an update only under a new version."""
    names = [lists.choices(field) for field in form.fields.values()]
    mark = hashlib.sha256(repr((names, list(lists.site_strata))).encode()).hexdigest()[:6]
    return f"{form.version}-{mark}" if any(names) else str(form.version)


def rule(field: Field, form: Form) -> Text | None:
    """What a number must be, in words."""
    if field.kind not in ("integer", "number"):
        return None
    en, es = ("More than 0", "Mayor que 0") if field.positive else ("0 or more", "0 o más")
    if field.maximum:
        en, es = f"{en}, and at most {field.maximum:g}", f"{es}, y como máximo {field.maximum:g}"
    if field.at_most:
        limit = form.fields[field.at_most].label
        en, es = f"{en}, and at most “{limit.en}”", f"{es}, y como máximo «{limit.es}»"
    return Text(en, es)


def _worded(**texts: Text | None) -> Row:
    return {
        f"{column}::{language}": words
        for column, text in texts.items()
        if text
        for language, words in zip(LANGUAGE_NAMES, text, strict=True)
    }


def _survey(form: Form, lists: FormLists) -> Iterator[Row]:
    root = form.levels[0]
    # The boats that landed are known only at the end of the day.
    closing = [field for field in root.fields if field.name in (root.total, "notes")]
    yield {"type": "start", "name": "start"}
    yield {"type": "end", "name": "end"}
    yield {"type": "begin_group", "name": "heading", **_worded(label=form.title), "appearance": "field-list"}
    yield {"type": "note", "name": "instructions", **_worded(label=form.instructions)}
    for field in lists.asked(root):
        if field not in closing:
            yield from _question(field, form, lists)
    yield {"type": "end_group"}
    yield from _repeats(form, lists, root, form.levels[1:])
    for field in closing:
        (row,) = _question(field, form, lists)
        if field.name == root.total:
            fewest = Text("At least the number of trips recorded", "Al menos el número de viajes anotados")
            row |= {"constraint": f". >= count(${{{form.levels[1].name}}})", **_worded(constraint_message=fewest)}
        yield row
    yield {"type": "calculate", "name": FORM_ID, "calculation": f"'{form.id}'"}
    yield {"type": "calculate", "name": FORM_VERSION, "calculation": f"'{edition(form, lists)}'"}


def _repeats(form: Form, lists: FormLists, parent: Level, levels: tuple[Level, ...]) -> Iterator[Row]:
    level, *below = levels
    row = {"type": "begin_repeat", "name": level.name, **_worded(label=level.title)}
    if parent.total and parent is not form.levels[0]:
        row["relevant"] = f"${{{parent.total}}} > 0"
    yield row if below else row | {"appearance": "field-list"}
    for field in lists.asked(level):
        yield from _question(field, form, lists)
    if below:
        yield from _repeats(form, lists, level, tuple(below))
    yield {"type": "end_repeat"}


def _question(field: Field, form: Form, lists: FormLists) -> Iterator[Row]:
    names = lists.choices(field)
    row = {"type": _TYPES.get(field.kind, field.kind), "name": field.name} | _worded(label=field.label, hint=field.hint)
    if field.required:
        row["required"] = "yes"
    if names or field.options:
        row["type"] = f"select_one {field.names or field.name}"
        if len(names) > 8:
            row["appearance"] = "minimal autocomplete"
        if field.name == "site" and lists.site_strata and "stratum" in form.fields:
            row["choice_filter"] = "in_stratum = ${stratum}"
    elif message := rule(field, form):
        limits = [". > 0" if field.positive else ". >= 0"]
        limits += [f". <= {field.maximum:g}"] if field.maximum else []
        limits += [f". <= ${{{field.at_most}}}"] if field.at_most else []
        row |= {"constraint": " and ".join(limits), **_worded(constraint_message=message)}
    elif field.kind == "date":
        message = Text("The date cannot be in the future", "La fecha no puede ser futura")
        row |= {"constraint": ". <= today()", **_worded(constraint_message=message)}
    elif field.kind in ("latitude", "longitude"):
        letters = "NSns" if field.kind == "latitude" else "EWOewo"
        row |= {"constraint": _POSITION.format(letters=letters), **_worded(constraint_message=field.hint)}
    yield row
    if names and field.other:
        (other,) = _question(field.other, form, lists)
        yield other | {"relevant": f"${{{field.name}}} = '{OTHER}'"}


def _choices(form: Form, lists: FormLists) -> Iterator[Row]:
    for field in form.fields.values():
        row = {"list_name": field.names or field.name}
        names, strata = lists.choices(field), [""] * len(lists.choices(field))
        if field.name == "site" and lists.site_strata and "stratum" in form.fields:
            names, strata = list(lists.sites), list(lists.site_strata)
        for name, stratum in zip(names, strata, strict=True):
            # A site's name may recur in another stratum, but a code may not.
            code = choice_code(name) + (f"~{choice_code(stratum)}" if stratum else "")
            within = {"in_stratum": choice_code(stratum)} if stratum else {}
            yield row | {"name": code} | _worded(label=Text(*[choice_label(name)] * 2)) | within
        options = {OTHER: OTHER_LABEL} if names and field.other else field.options or {}
        for code, label in options.items():
            yield row | {"name": code} | _worded(label=label)
