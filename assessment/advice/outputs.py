"""The estimates, table of risk, sentences and figure of a quota."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from assessment.advice.continuous import share_of_f_msy
from assessment.advice.projection import allowable_catch, f_for_catch
from assessment.advice.quota import Advice, interval_of
from assessment.fitting.reporting import add_interval, chance, draw_series
from fieldkit.core.language import N_, _
from fieldkit.data.fitted_stock import ContinuousStock, StructuredStock
from fieldkit.report.style import GREY
from fieldkit.study import Estimates, Figure

if TYPE_CHECKING:
    import matplotlib.figure

_RISKS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.75, 0.9)
LABELS = {
    "f_msy": N_("Fmsy"),
    "f_01": N_("F0.1"),
    "f_max": N_("Fmax"),
    "f_spr": N_("F at the target spawning ratio"),
    "f_ices": N_("F under ICES's rule"),
    "f_given": N_("The F given"),
    "f_last": N_("F in the last year"),
    "tac": N_("Total allowable catch, in numbers"),
    "tac_t": N_("Total allowable catch"),
    "catch": N_("Catch (numbers)"),
    "catch_t": N_("Catch (t)"),
    "abundance": N_("Abundance"),
    "biomass_t": N_("Biomass (t)"),
    "spawning_biomass_t": N_("Spawning biomass (t)"),
    "b_over_bmsy": N_("B / Bmsy"),
    "reference": N_("Reference point"),
    "f": N_("F or harvest rate"),
    "risk": N_("Risk of passing the reference point"),
}


def quota_estimates(advice: Advice) -> Estimates:
    estimates = Estimates()

    def add(quantity: str, draws: np.ndarray, **keys: object) -> None:
        unit = "t" if quantity.endswith("_t") else "1/year" if quantity.startswith("f_") else ""
        add_interval(estimates, quantity, interval_of(draws), unit, **keys)

    stock = advice.stock
    # The quota itself has no reference key; the quota of every reference point follows it.
    for key, point in [("", advice.reference), *((point, point) for point in advice.points if len(advice.points) > 1)]:
        for quantity, draws in allowable_catch(stock, advice.points[point]).items():
            add(quantity.replace("catch", "tac"), draws, year=stock.year, reference=key)
    for point, draws in advice.points.items():
        add(point, draws)
    if isinstance(stock, StructuredStock):
        add("f_last", np.array([stock.f_last]), year=stock.year - 1)
    for quantity, draws in advice.projection.series.items():
        add(quantity, draws, year=advice.projection.years)
    return estimates


def risk_table(advice: Advice, asked: list[float]) -> pd.DataFrame:
    draws = advice.quota[1:]
    catches = np.unique([advice.quota[0], *asked, *(np.quantile(draws, _RISKS) if len(draws) else [])])
    return pd.DataFrame(
        {
            advice.quantity: catches,
            "f": [f_for_catch(advice.stock, catch, advice.quantity) for catch in catches],
            "risk": [np.mean(draws < catch).round(2) if len(draws) else np.nan for catch in catches],
        }
    )


def quota_findings(advice: Advice) -> list[str]:
    if advice.percentile and isinstance(advice.stock, ContinuousStock):
        return _ices_findings(advice, advice.stock)
    quota, unit = interval_of(advice.quota), "t" if advice.quantity == "catch_t" else _("animals")
    findings = [
        _(
            "The allowable catch for {year} is {quota}. Reference point: {reference} = {f}.",
            year=advice.stock.year,
            quota=quota.in_words(unit),
            reference=_(LABELS[advice.reference]),
            f=advice.points[advice.reference][0],
        )
    ]
    if len(advice.quota) > 1:
        findings.append(
            _(
                "Its risk of passing the reference point is {risk:.0%}. "
                "A catch of {cautious} {unit} keeps that risk to 10 %.",
                risk=np.mean(advice.quota[1:] < advice.quota[0]),
                cautious=np.quantile(advice.quota[1:], 0.1),
                unit=unit,
            )
        )
    return findings


def _ices_findings(advice: Advice, stock: ContinuousStock) -> list[str]:
    status, share = stock.biomass_t[0] / stock.stochastic_bmsy_t[0], share_of_f_msy(stock)
    if not share:
        closed = N_("ICES's rule advises no catch in {year}: the biomass is {status:.2f} times Bmsy, under 0.3.")
        return [_(closed, year=stock.year, status=status)]
    return [
        _(
            "ICES's rule advises a catch of {quota} t in {year}. The biomass is {status:.2f} times Bmsy, so the rule "
            "aims at {share:.0%} of Fmsy, and takes percentile {percentile:g} of the catch predicted there.",
            quota=advice.quota[0],
            year=stock.year,
            status=status,
            share=share,
            percentile=advice.percentile,
        ),
        _("The risk that this catch passes Fmsy is {risk}.", risk=chance(np.mean(advice.quota[1:] < advice.quota[0]))),
    ]


def projection_figure(advice: Advice) -> Figure:
    series, draws = advice.projection.series, np.sort(advice.quota[1:])
    size = next(quantity for quantity in ("spawning_biomass_t", "biomass_t", "abundance") if quantity in series)

    def draw(figure: matplotlib.figure.Figure) -> None:
        panels = figure.subplots(1, 3 if len(draws) else 2)
        for axes, quantity in zip(panels, (size, advice.quantity), strict=False):
            draw_series(axes, advice.projection.years, interval_of(series[quantity]), _(LABELS[quantity]))
            axes.locator_params(axis="x", nbins=3)
        if len(draws):
            shown = int(0.99 * len(draws))
            panels[2].plot(draws[:shown], 100 * np.arange(shown) / len(draws))
            panels[2].axvline(advice.quota[0], color=GREY, linestyle="--", linewidth=0.8)
            panels[2].set(xlabel=_(LABELS[advice.quantity]), ylabel=_("Risk (%)"), ylim=(0, 100))
            panels[2].locator_params(axis="x", nbins=2)

    caption = _("Stock and catch at the reference point, with 95 % intervals, and the first year's risk against catch.")
    return Figure("projection", caption, draw, (8.2, 3))
