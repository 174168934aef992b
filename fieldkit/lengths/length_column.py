"""The lengths down a file's rows: numbers, classes written as text, or several columns of different kinds."""

from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.lengths.headings import ClassLabel, class_label
from fieldkit.lengths.intervals import limits_of
from fieldkit.lengths.kinds import kind_in_header
from fieldkit.lengths.records import LENGTH, Records
from fieldkit.tables import RawTable, Source, matching
from fieldkit.tables.table import cell_error, shorten
from fieldkit.tables.units import split_unit

AnySource = TypeVar("AnySource", bound=Source)
_MOST_UNREADABLE = 0.05
_DATE = r"\d+[-/]\d+[-/]\d+|\d+[-/][A-Za-z]{3}|[A-Za-z]{3}[-/]\d+"


def with_length_named(raw: RawTable, settings: AnySource) -> AnySource:
    """The settings, with a column chosen if the headers name kinds of length and no one of them is the length."""
    kinds = {header: kind for header in raw.headers if (kind := kind_in_header(header))}
    if not kinds or _is_named(settings):
        return settings
    try:
        if raw.match([LENGTH]):
            return settings
    except InputError:
        if not kinds.keys() >= set(raw.headers_for(LENGTH)):
            return settings
    if len(kinds) == 1 and not kind_in_header(next(iter(kinds)), abbreviated=False):
        return settings
    first = min(kinds, key=lambda header: kinds[header] != "total")
    return settings.model_copy(update={"columns": {**settings.columns, LENGTH.name: first}})


def _is_named(settings: Source) -> bool:
    return any(matching.columns_named(name, [LENGTH]) for name in settings.columns)


def may_fill(settings: Source) -> bool:
    """A column of lengths that the study names stands alone, unless the study also converts others to it."""
    return bool(getattr(settings, "convert_lengths", None)) or not _is_named(settings)


def kinds_by_column(raw: RawTable, header: str, values: np.ndarray, size: float | None) -> tuple[np.ndarray, pd.Series]:
    """Fill the blanks of the column ``header`` from those of other kinds of length, and give each row's kind.

    ``size`` is that of the unit of ``values`` in metres, or None if it is not stated.
    """
    own = kind_in_header(header)
    others = {each: kind_in_header(each, abbreviated=bool(own)) for each in raw.headers if each != header}
    names, index = [own or (header if any(others.values()) else None)], np.zeros(len(values), np.intp)
    for other, kind in others.items():
        if kind and (blank := ~(values > 0)).any():
            unit = split_unit(other, "length")[1] or split_unit(header, "length")[1]
            theirs = raw.parse(other).to_numpy() * (unit.size / size if unit and size else 1)
            values = np.where(filled := blank & (theirs > 0), np.round(theirs, 9), values)
            index[filled] = len(names)
            names.append(kind)
    return values, pd.Series(pd.array(names, dtype="str").take(index))


def lengths_down(raw: RawTable, length: matching.Match, known: bool) -> Records:
    """``known`` says that the column was matched as the length, and not just taken for it."""
    header, stated = raw.headers[length.index], length.unit
    unit = None if stated is None else "mm" if stated.name == "mm" else "cm"
    try:
        if known:
            values = raw.select([LENGTH]).frame[LENGTH.name]
        else:
            values = (raw.parse(header) if header else _unheaded(raw, length.index)) * length.factor
        return Records(pd.DataFrame({"length": values * (10 if unit == "mm" else 1)}), unit, header=header)
    except InputError:
        index, texts = pd.factorize(raw.parse(header, "text") if header else raw.cells().iloc[:, length.index])
        labels = [class_label(text) for text in texts]
        if not any(label and (label.bounded or label.unit) for label in labels):
            raise
    scale = 1 if unit == "mm" else length.factor
    return _from_labels(raw, header, index, list(texts), labels, unit, scale)


def _unheaded(raw: RawTable, index: int) -> pd.Series:
    cells = raw.cells().iloc[:, index].to_frame("length")
    return RawTable.from_frame(cells, raw.readings[0].file).parse("length")


def _from_labels(
    raw: RawTable,
    header: str,
    index: np.ndarray,
    texts: list[str],
    labels: list[ClassLabel | None],
    unit: str | None,
    scale: float,
) -> Records:
    """``index`` gives each row's text, or -1 for a blank. A few that name no class are listed and left out."""
    readable = np.array([*(label is not None for label in labels), False])[index]
    unreadable, records = np.flatnonzero(~readable & (index >= 0)), Records(pd.DataFrame(), unit, header=header)
    if len(unreadable):
        origins = raw.select([]).frame.iloc[unreadable]
        for place in np.flatnonzero(pd.Series(texts).str.match(_DATE).to_numpy()[index[unreadable]])[:1]:
            problem = _("this is a date, which Excel makes of a class such as 11-15. Type it again as text")
            file, row = origins.iloc[place]
            raise cell_error(file, row, header, texts[index[unreadable[place]]], problem, 0)
        if len(unreadable) > _MOST_UNREADABLE * len(index):
            problem = _("this is neither a length nor a class such as 10-14, <10 or 50+. Correct it")
            file, row = origins.iloc[0]
            raise cell_error(file, row, header, texts[index[unreadable[0]]], problem, len(unreadable) - 1)
        rows = zip(origins["source_row"], index[unreadable], strict=True)
        listed = listing((f'{row} ("{shorten(texts[i], 20)}")' for row, i in rows), 30)
        records.warnings.append(_("Rows that name no length or class were left out: {rows}.", rows=listed))
    found = [label for i in index[readable] if (label := labels[i])]
    if len(units := {label.unit for label in found} - {None} | {unit} - {None}) > 1:
        raise InputError(_('The lengths in "{header}" are in both mm and cm. Put them in one unit.', header=header))
    frame = class_columns(found, scale).set_axis(np.flatnonzero(readable)).reindex(range(len(index)))
    frame["left_out"] = ~readable & (index >= 0)
    return replace(records, frame=frame, unit=next(iter(units), None), bounded=any(each.bounded for each in found))


def class_columns(labels: list[ClassLabel], scale: float = 1.0) -> pd.DataFrame:
    """``length`` for each label, ``below`` if any is a range, and ``open`` if any has no limit on one side."""
    low, high = limits_of(labels)
    frame = pd.DataFrame({"length": low * scale})
    if not np.isnan(high).all():
        frame["below"] = high * scale
    if any(unlimited := [label.bounded and not label.upper > label.value for label in labels]):
        frame["open"] = np.where(unlimited, [-1.0 if label.under else 1.0 for label in labels], 0.0)
    return frame
