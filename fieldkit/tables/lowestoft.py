"""The Lowestoft text format of ICES assessments (Darby & Flatman 1994)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _


@dataclass(frozen=True)
class Survey:
    """An index by year (rows) and age (columns), taken from ``start`` to ``end``, fractions of the year."""

    index: pd.DataFrame
    start: float
    end: float

    @property
    def time(self) -> float:
        return (self.start + self.end) / 2


class _Lines:
    """The lines after the title, as numbers, with errors that name the line."""

    def __init__(self, text: str, file: str) -> None:
        numbered = list(enumerate(text.splitlines(), 1))[1:]
        self.rest = [(number, line.strip()) for number, line in numbered if line.strip()]
        self._file, self._number = file, 1

    def text(self) -> str:
        if not self.rest:
            raise self.error(_("the file ends before the years and ages that its heading states"))
        self._number, line = self.rest.pop(0)
        return line

    def numbers(self, count: int) -> list[float]:
        words = _words(self.text())
        if len(words) != count or not all(map(_is_number, words)):
            raise self.error(_("{count} numbers with decimal points are expected here", count=count))
        return [float(word) for word in words]

    def span(self) -> range:
        first, last = self.numbers(2)
        if not (first.is_integer() and last.is_integer() and 0 <= last - first < 1000):
            raise self.error(_("a first and a last year or age are expected here"))
        return range(int(first), int(last) + 1)

    def error(self, problem: str) -> InputError:
        place = _("{file}, line {number}", file=self._file, number=str(self._number))
        return InputError(_("{place}: {problem}. Mend the Lowestoft file.", place=place, problem=problem))


def _words(line: str) -> list[str]:
    return [word for word in re.split(r"[\s,;]+", line) if word]


def _is_number(word: str) -> bool:
    return bool(re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", word))


def _heading(text: str) -> list[int]:
    """How many numbers each of the four lines after the title holds; 0 for a line with words."""
    lines = [_words(line) for line in text.splitlines()[1:40] if line.strip()]
    return [len(words) * all(map(_is_number, words)) for words in lines[:4]]


def is_table(text: str) -> bool:
    return _heading(text) == [2, 2, 2, 1]


def is_surveys(text: str) -> bool:
    return _heading(text) == [1, 0, 2, 4]


def read_table(text: str, file: str) -> pd.DataFrame:
    """Years x ages, from a matrix (layout 1), one row (2), one number (3) or one number a year (5)."""
    lines = _Lines(text, file)
    lines.text()  # two codes, which programs do not use consistently
    years, ages, layout = lines.span(), lines.span(), lines.numbers(1)[0]
    if layout not in (1, 2, 3, 5):
        raise lines.error(_("the layout must be 1, 2, 3 or 5"))
    rows = []
    for _year in years if layout in (1, 5) else [0]:
        rows.append(lines.numbers(len(ages) if layout in (1, 2) else 1))
        if min(rows[-1]) < 0:
            raise lines.error(_("a value is negative"))
    if lines.rest and all(map(_is_number, _words(lines.text()))):
        raise lines.error(_("there are more rows than the heading states"))
    return pd.DataFrame(np.broadcast_to(rows, (len(years), len(ages))).copy(), index=years, columns=ages)


def read_surveys(text: str, file: str) -> dict[str, Survey]:
    """Each fleet's catch per unit of effort. A negative value, or an effort of zero, means none."""
    lines = _Lines(text, file)
    lines.text()  # 100 + the number of fleets, by a custom that not all files follow
    return dict(_surveys(lines))


def _surveys(lines: _Lines) -> Iterator[tuple[str, Survey]]:
    names = set()
    while lines.rest:
        name = lines.text()
        if name in names:
            raise lines.error(_("two fleets have this name"))
        names.add(name)
        years, (start, end) = lines.span(), lines.numbers(4)[2:]
        if not 0 <= start <= end <= 1:
            raise lines.error(_("the start and end of a survey are fractions of the year"))
        ages = lines.span()
        rows = np.array([lines.numbers(len(ages) + 1) for _year in years])
        effort, values = np.where(rows[:, :1] > 0, rows[:, :1], np.nan), rows[:, 1:]
        index = pd.DataFrame(np.where(values >= 0, values, np.nan) / effort, index=years, columns=ages)
        yield name, Survey(index, start, end)
