"""The operating models that a study describes."""

from dataclasses import dataclass, field, replace

import numpy as np

from assessment.advice.mse.operating import OperatingModel, from_fit, from_life_history
from assessment.advice.mse.settings import LifeHistorySettings, MseSettings, StockSettings
from assessment.age.catch_at_age.biology import maturity_from_growth, oldest_age, weights_from_growth
from assessment.age.catch_at_age.checks import fit_checks
from assessment.age.catch_at_age.data import Assumptions, Biology
from assessment.age.catch_at_age.model import AgeFit, fit_catch_at_age
from assessment.age.catch_at_age.reading import read_stock
from assessment.biology.curves import age_at_length
from assessment.fitting.variance_sources import ignored_errors
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.life_history import LifeHistory, Species
from fieldkit.study import Check, Context

_MOST_DRAWS = 1000


@dataclass
class Stocks:
    models: dict[str, OperatingModel] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)


def named(name: str, text: str) -> str:
    return f"{name}: {text}" if name else text


def read_stocks(settings: MseSettings, context: Context) -> Stocks:
    found, wanted = Stocks(), settings.stocks or {"": StockSettings(life_history=settings.life_history)}
    needs_lengths = any(each.rule == "length" for each in settings.procedures.values())
    last_year = 0
    # Fitted stocks come first, since they set the calendar.
    for name, stock in sorted(wanted.items(), key=lambda pair: not _is_fitted(pair[1], context)):
        own = stock.species or stock.catch_at_age
        local = replace(context, species=LifeHistory(stock.species or Species(), {}), outputs={}) if own else context
        try:
            if _is_fitted(stock, context):
                model = _fitted(name, stock, settings, local, found)
                last_year = int(model.data.years[model.data.span - 1])
            else:
                model = _built(stock.life_history or LifeHistorySettings(), settings, local.species, last_year)
                note = _("The true stock is built from life history, not from data; the estimator knows its steepness.")
                found.notes.append(named(name, note))
            lengths = _lengths(local.species, model) if needs_lengths else {}
            ignored = ignored_errors(local.species, model.assumptions.errors)
            found.checks += [replace(check, detail=named(name, check.detail)) for check in ignored]
        except InputError as error:
            raise InputError(named(name, str(error))) from None
        found.models[name] = replace(model, bycatch=dict(stock.bycatch), lengths=lengths)
    found.models = {name: found.models[name] for name in wanted}
    return found


def _is_fitted(stock: StockSettings, context: Context) -> bool:
    return bool(stock.catch_at_age or (context.output("catch_at_age") and not (stock.life_history or stock.species)))


def _fitted(name: str, stock: StockSettings, settings: MseSettings, context: Context, found: Stocks) -> OperatingModel:
    fit: AgeFit
    if stock.catch_at_age:
        data, assumptions, inputs = read_stock(stock.catch_at_age, context)
        fit = fit_catch_at_age(data, assumptions, starts=stock.catch_at_age.starts, seed=context.seed(name))
        checks = [check for check in (*fit_checks(fit), *inputs.doubts) if not check.passed]
        found.checks += [replace(check, detail=named(name, check.detail)) for check in checks]
        found.notes += [named(name, note) for note in inputs.notes]
        if not fit.fit.sound:
            raise InputError(" ".join(f"{check.detail} {check.next_step}" for check in checks if check.serious))
    else:
        fit = context.output("catch_at_age").restored()
        if not context.output("catch_at_age").stock.sound:
            detail = _("The fit failed a serious check, so it cannot serve as the true stock. Mend the fit first.")
            found.checks.append(Check(_("Operating model"), False, named(name, detail), serious=True))
    if fit.assumptions.recruitment == "mean":
        detail = _("True recruitment does not fall with spawning biomass, so the risks are too low.")
        step = _('Set recruitment = "beverton_holt" or "ricker" in catch_at_age.')
        found.checks.append(Check(_("Operating model"), False, named(name, detail), step))
    found.notes.append(
        named(name, _("The true stock is the fitted one, with its parameters drawn anew in each replicate."))
    )
    draws, seed = min(settings.replicates, _MOST_DRAWS), context.seed(f"draws {name}")
    return from_fit(fit, draws=draws, autocorrelation=settings.autocorrelation, seed=seed)


def _built(given: LifeHistorySettings, settings: MseSettings, species: LifeHistory, last_year: int) -> OperatingModel:
    ages = np.arange(oldest_age(species) + 1)
    if not species.require("m") > 0:
        raise InputError(
            _("M must be above zero, and every year needs weights and some mature fish. Mend the biology.")
        )
    biology = Biology(
        np.full(len(ages), species.require("m")),
        weights_from_growth(species, ages),
        weights_from_growth(species, ages + 0.5),
        maturity_from_growth(species, ages + given.spawning_time),
        given.spawning_time,
    )
    life = _lengths(species)
    lengths = np.array([life["maturity_l50"], life["maturity_l95"]])
    if not given.selectivity and lengths[1] >= life["linf"]:
        raise InputError(_("maturity_l95 is not below linf, so it has no age. Give selectivity in life_history."))
    a50, a95 = given.selectivity or age_at_length(lengths, life["linf"], life["k"], life["t0"]) - 0.5
    assumptions = Assumptions(given.recruitment, given.sigma_r, (given.steepness, 0.0), spr_target=given.spr_target)
    options = given.model_dump(include={"target_catch_t", "f_over_target", "index_cv", "sample_size"})
    return from_life_history(
        ages, biology, (a50, a95), assumptions, autocorrelation=settings.autocorrelation, last_year=last_year, **options
    )


def _lengths(species: LifeHistory, model: OperatingModel | None = None) -> dict[str, float]:
    """Growth from the species, or else as the model estimated it."""
    fitted = {
        name: float(value) for name, value in (model.start if model else {}).items() if name in ("linf", "k", "t0")
    }
    given = {
        name: species.require(name, "cm")
        for name in ("linf", "k", "maturity_l50", "maturity_l95")
        if name not in fitted
    }
    return {"t0": species.get("t0") or 0.0} | given | fitted
