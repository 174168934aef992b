"""The ``panel`` analysis."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtr

from assessment.fitting.fit import Interval
from assessment.fitting.reporting import add_interval, draw_series, in_words
from assessment.series.comparison import drawn_on_by
from assessment.series.labels import LABELS
from assessment.series.panel.method import LAGS, PanelModel, panel_status, predictors, published_panel, refit_panel
from assessment.series.reading import read_stocks, refuse_bad_cells, split_stocks, stated
from assessment.series.series import Series, catch_series
from assessment.series.settings import CatchSettings
from assessment.series.status import BY_BIOMASS, extended, rising_catch_check
from assessment.series.stocks import run_stocks
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.core.settings import setting
from fieldkit.data.series_columns import CATCH, STOCK, YEAR
from fieldkit.report.style import GREY
from fieldkit.study import Analysis, Check, Context, Estimates, Figure, Result, ResultTable
from fieldkit.tables import Source
from fieldkit.tables.column import known_as

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_CATEGORY = known_as("species_category", "text", "species_cat category categoría isscaap grupo")
_STATUS = known_as("b_over_bmsy", "number", "b_bmsy bbmsy b_brms")
_LARGEST_FISHERY_T = 15e6


class PanelSettings(CatchSettings):
    species_category: str | int | None = setting(
        None, N_("The ISSCAAP group, by its English name or its number; or a column of that name.")
    )
    assessed: Source | None = setting(
        None, N_("Assessed stocks on which to refit: stock, year, catch, b_over_bmsy and, if wanted, category.")
    )


def run(settings: PanelSettings, context: Context) -> Result:
    model = _refit(settings.assessed, context) if settings.assessed else published_panel()
    stocks, ranking = (
        read_stocks(settings, context, [_CATEGORY]),
        replace(BY_BIOMASS, beside=["probability_below_target"]),
    )
    result = run_stocks(stocks, settings, context, partial(_assess, model), partial(_describe, model), ranking)
    terms = pd.Series({**model.intercepts, **model.slopes}, name="estimate").rename_axis("term").reset_index()
    return extended(result, tables=[ResultTable("coefficients", _("Coefficients."), terms, show=False)])


def _refit(source: Source, context: Context) -> PanelModel:
    columns = [replace(STOCK, required=True), YEAR, CATCH, replace(_STATUS, required=True), _CATEGORY]
    stocks = []
    for name, table in split_stocks(context.read(source, columns)):
        refuse_bad_cells(table, ["year", "catch_t"])
        table.refuse(
            table.frame["b_over_bmsy"] == 0,
            "b_over_bmsy",
            _("a zero has no logarithm. Leave it blank if there are no data"),
        )
        rows = table.frame.sort_values("year")
        category = stated(table, [_CATEGORY.name]).get(_CATEGORY.name, "")
        try:
            series = catch_series(rows["year"], rows["catch_t"])
            predictors(series)
        except InputError as error:
            raise InputError(f"{rows['source_file'].iloc[0]}, {name}: {error}") from None
        stocks.append((series, rows["b_over_bmsy"].to_numpy(), category))
    return refit_panel(stocks)


def _assess(model: PanelModel, series: Series, settings: PanelSettings, seed: int) -> Interval:
    return panel_status(series, settings.species_category, model)


def _describe(model: PanelModel, series: Series, settings: PanelSettings, status: Interval) -> Result:
    rows, years, category = Estimates(), series.years[LAGS:], model.category(settings.species_category)
    add_interval(rows, "b_over_bmsy", status, year=years)
    chance = float(ndtr(-np.log(status.estimate[-1]) / model.sd[category]))
    rows.add("probability_below_target", chance, year=years[-1])
    finding = _(
        "Assessed stocks with catches like these had, in a year like {year}, {status} times the biomass that gives "
        "MSY, and {chance:.0%} were below it. This screens stocks; it cannot set a quota.",
        year=years[-1],
        status=in_words(status[-1], spec=".2f"),
        chance=chance,
    )
    if model.stocks:
        origin = _("The regression was refitted on {count} assessed stocks.", count=model.stocks)
    else:
        origin = _(
            "The coefficients are those of the R package datalimited, fitted to RAM Legacy v2.5: mostly large, "
            "industrial stocks, which may be unlike this one."
        )
    assumptions = [
        origin,
        _("The result mostly returns the average of the assessed stocks; its interval includes their scatter."),
    ]
    size = Check(
        _("Unit of the catch"),
        series.scale_t < _LARGEST_FISHERY_T,
        _("The largest catch is {catch} t.", catch=series.scale_t),
        _('No fishery is so large. State the unit, as in columns = { catch_kg = "your header" }.'),
        serious=True,
    )
    caption = _("B/Bmsy predicted from the catches, with its 95 % interval.")
    return Result(
        rows,
        findings=[finding],
        headline=["probability_below_target"],
        checks=[rising_catch_check(series), size],
        assumptions=[*assumptions, _("Species category: {name}.", name=category)] if category else assumptions,
        figures=[Figure("status", caption, partial(_draw, years, status), (7.5, 3))],
    )


def _draw(years: np.ndarray, status: Interval, canvas: Canvas) -> None:
    axes = canvas.subplots()
    draw_series(axes, years, status, _(LABELS["b_over_bmsy"]))
    axes.axhline(1, color=GREY, linestyle="--", linewidth=0.8)
    axes.set_ylim(0, max(1.1, 1.05 * status.upper.max()))


PANEL = Analysis(
    name="panel",
    title=LABELS["panel"],
    summary=N_("B/Bmsy predicted from the shape of the catch history, by regression on assessed stocks."),
    settings=PanelSettings,
    run=run,
    uses=drawn_on_by("panel"),
    labels=LABELS,
    references=[
        "Costello, C., Ovando, D., Hilborn, R., Gaines, S. D., Deschenes, O. & Lester, S. E. (2012). Status and "
        "solutions for the world's unassessed fisheries. Science 338: 517-520.",
        "Coefficients: the R package datalimited, fitted to the RAM Legacy Stock Assessment Database v2.5.",
    ],
)
