"""Numbers of the wrong size: a cell far beyond the rest, and a change of unit within a file."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fieldkit.core.language import _
from fieldkit.data.checks import Check
from fieldkit.logbook.frames import Floats, present
from fieldkit.logbook.problems import Mask

_ROWS_LOOKED_AT = 30_000
_FEWEST_ROWS = 8
# Catches are skewed, so a value is absurd only if it also stands this many times above the next, or else far more.
_FAR_SDS, _GAP, _GAP_ALONE = 4.5, 5, 30
_SERIOUS_SHARE, _NOTABLE_SHARE = 0.2, 0.05
# A thousandfold step, blurred by the real differences between years, months or boats.
_STEP_BETWEEN_YEARS, _STEP = 100, 250


def absurd(values: Floats) -> Mask:
    """The few largest values, if a wide gap parts them from all the others."""
    positive = values[values > 0]
    if len(positive) < _FEWEST_ROWS:
        return np.zeros(len(values), bool)
    low, middle, high = np.log(np.quantile(positive[:: len(positive) // _ROWS_LOOKED_AT + 1], [0.25, 0.5, 0.75]))
    far = np.exp(middle + _FAR_SDS * max((high - low) / 1.349, 0.3))
    most = max(len(positive) // 50, 2)
    top = np.sort(np.partition(positive, -most - 1)[-most - 1 :])
    gap = top[1:] / top[:-1]
    beyond = top[1:][(gap >= _GAP_ALONE) | ((gap >= _GAP) & (top[1:] > far))]
    return values >= beyond.min(initial=np.inf)


def absurd_check(name: str, rows: pd.DataFrame, values: Floats, odd: Mask) -> Iterator[Check]:
    """Serious if the ``odd`` values, which are kept, weigh on the sum of their year."""
    if not odd.any():
        return
    year = pd.factorize(rows["year"], use_na_sentinel=False)[0] if "year" in rows else np.zeros(len(rows), int)
    values = np.where(values > 0, values, 0)
    share = float((np.bincount(year, values * odd) / np.bincount(year, values).clip(1e-300)).max())
    worst = int(np.argmax(values * odd))
    detail = _(
        "Values far above the rest: {count}. The largest, at {file}, row {row}, is {times:,.0f} times the median. They "
        "were kept, and make up to {share:.0%} of a year's sum.",
        count=int(odd.sum()),
        file=rows["source_file"].iloc[worst],
        row=str(rows["source_row"].iloc[worst]),
        times=values[worst] / np.median(values[values > 0]),
        share=share,
    )
    step = _("Compare them with the field sheets: look for another unit, a lost decimal mark or a code such as 9999.")
    yield Check(name, False, detail, step, serious=share > _SERIOUS_SHARE, note=share <= _NOTABLE_SHARE)


def unit_step(rows: pd.DataFrame, values: Floats, name: str, least: float | None = None) -> Iterator[Check]:
    """A jump of hundreds of times between the usual ``values`` of some years, months, files, sites or vessels.

    ``least`` is a smaller jump that suffices between years, for values that vary less than catches do.
    """
    taken = np.flatnonzero(values > 0)
    taken = taken[:: len(taken) // _ROWS_LOOKED_AT + 1]
    logs = pd.Series(np.log10(values[taken]))
    for keys in (["year"], ["year", "month"], ["source_file"], ["site"], ["vessel"]):
        if keys[-1] not in rows:
            continue
        groups = logs.groupby(
            [rows[key].iloc[taken].reset_index(drop=True) for key in present(rows, keys)], observed=True
        )
        usual = groups.median()[groups.size() >= 3].sort_values()
        gaps = np.diff(usual)
        if gaps.max(initial=0) < np.log10((least or _STEP_BETWEEN_YEARS) if keys == ["year"] else _STEP):
            continue
        at = int(gaps.argmax())
        detail = _(
            "The usual value is {times:,.0f} times larger in {high} than in {low}, with nothing between. Such a "
            "step is a change of unit, as from tonnes to kilograms or from hours to minutes.",
            times=10 ** gaps[at],
            high=_label(usual.index[at + 1]),
            low=_label(usual.index[at]),
        )
        # A ship may well catch hundreds of times what a canoe does.
        yield Check(name, False, detail, _("Write every row in one unit."), serious=keys[0] not in ("site", "vessel"))
        return


def _label(key: object) -> str:
    parts = key if isinstance(key, tuple) else (key,)
    return "-".join(part if isinstance(part, str) else f"{part:02.0f}" for part in parts)
