"""The figures of a production model: its history, its priors beside their results, its fit, and the Kobe plot."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from assessment.fitting.reporting import draw_index, draw_residuals, draw_series
from assessment.series.dynamics import StockFit
from assessment.series.labels import LABELS
from assessment.series.series import Series
from fieldkit.core.language import _
from fieldkit.data import Estimate
from fieldkit.report.kobe import kobe_plot
from fieldkit.report.style import BLUE, GREEN, GREY
from fieldkit.study import Figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

Posteriors = Mapping[str, tuple[np.ndarray, Estimate]]


def status_figures(
    series: Series,
    fit: StockFit,
    posteriors: Posteriors,
    cloud: tuple[np.ndarray, np.ndarray] | None,
    possible: Estimate | None = None,
) -> Iterator[Figure]:
    caption = _("Catch with MSY in green, and biomass and fishing over their MSY levels; bands are 95 % intervals.")
    if possible is not None:
        caption += " " + _("The grey band is what the catches allow without the rule of thumb.")
    yield Figure("history", caption, partial(_history, series, fit, possible), (7.5, 2.9))
    if posteriors:
        caption = _("Priors in grey and results in blue. Where they match, the data added nothing.")
        yield Figure("priors", caption, partial(_priors, fit, posteriors), (7.5, 2.2))
    if fit.indices:
        caption = _("Each index with its fitted values, and the residuals.")
        if series.index_limits:
            caption += " " + _("Crosses mark the years of no catch.")
        yield Figure("fit", caption, partial(_fit, series, fit), (7.5, 0.3 + 2.6 * len(fit.indices)))
        yield kobe_plot(series.years, fit["b_over_bmsy"].value, fit["f_over_fmsy"].value, cloud)


def fixed_margins(canvas: Canvas, left: float, bottom: float, right: float = 0.98, wspace: float = 0.0) -> None:
    """For the figure that each of many stocks has: measuring its labels to place them takes a third of its time."""
    canvas.set_layout_engine(None)
    canvas.subplots_adjust(left, bottom, right, 0.97, wspace)


def room_for_tonnes(series: Series) -> float:
    """The left margin that the axis of catch needs, as a share of the figure's width."""
    return 0.065 + 0.0105 * max(len(f"{2.2 * series.scale_t:,.0f}"), 5 if series.scale_t < 20 else 0)


def _history(series: Series, fit: StockFit, possible: Estimate | None, canvas: Canvas) -> None:
    catch, *others = canvas.subplots(1, 3, sharex=True)
    fixed_margins(canvas, room_for_tonnes(series), bottom=0.1, wspace=0.4)
    msy = fit["msy_t"]
    catch.plot(series.years, series.catch_t, color="black", linewidth=1.2)
    catch.axhline(float(msy.value), color=GREEN)
    if np.isfinite(msy.lower):
        catch.axhspan(float(msy.lower), float(msy.upper), color=GREEN, alpha=0.2, linewidth=0)
    catch.set(ylabel=_("Catch (t)"), ylim=(0, 1.1 * np.fmax(series.scale_t, np.fmin(msy.upper, 2 * series.scale_t))))
    for axes, name in zip(others, ("b_over_bmsy", "f_over_fmsy"), strict=True):
        draw_series(axes, series.years, fit[name], _(LABELS[name]))
        axes.axhline(1, color=GREY, linestyle="--", linewidth=0.8)
        axes.set_ylim(0, max(axes.get_ylim()[1], 1.15))
    if possible is not None:
        others[0].fill_between(series.years, possible.lower, possible.upper, color=GREY, alpha=0.2, lw=0, zorder=0)
        others[0].set_ylim(0, max(others[0].get_ylim()[1], 1.05 * possible.upper.max()))
    catch.locator_params(axis="x", nbins=4)
    for axes in canvas.axes:
        axes.locator_params(axis="y", nbins=4)


def _priors(fit: StockFit, posteriors: Posteriors, canvas: Canvas) -> None:
    for axes, (name, (draws, found)) in zip(canvas.subplots(1, len(posteriors)), posteriors.items(), strict=True):
        prior, logarithmic = fit.priors[name], name in ("r", "k_t")
        low, high = np.quantile([np.quantile(each, [0.002, 0.998]) for each in (prior, draws)], [0, 1])
        edges = (np.geomspace if logarithmic else np.linspace)(low, high, 31)
        for values, colour in ((prior, GREY), (draws, BLUE)):
            axes.stairs(np.histogram(values, edges)[0] / len(values), edges, fill=True, color=colour, alpha=0.45)
        axes.axvline(float(found.value), color=BLUE)
        axes.set(xlabel=_(LABELS[name]) + (" (t)" if name == "k_t" else ""), yticks=[])
        axes.spines["left"].set_visible(False)
        if logarithmic:
            axes.set_xscale("log")
            axes.set_xticks(sorted({float(f"{value:.1g}") for value in np.geomspace(low, high, 7)[[1, 5]]}))


def _fit(series: Series, fit: StockFit, canvas: Canvas) -> None:
    rows = canvas.subplots(len(fit.indices), 2, sharex=True, squeeze=False)
    for (left, right), (name, index) in zip(rows, fit.indices.items(), strict=True):
        observed = series.observed(name)
        label = _("Relative index") if name == "cpue_index" else name
        draw_index(left, series.index_years, observed, index.fitted, label, index.sd)
        empty = series.index_years[np.isfinite(series.upper_limits(name))]
        left.plot(empty, np.zeros(len(empty)), "x", color="black", clip_on=False)
        draw_residuals(right, series.index_years, np.log(observed / index.fitted) / index.sd)
