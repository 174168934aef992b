"""Figures of status that several models share."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fieldkit.core.language import _
from fieldkit.report.style import GREY
from fieldkit.study import Figure

if TYPE_CHECKING:
    import matplotlib.figure


def kobe_plot(
    years: np.ndarray,
    biomass_ratio: np.ndarray,
    f_ratio: np.ndarray,
    last_year_draws: tuple[np.ndarray, np.ndarray] | None = None,
    axis_labels: tuple[str, str] | None = None,
    name: str = "kobe",
) -> Figure:
    """The path of biomass and F over their reference points, with the last year's draws (biomass, F) if given."""

    def draw(figure: matplotlib.figure.Figure) -> None:
        axes = figure.subplots()
        cloud = last_year_draws or (biomass_ratio, f_ratio)
        right, top = (
            1.08 * max(2, np.nanmax(path), np.nanquantile(draws, 0.98))
            for path, draws in zip((biomass_ratio, f_ratio), cloud, strict=True)
        )
        for x, y, colour in (
            ((0, 1), (1, top), "#f2b8b0"),
            ((1, right), (1, top), "#fbdcae"),
            ((0, 1), (0, 1), "#fbf3b8"),
            ((1, right), (0, 1), "#bfe5cf"),
        ):
            axes.fill_between(x, *y, color=colour, linewidth=0)
        if last_year_draws:
            axes.plot(*(draws[:1000] for draws in cloud), ".", color=GREY, alpha=0.25, markersize=3)
        axes.plot(biomass_ratio, f_ratio, ".-", color="black", linewidth=0.9)
        for end, marker in ((0, "s"), (-1, "o")):
            point = biomass_ratio[end], f_ratio[end]
            axes.plot(*point, marker, color="white", markeredgecolor="black", markersize=8)
            axes.annotate(str(int(years[end])), point, xytext=(7, 6), textcoords="offset points", weight="bold")
        x_label, y_label = axis_labels or (_("B / Bmsy"), _("F / Fmsy"))
        axes.set(xlim=(0, right), ylim=(0, top), xlabel=x_label, ylabel=y_label)

    caption = _("Kobe plot. Left of 1 the stock is below its reference point; above 1 it is fished too hard.")
    if last_year_draws:
        caption += " " + _("Grey dots show the uncertainty of the last year.")
    return Figure(name, caption, draw, (6.2, 4.8))
