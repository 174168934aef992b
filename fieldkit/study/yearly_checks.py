"""Checks of yearly catches and indices that hold whatever the model. Each takes plain series indexed by year."""

from collections.abc import Collection, Iterator, Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.checks import Check

_SPIKE = 3
# A change of unit comes on top of the year's own change, so these are well under 100 and 1,000.
_HUNDREDFOLD, _THOUSANDFOLD = 50, 300
_LEAST_OVERLAP, _DRIFT, _WIDE_DRIFT = 5, 1.5, 2
_OLD_YEARS, _TOO_OLD_YEARS = 3, 5


def spike_check(name: str, by_year: pd.Series) -> Iterator[Check]:
    """A decimal mark out of place in one year can double MSY."""
    top = by_year[by_year > 0].sort_values()
    if len(top) > 5 and (times := top.iloc[-1] / top.iloc[-2]) > _SPIKE:
        message = _(
            '"{name}" in {year} is {times:.1f} times that of any other year.',
            name=name,
            year=top.index[-1],
            times=times,
        )
        step = _("Look for a typing slip or another unit.")
        yield Check(_("One year far above the rest"), False, message, step, serious=bool(times > 2 * _SPIKE))


def refuse_unit_step(name: str, by_year: pd.Series, real_steps: Collection[int] | None = None) -> None:
    """Refuse a hundredfold or thousandfold step in an otherwise calm series, as when kg and tonnes are mixed.

    ``real_steps`` are the years whose step the user vouches for; None if the analysis has no such setting.
    """
    steps = _unit_steps(by_year)
    for before, year in steps:
        if year in (real_steps or ()):
            continue
        values = by_year[[before, year]]
        message = _(
            '"{name}" goes from {old} in {before:d} to {new} in {year:d}, a step of {times:.0f} times. The unit seems '
            "to change there, as from kg to tonnes, or a decimal mark was lost. Put every year in one unit.",
            name=name,
            old=values.iloc[0],
            before=before,
            new=values.iloc[1],
            year=year,
            times=values.max() / values.min(),
        )
        if real_steps is not None:
            years = ", ".join(str(each) for each in sorted({*real_steps, *(later for _earlier, later in steps)}))
            message += " " + _("If the step is real, write real_steps = [{years}].", years=years)
        raise InputError(message)


def _unit_steps(by_year: pd.Series) -> list[tuple[int, int]]:
    """The years on either side of each step that is far beyond the series' ordinary changes."""
    logs = np.log(by_year[by_year > 0].astype(float))
    years, values = logs.index.to_numpy(int), logs.to_numpy()
    jumps = np.abs(np.diff(values))
    ordinary = jumps[jumps < np.log(_HUNDREDFOLD)]
    if not len(ordinary) or np.median(ordinary) > np.log(2):
        return []
    found = []
    for i in np.flatnonzero(jumps >= np.log(_HUNDREDFOLD)):
        sides = values[max(i - 2, 0) : i + 1], values[i + 1 : i + 4]
        is_rise = values[i + 1] > values[i]
        # A fishery may open with a token catch, and close or reopen abruptly; it then seldom holds steady.
        opens = is_rise and i < 3 and (i == 0 or np.ptp(sides[0]) > np.log(4))
        is_long = len(sides[0]) == 3 and len(sides[1]) >= 2 and years[i + 1] - years[i] == 1
        holds = is_long and max(map(np.ptp, sides)) < np.log(2.5)
        # Statistics write a round tonne or two for a year of next to no catch.
        is_token = (least := round(float(np.exp(min(values[i : i + 2]))), 9)) <= 5 and (2 * least).is_integer()
        is_thousandfold = jumps[i] >= np.log(_THOUSANDFOLD)
        if is_token and not (holds and is_thousandfold and min(map(np.ptp, sides)) > 0):
            continue
        if holds or (is_thousandfold and not opens):
            found.append((int(years[i]), int(years[i + 1])))
    return found


def disagreement_checks(indices: Mapping[str, pd.Series]) -> Iterator[Check]:
    """A failed check for each pair of indices whose ratio drifts, beyond chance, over the years that they share.

    It is serious once one index has changed twice as much as the other.
    """
    from scipy.special import stdtr

    logs = {name: np.log(index[index > 0].astype(float)) for name, index in indices.items()}
    for first, second in combinations(logs, 2):
        sparse, dense = sorted((logs[first], logs[second]), key=len)
        years = sparse.index[(sparse.index >= dense.index.min()) & (sparse.index <= dense.index.max())].to_numpy(int)
        if len(years) < _LEAST_OVERLAP:
            continue
        pair = np.array([np.interp(years, logs[name].index, logs[name]) for name in (first, second)])
        time, gap = (years - years.mean()) / np.ptp(years), pair[0] - pair[1]
        changes = pair @ time / (time @ time)
        drift, freedom = changes[0] - changes[1], len(years) - 2
        se = np.sqrt(((gap - gap.mean() - drift * time) ** 2).sum() / freedom / (time @ time))
        if abs(drift) > np.log(_DRIFT) and stdtr(freedom, -abs(drift) / max(se, 1e-9)) < 0.005:
            detail = _(
                'The indices disagree: from {start:d} to {end:d} the trend multiplies "{first}" by {one:.2f} and '
                '"{second}" by {other:.2f}.',
                start=years[0],
                end=years[-1],
                first=first,
                one=np.exp(changes[0]),
                second=second,
                other=np.exp(changes[1]),
            )
            step = _(
                "Both cannot follow the stock. Keep the one that you trust: a fleet's catch rate often stays high "
                "while the stock falls."
            )
            yield Check(_("Agreement of the indices"), False, detail, step, bool(abs(drift) > np.log(_WIDE_DRIFT)))


def old_index_check(indices: Mapping[str, pd.Series], last_year: int) -> Iterator[Check]:
    """A failed check if even the newest index ended three years before ``last_year``; serious from five."""
    ends = {name: int(index.dropna().index.max()) for name, index in indices.items() if index.notna().any()}
    if ends and (gap := last_year - max(ends.values())) >= _OLD_YEARS:
        detail = _(
            'The newest index, "{name}", ended in {year:d}. The status of the last {gap} years is a projection from '
            "the catches, which no index confirms.",
            name=max(ends, key=lambda name: ends[name]),
            year=max(ends.values()),
            gap=gap,
        )
        step = _("Bring the index up to date, or add one for the recent years.")
        yield Check(_("Recent years of the index"), False, detail, step, serious=bool(gap >= _TOO_OLD_YEARS))
