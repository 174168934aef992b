"""Exports of FAO's FishStatJ: years in brackets, a column of flags after each, and totals at the foot."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fieldkit.core.language import _, listing
from fieldkit.tables.cells import Cells, as_text, matches
from fieldkit.tables.sheet import Sheet

_YEAR = re.compile(r"\[?((?:19|20)\d\d)\]?")
_FLAGS = re.compile(r"(?i)(s|symbol|flag|status)?[ _.]*(\[?\d{1,4}\]?)?")
_DESCRIPTOR = re.compile(r"(?i)\((name|nombre|nom|scientific name|nombre cient[ií]fico)\)$")
_SPECIES = re.compile(r"(?i)(asfis species|species|especies?|esp[eè]ces?)\b.*\((name|nombre|nom|asfis.*)\)$")
_UNIT = re.compile(r"(?i)(unit|unidad|unit[eé]|measure|medida)\b")
_NOT_KNOWN = r"^\s*(\.{2,3}|…|[LMOQ])\s*$"
_ESTIMATED = r"(^|\s)[EFI]\s*$"


def is_fishstat(headers: list[str]) -> bool:
    years = [header for header in headers if _YEAR.fullmatch(header)]
    bracketed = any(year.startswith("[") for year in years)
    return bool(years) and (any(map(_DESCRIPTOR.search, headers)) or (bracketed and "S" in headers))


def tidy_fishstat(sheet: Sheet) -> None:
    """Leave a plain table with a column for each year, in which "-" is 0 and "..." is no value."""
    years = [i for i, header in enumerate(sheet.headers) if _YEAR.fullmatch(header)]
    after = [i + 1 for i in years if i + 1 < len(sheet.headers) and i + 1 not in years]
    flags = {i - 1: i for i in after if _FLAGS.fullmatch(sheet.headers[i])}
    _drop_rows(sheet, years)
    estimated = 0
    for i in years:
        cells = as_text(sheet.columns[i])
        flag = as_text(sheet.columns[flags[i]]) if i in flags else cells
        estimated += int(matches(flag, _ESTIMATED).sum())
        sheet.columns[i] = _values(cells, flag)
        sheet.headers[i] = sheet.headers[i].strip("[]")
    species = [i for i, header in enumerate(sheet.headers) if _SPECIES.match(header)]
    if species and sheet.headers[species[0]] not in (*sheet.source.columns.values(), *sheet.source.where):
        sheet.headers[species[0]] = "Species"
    kept = [i for i in range(len(sheet.headers)) if i not in flags.values()]
    sheet.headers, sheet.columns = [sheet.headers[i] for i in kept], [sheet.columns[i] for i in kept]
    sheet.totals = []
    sheet.notes.append(
        _(
            'FishStatJ export: "-" is no catch and "..." is no value. Values that FAO flags as estimates: {count}.',
            count=estimated,
        )
    )


def _values(cells: Cells, flag: Cells) -> Cells:
    # "0 0" is a quantity under half a unit.
    cells = pc.replace_substring_regex(cells, r"^\s*(-|0 0)\s*$", "0")
    cells = pc.replace_substring_regex(cells, r"(\d)\s*[A-Z]\s*$", r"\1")
    unknown = matches(flag, _NOT_KNOWN) & ~matches(cells, "[1-9]")
    return pc.if_else(pa.array(unknown), "", cells)


def _drop_rows(sheet: Sheet, years: list[int]) -> None:
    """Leave out the totals, the citation, and quantities that are not tonnes (whales are counted)."""
    first = as_text(sheet.columns[0])
    foot = matches(first, r"(?i)^\s*(totals?|totales|totaux)\b|^\s*(©\s*)?FAO\b.*\d{4}")
    if foot.any():
        sheet.notes.append(_("Totals or notes under the table, left out: row {rows}.", rows=listing(sheet.rows[foot])))
    other = np.zeros(len(foot), bool)
    for i in (i for i in range(years[0]) if _UNIT.match(sheet.headers[i])):
        units = as_text(sheet.columns[i])
        tonnes = matches(units, r"(?i)^\s*(tonn?e|t\s*$|tlw|q_tlw)")
        if tonnes.any():
            other |= ~tonnes & ~foot & matches(units, r"\S")
        elif i == years[0] - 1 or not _UNIT.match(sheet.headers[i + 1]):
            sheet.serious.append(sheet.about(i, _("the quantities are not in tonnes")))
    if other.any():
        sheet.warnings.append(_("Rows that are not in tonnes were left out: {rows}.", rows=listing(sheet.rows[other])))
    keep = ~foot & ~other
    sheet.columns, sheet.rows = [column.filter(keep) for column in sheet.columns], sheet.rows[keep]
