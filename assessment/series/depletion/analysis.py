"""The ``depletion`` analysis."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from assessment.fitting.reporting import add_interval
from assessment.series.depletion.method import DepletionFit, depletion_fit
from assessment.series.depletion.reading import DepletionSettings, Season, read_season
from assessment.series.labels import LABELS
from assessment.series.ranking import Ranking
from assessment.series.reading import with_reading
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.data import Estimate, Hauls
from fieldkit.report.style import BLUE, GREY
from fieldkit.study import Analysis, Check, Context, Estimates, Figure, Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_LABELS = {
    "leslie": N_("Leslie"),
    "delury": N_("DeLury"),
    "initial_abundance": N_("Initial stock"),
    "remaining_abundance": N_("Stock left"),
    "remaining_share": N_("Share left"),
    "total_catch": N_("Catch so far"),
    "catch_limit": N_("Catch still allowed"),
    "catchability": N_("Catchability"),
    "individuals": N_("animals"),
}
_RANKING = Ranking(
    "remaining_share",
    _LABELS["remaining_share"],
    0.5,
    N_("{count} of {stocks} stocks have lost over half of their initial abundance; from the most depleted: {names}."),
    ("initial_abundance", "total_catch"),
)
Fits = dict[str, DepletionFit | str]


def run(settings: DepletionSettings, context: Context) -> Result:
    stock = read_season(settings, context)
    return with_reading(_describe(stock.data, settings, _assess(stock.data, settings)), stock)


def _assess(season: Season, settings: DepletionSettings) -> Fits:
    """Both methods; the other one may instead give the reason why it does not apply."""
    fits: Fits = {}
    for method in ("leslie", "delury"):
        try:
            fits[method] = depletion_fit(season.catch, season.effort, method, settings.ricker)
        except InputError as error:
            if method == settings.method:
                raise
            fits[method] = str(error)
    return fits


def _describe(season: Season, settings: DepletionSettings, every: Fits) -> Result:
    fits = {method: fit for method, fit in every.items() if isinstance(fit, DepletionFit)}
    rows, taken, main = Estimates(), float(season.catch.sum()), fits[settings.method]
    rows.add("total_catch", taken, unit=season.unit)
    for method, fit in {**fits, "": main}.items():
        for quantity, value in _quantities(fit, taken, settings.escapement).items():
            add_interval(
                rows,
                quantity,
                value,
                "" if quantity in ("catchability", "remaining_share") else season.unit,
                method=method,
            )
    assumptions = [
        _(
            "The stock is closed during the season: nothing dies, recruits or moves, every removal is recorded, and "
            "catchability is constant. Divers who move from patch to patch break this, and the stock is overestimated."
        ),
        _("The headline is by the method of {method}. Lower limits stop at zero.", method=_(_LABELS[settings.method])),
        *(reason for reason in every.values() if isinstance(reason, str)),
    ]
    return Result(
        rows,
        findings=list(_findings(main, season, settings)),
        checks=list(_checks(main, taken)),
        assumptions=assumptions,
        figures=[
            Figure(
                "depletion",
                _("The fall of the catch rate through the season."),
                partial(_draw, fits, season.unit),
                (7.5, 3.2),
            )
        ],
    )


def _quantities(fit: DepletionFit, taken: float, escapement: float | None) -> dict[str, Estimate]:
    if fit.initial is None or fit.catchability is None:
        return {}
    initial = fit.initial

    def beyond_the_catch(share: float) -> Estimate:
        estimate, lower, upper = (
            np.maximum(share * v - taken, 0) for v in (initial.value, initial.lower, initial.upper)
        )
        return Estimate(estimate, share * initial.se, lower, upper)

    estimate, lower, upper = (1 - taken / np.maximum(v, taken) for v in (initial.value, initial.lower, initial.upper))
    found = {
        "initial_abundance": initial,
        "remaining_abundance": beyond_the_catch(1),
        "remaining_share": Estimate(estimate, taken * initial.se / initial.value**2, lower, upper),
        "catchability": fit.catchability,
    }
    # No limit is offered on a fall that may be chance.
    return found | ({"catch_limit": beyond_the_catch(1 - escapement)} if escapement and fit.p < 0.05 else {})


def _checks(fit: DepletionFit, taken: float) -> Iterator[Check]:
    if fit.initial is None:
        detail = _("The catch rate does not fall, so the stock cannot be estimated.")
    elif fit.p >= 0.05:
        detail = _("The fall of the catch rate may be chance (p = {p:.2f}), so the stock has no upper limit.", p=fit.p)
    else:
        detail = _("The catch rate falls clearly.")
    step = _("Add more periods, or fit a smaller ground that is fished harder.")
    yield Check(_("Fall of the catch rate"), fit.p < 0.05, detail, step, serious=True)
    if fit.initial is not None:
        share = taken / float(fit.initial.value)
        detail = _("The catch is {share:.0%} of the estimated initial stock.", share=share)
        if share > 1:
            step = _("More was caught than the fit allows: catchability fell, or animals came in.")
        else:
            step = _("The estimate is unreliable until about 30 % has been removed.")
        yield Check(_("Share removed"), 0.3 <= share <= 1, detail, step, serious=share > 1)


def _findings(fit: DepletionFit, season: Season, settings: DepletionSettings) -> Iterator[str]:
    if fit.initial is None:
        return
    found = _quantities(fit, float(season.catch.sum()), settings.escapement)
    yield _(
        "The season began with a stock of {initial} and {left} are left; the unit is {unit}.",
        initial=fit.initial.in_words(),
        left=found["remaining_abundance"].in_words(),
        unit={"t": _("the tonne"), "individuals": _("one animal")}.get(season.unit, _("that of the catch")),
    )
    if "catch_limit" in found:
        limit = found["catch_limit"].in_words()
        yield _(
            "To leave {share:.0%} of it, the catch still allowed is {limit}.", share=settings.escapement, limit=limit
        )


def _draw(fits: dict[str, DepletionFit], unit: str, canvas: Canvas) -> None:
    shown = {"t": " (t)", "individuals": f" ({_(_LABELS['individuals'])})"}.get(unit, "")
    labels = {
        "leslie": (_("Cumulative catch") + shown, _("Catch per unit of effort") + shown),
        "delury": (_("Cumulative effort"), _("ln(catch per unit of effort)")),
    }
    for axes, (method, fit) in zip(canvas.subplots(1, len(fits), squeeze=False)[0], fits.items(), strict=True):
        axes.plot(fit.x, fit.y, "o", color=GREY)
        axes.plot(fit.x, fit.fitted, color=BLUE)
        if method == "leslie" and fit.initial and fit.p < 0.05:
            axes.plot([fit.x[-1], fit.initial.value], [fit.fitted[-1], 0], "--", color=BLUE)
        axes.set(title=_(_LABELS[method]), xlabel=labels[method][0], ylabel=labels[method][1])
        axes.set_ylim(bottom=0 if method == "leslie" else None)


DEPLETION = Analysis(
    name="depletion",
    title=N_("Depletion within a season"),
    summary=N_("The stock at the start of a season, from the fall of the catch rate: Leslie and DeLury."),
    settings=DepletionSettings,
    run=run,
    uses=[Hauls],
    without_file=[Hauls],
    key_quantities=["initial_abundance", "remaining_share"],
    across_stocks=_RANKING,
    labels=LABELS | _LABELS,
    references=["Seber, G. A. F. (1982). The estimation of animal abundance and related parameters, 2nd ed. Griffin."],
)
