"""The way in for an analysis's input, be it a plain table or an export of one of the forms."""

from collections.abc import Sequence
from dataclasses import dataclass

from fieldkit.collection.definitions import FORMS
from fieldkit.collection.exports import Layout, read_export, recognise
from fieldkit.collection.flat import flatten
from fieldkit.collection.model import FORM_ID, Form
from fieldkit.collection.review import account, check_answers, left_out
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.study import Check, Context, ResultTable
from fieldkit.tables import Column, RawTable, Source


@dataclass(frozen=True)
class Input:
    """An opened input. ``form`` is None for a plain table; add ``checks`` and ``tables`` to the result."""

    raw: RawTable
    form: Form | None = None
    checks: tuple[Check, ...] = ()
    tables: tuple[ResultTable, ...] = ()


def open_input(
    context: Context,
    source: Source,
    columns: Sequence[Column],
    form: Form | str | Sequence[Form | str],
    *,
    shared: bool = False,
) -> Input:
    """Open ``source`` as `Context.open` does; it may also hold exports of ``form`` (or of one of several).

    Select from ``raw``, then pass its readings to `Context.record`.

    An export becomes one row for each innermost repeat, headed by field names, without the optional fields that
    nobody filled in. Each level adds a column of ids, unique over all files and named by its ``unit``
    (``submission``, ``trip``, ``sample``, ``fish``...). A row with nothing below it stays, blank from there on:
    a site-day without trips has no ``trip``, and a trip without species has its total weight, which is 0 if it
    caught nothing, as ``catch_kg``.
    """
    files = context.expect(source) if source.file else {}
    layouts = {path: layout for path, name in files.items() if (layout := recognise(path, name))}
    if not layouts:
        return Input(_plain(context.open(source, columns, shared=shared)))
    wanted = [form] if isinstance(form, Form | str) else form
    names = [each if isinstance(each, str) else each.name for each in wanted]
    frames = dict.fromkeys(str(entry) for entry in source.entries if not isinstance(entry, str))
    found = _one_form({name: layouts.get(path) for path, name in files.items()} | frames, names, source)
    exports = [read_export(path, files[path], layout, source) for path, layout in layouts.items()]
    copies = account(exports, found)
    used = ~(copies["repeated"] | copies["rejected"])
    if not used.any():
        raise InputError(_("{file} has no submissions, or only rejected ones.", file=listing(files.values())))
    raw = flatten(
        exports, [used[copies["export"] == i].to_numpy() for i in range(len(exports))], found, source, columns
    )
    counts, omitted = left_out(copies, found)
    agreement, doubts = check_answers(raw, found)
    context.record(raw.readings)
    return Input(raw, found, (*counts, *agreement), (*omitted, *doubts))


def _plain(raw: RawTable) -> RawTable:
    """Refuse the CSV export, which has the submissions without their repeats."""
    repeated = {field.name for form in FORMS.values() for level in form.levels[1:] for field in level.fields[-2:]}
    if FORM_ID in raw.headers and not repeated.intersection(raw.headers):
        message = _(
            "{file} lacks the repeats of its form. Export XLS from KoboToolbox, or the ZIP with all data tables "
            "from ODK Central, and name that file as it is.",
            file=listing(reading.file for reading in raw.readings),
        )
        raise InputError(message)
    return raw


def _one_form(layouts: dict[str, Layout | None], wanted: list[str], source: Source) -> Form:
    first, form = next((name, layout.form) for name, layout in layouts.items() if layout)
    if form.name not in wanted:
        message = _(
            "{file} holds the form {form}, but {wanted} is needed here.",
            file=first,
            form=form.name,
            wanted=" / ".join(wanted),
        )
        raise InputError(message)
    for name, layout in layouts.items():
        if layout is None or layout.form is not form:
            message = _(
                "{file} holds the form {form}, but {other} does not. Name only files of that form.",
                file=first,
                form=form.name,
                other=name,
            )
            raise InputError(message)
    if source.sheet is not None or source.header_row is not None:
        raise InputError(
            _("{file} holds a form, whose sheets are read together. Remove sheet and header_row.", file=first)
        )
    shaping = ("headers", "last_row", "table", "fill_down", "join", "date_system")
    if stray := [key for key in shaping if getattr(source, key) not in (None, [])]:
        message = _("{file} holds a form, whose layout is known. Remove {keys}.", file=first, keys=listing(stray))
        raise InputError(message)
    return form
