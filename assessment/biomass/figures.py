"""Biomass by zone and method."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from assessment.biomass.field import METHOD_LABELS
from fieldkit.core.language import _
from fieldkit.data.biomass import Biomass
from fieldkit.report.style import BLUE, GREEN, ORANGE
from fieldkit.study import Figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_MOST_ZONES = 15
_COLOURS = {"mean": GREEN, "delta_lognormal": ORANGE}


def biomass_figure(by_method: dict[str, Biomass], headline: Biomass) -> Figure:
    named = [name for name in headline.zones if name]
    largest = sorted(named, key=lambda name: -headline.zones[name].biomass_t.value)[:_MOST_ZONES]
    zones = [name for name in named if name in largest]
    caption = _("Biomass by zone and method, with 95 % intervals. An arrow marks one that runs off the scale.")
    if len(zones) < len(named):
        caption += " " + _("The {count} zones with most biomass are shown.", count=len(zones))
    height = 1.4 + (len(zones) + 1) * (0.2 + 0.13 * len(by_method))
    return Figure("biomass", caption, partial(_draw, by_method, zones), (7.5, height))


def _draw(by_method: dict[str, Biomass], zones: list[str], canvas: Canvas) -> None:
    axes = canvas.add_subplot()
    bars = {}
    for method, found in by_method.items():
        stocks = [*(found.zones[name] for name in zones), found.total]
        bars[method] = np.array([(s.biomass_t.value, s.biomass_t.lower, s.biomass_t.upper) for s in stocks]).T
    everything = np.hstack(list(bars.values()))
    # Land's upper limit can be thousands of times the estimate.
    edge = 1.05 * min(np.nanmax(everything), 2 * np.nanmax(everything[0])) or 1.0
    thickness = 0.75 / len(bars)
    for index, (method, (value, lower, upper)) in enumerate(bars.items()):
        y = np.arange(len(value)) + thickness * (index - (len(bars) - 1) / 2)
        label = _(METHOD_LABELS[method]) if method else None
        axes.barh(y, value, thickness * 0.92, color=_COLOURS.get(method, BLUE), label=label)
        axes.hlines(y, lower, np.minimum(upper, edge), color="black", linewidth=1)
        axes.scatter(np.full((upper > edge).sum(), edge), y[upper > edge], 18, "black", marker=">", clip_on=False)
    axes.set_yticks(range(len(zones) + 1), [*zones, _("Total")])
    axes.set(xlim=(0, edge), xlabel=_("Biomass (t)"))
    axes.invert_yaxis()
    axes.locator_params(axis="x", nbins=6)
    axes.grid(axis="x")
    if "" not in bars:
        canvas.legend(loc="outside upper center", ncols=3)
