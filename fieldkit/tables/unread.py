"""Columns that an analysis did not read, and that could have changed its answer."""

from collections.abc import Collection, Iterator, Sequence
from typing import Literal

import numpy as np

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.tables import matching, meanings, vocabulary
from fieldkit.tables.catch_doubts import catch_doubts, unnamed_catch
from fieldkit.tables.column import Column
from fieldkit.tables.evidence import Values, selected_values, separation
from fieldkit.tables.header_words import wording
from fieldkit.tables.inference import confidence_of, find_columns, is_serial
from fieldkit.tables.meanings import LIKELY, POSSIBLE, family
from fieldkit.tables.rivals import Remark, setting_for
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.units import key

RAISING_FACTOR = Column("raising_factor")
_DIVIDERS = (vocabulary.LENGTH_TYPE, vocabulary.SEX, vocabulary.GEAR)
# ``columns`` may give any of these as "-", to say that the table has none.
WATCHED = (*_DIVIDERS, vocabulary.COUNT, vocabulary.SPECIES, RAISING_FACTOR)


def unread_doubts(
    sheet: Sheet, read: dict[str, matching.Match], used: Collection[int], known: Sequence[Column]
) -> Iterator[Remark]:
    """``read`` are the columns selected, ``used`` all that were parsed, and ``known`` those the analysis looks for."""
    by_family = {family(match.column): match for match in read.values()}
    if not by_family.keys() & {"length", "catch", "landings", "catch_n"}:
        return
    named = {key(header) for header in (*sheet.source.columns.values(), *sheet.source.where)}
    denied = {c.name for name in sheet.source.columns for c in matching.columns_named(name, WATCHED)}
    counts = [column for column in known if family(column) in ("count", "catch_number")]
    if by_family.keys() & {"count", "catch_number"} or (counts and _would_find(sheet, counts[0], known)):
        denied.add("count")
    lengths = selected_values(sheet, by_family["length"].index) if "length" in by_family else None
    days = next((column for column in known if column.name == "trip_days"), None)
    catch = by_family.get("catch") or by_family.get("landings")
    if catch and lengths is None and "species" in by_family:
        yield from unnamed_catch(sheet, by_family["species"], catch)
    for index, header in enumerate(sheet.headers):
        if index in used or key(header) in named or not any(map(str.isalpha, header)):
            continue
        if any(matching.fits(header, column) for column in known):
            continue
        if catch and lengths is None:
            yield from catch_doubts(sheet, index, catch)
        if RAISING_FACTOR.name not in denied and _is(sheet, index, RAISING_FACTOR, LIKELY):
            yield from _raising(header, selected_values(sheet, index), lengths)
        elif lengths is not None:
            yield from _about_lengths(sheet, index, lengths, known, denied)
        elif days and "trip_days" not in {*read, *sheet.source.columns} and _is(sheet, index, days, POSSIBLE):
            yield Remark("serious", _looks_like(header, days))


def _would_find(sheet: Sheet, column: Column, known: Sequence[Column]) -> bool:
    try:
        return bool(find_columns(sheet, [column], known).matches)
    except InputError:
        return False


def _is(sheet: Sheet, index: int, column: Column, least: float) -> bool:
    return matching.fits(sheet.headers[index], column) or confidence_of(sheet, index, column) >= least - 1e-9


def _looks_like(header: str, column: Column) -> str:
    return _(
        '"{header}" looks like {name}, but was not read. If it is, write {setting}; if not, write {none}.',
        header=header,
        name=column.name,
        setting=setting_for(column, header),
        none=setting_for(column, "-"),
    )


def _about_lengths(
    sheet: Sheet, index: int, lengths: Values, known: Sequence[Column], denied: set[str]
) -> Iterator[Remark]:
    header = sheet.headers[index]
    if "count" not in denied and _may_count(sheet, index):
        values = selected_values(sheet, index)
        if len(values.shares) > 1:
            ideas = wording(header).ideas
            plain = ideas & {"count", "fishes", "fish", "one_sex"} and "which" not in ideas
            yield Remark("serious" if plain else "caution", _looks_like(header, vocabulary.COUNT))
        return
    if "count" not in denied and meanings.says_nothing(header) and (level := _tally_level(sheet, index, lengths)):
        yield Remark(level, _looks_like(header, vocabulary.COUNT))
        return
    role = next((column for column in _DIVIDERS if _is(sheet, index, column, LIKELY)), None)
    if role is not None and role.name not in denied | {column.name for column in known}:
        values = selected_values(sheet, index)
        explained, ratio = separation(values, lengths)
        if (explained > 0.1 and ratio > 1.1) or (role is vocabulary.LENGTH_TYPE and len(values.shares) > 1):
            yield Remark("caution", _pooled(header, values, role))
    elif role is None and "species" not in denied and meanings.says_nothing(header):
        if any(column.name == "species" and _is(sheet, index, column, LIKELY) for column in known):
            return
        values = selected_values(sheet, index)
        if values.named == "size_class" or values.share_like(r"^\W*\d") > 0.2:
            return
        explained, ratio = separation(values, lengths)
        if explained > 0.2 and ratio > 1.25:
            yield Remark("caution", _parted(header, values, ratio))


def _may_count(sheet: Sheet, index: int) -> bool:
    ideas = wording(sheet.headers[index]).ideas
    if "one_sex" in ideas and ideas <= {"one_sex", "number", "count", "fish", "fishes"}:
        return selected_values(sheet, index).whole_numbers
    return _is(sheet, index, vocabulary.COUNT, POSSIBLE) and not is_serial(sheet, index)


def _tally_level(sheet: Sheet, index: int, lengths: Values) -> Literal["caution", "serious"] | None:
    """For whole numbers that could count fish: unlike codes they change from row to row, and unlike ages or
    weights they do not grow with the length."""
    values, said = selected_values(sheet, index), wording(sheet.headers[index])
    both = (values.by_row >= 0) & (lengths.by_row > 0)
    if said.ideas or not values.whole_numbers or both.mean() < 0.9 or is_serial(sheet, index):
        return None
    counts, sizes = values.by_row[both], lengths.by_row[both]
    varied = len(np.unique(counts)) > 3 and counts.min() <= 2 and (np.diff(counts) == 0).mean() < 0.6
    if not varied or not np.ptp(sizes) or np.corrcoef(counts, sizes)[0, 1] > 0.5:
        return None
    shift = abs(np.average(sizes, weights=counts) / sizes.mean() - 1)
    return "serious" if shift > 0.03 or not said.unknown else "caution"


def _pooled(header: str, values: Values, role: Column) -> str:
    return _(
        'The lengths were pooled, though they differ by "{header}" ({values}). Keep one with where = {{ "{header}" = '
        '"{first}" }}, or accept the pooling with {setting}.',
        header=header,
        values=listing(values.shares.index, 4),
        first=values.shares.index[0],
        setting=setting_for(role, "-"),
    )


def _parted(header: str, values: Values, ratio: float) -> str:
    return _(
        '"{header}" ({values}) was not read, though the lengths differ by it up to {ratio:.1f} times. If it names '
        "species, write {setting}; otherwise keep one of its values with where, or accept the pooling with {none}.",
        header=header,
        values=listing(values.shares.index, 4),
        ratio=ratio,
        setting=setting_for(vocabulary.SPECIES, header),
        none=setting_for(vocabulary.SPECIES, "-"),
    )


def _raising(header: str, factors: Values, lengths: Values | None) -> Iterator[Remark]:
    """Lengths mind only how the factors differ; a catch minds their size."""
    if lengths is None:
        shift = abs(factors.numbers.mean() - 1) if len(factors.numbers) else 0.0
    else:
        both = (factors.by_row > 0) & (lengths.by_row > 0)
        if not both.any():
            return
        shift = abs(np.average(lengths.by_row[both], weights=factors.by_row[both]) / lengths.by_row[both].mean() - 1)
    if shift > 0.01:
        text = _(
            '"{header}" looks like a raising factor, and was not applied. If the numbers or catches are not yet '
            "raised, multiply them by it in the file; then write {setting}.",
            header=header,
            setting=setting_for(RAISING_FACTOR, "-"),
        )
        yield Remark("serious" if lengths is not None and shift > 0.03 else "caution", text)
