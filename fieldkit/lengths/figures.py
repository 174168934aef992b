"""Length histograms. They show numbers for each unit of length, so that unequal classes compare."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from fieldkit.core.language import _
from fieldkit.data.lengths import LengthFrequencies
from fieldkit.report.style import SKY
from fieldkit.study import Figure
from fieldkit.study.results import key_in_words, key_text

if TYPE_CHECKING:
    from collections.abc import Callable

    import matplotlib.figure
    from matplotlib.axes import Axes

MOST_PANELS = 9
_MOST_LINES = 6


def length_label(unit: str) -> str:
    return _("Length ({unit})", unit=unit)


def sample_keys(frequencies: LengthFrequencies) -> list[dict[str, Any]]:
    """Each sample's keys, as `Estimates.add` takes them."""
    return frequencies.samples.to_dict("records") or [{}]


def sample_name(keys: dict[str, Any], *, as_typed: bool = False) -> str:
    """The name for a reader or, ``as_typed``, the one by which a setting picks the sample."""
    names = {key: key_text(value) if as_typed else key_in_words(key, value) for key, value in keys.items()}
    if names.get("date"):
        names |= {"year": "", "month": ""}
    elif month := names.get("month"):
        year = names.pop("year", "")
        names["month"] = f"{year}-{month:0>2}" if year else _("month {month}", month=month)
    return " ".join(filter(None, names.values()))


def overview(groups: LengthFrequencies) -> Figure:
    """A few groups as outlines, or many side by side as shaded columns."""
    names, density = list(map(sample_name, sample_keys(groups))), groups.counts / groups.widths
    length = length_label(groups.unit)

    def outlines(figure: matplotlib.figure.Figure) -> None:
        axes, alone = figure.subplots(), len(names) == 1
        lines = [axes.stairs(row, groups.edges, fill=alone, linewidth=0 if alone else 1.6) for row in density]
        axes.set(xlabel=length, ylabel=_("Number per {unit}", unit=groups.unit))
        if not alone:
            axes.legend(lines, names)

    def columns(figure: matplotlib.figure.Figure) -> None:
        axes, places = figure.subplots(), np.arange(len(names) + 1)
        axes.pcolormesh(places - 0.5, groups.edges, density.T / density.max(axis=1).clip(min=1e-300), cmap="Blues")
        every = len(names) // 25 + 1
        axes.set_xticks(places[:-1:every], names[::every], rotation=90)
        axes.set_ylabel(length)

    if len(names) <= _MOST_LINES:
        return Figure("frequencies", _("Length frequencies."), outlines, (7.5, 3.4))
    return Figure("frequencies", _("Length frequencies, darkest at the commonest length of each column."), columns)


def histograms(
    name: str, caption: str, frequencies: LengthFrequencies, overlay: Callable[[Axes, int], object]
) -> Figure:
    """A panel for each sample, on which ``overlay`` draws."""
    keys = sample_keys(frequencies)
    shown = range(max(len(keys) - MOST_PANELS, 0), len(keys))
    columns = 1 if len(shown) == 1 else 2 if len(shown) <= 6 else 3
    rows = -(-len(shown) // columns)

    def draw(figure: matplotlib.figure.Figure) -> None:
        panels = figure.subplots(rows, columns, sharex=True, squeeze=False).ravel()
        for axes, sample in zip(panels, shown, strict=False):
            axes.stairs(frequencies.counts[sample] / frequencies.widths, frequencies.edges, fill=True, color=SKY)
            axes.set_title(sample_name(keys[sample]), y=1)
            axes.locator_params(axis="y", nbins=3)
            overlay(axes, sample)
        for spare in np.arange(len(shown), len(panels)):
            panels[spare].remove()
            panels[spare - columns].tick_params(labelbottom=True)
        figure.supxlabel(length_label(frequencies.unit), fontsize="medium")
        figure.supylabel(_("Number per {unit}", unit=frequencies.unit), fontsize="medium")

    if len(shown) < len(keys):
        caption += " " + _("The last {shown} of {count} are shown.", shown=len(shown), count=len(keys))
    return Figure(name, caption, draw, (7.5, 1.6 + 1.4 * rows))
