"""What the values of a column look like, judged on a sample of its rows."""

import re
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from fieldkit.tables import animal_names
from fieldkit.tables.cells import Cells, as_text, distinct, is_missing
from fieldkit.tables.dates import parse_dates
from fieldkit.tables.numbers import Marks, parse_numbers
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.units import words

# Runs of rows, not single ones, so that a running number still runs.
_RUNS, _RUN = 20, 100
_KNOWN_VALUES = {
    "sex": "m f h i u male female macho hembra femea males females machos hembras indeterminado indet unknown",
    "length_type": "tl fl sl cl ml lt lh lf ls lc total fork standard horquilla furcal estandar padrao carapace",
    "gear": "net nets gillnet gillnets trawl seine line handline longline hook trap traps pot pots spear speargun dive "
    "red redes enmalle agallera arrastre cerco boliche espinel palangre linea cordel pinta nasa nasas trampa trampas "
    "buceo arpon chinchorro atarraya trasmallo cortina emalhe arrasto linha espinhel covo tarrafa otb otm ptb ptm tbb "
    "gns gnd gtr lls lld lhp lhm fpo ps ssc sdn drb",
    # These divide fish by their length, and so say nothing against pooling them.
    "size_class": "small medium large big s l xl chico chica pequeno pequena mediano mediana medio grande juvenile "
    "juvenil adult adulto adulta mature immature maduro madura inmaduro inmadura imaturo yes no si sim nao true false "
    "legal sublegal undersized recruit recluta ii iii iv v vi",
}
_VALUE_WORDS = {name: frozenset(text.split()) for name, text in _KNOWN_VALUES.items()}


def sampled(cells: Cells) -> Cells:
    if len(cells) <= _RUNS * _RUN:
        return cells
    starts = np.linspace(0, len(cells) - _RUN, _RUNS).astype(int)
    return pa.chunked_array([chunk for start in starts for chunk in cells.slice(start, _RUN).chunks], cells.type)


def values_of(sheet: Sheet, index: int) -> "Values":
    """Of all rows, whatever ``where`` keeps, so that a column means the same for every stock."""
    cells = sheet.columns[index]
    known = sheet.learnt.get(index)
    if known is None or known.whole is not cells:
        known = sheet.learnt[index] = Values(cells, sheet.marks, sheet.source.missing)
    return known


def selected_values(sheet: Sheet, index: int) -> "Values":
    if sheet.selected is None:
        return values_of(sheet, index)
    rows = sheet.selected[:: max(len(sheet.selected) // (_RUNS * _RUN), 1)][: _RUNS * _RUN]
    cells = sheet.columns[index]
    # Taking rows from a long column would first join all its chunks.
    ends = np.cumsum([len(chunk) for chunk in cells.chunks])
    parts = np.split(rows, np.searchsorted(rows, ends[:-1]))
    taken = [chunk.take(part - end + len(chunk)) for chunk, part, end in zip(cells.chunks, parts, ends, strict=True)]
    return Values(pa.chunked_array(taken, cells.type), sheet.marks, sheet.source.missing)


class Values:
    """A column's cells. Shares are of the sampled cells that are filled."""

    def __init__(self, cells: Cells, marks: Marks, missing: list[str | int | float]) -> None:
        self.whole, self._cells, self._marks, self._missing = cells, sampled(cells), marks, missing

    @cached_property
    def labels(self) -> pd.Series:
        """A text for each sampled row, missing where it is empty."""
        texts, index = distinct(self._cells)
        names = np.array(texts.to_pylist(), object)
        names[is_missing(texts, self._missing)] = None
        return pd.Series(names[index], dtype=object)

    @cached_property
    def shares(self) -> pd.Series:
        return self.labels.value_counts(normalize=True)

    @cached_property
    def filled(self) -> float:
        return float(self.labels.notna().mean()) if len(self.labels) else 0.0

    @cached_property
    def blank(self) -> bool:
        """Of the whole column, not the sample."""
        return not self.filled and bool(is_missing(distinct(as_text(self.whole))[0], self._missing).all())

    @cached_property
    def or_filled(self) -> "Values":
        """These, or the filled cells alone if they are so few that the sample has none."""
        if self.filled or self.blank:
            return self
        texts, _index = distinct(self.whole)
        return Values(pa.chunked_array([texts.filter(~is_missing(texts, self._missing))]), self._marks, self._missing)

    @cached_property
    def by_row(self) -> np.ndarray:
        """A number for each sampled row, or NaN. A doubtful 1.234 is good enough either way."""
        marks = Marks(self._marks.declared or ("," if self._marks.seen == "," else "."))
        values = parse_numbers(self._cells, marks, self._missing, clock=True).values
        if np.isnan(values).sum() > self.labels.isna().sum():
            other = parse_numbers(self._cells, Marks("." if marks.declared == "," else ","), self._missing).values
            values = np.where(np.isnan(values), other, values)
        return np.asarray(values, float)

    @cached_property
    def numbers(self) -> np.ndarray:
        return self.by_row[~np.isnan(self.by_row)]

    @property
    def numeric(self) -> bool:
        return len(self.numbers) > 0 and len(self.numbers) >= 0.8 * self.labels.count()

    @property
    def whole_numbers(self) -> bool:
        return self.numeric and bool((self.numbers % 1 == 0).all())

    @property
    def dates(self) -> bool:
        days = parse_dates(self._cells, "dmy", self._missing).values
        others = parse_dates(self._cells, "mdy", self._missing).values
        return bool((~np.isnat(days) | ~np.isnat(others)).sum() >= 0.8 * self.labels.count() > 0)

    def between(self, low: float, high: float) -> bool:
        return self.numeric and bool(((self.numbers >= low) & (self.numbers <= high)).mean() >= 0.9)

    def share_like(self, pattern: str) -> float:
        return float(self.shares[[bool(re.search(pattern, text)) for text in self.shares.index]].sum())

    @cached_property
    def named(self) -> str:
        """What the labels name: "species", "sex", "gear", "length_type" or "size_class"; else ""."""
        common = self.shares.iloc[:60]
        if self.numeric or common.empty:
            return ""
        said = [set(words(text)) for text in common.index]
        if common[[bool(each) and each <= _VALUE_WORDS["sex"] for each in said]].sum() > 0.95 and len(common) > 1:
            return "sex"
        for name in ("size_class", "length_type"):
            if common[[bool(each) and each - {"length"} <= _VALUE_WORDS[name] for each in said]].sum() > 0.9:
                return name
        if common[[bool(each & _VALUE_WORDS["gear"] - {"red"}) or each == {"red"} for each in said]].sum() > 0.6:
            return "gear"
        animals = common[list(map(animal_names.is_animal, common.index))]
        # Boats and ports are named after fish too, but not most of them.
        return "species" if animals.sum() >= 0.5 * common.sum() and len(animals) >= 0.3 * len(common) else ""

    @cached_property
    def runs_on(self) -> bool:
        """Whether the numbers go 1, 2, 3, through the table or again in each sample."""
        if not self.whole_numbers or len(self.numbers) < 5:
            return False
        steps = np.diff(self.numbers)
        onward = steps == 1
        return bool(onward.mean() >= 0.7 and (onward | (self.numbers[1:] == 1)).mean() > 0.9)

    @cached_property
    def never_repeats(self) -> bool:
        """Whether they could be a running number from which rows were removed, or which was sorted otherwise."""
        numbers = self.numbers
        if not self.whole_numbers or len(numbers) < 8 or len(np.unique(numbers)) < 0.98 * len(numbers):
            return False
        steps = np.diff(numbers)
        rising = max((steps > 0).mean(), (steps < 0).mean()) >= 0.95
        return bool(rising or np.ptp(numbers) < 1.5 * len(self.whole))

    @property
    def repeats_down(self) -> bool:
        """As a total of the sample does, when it is copied to each of its fish."""
        numbers = self.numbers
        return len(numbers) > 9 and bool((np.diff(numbers) == 0).mean() > 0.75 and np.median(numbers) > 3)


def separation(groups: Values, lengths: Values) -> tuple[float, float]:
    """The share of the variance of log length that the groups explain beyond chance, and their widest ratio."""
    with np.errstate(all="ignore"):
        logs = pd.Series(np.log(lengths.by_row))
    kept = np.isfinite(logs) & groups.labels.notna()
    logs, labels = logs[kept], groups.labels[kept]
    rows, levels = len(logs), labels.nunique()
    if levels < 2 or rows < 3 * levels or logs.var() < 1e-12:
        return 0.0, 1.0
    by_group = logs.groupby(labels)
    within = ((logs - by_group.transform("mean")) ** 2).sum() / (rows - levels)
    # An F ratio under 5 is what chance gives in a small table.
    if ((rows - 1) * logs.var() - (rows - levels) * within) / (levels - 1) < 5 * within:
        return 0.0, 1.0
    means = by_group.mean()[by_group.size() >= 3]
    return float(1 - within / logs.var()), float(np.exp(means.max() - means.min()))
