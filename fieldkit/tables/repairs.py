"""Cells that mean more than they say: blanks for "as above", and serial dates that count from 1904."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fieldkit.core.language import _, listing
from fieldkit.tables import matching, vocabulary
from fieldkit.tables.cells import Cells, Grid, as_text, distinct, is_blank, matches
from fieldkit.tables.column import Column, known_as
from fieldkit.tables.evidence import values_of
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.units import key, words

_KEYS = (
    *(vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY, vocabulary.DATE, vocabulary.ZONE, vocabulary.VESSEL),
    *(vocabulary.TRIP, vocabulary.SITE, vocabulary.STRATUM, vocabulary.GEAR, vocabulary.SPECIES, vocabulary.STOCK),
    known_as("haul", "text", "lance tow n_lance haul_id haul_no station estación"),
    known_as("sample", "text", "muestra amostra sample_id id_muestra n_muestra"),
    known_as("country", "text", "país región region provincia province fleet flota quarter trimestre"),
)
_DITTO = r"""(?i)^\s*(["”“″〃]|''|[ií]dem\.?|ditto)\s*$"""
_DATE_WORDS = frozenset({"date", "fecha", "data", "dia", "day", "datetime"})
_EPOCH_1904 = datetime.date(1904, 1, 1)


def fill_down(sheet: Sheet, grid: Grid, columns: Sequence[Column]) -> None:
    """Repeat a label in the empty cells under it: as ``fill_down`` says, or where the layout leaves no doubt."""
    if sheet.source.fill_down is not None:
        for name in sheet.source.fill_down:
            _fill(sheet, index := _index(name, sheet, columns), _gaps(sheet.columns[index]), sheet.notes)
        return
    for index, header in enumerate(sheet.headers):
        spans = [span for span in grid.merged if span[0] == index]
        if spans and _is_key(header):
            merged = np.concatenate([np.arange(top + 2, bottom + 2) for _column, top, bottom in spans])
            _fill(sheet, index, np.isin(sheet.rows, merged) & is_blank(sheet.columns[index]), sheet.notes)
    guessed = _outline(sheet)
    for index in guessed:
        _fill(sheet, index, _gaps(sheet.columns[index]), [])
    if guessed:
        sheet.warnings.append(
            _(
                "Empty cells were taken to repeat the one above in these columns: {headers}. List them under "
                "fill_down to confirm it, or set fill_down = [].",
                headers=listing(sheet.headers[index] for index in guessed),
            )
        )


def _index(name: str, sheet: Sheet, columns: Sequence[Column]) -> int:
    if (index := matching.find_header(name, sheet.headers, sheet.file)) is not None:
        return index
    known = matching.columns_named(name, columns)[:1]
    for match in matching.match_columns(sheet.headers, known, sheet.source.columns, sheet.file).values():
        return match.index
    raise matching.no_such_header(name, sheet.headers, sheet.file)


def _is_key(header: str) -> bool:
    return any(matching.fits(header, column) for column in _KEYS)


def _gaps(cells: Cells) -> np.ndarray:
    return is_blank(cells) | matches(as_text(cells), _DITTO)


def _outline(sheet: Sheet) -> list[int]:
    """The opening columns that are written only where they change, as in a pivot table."""
    found: list[int] = []
    starts = np.zeros(min(len(sheet.rows), 2000), bool)
    for index, header in enumerate(sheet.headers[:-1]):
        if not _is_key(header) or len(starts) < 4:
            break
        cells = sheet.columns[index][: len(starts)]
        written = ~_gaps(cells)
        if written.all() and not found:
            continue
        if not written[0] or written.mean() > 0.7 or (starts & ~written).any():
            break
        if written[: written.sum()].all() and written.sum() > 1:  # a short list beside longer ones
            break
        codes, at = distinct(cells)[1][written], np.flatnonzero(written)
        # One label on successive rows shows that labels are repeated when they apply.
        if ((np.diff(codes) == 0) & (np.diff(at) == 1) & ~starts[at[1:]]).mean() > 0.2 if len(at) > 1 else False:
            break
        found.append(index)
        starts |= written if len(found) == 1 else False
    return found


def _fill(sheet: Sheet, index: int, gaps: np.ndarray, notes: list[str]) -> None:
    if gaps.any():
        above = np.maximum.accumulate(np.where(gaps, 0, np.arange(len(gaps))))
        sheet.columns[index] = sheet.columns[index].take(above)
        notes.append(sheet.about(index, _("empty cells repeat the one above (rows: {count})", count=gaps.sum())))


def date_serials_from_1904(sheet: Sheet, columns: Sequence[Column]) -> None:
    """Write out the bare serial numbers in columns of dates, which would otherwise fall four years early."""
    dates = [column for column in (*columns, vocabulary.DATE) if column.kind == "date"]
    named = [header for name, header in sheet.source.columns.items() if matching.columns_named(name, dates)]
    for index, header in enumerate(sheet.headers):
        if header in named or _DATE_WORDS.intersection(words(header)) or any(matching.fits(header, c) for c in dates):
            texts, positions = distinct(sheet.columns[index])
            written = pa.array(list(map(_from_1904, texts.to_pylist())), pa.string())
            if not pc.all(pc.equal(written, texts)).as_py():
                sheet.columns[index] = pa.chunked_array([written.take(positions)])
                sheet.notes.append(sheet.about(index, _("numbers are Excel's serial dates, counted from 1904")))
    if sum(_from_1904(header) != header for header in sheet.headers) > 1:
        sheet.headers = list(map(_from_1904, sheet.headers))


def _from_1904(text: str) -> str:
    found = re.fullmatch(r"([1-6]\d{4})([.,]\d+(e0)?)?", text)
    return (_EPOCH_1904 + datetime.timedelta(int(found[1]))).isoformat() if found else text


def join_genus(sheet: Sheet) -> None:
    """Put the genus before a column of epithets, such as "spp.", that alone would pool different species."""
    genera = [i for i, header in enumerate(sheet.headers) if key(header) in ("genus", "genero")]
    species = [i for i, header in enumerate(sheet.headers) if genera and matching.fits(header, vocabulary.SPECIES)]
    if len(genera) != 1 or len(species) != 1:
        return
    epithets, names = values_of(sheet, species[0]), values_of(sheet, genera[0])
    # "Género" is also the sex.
    if epithets.share_like(r"^[a-z]+\.?$") < 0.8 or names.share_like(r"^[A-Z][a-z]{3,}$") < 0.8 or names.named == "sex":
        return
    if names.labels.groupby(epithets.labels).nunique().max() > 1 and names.labels.nunique() > 2:
        parts = (pc.utf8_trim_whitespace(as_text(sheet.columns[i])) for i in (*genera, *species))
        sheet.columns[species[0]] = pc.utf8_trim_whitespace(pc.binary_join_element_wise(*parts, " "))
        remark = _('the genus in "{genus}" was put before each name', genus=sheet.headers[genera[0]])
        sheet.notes.append(sheet.about(species[0], remark))
