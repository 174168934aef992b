"""What is doubtful in the indices that tune a VPA."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from assessment.fitting.data_checks import zero_index_check
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.study import Check
from fieldkit.study.yearly_checks import disagreement_checks


def index_checks(given: Mapping[str, pd.DataFrame], used: Mapping[str, np.ndarray], last_year: int) -> Iterator[Check]:
    """``given`` are the indices as read, years by ages (or one column), and ``used`` their part that can tune."""
    names = {name: name or _("The index") for name in given}
    ended = {}
    for name, index in given.items():
        totals = index.sum(axis=1, min_count=1).dropna()
        yield from zero_index_check(names[name], totals.loc[: last_year + 1])
        if len(totals) and totals.index.max() < last_year:
            ended[name] = _(
                "{fleet} ended in {year}, so it says nothing of the last year's F and was not used.",
                fleet=names[name],
                year=totals.index.max(),
            )
    step = _("Add its later years, if it has any.")
    if len(ended) == len(given):
        raise InputError(" ".join([*ended.values(), step, _("Otherwise use [catch_at_age], which allows gaps.")]))
    yield from (Check(_("Recent years of the index"), False, detail, step, note=True) for detail in ended.values())
    for pair in combinations([name for name in given if name not in ended], 2):
        ages = (
            given[pair[0]]
            .dropna(axis=1, how="all")
            .columns.intersection(given[pair[1]].dropna(axis=1, how="all").columns)
        )
        yield from disagreement_checks({name: mean_level(given[name][ages]) for name in pair})
    zeros = sum(int((index == 0).sum()) for index in used.values())
    outside = sum(int(each.notna().sum().sum()) for each in given.values())
    outside -= sum(int(np.isfinite(index).sum()) for index in used.values())
    detail = _(
        "Index values left out of the tuning: {zeros} zeros, and {outside} outside the years or ages of the catch.",
        zeros=zeros,
        outside=outside,
    )
    step = _("Where zeros are real, the stock at those ages comes out too high. Pool the oldest ages.")
    recent = any((index[-2:] == 0).any() for index in used.values())
    yield Check(_("Index"), not zeros, detail, step, note=not recent)


def mean_level(index: pd.DataFrame) -> pd.Series:
    """By year, the geometric mean of the ages, each over its own mean; the fleets' selectivities then cancel."""
    logs = np.log(index.where(index > 0))
    return np.exp((logs - logs.mean()).mean(axis=1))
