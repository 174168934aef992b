"""What the age and length models ask of their data before a fit: years of no catch, steps and absurd cells."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fieldkit.core.language import _, listing
from fieldkit.study import Check
from fieldkit.study.yearly_checks import refuse_unit_step

_UPPER_OVER_VALUE, _EMPTY_YEAR_CV = 3.0, 0.75  # a lognormal whose 95th percentile is the upper limit
_TOWERING, _FEWEST = 10, 50


def with_empty_years(index: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """An index whose years of 0 with an ``upper`` limit become a small value with a large CV, which logs can take."""
    if "upper" not in index or not (empty := (index["index"] == 0) & (index["upper"] > 0)).any():
        return index
    message = _(
        "The index is 0 in {years}: it enters at a third of its upper limit, with a CV of {cv}.",
        years=listing(index["year"][empty]),
        cv=_EMPTY_YEAR_CV,
    )
    notes.append(message)
    values = index["index"].mask(empty, index["upper"] / _UPPER_OVER_VALUE)
    return index.assign(index=values, cv=index["cv"].mask(empty, _EMPTY_YEAR_CV))


def zero_index_check(name: str, index: pd.Series) -> Iterator[Check]:
    """``index`` is by year. A zero that a model cannot take is the strongest evidence of a fall."""
    if len(years := index.index[index == 0]):
        detail = _("{fleet} is 0 in {years}, which the model cannot fit: left out.", fleet=name, years=listing(years))
        step = _(
            "If fish were sought and not found, the stock is overrated: enter a small value with a large CV. If they "
            "were not sought, leave the cell blank."
        )
        yield Check(_("Zeros in the index"), False, detail, step, serious=True)


def step_checks(catch: pd.Series, real_steps: Sequence[int]) -> list[Check]:
    """Refuse a change of unit in the yearly ``catch``, and put on record the steps that the study vouches for."""
    refuse_unit_step(_("Catch"), catch, real_steps)
    detail = _("Any step in the catch in {years} is taken as real (real_steps).", years=listing(real_steps))
    return [Check(_("Steps in the catch"), True, detail, note=True)] if real_steps else []


def towering_cell_check(counts: np.ndarray, samples: Sequence[Any], lengths: np.ndarray) -> Iterator[Check]:
    """A count of a table of samples by lengths that is far above the classes beside it, as in no other sample."""
    counts = np.nan_to_num(counts)
    if min(counts.shape) < 2 or not counts.any():
        return
    # A raised sample's least count stands for one animal.
    least = np.where(counts > 0, counts, counts.max()).min(axis=1, keepdims=True)
    padded = np.pad(counts, ((0, 0), (1, 1)))
    beside = np.maximum(np.maximum(padded[:, :-2], padded[:, 2:]), least)
    heights = counts / beside
    usual = np.quantile(heights, 0.5, axis=0, method="lower")
    excess = np.where(counts >= _FEWEST * least, heights / np.maximum(usual, 1), 0)
    row, column = np.unravel_index(excess.argmax(), excess.shape)
    if excess[row, column] >= _TOWERING:
        detail = _(
            "In {sample}, the count at length {length} is {count}: {times:.0f} times that of the classes beside it.",
            sample=str(samples[int(row)]),
            length=lengths[column],
            count=counts[row, column],
            times=heights[row, column],
        )
        serious = counts[row, column] > counts[row].sum() / 3
        yield Check(_("One absurd cell"), False, detail, _("Look for a typing slip in that cell."), bool(serious))
