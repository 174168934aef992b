"""The ``where`` setting."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.tables.cells import flags, shown
from fieldkit.tables.column import Column
from fieldkit.tables.dates import parse_date
from fieldkit.tables.inference import find_columns
from fieldkit.tables.labels import loose, tidy
from fieldkit.tables.matching import Match, columns_named, find_header, no_such_header
from fieldkit.tables.numbers import parse_number
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.source import Range, Source, Value
from fieldkit.tables.units import split_unit


def select_rows(sheets: Sequence[Sheet], source: Source, columns: Sequence[Column]) -> None:
    """Narrow each sheet to the rows that meet every condition."""
    # Lists go first, so that a range never trips over a bad cell in a row that is not wanted.
    for name, condition in sorted(source.where.items(), key=lambda item: isinstance(item[1], Range)):
        values = [] if isinstance(condition, Range) else condition if isinstance(condition, list) else [condition]
        unseen, present = list(values), []
        for sheet in sheets:
            match = _find(name, sheet, columns)
            if isinstance(condition, Range):
                keep = _in_range(sheet, match, name, condition)
            else:
                masks = _equal(sheet, match, values)
                unseen = [v for v, mask in zip(values, masks, strict=True) if v in unseen and not mask.any()]
                keep = np.any(masks, axis=0) if masks else np.zeros(len(sheet.selected_rows), bool)
            if not keep.any():
                cells = sheet.columns[match.index]
                cells = cells if sheet.selected is None else cells.take(sheet.selected)
                present += [shown(cell) for cell in cells.unique()[:200].to_pylist()]
            sheet.selected = np.flatnonzero(keep) if sheet.selected is None else sheet.selected[keep]
        if not any(len(sheet.selected_rows) for sheet in sheets):
            message = _(
                "{file}: no row is left after the where condition on {name}. The rows before it have: {values}.",
                file=listing(sheet.file for sheet in sheets),
                name=name,
                values=listing(dict.fromkeys(filter(None, present)), 20),
            )
            raise InputError(message)
        if unseen:
            sheets[0].warnings.append(
                _("where asks for {name} = {values}, which no selected row has.", name=name, values=listing(unseen))
            )


def _find(name: str, sheet: Sheet, columns: Sequence[Column]) -> Match:
    """The column that a key names: the user's header, in its own unit, or else one of ours."""
    index = find_header(name, sheet.headers, sheet.file)
    own = [] if columns_named(name, columns) else [Column(key) for key in sheet.source.columns if key == name]
    known = columns_named(name, columns) or own
    if index is not None:
        kind = known[0].kind if known and known[0].kind != "integer" else "number"
        return Match(Column("", kind), index)
    for match in find_columns(sheet, known[:1], columns).matches.values():
        column, ours = replace(match.column, minimum=None, maximum=None), match.column.unit
        if ours and (asked := split_unit(name, ours.dimension)[1]):
            return Match(Column(f"value_{asked.name}"), match.index, match.unit or ours)
        return replace(match, column=column)
    raise no_such_header(name, sheet.headers, sheet.file)


def _as_date(value: Value | None) -> np.datetime64 | None:
    date = parse_date(value) if isinstance(value, str | datetime.date) else None
    return np.datetime64(date) if date else None


def _as_number(value: Value | None) -> float | None:
    return float(value) if isinstance(value, int | float) else parse_number(value)


def _equal(sheet: Sheet, match: Match, values: list[Value]) -> list[np.ndarray]:
    """For each value, the rows that have it: as a label, a number or a date."""
    labels = sheet.parse(Match(Column("", "text"), match.index)).values.dictionary_encode()
    names = loose(labels.dictionary)
    masks = []
    for value in values:
        wanted = loose(tidy(pa.array([shown(value)])))[0]
        mask = flags(pc.equal(names, wanted).take(labels.indices) if shown(value) else labels.is_null())
        if isinstance(value, int | float) and not isinstance(value, bool):
            numeric = match if match.column.kind not in ("text", "date") else Match(Column(""), match.index)
            equal = np.isclose(sheet.parse(numeric).values, value, rtol=1e-15, atol=0)
            mask = equal if match.factor != 1 else mask | equal
        elif (date := _as_date(value)) is not None:
            mask |= sheet.parse(Match(Column("", "date"), match.index)).values == date
        masks.append(mask)
    return masks


def _in_range(sheet: Sheet, match: Match, name: str, condition: Range) -> np.ndarray:
    given = [limit for limit in (condition.min, condition.below) if limit is not None]
    dated = any(_as_date(limit) is not None for limit in given)
    convert = _as_date if dated else _as_number
    if not given or any(convert(limit) is None for limit in given):
        raise InputError(_("where: the range of {name} needs numbers or dates as min or below.", name=name))
    if dated or match.column.kind in ("text", "date"):
        match = Match(Column("", "date" if dated else "number"), match.index)
    parsed = sheet.parse(match)
    sheet.refuse(match.index, parsed.problems)
    keep = ~np.isnan(parsed.values)
    if not keep.all():
        sheet.warnings.append(
            _("Rows left out by where because {name} is empty: {count}.", name=name, count=(~keep).sum())
        )
    sheet.warnings += [sheet.about(match.index, warning) for warning in parsed.warnings]
    if condition.min is not None:
        keep &= parsed.values >= convert(condition.min)
    if condition.below is not None:
        keep &= parsed.values < convert(condition.below)
    return keep
