"""Tables by year and age whose plus group is not the same in all years."""

import numpy as np
import pandas as pd

from fieldkit.ages.tables import ANY_YEAR
from fieldkit.core.language import _, listing
from fieldkit.study import Check

_LEAST_RUN, _LEAST_SHARE, _PILE, _LEAST_MISSING = 3, 0.03, 1.5, 15


def plus_ages(table: pd.DataFrame, checks: list[Check]) -> pd.Series:
    """By year, the age that holds all older fish: one written as 6+, or one where fish pile up unmarked."""
    marked = pd.Series(table.attrs.get("plus_ages", {}), dtype=float).reindex(table.index)
    ages = marked.fillna(table.columns.max()).astype(int)
    if (ages == table.columns.max()).all():
        for age, years in _unmarked(table).items():
            ages[years] = age
            detail = _(
                "In {years} fish pile up at age {age} and none is older, so that age was taken as a plus group.",
                years=listing(years),
                age=age,
            )
            step = _("If so, write it as {age}+ in those years. If not, check their ages.", age=age)
            checks.append(Check(_("Plus group"), False, detail, step))
    return ages


def _unmarked(table: pd.DataFrame) -> dict[int, pd.Index]:
    """Heavy fishing also removes the old, but it leaves a thinning tail and no pile."""
    counts = table.fillna(0)[table.sum(axis=1) > 0]
    shares = counts.div(counts.sum(axis=1), axis=0)
    found: dict[int, pd.Index] = {}
    oldest = (counts > 0).mul(counts.columns).max(axis=1)
    for _run, ages in oldest.groupby((oldest != oldest.shift()).cumsum()):
        age = int(ages.iloc[0])
        run, others = shares.loc[ages.index].mean(), shares[oldest > age].mean()
        if len(ages) < _LEAST_RUN or age - 1 not in run or not others.loc[age + 1 :].sum() >= _LEAST_SHARE:
            continue
        # A small sample lacks the old by chance. Shares do not tell how many fish they stand for.
        older, fish = others.loc[age + 1 :].sum(), counts.loc[ages.index]
        chance = (fish % 1 == 0).all(axis=None) and older * fish.sum().sum() < _LEAST_MISSING
        piled = run[age] * others[age - 1] > _PILE * others[age] * run[age - 1] and run[age] > others[age] + older / 4
        if piled and not chance:
            found[age] = ages.index.union(found.get(age, ages.index))
    return found


def folded_catch(catch: pd.DataFrame, plus: int) -> pd.DataFrame:
    """The catch with all ages from ``plus`` added together."""
    folded = catch.loc[:, :plus].copy()
    folded[plus] = catch.loc[:, plus:].sum(axis=1, min_count=1)
    return folded


def folded_means(values: pd.DataFrame, catch: pd.DataFrame, ages: pd.Series) -> pd.DataFrame:
    """Weights, maturity or M, with the youngest of the plus ``ages`` holding the mean of the fish caught from it up.

    A year that was not aged to the end takes the mix of ages of those that were.
    """
    plus = int(ages.min())
    values = values.reindex(catch.index, method="nearest" if list(values.index) == [ANY_YEAR] else None)
    old = catch.loc[:, plus:].fillna(0)
    mix = old.div(old.sum(axis=1), axis=0).where(ages.reindex(catch.index) == ages.max(), np.nan, axis=0)
    known = values.reindex(columns=old.columns)
    mix = (mix.fillna(mix.mean()) + 1e-12).where(known.notna())
    folded = values.loc[:, :plus].copy()
    folded[plus] = (known * mix).sum(axis=1, min_count=1) / mix.sum(axis=1)
    return folded
