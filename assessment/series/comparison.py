"""Stocks set beside each other, and the answers of several methods set side by side."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from assessment.series.labels import LABELS
from assessment.series.upstream import SOURCES
from fieldkit.core.language import _, listing
from fieldkit.report.style import BLUE, GREEN, GREY, ORANGE, PURPLE
from fieldkit.study import Check, Figure, Result, ResultTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

# In the order they run, with their colours. The last one in a study holds the comparison.
METHODS = {"catch_status": GREY, "panel": PURPLE, "cmsy": ORANGE, "stock_reduction": GREEN, "surplus_production": BLUE}
_MOST_STOCKS = 30
_COLUMNS = ["stock", "year", "estimate", "lower", "upper", "stage", "usable"]


def drawn_on_by(method: str) -> list[str]:
    """The analyses that run before ``method``: its sources of catch, and the methods it is compared with."""
    return [*SOURCES, *list(METHODS)[: list(METHODS).index(method)]]


def status_paths(estimates: Mapping[str, pd.DataFrame], usable: Mapping[str, bool]) -> pd.DataFrame:
    """B / Bmsy by stock and year, or the stage where a method gives only that."""
    frame = pd.concat([rows.assign(stock=name, usable=usable[name]) for name, rows in estimates.items()])
    frame = frame.assign(estimate=np.nan) if "stage" in frame else frame[frame["quantity"] == "b_over_bmsy"]
    return frame.reindex(columns=_COLUMNS).astype({"year": int, "stage": "str"}).reset_index(drop=True)


def ranking_figure(table: pd.DataFrame, quantity: str, label: str, limit: float) -> Figure:
    shown = table.head(_MOST_STOCKS).reindex(columns=["stock", quantity, "lower", "upper"])

    def draw(canvas: Canvas) -> None:
        axes = canvas.subplots()
        _dots(axes, np.arange(len(shown)), shown.rename(columns={quantity: "estimate"}), BLUE)
        _finish(axes, list(shown["stock"]), shown[quantity], label, limit)

    caption = _("The stocks in their last year, from the most depleted; at most {most} are drawn.", most=_MOST_STOCKS)
    return Figure("ranking", caption, draw, (7.5, 1.2 + 0.24 * len(shown)))


def side_by_side(result: Result, paths: Mapping[str, pd.DataFrame]) -> Result:
    """``result`` with the figure, table and check of the stocks that two methods or more have assessed."""
    if all(frame["stock"].nunique() == 1 for frame in paths.values()):
        names = {frame["stock"].iloc[0] for frame in paths.values()} - {""}
        if len(names) == 1:  # one file names its stock and the other does not
            paths = {method: frame.assign(stock=min(names)) for method, frame in paths.items()}
    every = pd.concat([frame.assign(method=method) for method, frame in paths.items()], ignore_index=True)
    every = every[every.groupby("stock")["method"].transform("nunique") > 1]
    last = every.groupby(["stock", "method"], sort=False).tail(1)
    if last.empty:
        return result
    numbers = last[last["estimate"].notna()]
    trusted = numbers[numbers["usable"]].groupby("stock")["estimate"].agg(["min", "max", "size"]).query("size > 1")
    split = trusted.index[(trusted["min"] < 1) & (trusted["max"] > 1) & (trusted["max"] > 1.25 * trusted["min"])]
    single = last["stock"].nunique() == 1
    if single and len(trusted):
        low, high = trusted.iloc[0][["min", "max"]]
        detail = _("The methods put the last B/Bmsy between {low:.2f} and {high:.2f}.", low=low, high=high)
    else:
        detail = _("Stocks that the methods put on opposite sides of Bmsy: {names}.", names=listing(split) or "–")
    step = _("Trust most a method that fits an index. Catch-only methods share their data, so agreement proves little.")
    agreement = [Check(_("Agreement of the methods"), split.empty, detail, step)] if len(trusted) else []
    table = last[["stock", "method", *_COLUMNS[1:]]].rename(columns={"estimate": "b_over_bmsy"})
    table = table.loc[:, (table.notna() & (table != "")).any()].reset_index(drop=True)
    caption = _("The methods side by side: B/Bmsy with its 95 % interval. A hollow point failed a serious check.")
    stocks = min(last["stock"].nunique(), _MOST_STOCKS)
    height = 3.6 if single else 1.6 + 0.13 * stocks * (numbers["method"].nunique() + 1)
    figure = Figure(
        "methods", caption, partial(_one_stock, every, last) if single else partial(_stocks, last), (7.5, height)
    )
    return replace(
        result,
        figures=[*result.figures, figure],
        tables=[
            *result.tables,
            ResultTable("methods", _("Each method's last year."), table, coded=["method", "stage"]),
        ],
        checks=[*result.checks, *agreement],
        replaces=["methods", _("Agreement of the methods")],
    )


def _one_stock(every: pd.DataFrame, last: pd.DataFrame, canvas: Canvas) -> None:
    left, right = canvas.subplots(1, 2, width_ratios=[3, 2])
    for place, method in enumerate(last["method"]):
        path, end = every[every["method"] == method], last.iloc[[place]]
        if end["estimate"].isna().all():
            right.text(0.05, place, _(LABELS[end["stage"].iloc[0]]), va="center", backgroundcolor="white")
            continue
        left.plot(path["year"], path["estimate"], "-" if end["usable"].all() else ":", color=METHODS[method])
        _dots(right, np.array([place]), end, METHODS[method])
    left.axhline(1, color=GREY, linestyle="--", linewidth=0.8)
    left.set(xlabel=_("Year"), ylabel=_(LABELS["b_over_bmsy"]), ylim=(0, None))
    names = [f"{_(LABELS[row.method])}\n{row.year}" for row in last.itertuples()]
    _finish(right, names, last["estimate"], _(LABELS["b_over_bmsy"]), 1)


def _stocks(last: pd.DataFrame, canvas: Canvas) -> None:
    axes = canvas.subplots()
    order = last.groupby("stock")["estimate"].median().sort_values().index[:_MOST_STOCKS]
    last = last[last["stock"].isin(order)]
    methods = list(last["method"][last["estimate"].notna()].unique())
    for turn, method in enumerate(methods):
        rows = last[last["method"] == method]
        places = order.get_indexer(rows["stock"]) + (turn - (len(methods) - 1) / 2) / (len(methods) + 1)
        _dots(axes, places, rows, METHODS[method])
        axes.plot([], [], "o-", color=METHODS[method], label=_(LABELS[method]))
    stages = last.dropna(subset="stage").set_index("stock")["stage"]
    names = [f"{name[:24]}\n({_(LABELS[stages[name]])})" if name in stages else name for name in order]
    _finish(axes, names, last["estimate"], _(LABELS["b_over_bmsy"]), 1)
    canvas.legend(loc="outside upper center", ncols=4)


def _dots(axes: Axes, places: np.ndarray, rows: pd.DataFrame, colour: str) -> None:
    axes.hlines(places, rows["lower"], rows["upper"], color=colour)
    faces = np.where(rows["usable"], colour, "white") if "usable" in rows else colour
    axes.scatter(rows["estimate"], places, 28, facecolors=faces, edgecolors=colour, zorder=3)


def _finish(axes: Axes, names: list[str], estimates: pd.Series, label: str, limit: float) -> None:
    axes.axvline(limit, color=GREY, linestyle="--", linewidth=0.8)
    axes.set_yticks(range(len(names)), [name[:48] for name in names])
    right = min(axes.get_xlim()[1], 2.5 * max(limit, estimates.max()))
    axes.set(xlabel=label, xlim=(0, max(right, 1.2 * limit)), ylim=(len(names) - 0.5, -0.5))
