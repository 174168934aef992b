"""Latitudes and longitudes, in decimal degrees or in degrees, minutes and seconds."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fieldkit.core.language import _
from fieldkit.tables.cells import (
    SPACES,
    Cells,
    Parsed,
    as_text,
    commas_to_points,
    contains,
    distinct,
    flags,
    floats,
    group,
    is_missing,
    matches,
    shown,
)
from fieldkit.tables.numbers import blank_codes
from fieldkit.tables.source import Source
from fieldkit.tables.units import words

_PART = r"\d+(?:\.\d*)?"
_POSITION = (
    rf"^(?P<before>[NSEWOL]?)\s*(?P<sign>[-+]?)\s*(?P<d>{_PART})"
    rf"(?:(?:\s*[°D:-]\s*|\s+)(?P<m>{_PART})(?:(?:\s*['M:-]\s*|\s+)(?P<s>{_PART}))?)?"
    r"""[\s°'"]*(?P<after>[NSEWOL]?)\.?$"""
)
_RESPELLINGS = {
    "[º˚ᵒ]": "°",
    "[’‘′´`]": "'",
    "[”“″]": '"',
    "[−–]": "-",
    r"[\x{a0}\x{202f}]": " ",
    r"SU[RL]|SOUTH|\bL\.?S\b": "S",
    r"OESTE|WEST|\bL\.?[WO]\b": "W",
    r"NORT[EH]|\bL\.?N\b": "N",
    "L?ESTE|EAST": "E",
}
_HEADER_WORDS = {
    "latitude": {"s": "S", "sur": "S", "sul": "S", "south": "S", "n": "N", "norte": "N", "north": "N"},
    "longitude": {"w": "W", "o": "W", "oeste": "W", "west": "W", "e": "E", "este": "E", "east": "E"},
}
DEGREE_WORDS = frozenset("g gr grad grado grados graus dd deg degrees decimal decimales dec gms wgs84".split())  # noqa: SIM905
_LATER_PARTS = (
    {"m", "min", "mins", "minuto", "minutos", "minutes"},
    {"s", "seg", "sec", "segundo", "segundos", "seconds"},
)


def later_parts(headers: list[str], columns: list[Cells], index: int) -> list[int]:
    """The columns of minutes, seconds and hemisphere that follow a column of whole degrees."""
    parts: list[int] = []
    for names in _LATER_PARTS:
        following = index + len(parts) + 1
        said = set(words(headers[following])) if following < len(headers) else set()
        if not (said & names and said <= names | DEGREE_WORDS | set(words(headers[index]))):
            break
        parts.append(following)
    if not parts or matches(as_text(columns[index]), r"\d[.,]\d*[1-9]|\d\D+[1-9]").any():
        return []
    if parts[-1] + 1 < len(columns):
        letters = as_text(columns[parts[-1] + 1])
        if matches(letters, r"(?i)^\s*[NSEWO]?\s*$").all() and matches(letters, r"\S").any():
            parts.append(parts[-1] + 1)
    return parts


def joined_parts(degrees: Cells, parts: list[Cells]) -> Cells:
    """Cells such as "36 30.5 S". Degrees without their minutes are marked so that they cannot be read."""
    whole, minutes, *rest = (
        pc.replace_substring_regex(pc.utf8_trim(as_text(cells), SPACES), r"(\d)e0$", r"\1")
        for cells in (degrees, *parts)
    )
    joined = pc.binary_join_element_wise(whole, pc.if_else(pc.equal(minutes, ""), "?", minutes), *rest, " ")
    return pc.if_else(is_missing(whole), "", joined)


def hemisphere_of_header(header: str, kind: str) -> str | None:
    """The hemisphere that a header such as "Latitud (°S)" ends in."""
    parts = words(header)
    return _HEADER_WORDS[kind].get(parts[-1]) if len(parts) > 1 else None


def declared_hemisphere(header: str, kind: str, source: Source) -> str | None:
    letters = [c for c in source.hemisphere or "" if c in ("NS" if kind == "latitude" else "EW")]
    return letters[0] if letters else hemisphere_of_header(header, kind)


def parse_positions(cells: Cells, kind: str, header: str, source: Source) -> tuple[Parsed, bool]:
    """A column as signed degrees, and whether letters or a setting make its hemisphere certain."""
    parsed, lettered = _degrees(cells, kind, source)
    blank_codes(parsed, source.missing)
    packed = _unpack(parsed, kind, source.positions)
    hemisphere = declared_hemisphere(header, kind, source)
    if hemisphere in ("S", "W"):
        parsed.values = np.where(lettered | (parsed.values > 180), parsed.values, -np.abs(parsed.values))
        parsed.notes.append(_("positions without a letter are in the hemisphere {letter}", letter=hemisphere))
    if kind == "longitude" and (beyond := (parsed.values > 180) & (parsed.values <= 360)).any():
        parsed.values = np.where(beyond, parsed.values - 360, parsed.values)
        parsed.notes.append(_("longitudes from 180 to 360 are taken to be west"))
    parsed.reject(
        np.abs(parsed.values) > (90 if kind == "latitude" else 180),
        _("this position is impossible. Write it as -36.5 or 36°30'S, or list it under missing"),
    )
    _blank_lone_zeros(parsed)
    if hemisphere is None:
        _doubt_signs(parsed, lettered)
    if not lettered.any() and not source.positions and not packed:
        _doubt_decimals(parsed)
    _doubt_whole_degrees(parsed, header)
    return parsed, bool(hemisphere or lettered.any())


def _degrees(cells: Cells, kind: str, source: Source) -> tuple[Parsed, np.ndarray]:
    # A position has no thousands, so any comma is a decimal mark.
    if cells.type == pa.string() and contains(cells, ","):
        cells = commas_to_points(cells)
    try:
        floats(cells[:100], flags(pc.not_equal(cells[:100].cast(pa.string()), "")))
        filled = flags(pc.not_equal(cells, "")) if cells.type == pa.string() else None
        return Parsed(floats(cells, filled)), np.zeros(len(cells), bool)
    except pa.ArrowInvalid:
        pass
    texts, index = distinct(cells)
    absent = is_missing(texts, source.missing)
    plain = matches(texts, r"^[-+]?\d+\.?\d*([eE][-+]?\d+)?$") & ~absent
    values, lettered = floats(texts, plain), np.zeros(len(texts), bool)
    worded = ~plain & ~absent
    values[worded], lettered[worded] = _sexagesimal(texts.filter(worded), kind)
    parsed = Parsed(values)
    example = "36°30.5'S" if kind == "latitude" else "73°30.5'W"
    problem = _("this is not a position. Write it in decimal degrees or as {example}", example=example)
    parsed.reject(worded & np.isnan(values), problem)
    return parsed.take(index), lettered[index]


def _sexagesimal(texts: pa.Array, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """Degrees, NaN where unreadable, and whether each has a hemisphere letter."""
    found = pc.extract_regex(texts, _POSITION)
    if found.null_count:
        texts = pc.utf8_upper(texts)
        for pattern, replacement in _RESPELLINGS.items():
            texts = pc.replace_substring_regex(texts, pattern, replacement)
        found = pc.extract_regex(texts, _POSITION)
    degrees, minutes, seconds = (group(found, name) for name in "dms")
    letter = pc.binary_join_element_wise(*(pc.struct_field(found, name) for name in ("before", "after")), "")
    positive, negative = (["N"], ["S"]) if kind == "latitude" else (["E", "L"], ["W", "O"])
    north, south, none = (flags(pc.is_in(letter, pa.array(x))) for x in (positive, negative, [""]))
    minus = flags(pc.equal(pc.struct_field(found, "sign"), "-"))
    wrong = ~(north | south | none) | (minus & north) | (minutes >= 60) | (seconds >= 60)
    wrong |= ((degrees % 1 > 0) & (minutes >= 0)) | ((minutes % 1 > 0) & (seconds >= 0))
    size = degrees + np.nan_to_num(minutes) / 60 + np.nan_to_num(seconds) / 3600
    return np.where(wrong, np.nan, np.where(south | minus, -size, size)), north | south


def _unpack(parsed: Parsed, kind: str, declared: str | None) -> bool:
    """Read 3630.5 as 36°30.5' and 363015 as 36°30'15", if nearly all the column is too large to be degrees."""
    size = np.abs(parsed.values)
    limit = 90 if kind == "latitude" else 180
    if declared == "degrees" or not (declared or (size > 2 * limit).any()):
        return False
    given = size[(size > 0) & ~np.isin(size, (999, 9999, 99999, 999999))]
    if not len(given) or not (
        declared or (len(given) > 2 and (given > (90 if kind == "latitude" else 360)).mean() > 0.8)
    ):
        return False
    form = declared or ("ddmmss" if np.quantile(given, 0.9) > 100 * limit else "ddmm")
    packed = np.round(size * {"dd.mm": 100}.get(form, 1), 8)
    whole, seconds = np.divmod(packed, 100) if form == "ddmmss" else (packed, np.zeros(len(size)))
    degrees, minutes = np.divmod(whole, 100)
    wrong = (minutes >= 60) | (seconds >= 60)
    # Decimal degrees that lost their point, such as 3675 for 36.75, give minutes of 60 and more.
    if not declared and (wrong.sum() > 0.05 * len(given) or np.median(degrees[size > 0]) > limit):
        return False
    parsed.values = np.sign(parsed.values) * (degrees + minutes / 60 + seconds / 3600)
    parsed.reject(wrong, _("minutes and seconds must be under 60"))
    if not declared:
        stray = (size > 0) & (size < np.median(given) / 30) & (np.median(degrees[size > 0]) > 5)
        parsed.reject(stray, _("this position is not written like the others in its column"))
    first = int(np.argmax(size == given[0]))
    remark = _(
        "degrees and minutes are run together, so {text} is {degrees:.4f} degrees",
        text=shown(float(size[first])),
        degrees=abs(parsed.values[first]),
    )
    if declared or len(np.unique(given)) >= 8:
        parsed.notes.append(remark)
    else:
        parsed.warnings.append(_('{remark}. Set positions = "{form}" to confirm it', remark=remark, form=form))
    return True


def _blank_lone_zeros(parsed: Parsed) -> None:
    """0 stands for no position, unless other positions lie near the equator or Greenwich."""
    zero = parsed.values == 0
    if zero.any() and not ((np.abs(parsed.values) <= 2) & ~zero).any():
        parsed.values = np.where(zero, np.nan, parsed.values)
        parsed.warnings.append(
            _("0 is far from every other position, and was taken as missing (rows: {count})", count=zero.sum())
        )


def _doubt_signs(parsed: Parsed, lettered: np.ndarray) -> None:
    """Warn when positive values mirror the negative ones."""
    positive = parsed.values[(parsed.values > 0) & ~lettered]
    if not len(positive) or not len(negative := -parsed.values[parsed.values < 0]):
        return
    low, high = np.quantile(negative, [0.05, 0.95])
    mirrored = (low - 2 <= positive) & (positive <= high + 2)
    if low > 2 and high < 170 and mirrored.mean() > 0.5:
        parsed.warnings.append(
            _(
                "some positions are positive (rows: {count}) and mirror the negative ones. If all are south "
                'or west, set hemisphere = "S", "W" or "SW"',
                count=len(positive),
            )
        )


def _doubt_whole_degrees(parsed: Parsed, header: str) -> None:
    if (parsed.values[:200] % 1 > 0).any():
        return
    fractions = parsed.values[~np.isnan(parsed.values)] % 1
    if len(fractions) > 4 and not fractions.any():
        parsed.warnings.append(
            _(
                'every position is a whole degree. If minutes are in the next column, head it "{header} min"',
                header=header,
            )
        )


def _doubt_decimals(parsed: Parsed) -> None:
    """Warn when 36.45 seems to mean 36°45': over several degrees, no decimals reach .60."""
    if (np.abs(parsed.values[:200]) % 1 >= 0.6).any():
        return
    size = np.unique(np.abs(parsed.values[~np.isnan(parsed.values)]))
    fractions = np.unique(np.round(size % 1, 6))
    if len(fractions) >= 20 and fractions.max() < 0.6 and len(np.unique(size // 1)) >= 3:
        parsed.warnings.append(
            _(
                "no decimals reach .60, so they may be minutes, but they were read as decimal degrees. "
                'If 36.45 means 36°45\', set positions = "dd.mm"'
            )
        )


def seems_unsigned(latitude: float, longitude: float, iberian: bool) -> bool:
    """Whether a typical position, read as north or east, is likelier to be Latin American without signs."""
    central_asia = 27 < latitude < 57 and 55 < longitude < 105
    mirrored_west = 30 < longitude < 120
    mirrored_south = 33 < latitude < 57 and -82 < longitude < -55
    return central_asia or (iberian and (mirrored_west or mirrored_south))
