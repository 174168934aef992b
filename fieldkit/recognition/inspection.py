"""How a file will be read, column by column, in lines of text."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.core.spelling import suggestion
from fieldkit.lengths.reading import read_frequencies
from fieldkit.lengths.settings import FrequencySettings
from fieldkit.recognition import kinds
from fieldkit.recognition.files import Found, reading_context, sought
from fieldkit.recognition.headers import spread_headers
from fieldkit.study.file import Study
from fieldkit.tables import Column, RawTable, Source, Table
from fieldkit.tables.matching import columns_named
from fieldkit.tables.table import cell_error

_CELLS_SHOWN = 3
_WIDE = (kinds.WIDE_LENGTHS, kinds.CATCH_AT_AGE)


@dataclass
class Inspection:
    """``faults`` are cells or columns that cannot be used; ``warnings`` were read, but should be checked."""

    notes: list[str]
    columns: list[str]
    unrecognised: list[str]
    faults: list[str]
    warnings: list[str]


def study_sources(study: Study) -> list[Source]:
    """Every input that a study names, once."""
    sources = [source for _analysis, settings in study.steps for source in _sources(settings)]
    distinct: dict[str, Source] = {}
    for source in sources:
        distinct.setdefault(repr(_reading_keys(source)), source)
    return list(distinct.values())


def _sources(value: Any) -> Iterator[Source]:
    if isinstance(value, Source) and value.file:
        yield value
    for key, inner in value if isinstance(value, BaseModel) else value.items() if isinstance(value, dict) else ():
        is_map = key in ("zones", "coastline") and isinstance(inner, str)
        yield from [Source(file=inner)] if is_map else _sources(inner)


def inspect_table(found: Found, raw: RawTable, folder: Path) -> Inspection:
    report = Inspection([], [], [], [], [])
    wanted = [replace(column, required=False, blanks=True) for column in sought(found.kind, found.source)]
    read = set()
    for table in _selections(raw, wanted, report):
        described = {name: text for reading in table.readings for name, text in reading.columns.items()}
        for column in (column for column in wanted if column.name in table.headers):
            read.add(table.headers[column.name])
            content = _content(table, column, report)
            report.columns.append(f"{described[column.name]} → {column.name}: {content}")
    unused = _("Columns not used: {headers}.").partition("{")[0]
    report.notes = [note for reading in raw.readings for note in reading.notes if not note.startswith(unused)]
    spread = max(spread_headers(raw, found.source), key=len) if found.kind in _WIDE else []
    if len(spread) > 1:
        _describe_spread(raw, spread, report)
    report.warnings = [warning for reading in raw.readings for warning in (*reading.serious, *reading.warnings)]
    for name in found.source.columns:
        if not columns_named(name, found.kind.columns):
            hint = suggestion(name, (column.name for column in found.kind.columns)) if found.kind.columns else ""
            message = _("{name} in columns is not one of our names for such a file. {hint}", name=name, hint=hint)
            report.warnings.append(message)
    if found.kind.role == "lengths" and not report.faults:
        _count_fish(found, folder, report)
    for header in dict.fromkeys(raw.headers):
        if header and header not in (*read, *spread):
            report.unrecognised.append(f"{header}: {_guessed_content(raw, header)}")
    report.notes, report.warnings = list(dict.fromkeys(report.notes)), list(dict.fromkeys(report.warnings))
    return report


def _selections(raw: RawTable, wanted: list[Column], report: Inspection) -> Iterator[Table]:
    """All the columns at once; if that fails, one by one, so that one fault does not hide the rest."""
    try:
        yield raw.select(wanted, lenient=True)
        return
    except InputError as error:
        report.faults.append(str(error))
    for column in wanted:
        try:
            yield raw.select([column], lenient=True)
        except InputError as error:
            if str(error) not in report.faults:
                report.faults.append(str(error))


def _content(table: Table, column: Column, report: Inspection) -> str:
    bad = table.unreadable[table.unreadable["column"] == column.name]
    for _problem, cells in bad.groupby("problem", sort=False):
        for turn, cell in enumerate(cells.head(_CELLS_SHOWN).itertuples(), 1):
            file, row = table.frame[["source_file", "source_row"]].iloc[cell.position]
            more = len(cells) - turn if turn == _CELLS_SHOWN else 0
            report.faults.append(str(cell_error(file, row, table.headers[column.name], cell.text, cell.problem, more)))
    return _values_in_words(table.frame[column.name], column, len(bad))


def _values_in_words(values: pd.Series, column: Column, unreadable: int) -> str:
    known = values.dropna()
    parts = []
    if len(known) and column.kind == "text":
        names = known.value_counts().index
        parts.append(_("{count} different ({names})", count=len(names), names=listing(names, 4)))
    elif len(known):
        low, high = ((_clock if column.kind == "time" else _exact)(value) for value in (known.min(), known.max()))
        parts.append(_("{low} to {high}", low=low, high=high))
        if column.kind == "number":
            parts.append(_("sum {total}", total=_exact(known.sum())))
    if empty := len(values) - len(known) - unreadable:
        parts.append(_("empty: {count}", count=empty))
    if unreadable:
        parts.append(_("unreadable: {count}", count=unreadable))
    return "; ".join(parts)


def _clock(hours: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(hours * 60), 60))


def _exact(value: Any) -> str:
    """With enough digits to compare with a spreadsheet, and no mark for thousands."""
    return value.date().isoformat() if isinstance(value, pd.Timestamp) else _("{value:.10g}", value=round(value, 6))


def _describe_spread(raw: RawTable, headers: list[str], report: Inspection) -> None:
    columns = [Column(header, minimum=0) for header in headers]
    total = 0.0
    for table in _selections(raw, columns, report):
        for column in (column for column in columns if column.name in table.headers):
            _content(table, column, report)
            total += table.frame[column.name].sum()
    report.columns.append(
        _(
            "{first} … {last} → {count} columns of numbers: sum {total}",
            first=headers[0],
            last=headers[-1],
            count=len(headers),
            total=_exact(total),
        )
    )


def _count_fish(found: Found, folder: Path, report: Inspection) -> None:
    """Add what the reader of lengths makes of the table."""
    context, source = reading_context(folder), found.source
    settings = source if isinstance(source, FrequencySettings) else FrequencySettings(**_reading_keys(source))
    try:
        frequencies = read_frequencies(context, settings)
    except InputError as error:
        report.faults.append(str(error))
        return
    report.warnings += [warning for reading in context.readings for warning in (*reading.serious, *reading.warnings)]
    report.notes.append(
        _(
            "Animals: {animals}; samples: {samples}; classes: {classes}, from {low} to {high} {unit}.",
            animals=_exact(frequencies.counts.sum()),
            samples=frequencies.counts.shape[0],
            classes=frequencies.counts.shape[1],
            low=_exact(frequencies.edges[0]),
            high=_exact(frequencies.edges[-1]),
            unit=frequencies.unit,
        )
    )


def _reading_keys(source: Source) -> dict[str, Any]:
    return {name: getattr(source, name) for name in Source.model_fields}


def _guessed_content(raw: RawTable, header: str) -> str:
    """A column of unknown meaning, as numbers if most of it is numbers."""
    number, text = Column(header), Column(header, "text")
    try:
        as_text = raw.select([text], lenient=True)
    except InputError as error:
        return str(error)
    with suppress(InputError):
        table = raw.select([number], lenient=True)
        if len(table.unreadable) - len(as_text.unreadable) <= table.frame[header].count():
            return _values_in_words(table.frame[header], number, len(table.unreadable))
    return _values_in_words(as_text.frame[header], text, len(as_text.unreadable))
