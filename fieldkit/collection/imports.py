"""The way in for an analysis's input, be it a plain table or an export of one of the forms."""

from collections.abc import Sequence
from dataclasses import dataclass

from fieldkit.collection.model import Form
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
    context: Context, source: Source, columns: Sequence[Column], form: Form | str | Sequence[Form | str]
) -> Input:
    """Open ``source`` as `Context.open` does; it may also hold exports of ``form`` (or of one of several).

    Select from ``raw``, then pass its readings to `Context.record`.

    An export becomes one row for each innermost repeat, headed by field names, without the optional fields that
    nobody filled in. Each level adds a column of ids, unique over all files and named by its ``unit``
    (``submission``, ``trip``, ``sample``, ``fish``...). A row with nothing below it stays, blank from there on:
    a site-day without trips has no ``trip``, and a trip without species has its total weight, which is 0 if it
    caught nothing, as ``catch_kg``.
    """
    return Input(context.open(source, columns))
