"""A slip in one cell of the catch at age."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fieldkit.core.language import _
from fieldkit.study import Check

_ODD, _ABSURD, _ROBUST_SDS = 8.0, 30.0, 5.0
_LEAST_CELLS, _SWEEPS = 3, 4


def absurd_cell_check(catch: pd.DataFrame) -> Iterator[Check]:
    """A failed check if one catch is far from what its year, its age and its cohort lead one to expect.

    The three effects on log catch are found by median polish, which one cell cannot move.
    """
    values = catch.to_numpy(float)
    years, ages = np.nonzero(values > 0)
    found = values[years, ages]
    if len(found) < 4 * _LEAST_CELLS:
        return
    residuals = np.log(found)
    groups = [np.flatnonzero(keys == key) for keys in (ages, years, years - ages) for key in np.unique(keys)]
    for group in _SWEEPS * [group for group in groups if len(group) >= _LEAST_CELLS]:
        residuals[group] -= np.median(residuals[group])
    expected = found * np.exp(-residuals)
    # Ages that are seldom caught, as at both ends, are erratic and weigh little.
    spread = pd.Series(np.abs(residuals)).groupby(ages).transform("median").to_numpy()
    spread = 1.48 * np.maximum(spread, np.median(np.abs(residuals)))
    matters = np.maximum(found, expected) > 0.02 * np.nansum(values, axis=1)[years]
    distance = np.where(matters & (np.abs(residuals) > _ROBUST_SDS * spread), np.abs(residuals), 0)
    if distance[worst := distance.argmax()] > np.log(_ODD):
        detail = _(
            "The catch of age {age} in {year} is {found}, where its year, age and cohort suggest about {expected}.",
            age=catch.columns[ages[worst]],
            year=catch.index[years[worst]],
            found=found[worst],
            expected=float(f"{expected[worst]:.2g}"),
        )
        dominant = residuals[worst] > 0 and ages[worst] > 0 and found[worst] > np.nansum(values[years[worst]]) / 2
        serious = bool(distance[worst] > np.log(_ABSURD) or dominant)
        yield Check(_("One absurd cell"), False, detail, _("Look for a typing slip in that cell."), serious)
