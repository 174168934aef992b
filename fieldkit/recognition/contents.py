"""What the cells of each column look like, whatever its header says."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.tables import Column, RawTable

Form = Literal["years", "dates", "serial", "amounts", "numbers", "text", "empty"]

_ROWS_SEEN = 2000
_FIRST_YEAR, _LAST_YEAR = 1850, 2100


@dataclass(frozen=True)
class Content:
    """``amounts`` are numbers that vary and are never negative. ``filled`` is the share of rows with a value."""

    header: str
    form: Form
    filled: float = 0
    distinct: int = 0


def contents_of(raw: RawTable) -> dict[str, Content]:
    """By header, from rows spread through the table."""
    rows = raw.take(np.unique(np.linspace(0, len(raw) - 1, min(len(raw), _ROWS_SEEN)).astype(int)))
    return {header: _content(rows, header) for header in dict.fromkeys(raw.headers) if header}


def values_of(raw: RawTable, header: str, kind: Literal["number", "date", "text"]) -> pd.Series:
    """The cells that can be read as ``kind``, the rest being missing; nothing if the column cannot."""
    try:
        return raw.take().select([Column(header, kind)], lenient=True).frame.get(header, pd.Series(dtype=float))
    except InputError:
        return pd.Series(dtype=float)


def _content(rows: RawTable, header: str) -> Content:
    texts = values_of(rows, header, "text").dropna()
    if texts.empty:
        return Content(header, "empty")
    form: Form = "text"
    if texts.str.match(r"\d{1,4}[-/.]\w{1,9}[-/.]\d{1,4}(\D|$)").mean() > 0.9:
        form = "dates"
    elif len(numbers := values_of(rows, header, "number").dropna()) > 0.8 * len(texts):
        form = _form_of_numbers(numbers, len(rows))
    return Content(header, form, len(texts) / len(rows), texts.nunique())


def _form_of_numbers(numbers: pd.Series, rows: int) -> Form:
    whole = (numbers % 1 == 0).all()
    if whole and numbers.between(_FIRST_YEAR, _LAST_YEAR).all() and len(numbers) > 0.9 * rows:
        return "years"
    steps = numbers.diff().dropna()
    if whole and len(steps) > 4 and steps.gt(0).all() and steps.eq(1).mean() > 0.7:
        return "serial"
    return "amounts" if numbers.min() >= 0 and numbers.nunique() > 1 else "numbers"
