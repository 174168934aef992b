"""What a heading of a length table stands for: a class, a period, a sex or a total."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fieldkit.core.spelling import fold
from fieldkit.tables.dates import MONTHS, Order, evident_order, parse_date
from fieldkit.tables.units import words

_NUMBER = r"\d+(?:[.,]\d+)?"
_CLASS = re.compile(
    rf"(?:x|l|lt|tl|t|talla|len|length)?[ _]?[\[(]?(?P<over>>=?|≥)? ?(?P<low>{_NUMBER})"
    rf"(?: ?(?:-|–|a|to|;) ?(?P<high>{_NUMBER}))?[\])]? ?(?P<plus>\+)?[ _]?(?P<unit>mm|cm)?"
)
_TOTALS = frozenset({"total", "totales", "totals", "totais", "suma", "soma", "sum"})
_SEXES = re.compile(r"(macho|hembra|femea|male|female|indeterminado|unsexed)s?")


@dataclass(frozen=True)
class ClassLabel:
    """``bounded``: the label is a range or a plus group, so ``value`` is its lower bound."""

    value: float
    bounded: bool
    upper: float
    unit: str | None


def class_label(text: str) -> ClassLabel | None:
    """Read 12.5, X34, 10-12, 50+ or 30 cm."""
    found = _CLASS.fullmatch(fold(text).strip())
    if not found:
        return None
    low, high = (float((found[part] or "nan").replace(",", ".")) for part in ("low", "high"))
    if high <= low:
        return None
    return ClassLabel(low, bool(found["high"] or found["over"] or found["plus"]), high, found["unit"])


def is_total(header: str) -> bool:
    return bool(_TOTALS.intersection(words(header)))


def is_sex(header: str) -> bool:
    return bool(_SEXES.fullmatch(fold(header)))


def periods(texts: Sequence[str], order: Order | None) -> list[dict[str, Any] | None]:
    """The date, or the year, month or both, that each text names; None where it names none."""
    order = order or ("mdy" if evident_order(texts) == {"mdy"} else None)
    found = {text: _period(re.sub(r"^x(?=\d)", "", fold(text).strip()), order) for text in set(texts)}
    return [found[text] for text in texts]


def _period(text: str, order: Order | None) -> dict[str, Any] | None:
    if re.fullmatch(r"(19|20)\d\d", text):
        return {"year": int(text)}
    if re.fullmatch(r"[2-5]\d{4}", text):  # Excel's serial number of a day
        return {"date": np.datetime64("1899-12-30", "us") + np.timedelta64(int(text), "D")}
    parts = [part for part in re.findall(r"[a-z]+|\d+", text) if part not in ("de", "del")]
    if len(parts) == 1 and parts[0] in MONTHS:
        return {"month": MONTHS[parts[0]]}
    if len(parts) == 2:
        for month, year in (parts, parts[::-1]):
            if month in MONTHS and re.fullmatch(r"(19|20)?\d\d", year):
                century = 0 if len(year) == 4 else 2000 if int(year) < 50 else 1900
                return {"year": century + int(year), "month": MONTHS[month]}
            if month.isdigit() and 1 <= int(month) <= 12 and re.fullmatch(r"(19|20)\d\d", year) and "." not in text:
                return {"year": int(year), "month": int(month)}
    date = parse_date(text, order) if len(parts) > 2 or len(text) == 8 else None
    return {"date": np.datetime64(date, "us")} if date else None


def samples_named(texts: Sequence[str], order: Order | None) -> pd.DataFrame:
    """The keys of the samples that these headings name: their periods, their sexes, or else just their names."""
    found = periods(texts, order)
    if all(found):
        return pd.DataFrame(found)
    sexes = all(map(is_sex, texts))
    return pd.DataFrame({"sex" if sexes else "sample": pd.Series(texts, dtype="str")})
