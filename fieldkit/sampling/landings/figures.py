"""Catch by month and gear, and by species."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fieldkit.core.language import _
from fieldkit.report.style import GREY, SKY
from fieldkit.sampling.landings.trips import UNSPECIFIED
from fieldkit.study import Figure

if TYPE_CHECKING:
    import matplotlib.figure

_MOST_BARS = 12


def landings_figures(monthly: pd.DataFrame, by_species: pd.DataFrame, by_gear: pd.DataFrame) -> Iterator[Figure]:
    """Each table holds rows of ``catch_kg``."""
    if len(monthly) > 1:
        yield Figure(
            "monthly_catch", _("Catch by month, with 95 % intervals."), lambda f: _months(f, monthly), (7.5, 3.4)
        )
    tables = {"species": by_species.replace({"species": {UNSPECIFIED: _("Unspecified")}}), "gear": by_gear}
    panels = {key: rows.nlargest(_MOST_BARS, "estimate")[::-1] for key, rows in tables.items() if len(rows) > 1}
    if panels:
        caption = _("The largest catches by species and by gear, with 95 % intervals.")
        height = 1.4 + 0.25 * max(map(len, panels.values()))
        yield Figure("catch_shares", caption, lambda figure: _bars(figure, panels), (7.5, height))


def _months(figure: matplotlib.figure.Figure, rows: pd.DataFrame) -> None:
    axes, place = figure.subplots(), (12 * rows["year"] + rows["month"] - 1).to_numpy()
    axes.bar(place, rows["estimate"] / 1000, color=SKY)
    axes.vlines(place, rows["lower"] / 1000, rows["upper"] / 1000, color=GREY, linewidth=1)
    ticks = np.arange(place.min(), place.max() + 1, np.ptp(place) // 12 + 1)
    axes.set_xticks(ticks, [f"{tick // 12}-{tick % 12 + 1:02d}" for tick in ticks], rotation=45, ha="right")
    axes.set_ylim(0, min(axes.get_ylim()[1], 3 * rows["estimate"].max() / 1000) or 1)
    axes.set_ylabel(_("Catch (t)"))


def _bars(figure: matplotlib.figure.Figure, panels: dict[str, pd.DataFrame]) -> None:
    for axes, (key, rows) in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True):
        place = np.arange(len(rows))
        axes.barh(place, rows["estimate"] / 1000, color=SKY, tick_label=rows[key].str.slice(0, 28))
        axes.hlines(place, rows["lower"] / 1000, rows["upper"] / 1000, color=GREY, linewidth=1)
        axes.set_xlim(0, min(axes.get_xlim()[1], 3 * rows["estimate"].max() / 1000) or 1)
        axes.set_xlabel(_("Catch (t)"))
