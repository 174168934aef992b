"""The figures of the logbook chapter."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fieldkit.core.language import _
from fieldkit.logbook.labels import rate_unit, unit_label
from fieldkit.logbook.prepare import Prepared
from fieldkit.report.maps import draw_map
from fieldkit.report.style import BLUE, COLOURS, GREY, RED
from fieldkit.study import Figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_MOST_BARS = 25


def logbook_figures(
    prepared: Prepared, summaries: dict[str, pd.DataFrame], band_m: float, coastline: Any, zones: Any
) -> list[Figure]:
    hauls, unit = prepared.hauls, prepared.effort_unit
    figures = []
    if "lat" in hauls and hauls["lat"].notna().any():
        caption = _("Hauls and their catch rates. Positions far from the rest may lie outside the frame.")
        rate = next(name for name in ("density_t_km2", "cpue", "cpue_n") if name in hauls)
        label = _("Density (t/km²)") if rate == "density_t_km2" else _rate_label(rate, unit)
        points = hauls[["lon", "lat", rate, "used"]].assign(far=prepared.problems.has("position_far"))
        figures.append(Figure("hauls_map", caption, partial(_map, points, label, coastline, zones), (7.5, 6.5)))
    if "month" in summaries:
        draw = partial(_by_month, summaries["month"], unit)
        figures.append(Figure("effort_by_month", _("Nominal effort and catch by month."), draw, (7.5, 5)))
    if "depth" in summaries:
        draw = partial(_by_depth, summaries["depth"], unit, band_m)
        figures.append(Figure("effort_by_depth", _("Nominal effort and catch by depth."), draw))
    if "vessel" in summaries and len(summaries["vessel"]) > 1:
        draw = partial(_by_vessel, summaries["vessel"], unit)
        caption = _("Hauls and CPUE by vessel (at most the {count} busiest).", count=_MOST_BARS)
        height = 1.6 + 0.2 * min(len(summaries["vessel"]), _MOST_BARS)
        figures.append(Figure("vessels", caption, draw, (7.5, height)))
    if "bycatch" in summaries:
        total = summaries["bycatch"].query("zone == ''").head(_MOST_BARS)
        caption = _("Other species as a share of the whole catch, by weight.")
        figures.append(Figure("bycatch", caption, *_share_bars(total["species"], total["bycatch_share"])))
    return figures


def composition_figure(stocks: pd.Series, shares: pd.Series) -> Figure:
    caption = _("Each stock's share of the catch (at most the {count} largest).", count=_MOST_BARS)
    return Figure("composition", caption, *_share_bars(stocks.head(_MOST_BARS), shares.head(_MOST_BARS)))


def _share_bars(names: pd.Series, shares: pd.Series) -> tuple[Callable[[Canvas], None], tuple[float, float]]:
    return partial(_shares, names, shares), (7.5, 1.2 + 0.25 * len(names))


def _map(points: pd.DataFrame, label: str, coastline: Any, zones: Any, canvas: Canvas) -> None:
    lon, lat, values, used, far = (column.to_numpy() for _name, column in points.items())
    framed = ~np.isnan(lat) & ~far
    chart = draw_map(canvas, lon[framed], lat[framed], coastline=coastline, zones=zones)
    style: dict[str, Any]
    if (aside := framed & ~used).any():
        style = {"marker": "x", "color": "#999999", "s": 10, "linewidths": 0.6, "zorder": 1.5}
        chart.points(lon[aside], lat[aside], label=_("Set aside"), **style)
    chart.points(lon, lat, values, label)
    if far.any():
        style = {"facecolors": "none", "edgecolors": RED, "s": 45, "linewidths": 0.8}
        chart.points(lon[far], lat[far], label=_("Position far from the rest"), **style)
    if aside.any() or far.any():
        chart.axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)


def _by_month(table: pd.DataFrame, unit: str, canvas: Canvas) -> None:
    several_years = "year" in table and table["year"].nunique() > 1
    rows = canvas.subplots(2, 2 if several_years else 1, sharex="col", squeeze=False)
    for panels, (column, label) in zip(rows, _measures(table, unit), strict=True):
        _stack(panels[0], table, "month", column, 0.8)
        panels[0].set_ylabel(label)
        if several_years:
            _stack(panels[1], table, "year", column, 0.8)
    rows[1, 0].set_xticks(range(1, 13))
    rows[1, 0].set_xlabel(_("Month (all years together)") if several_years else _("Month"))
    if several_years:
        rows[1, 1].set_xlabel(_("Year"))
    _legend(canvas, rows[0, 0], _("Zone"))


def _by_depth(table: pd.DataFrame, unit: str, band_m: float, canvas: Canvas) -> None:
    panels = canvas.subplots(1, 2, sharey=True)
    table = table.assign(middle=table["depth_from_m"] + band_m / 2)
    for axes, (column, label) in zip(panels, _measures(table, unit), strict=True):
        _stack(axes, table, "middle", column, 0.9 * band_m, across=True)
        axes.set_xlabel(label)
        axes.locator_params(axis="x", nbins=5)
    panels[0].set_ylabel(_("Depth (m)"))
    panels[0].invert_yaxis()
    _legend(canvas, panels[0], _("Zone"))


def _by_vessel(table: pd.DataFrame, unit: str, canvas: Canvas) -> None:
    table = table.nlargest(_MOST_BARS, "hauls")
    rate = "cpue" if "cpue" in table else "cpue_n"
    hauls, rates = canvas.subplots(1, 2, sharey=True)
    place = np.arange(len(table))
    hauls.barh(place, table["hauls_used"], color=BLUE, label=_("Used"))
    aside = table["hauls"] - table["hauls_used"]
    hauls.barh(place, aside, left=table["hauls_used"], color="#bbbbbb", label=_("Set aside"))
    hauls.set_yticks(place, [str(name)[:28] or "–" for name in table["vessel"]])
    hauls.set_xlabel(_("Hauls"))
    hauls.invert_yaxis()
    rates.barh(place, table[rate].fillna(0), color=BLUE)
    rates.set_xlabel(_rate_label(rate, unit))
    rates.locator_params(axis="x", nbins=4)
    _legend(canvas, hauls)


def _shares(names: pd.Series, shares: pd.Series, canvas: Canvas) -> None:
    axes = canvas.subplots()
    axes.barh(range(len(names)), 100 * shares, color=BLUE)
    axes.set_yticks(range(len(names)), [name[:36] for name in names])
    axes.invert_yaxis()
    axes.set_xlabel(_("Share of the catch (%)"))


def _rate_label(rate: str, unit: str) -> str:
    return f"CPUE ({unit_label(rate_unit(rate, unit))})"


def _measures(table: pd.DataFrame, unit: str) -> list[tuple[str, str]]:
    effort = (
        ("swept_area_km2", _("Swept area (km²)"))
        if "swept_area_km2" in table
        else ("nominal_effort", _("Effort ({unit})", unit=unit_label(unit)))
    )
    catch = ("catch_t", _("Catch (t)")) if "catch_t" in table else ("catch_n", _("Catch (individuals)"))
    return [effort, catch]


def _stack(axes: Axes, table: pd.DataFrame, by: str, column: str, width: float, across: bool = False) -> None:
    """Bars stacked by zone, while the zones are few enough to tell apart."""
    zone = table["zone"] if table["zone"].nunique() <= len(COLOURS) else pd.Series("", table.index)
    heights = table.groupby([table[by], zone], observed=True)[column].sum().unstack(fill_value=0)
    base = np.zeros(len(heights))
    colours = iter(COLOURS)
    for name in heights:
        colour = GREY if not name and heights.shape[1] > 1 else next(colours)
        draw = axes.barh if across else axes.bar
        draw(heights.index, heights[name], width, base, color=colour, label=name or _("No zone"))
        base = base + heights[name].to_numpy()


def _legend(canvas: Canvas, axes: Axes, title: str | None = None) -> None:
    bars: list[Any] = axes.containers
    if len(bars) > 1:
        names = [str(bar.get_label()) for bar in bars]
        canvas.legend(bars, names, title=title, loc="outside upper center", ncols=min(len(bars), 4))
