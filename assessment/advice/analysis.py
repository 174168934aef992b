"""The `advice` analysis."""

import pandas as pd

from assessment.advice.checks import assumptions, spawning_check, stock_checks
from assessment.advice.outputs import LABELS, add_estimates, projection_figure, quota_findings, risk_table
from assessment.advice.projection import Stock
from assessment.advice.quota import advise
from assessment.advice.settings import MODELS, AdviceSettings
from assessment.fitting.variance_sources import ignored_errors
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, listing
from fieldkit.study import Analysis, Context, Estimates, Figure, Result, ResultTable

_MOST_FIGURES = 6


def run(settings: AdviceSettings, context: Context) -> Result:
    model, stocks = _stocks(settings, context)
    estimates, findings, risks = Estimates(), [], []
    figures: list[Figure] = []
    advices = {name: advise(stock, settings, context, name) for name, stock in stocks.items()}
    for name, advice in advices.items():
        add_estimates(estimates, advice, name)
        risks.append(risk_table(advice, settings.catches).assign(**{"stock": name} if name else {}))
        if len(advices) <= _MOST_FIGURES:
            findings += [f"{name}: {text}" if name else text for text in quota_findings(advice)]
            figures.append(projection_figure(advice, name, f"projection_{len(figures) + 1}" if name else "projection"))
    risk = pd.concat(risks, ignore_index=True)
    caption = _("Risk against catch in the first year: the chance that the catch passes the reference point.")
    return Result(
        estimates,
        findings=findings or [_("Quotas for {count} stocks are in the table of estimates.", count=len(advices))],
        headline=["tac_t", "tac", *(name for name in LABELS if name.startswith("f_"))],
        checks=[
            *stock_checks(stocks),
            *filter(None, map(spawning_check, advices.values())),
            *ignored_errors(context.species),
        ],
        assumptions=assumptions(model, next(iter(stocks.values()))),
        tables=[ResultTable("risk", caption, risk)],
        figures=figures,
    )


def _stocks(settings: AdviceSettings, context: Context) -> tuple[str, dict[str, Stock]]:
    for model in [settings.model] if settings.model else MODELS:
        if found := getattr(context.output(model), "stock", None):
            return model, found if isinstance(found, dict) else {"": found}
    models = listing([settings.model] if settings.model else MODELS)
    raise InputError(_("Advice needs a fitted stock. Add to the study one of: {models}.", models=models))


ADVICE = Analysis(
    name="advice",
    title=N_("Advice"),
    summary=N_("Reference points, the total allowable catch with its risk, and a projection of a fitted stock."),
    settings=AdviceSettings,
    run=run,
    concludes=True,
    uses=(*MODELS, "growth", "mortality"),
    labels=LABELS,
    references=(
        "Fondo de Investigación Pesquera (1997). Indirect assessment of loco (Concholepas concholepas) in Chile.",
        "Gulland, J. A. & Boerema, L. K. (1973). Scientific advice on catch levels. Fishery Bulletin 71.",
    ),
)
