"""The `advice` analysis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Self

import numpy as np
import pandas as pd
from pydantic import PositiveFloat, model_validator

from assessment.advice.projection import Projection, Stock, allowable_catch, f_for_catch, project
from assessment.advice.stock import BiomassStock, StructuredStock
from assessment.advice.targets import structured_reference_points, weighed
from assessment.fitting.fit import Interval
from assessment.fitting.reporting import add_interval, draw_series
from fieldkit.errors import InputError
from fieldkit.language import N_, _, listing
from fieldkit.report.style import GREY
from fieldkit.settings import Settings, setting
from fieldkit.study import Analysis, Check, Context, Estimates, Figure, Result, ResultTable

if TYPE_CHECKING:
    import matplotlib.figure

# In order of preference: the models that draw on more data come first.
Model = Literal[
    "catch_at_age", "catch_at_length", "vpa", "vulnerability", "surplus_production", "stock_reduction", "cmsy"
]
MODELS: tuple[str, ...] = Model.__args__  # type: ignore[attr-defined]
_RISKS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.75, 0.9)
_MOST_FIGURES = 6
_LABELS = {
    "f_msy": N_("Fmsy"),
    "f_01": N_("F0.1"),
    "f_max": N_("Fmax"),
    "f_spr": N_("F at the target spawning ratio"),
    "f_given": N_("The F given"),
    "f_last": N_("F in the last year"),
    "harvest_rate_msy": N_("Harvest rate at MSY"),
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


class AdviceSettings(Settings):
    model: Model | None = setting(None, N_("The analysis whose stock is projected. By default, the first of these."))
    reference: Literal["f_msy", "f_01", "f_max", "f_spr"] | None = setting(
        None, N_("The reference point of the quota. By default Fmsy if the model has it, or else F0.1.")
    )
    f: float | None = setting(None, N_("An F (or harvest rate) of your own, in place of reference."), gt=0, le=20)
    spr_target: float = setting(0.4, N_("Share of the unfished spawning biomass that f_spr leaves."), gt=0, lt=1)
    catches: list[PositiveFloat] = setting([], N_("More catches for the table of risk, in the unit of the quota."))
    years: int = setting(5, N_("Years projected."), ge=1, le=200)

    @model_validator(mode="after")
    def _one_reference(self) -> Self:
        if self.f and self.reference:
            raise InputError(_("Give reference or f, but not both."))
        return self


@dataclass(frozen=True)
class _Advice:
    """One stock's. ``points`` are by draw for a production model; ``quota`` is by draw, in ``quantity``."""

    stock: Stock
    points: dict[str, np.ndarray]
    reference: str
    quantity: str
    quota: np.ndarray
    projection: Projection


def run(settings: AdviceSettings, context: Context) -> Result:
    model, stocks = _stocks(settings, context)
    estimates, findings, risks = Estimates(), [], []
    figures: list[Figure] = []
    advices = {name: _advise(stock, settings, context, name) for name, stock in stocks.items()}
    for name, advice in advices.items():
        _add_estimates(estimates, advice, name)
        risks.append(_risk_table(advice, settings.catches).assign(**{"stock": name} if name else {}))
        if len(advices) <= _MOST_FIGURES:
            findings += [f"{name}: {text}" if name else text for text in _findings(advice)]
            figures.append(_figure(advice, name, f"projection_{len(figures) + 1}" if name else "projection"))
    risk = pd.concat(risks, ignore_index=True)
    caption = _("Risk against catch in the first year: the chance that the catch passes the reference point.")
    return Result(
        estimates,
        findings=findings or [_("Quotas for {count} stocks are in the table of estimates.", count=len(advices))],
        headline=["tac_t", "tac", *(name for name in _LABELS if name.startswith(("f_", "harvest")))],
        checks=[*_checks(stocks), *filter(None, map(_spawning_check, advices.values()))],
        assumptions=_assumptions(model, next(iter(stocks.values()))),
        tables=[ResultTable("risk", caption, risk)],
        figures=figures,
    )


def _stocks(settings: AdviceSettings, context: Context) -> tuple[str, dict[str, Stock]]:
    for model in [settings.model] if settings.model else MODELS:
        if found := getattr(context.output(model), "stock", None):
            return model, found if isinstance(found, dict) else {"": found}
    models = listing([settings.model] if settings.model else MODELS)
    raise InputError(_("Advice needs a fitted stock. Add to the study one of: {models}.", models=models))


def _advise(stock: Stock, settings: AdviceSettings, context: Context, name: str) -> _Advice:
    if isinstance(stock, BiomassStock):
        points = {"harvest_rate_msy": stock.harvest_rate_msy}
        reference = "harvest_rate_msy" if settings.reference in (None, "f_msy") else str(settings.reference)
    else:
        stock = weighed(stock, context.species)
        found = structured_reference_points(stock, context.species, settings.spr_target)
        points = {point: np.array([f]) for point, f in found.items()}
        reference = settings.reference or ("f_msy" if "f_msy" in points else "f_01")
    if settings.f:
        reference, points["f_given"] = "f_given", np.array([settings.f])
    if reference not in points:
        raise InputError(
            _(
                "This stock has no {reference}. Yield per recruit needs weights (lw_a and lw_b for lengths), f_spr "
                "needs maturity too, and a production model has only f_msy. Add these, change reference, or give f.",
                reference=reference,
            )
        )
    catches = allowable_catch(stock, points[reference])
    quantity = "catch_t" if "catch_t" in catches else "catch"
    projection = project(stock, points[reference], settings.years, context.rng(name))
    return _Advice(stock, points, reference, quantity, catches[quantity], projection)


def _interval(draws: np.ndarray) -> Interval:
    return Interval.from_draws(draws[0], draws[1:])


def _add_estimates(estimates: Estimates, advice: _Advice, name: str) -> None:
    def add(quantity: str, draws: np.ndarray, **keys: object) -> None:
        unit = "t" if quantity.endswith("_t") else "1/year" if quantity.startswith(("f_", "harvest")) else ""
        add_interval(estimates, quantity, _interval(draws), unit, stock=name, **keys)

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


def _risk_table(advice: _Advice, asked: list[float]) -> pd.DataFrame:
    draws = advice.quota[1:]
    catches = np.unique([advice.quota[0], *asked, *(np.quantile(draws, _RISKS) if len(draws) else [])])
    return pd.DataFrame(
        {
            advice.quantity: catches,
            "f": [f_for_catch(advice.stock, catch, advice.quantity)[0] for catch in catches],
            "risk": [np.mean(draws < catch).round(2) if len(draws) else np.nan for catch in catches],
        }
    )


def _findings(advice: _Advice) -> list[str]:
    quota, unit = _interval(advice.quota), "t" if advice.quantity == "catch_t" else _("animals")
    if not advice.stock.sound:
        return [_("No quota can be advised, as the fit failed a serious check. Do not use the figures below.")]
    findings = [
        _(
            "The allowable catch for {year} is {quota} {unit}. Reference point: {reference} = {f}.",
            year=advice.stock.year,
            quota=advice.quota[0],
            unit=unit,
            reference=_(_LABELS[advice.reference]),
            f=advice.points[advice.reference][0],
        )
    ]
    if len(advice.quota) > 1:
        findings.append(
            _(
                "Its 95 % interval is {lower} to {upper}, and its risk of passing the reference point {risk:.0%}. "
                "A catch of {cautious} {unit} keeps that risk to 10 %.",
                lower=float(quota.lower),
                upper=float(quota.upper),
                risk=np.mean(advice.quota[1:] < advice.quota[0]),
                cautious=np.quantile(advice.quota[1:], 0.1),
                unit=unit,
            )
        )
    return findings


def _checks(stocks: dict[str, Stock]) -> list[Check]:
    def check(title: str, failing: list[str], fault: str, good: str, step: str, serious: bool = False) -> Check:
        names = f" ({listing(failing)})" if any(failing) else ""
        return Check(title, not failing, fault + names if failing else good, step, serious)

    production = {name: stock for name, stock in stocks.items() if isinstance(stock, BiomassStock)}
    checks = [
        check(
            _("Soundness of the fit"),
            [name for name, stock in stocks.items() if not stock.sound],
            _("The quota rests on a fit that failed a serious check."),
            _("The fit behind the quota passed its serious checks."),
            _("Do not set a quota from it until that fit is mended."),
            serious=True,
        ),
        check(
            _("Uncertainty"),
            [name for name, stock in stocks.items() if len(next(iter(allowable_catch(stock, 0.1).values()))) < 2],
            _("The model gave no uncertainty, so the quota has neither interval nor risk."),
            _("The model's uncertainty reaches the quota."),
            _("Use a model or a setting that gives intervals."),
        ),
    ]
    if production:
        checks += [
            check(
                _("Index of abundance"),
                [name for name, stock in production.items() if stock.catch_only],
                _("The quota comes from catches alone, so it mostly reflects the priors."),
                _("An index of abundance informed the quota."),
                _("Add CPUE or a survey before you rely on it."),
            ),
            check(
                _("Depletion"),
                [name for name, stock in production.items() if stock.biomass_t[0] < 0.2 * stock.k_t[0]],
                _("The stock is below 20 % of its unfished size, and the quota makes no allowance for rebuilding."),
                _("The stock is above 20 % of its unfished size."),
                _("Consider a lower f, and compare the projections."),
            ),
        ]
    return checks


def _spawning_check(advice: _Advice) -> Check | None:
    """Fmsy from a flat stock-recruit curve, like Fmax, can be far more than the spawners bear."""
    if "f_spr" not in advice.points:
        return None
    ratio = advice.points[advice.reference][0] / advice.points["f_spr"][0]
    detail = _("The quota's F is {ratio} times the F that leaves the target spawning ratio.", ratio=ratio)
    return Check(_("Spawners left"), ratio <= 1.5, detail, _('Consider reference = "f_spr", which is more cautious.'))


def _assumptions(model: str, stock: Stock) -> list[str]:
    source = _("The stock and its uncertainty are those of [{model}], on the first day after its data.", model=model)
    if isinstance(stock, BiomassStock):
        return [source, _("The harvest rate stays at the reference point, and productivity as estimated.")]
    return [
        source,
        _("F stays at the reference point, which is taken as known; selectivity, growth and M do not change."),
        _("Recruitment is like that of past years, whatever the size of the stock."),
    ]


def _figure(advice: _Advice, name: str, file: str) -> Figure:
    series, draws = advice.projection.series, np.sort(advice.quota[1:])
    size = next(quantity for quantity in ("spawning_biomass_t", "biomass_t", "abundance") if quantity in series)

    def draw(figure: matplotlib.figure.Figure) -> None:
        panels = figure.subplots(1, 3 if len(draws) else 2)
        for axes, quantity in zip(panels, (size, advice.quantity), strict=False):
            draw_series(axes, advice.projection.years, _interval(series[quantity]), _(_LABELS[quantity]))
            axes.locator_params(axis="x", nbins=3)
        if len(draws):
            shown = int(0.99 * len(draws))
            panels[2].plot(draws[:shown], 100 * np.arange(shown) / len(draws))
            panels[2].axvline(advice.quota[0], color=GREY, linestyle="--", linewidth=0.8)
            panels[2].set(xlabel=_(_LABELS[advice.quantity]), ylabel=_("Risk (%)"), ylim=(0, 100))
            panels[2].locator_params(axis="x", nbins=2)

    caption = _("Stock and catch at the reference point, with 95 % intervals, and the first year's risk against catch.")
    return Figure(file, f"{name}. {caption}" if name else caption, draw, (8.2, 3))


ADVICE = Analysis(
    name="advice",
    title=N_("Advice"),
    summary=N_("Reference points, the total allowable catch with its risk, and a projection of a fitted stock."),
    settings=AdviceSettings,
    run=run,
    concludes=True,
    uses=(*MODELS, "growth", "mortality"),
    labels=_LABELS,
    references=(
        "Fondo de Investigación Pesquera (1997). Indirect assessment of loco (Concholepas concholepas) in Chile.",
        "Gulland, J. A. & Boerema, L. K. (1973). Scientific advice on catch levels. Fishery Bulletin 71.",
    ),
)
