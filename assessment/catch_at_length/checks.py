"""What can go wrong in a catch-at-length fit, beyond the engine's own list."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from assessment.catch_at_length.assess import CLEARLY_BETTER, fit_catch_at_length, is_usable
from assessment.catch_at_length.data import Catches, Specification
from assessment.catch_at_length.model import INDEX_LABELS, fitted_indices
from assessment.fitting import Fit
from assessment.fitting.checks import fishing_mortality_check, sanity_checks
from fieldkit.core.language import _, listing
from fieldkit.study import Check
from fieldkit.study.yearly_checks import disagreement_checks, old_index_check


def fit_checks(fit: Fit, catches: Catches, specification: Specification) -> Iterator[Check]:
    remedy = _remedy(specification)
    yield fishing_mortality_check(fit["f"], catches.years, remedy)
    yield from sanity_checks(fit, remedy)
    if specification.plain_squares:
        yield from _observed_catch_checks(fit, catches, specification)
    yield from _act_checks(fit, catches) if specification.model == "act" else _index_checks(fit, catches, specification)
    yield from _catch_checks(fit, catches, specification)
    stock = fit.interval("vulnerable_abundance")[-1]
    if np.isfinite(cv := float(stock.se / stock.estimate)):
        detail = _("The last year's vulnerable stock has a coefficient of variation of {cv:.0%}.", cv=cv)
        step = _("The data say little about the size of the stock. Be cautious with the quota; a survey would help.")
        yield Check(_("Precision"), cv <= 0.5, detail, step, serious=cv > 1.5)
    if specification.model != "astv":
        longest = float(catches.season_fraction.max())
        detail = _(
            "The longest season lasts {share:.0%} of the year, during which this model has no natural deaths.",
            share=longest,
        )
        step = _('For long seasons use model = "astv", in which fishing and natural deaths act together.')
        yield Check(_("Length of the seasons"), longest <= 0.35, detail, step, serious=longest > 0.6)


def variant_check(variants: pd.DataFrame, chosen: int) -> Check:
    """An equilibrium that does not hold can give a precise and very wrong stock."""
    fitted = variants.set_index("variant")
    rivals = fitted[fitted["status"].isin(["sound", "on_bound", "singular"])]
    better = rivals[rivals["aic"] < fitted["aic"][chosen] - CLEARLY_BETTER]
    if better.empty:
        return Check(_("Choice of variant"), True, _("No other variant fits clearly better."))
    best = better["aic"].round(1)[::-1].idxmin()
    ratio = float(fitted["last_abundance"][best] / fitted["last_abundance"][chosen])
    detail = _(
        "Variant {best} fits clearly better, and its last stock is {ratio:.0%} of this one's.", best=best, ratio=ratio
    )
    return Check(
        _("Choice of variant"), False, detail, _("Use variant = {best}.", best=best), serious=not 0.67 < ratio < 1.5
    )


def _remedy(specification: Specification) -> str:
    if specification.shape == "power_logistic":
        return _('Try selectivity = "logistic", which has two parameters, or model = "actg".')
    if specification.model == "act":
        return _('Give historical_f, or try another selectivity or model = "actg".')
    if specification.model == "astv":
        return _('Try the other selectivity, a lower plus_length, or model = "actg".')
    if specification.variant < 5:
        return _("Try another variant: compare_variants sets them side by side.")
    if specification.model == "ast":
        return _('Try a lower plus_length, other ages, or model = "actg", whose cohorts are easier to tell apart.')
    return _("Try a lower plus_length, or a variant with fewer parameters.")


def _observed_catch_checks(fit: Fit, catches: Catches, specification: Specification) -> Iterator[Check]:
    detail = _("ACT takes the catches at length as free of error. If they are not, it overstates stock and precision.")
    unbiased = fit_catch_at_length(catches, replace(specification, estimator="predicted_log"), starts=1)
    ratio = float(unbiased["vulnerable_abundance"][-1] / fit["vulnerable_abundance"][-1]) if is_usable(unbiased) else 1
    if ratio != 1:
        detail += " " + _("Allowing for their error, the last stock is {ratio:.0%} of this one.", ratio=ratio)
    step = _('Set estimator = "predicted_log".')
    yield Check(_("Errors in the catches"), False, detail, step, serious=not 0.67 < ratio < 1.5)
    deficit = np.maximum(-fit["escapement"], 0).sum(axis=1)
    years, share = catches.years[deficit > 0], float((deficit / np.maximum(catches.totals, 1e-300)).max())
    detail = _("No cohort is smaller than its catch.")
    if len(years):
        detail = _(
            "In {years} some cohorts are smaller than their catch, by up to {share:.1%} of a year's catch. They were "
            "set to zero.",
            years=listing(years),
            share=share,
        )
    step = _('Recruitment was probably not constant. Use model = "actg".')
    yield Check(_("Negative cohorts"), not len(years), detail, step, serious=share > 0.1)


def _act_checks(fit: Fit, catches: Catches) -> Iterator[Check]:
    if unused := [_(INDEX_LABELS[name]) for name in catches.indices]:
        detail = _("ACT fits no index, so these were not used: {series}.", series=listing(unused))
        yield Check(_("Index of abundance"), False, detail, _('Compare the result with that of model = "actg".'))
    if "selectivity_c" in fit.derived:
        power = fit.interval("power")
        told_apart = bool(1 < power.upper / power.lower < 4)
        detail = (
            _("The data tell selectivity's a, b and c apart.")
            if told_apart
            else _("Selectivity's a, b and c are confounded: very different values give almost the same curve.")
        )
        yield Check(
            _("Selectivity parameters"),
            told_apart,
            detail,
            _('Use selectivity = "logistic", which has two parameters.'),
            note=True,
        )


def _index_checks(fit: Fit, catches: Catches, specification: Specification) -> Iterator[Check]:
    informed = bool({"cpue", "effort"} & fit.residuals.keys())
    detail = (
        _("CPUE or effort informs the trend.")
        if informed
        else _("There is no CPUE or effort for two years or more, so the lengths alone set the trend.")
    )
    yield Check(_("Index of abundance"), informed, detail, _("Add a cpue column to the table of seasons."))
    if "cpue" in fit.data:
        # An iterated weight falls as the misfit grows, so the residuals alone would not show it.
        miss = float(np.std(np.log(fit.data["cpue"] / fit.predicted["cpue"])))
        noise = max(float(np.mean(catches.indices["cpue"].cv)), 0.2)
        detail = _("The fit misses CPUE by {miss:.0%} in a typical year.", miss=miss)
        step = _("The lengths and CPUE tell different stories. Check both, raise index_weight, or try another model.")
        worse_than_flat = miss > max(2 * noise, np.std(np.log(fit.data["cpue"])))
        yield Check(_("Fit to CPUE"), miss <= 1.5 * noise, detail, step, serious=bool(worse_than_flat))
    fitted = fitted_indices(catches, specification)
    trends = {_(INDEX_LABELS[name]): fitted[name].values for name in ("cpue", "effort") if name in fitted}
    yield from old_index_check(trends, int(catches.years[-1]))
    if len(trends) == 2:
        catch_rate = (pd.Series(catches.totals, catches.years) / fitted["effort"].values).dropna()
        yield from disagreement_checks({_("CPUE"): fitted["cpue"].values, _("Catch / effort"): catch_rate})
    for name, index in catches.indices.items():
        unused = len(index.values) - len(fit.data.get(name, ()))
        if unused and not (name == "effort" and "cpue" in fit.data and specification.model != "astv"):
            detail = _(
                "{series}: {unused} of its {count} values were not fitted.",
                series=_(INDEX_LABELS[name]),
                unused=unused,
                count=len(index.values),
            )
            yield Check(
                _("Years of the indices"),
                False,
                detail,
                _("A series needs two values or more within the years that the model covers."),
                note=name in fit.data and index.values.index.max() <= fitted[name].values.index.max(),
            )


def _catch_checks(fit: Fit, catches: Catches, specification: Specification) -> Iterator[Check]:
    fished = catches.totals > 0
    ratios = fit["fitted_catch"].sum(axis=1)[fished] / catches.totals[fished]
    worst = int(np.abs(np.log(np.maximum(ratios, 1e-300))).argmax())
    detail = _(
        "The fitted total catch is furthest from the real one in {year}, at {ratio:.0%} of it.",
        year=catches.years[fished][worst],
        ratio=ratios[worst],
    )
    step = _(
        "The stock's size may be off by as much. If the landings are reliable, try exact_catch = true in ACTG or AST."
    )
    if specification.exact_catch:
        step = _("The stock is too small to give that catch. Check it, and M.")
    yield Check(
        _("Total catch"), bool(0.75 <= ratios[worst] <= 1 / 0.75), detail, step, serious=not 0.4 <= ratios[worst] <= 2.5
    )
    empty = (catches.numbers == 0) & catches.sampled[:, None]
    if empty.any() and not specification.plain_squares and specification.composition == "log":
        share = float((fit.residuals["catch"][empty] ** 2).sum() / max(fit.sum_of_squares, 1e-9))
        detail = _(
            "Classes without catch: {count}. They make {share:.0%} of the sum of squares.",
            count=int(empty.sum()),
            share=share,
        )
        step = _(
            "They steer the fit. Join them with first_length or plus_length, raise catch_offset, or "
            'use composition = "arcsine".'
        )
        yield Check(
            _("Empty classes"),
            share < max(0.25, 3 * empty.mean()),
            detail,
            step,
            serious=share > max(0.5, 3 * empty.mean()),
        )
