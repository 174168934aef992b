"""Times of day, and hours and minutes run together."""

from collections.abc import Iterable

import numpy as np
import pyarrow.compute as pc

from fieldkit.core.language import _
from fieldkit.tables.cells import Cells, Parsed, distinct, flags, floats, group, is_missing, matches

_DATE_PART = r"^\d{1,4}[-/.]\w{1,9}[-/.]\d{1,4}(T|,?\s+)"
_CLOCK = (
    r"^(?P<h>\d\d?)(?:\s*[:h]\s*(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:\.\d+)?))?)?\s*"
    r"(?:(?P<half>[ap])\.?\s*m\.?|h|hrs?\.?|hs\.?|min)?\s*(?:z|utc|[-+]\d\d:?\d\d)?$"
)


def parse_times(cells: Cells, missing: Iterable[object] = (), *, hhmm: bool = False, decimal: bool = False) -> Parsed:
    """A column as hours since midnight. ``hhmm`` or ``decimal`` says what 14.30 means."""
    stamps, index = distinct(cells)
    texts, clock_index = distinct(pc.replace_substring_regex(stamps, _DATE_PART, ""))
    texts = pc.utf8_lower(pc.utf8_normalize(texts, "NFKC"))
    absent = is_missing(texts, missing)
    bare = matches(texts, r"^\d+([.,]\d+(e-?\d+)?)?$") & ~absent

    found = pc.extract_regex(texts, _CLOCK)
    hours, half = group(found, "h"), pc.struct_field(found, "half")
    twelve_hour, afternoon = flags(pc.not_equal(half, "")), flags(pc.equal(half, "p"))
    hours[twelve_hour & (hours > 12) & ~afternoon] = np.nan
    hours = np.where(twelve_hour & (hours <= 12), hours % 12 + 12 * afternoon, hours)
    hours += np.nan_to_num(group(found, "m")) / 60 + np.nan_to_num(group(found, "s")) / 3600
    # A workbook gives midnight of a date-and-time column as a plain date.
    dated = matches(texts, r"^\d{4}-\d\d-\d\d$")
    if matches(stamps, _DATE_PART).any():
        hours[dated] = 0
    parsed = Parsed(np.where(absent, np.nan, hours))

    if bare.any():
        numbers = floats(pc.replace_substring(texts, ",", "."), bare)
        padded = matches(texts, r"^0\d{2,3}$").any()
        parsed.values[bare] = _from_numbers(numbers[bare], hhmm or bool(padded), parsed)
        if not (hhmm or decimal) and _hours_point_minutes(numbers[bare]):
            problem = _(
                "this may be hours and minutes, or decimal hours. List the column under hhmm if 14.30 means "
                '14:30; if not, add "(decimal)" to its header'
            )
            parsed.reject(bare & (numbers % 1 > 0), problem, fatal=True)
            absent |= bare
    parsed.reject(~absent & ~(parsed.values <= 24), _("this is not a time of day. Write it as 14:30"))
    return parsed.take(clock_index[index])


def _from_numbers(numbers: np.ndarray, hhmm: bool, parsed: Parsed) -> np.ndarray:
    whole = (numbers % 1 == 0).all()
    if hhmm or (whole and np.median(numbers) > 24):
        parsed.notes.append(_("hours and minutes are run together, so 130 is 1 h 30 min"))
        return from_hhmm(numbers)
    if not whole and ((numbers <= 1).all() or (numbers > 10_000).all()):
        parsed.notes.append(_("times are fractions of a day, as Excel stores them"))
        return np.round(numbers % 1 * 86_400) / 3600
    return numbers


def _hours_point_minutes(numbers: np.ndarray) -> bool:
    """Whether 14.30 and its like could all be minutes, and are not all quarters of an hour."""
    hundredths = np.round(numbers % 1 * 100, 6)
    minutes = ((hundredths < 60) & (hundredths % 1 == 0)).all()
    return bool(1 < numbers.max() <= 24 and minutes and (hundredths % 25 != 0).any())


def from_hhmm(numbers: np.ndarray) -> np.ndarray:
    """Hours from 1430, or from 14.30 in a column written so; NaN where the minutes pass 59."""
    if (numbers % 1 > 0).any() and not (numbers >= 100).any():
        numbers = np.round(numbers * 100, 6)
    hours, minutes = np.divmod(numbers, 100)
    return np.where((minutes < 60) & (minutes % 1 == 0) & (numbers >= 0), hours + minutes / 60, np.nan)
