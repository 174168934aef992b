"""The estimates, tables and sentences of a catch-at-length fit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from assessment.catch_at_length.assess import SERIES
from assessment.catch_at_length.data import historical_f_is_imposed
from assessment.catch_at_length.model import INDEX_LABELS, fitted_indices
from assessment.catch_at_length.preparation import Prepared
from assessment.catch_at_length.stock import half_class
from assessment.fitting import Bootstrap, Fit
from assessment.fitting.reporting import add_interval
from fieldkit.core.language import N_, _, listing, with_interval
from fieldkit.data import Estimate
from fieldkit.study import Estimates, ResultTable

_LENGTHS = ("l50", "selection_range", "modal_length", "linf", "length_sd", "length_sd_alpha", "length_sd_beta")
_OTHERS = ("selectivity_a", "selectivity_b", "selectivity_c", "historical_f", "k")
_CATCHABILITIES = {
    "cpue_q": "catchability",
    "effort_q": "effort_per_f",
    "recruitment_index_q": "recruitment_catchability",
}
_WEIGHTS = {"cpue": "index_weight", "effort": "effort_weight", "recruitment_index": "recruitment_weight"}
_VARIANTS = (
    N_("Recruitment is constant, and the first year is an unfished stock in equilibrium."),
    N_("Recruitment is constant, and the first year is in equilibrium under a historical F."),
    N_("Recruitment varies by year, and the first year is an unfished stock in equilibrium."),
    N_("Recruitment varies by year, and the first year is in equilibrium under a historical F."),
    N_("Recruitment varies by year, also before the data, when there was no fishing."),
    N_("Recruitment varies by year, also before the data, when there was a historical F."),
    N_("Recruitment varies by year, and every cohort of the first year is estimated."),
)


def estimates(fit: Fit, prepared: Prepared, refits: Bootstrap | None) -> Estimates:
    rows, years, packed = Estimates(), prepared.catches.years, fit.problem.packed
    for name in SERIES:
        unit = "" if name == "f" else "individuals"
        add_interval(rows, name, fit.interval(name), unit, year=years)
        if refits:
            add_interval(rows, name, refits.interval(name), unit, year=years, method="bootstrap")
    add_interval(rows, "next_vulnerable_abundance", fit.interval("next_vulnerable"), "individuals", year=years[-1] + 1)
    imposed = historical_f_is_imposed(prepared.catches, prepared.specification)

    def interval_of(name: str) -> Estimate:
        if imposed and name in ("past_recruits", "historical_f"):  # an assumption sets these, not the data
            return Estimate(fit[name])
        return fit.interval(name, log=False if name.startswith("length_sd_") else None)

    if "past_recruits" in fit.derived:
        entered = years[0] - 1 - np.arange(fit["past_recruits"].size)
        add_interval(rows, "past_recruits", interval_of("past_recruits"), "individuals", year=entered)
    for name in (*_LENGTHS, *_OTHERS, *_CATCHABILITIES):
        estimated = name in packed.places and packed.free[packed.places[name]].all() and fit[name].ndim == 0
        if estimated or name in fit.derived:
            unit = prepared.unit if name in _LENGTHS else ""
            add_interval(rows, _CATCHABILITIES.get(name, name), interval_of(name), unit)
    if prepared.specification.model == "actg" and packed.free[packed.places["l50"]].all():
        l50 = fit.interval("l50")
        fitted = np.array([l50.value, l50.lower, l50.upper])
        value, lower, upper = fitted + half_class(prepared, fitted, prepared.catches.edges[:-1])
        rows.add("retention_l50", value, se=l50.se, lower=lower, upper=upper, unit=prepared.unit)
    for name in [name for name in _WEIGHTS if name in fit.residuals]:
        rows.add(_WEIGHTS[name], fit.data[f"{name}_weight"].mean())
    for name in ("mse", "sum_of_squares", "aic"):
        rows.add(name, getattr(fit, name))
    rows.add("parameters", fit.n_parameters)
    rows.add("observations", fit.n_observations)
    return rows


def tables(fit: Fit, prepared: Prepared) -> Iterator[ResultTable]:
    catches, specification = prepared.catches, prepared.specification
    lengths, ages = catches.edges[:-1], np.arange(specification.ages[0], specification.ages[1] + 1)
    cells = pd.MultiIndex.from_product([catches.years, lengths], names=["year", "lower_length"])
    columns = {"observed": catches.numbers, "fitted": fit["fitted_catch"], "residual": fit.residuals["catch"]}
    frame = pd.DataFrame({name: values.ravel() for name, values in columns.items()}, cells)
    yield ResultTable("catch", _("Catch at length, observed and fitted"), frame.reset_index(), show=False)
    if specification.model == "ast":
        cells = pd.MultiIndex.from_product([catches.years, ages], names=["year", "age"])
    frame = pd.DataFrame({"number": fit["numbers"].ravel(), "se": fit.interval("numbers").se.ravel()}, cells)
    frame["selectivity"] = np.tile(fit["exposure"], len(catches.years))
    yield ResultTable("numbers", _("Stock by cohort on 1 January"), frame.reset_index(), show=False)
    if specification.model == "astv":
        fates = {"caught": "fitted_catch", "natural_deaths": "natural_deaths", "grown_out": "grown_out"}
        frame = pd.DataFrame({column: fit[name].ravel() for column, name in fates.items()}, cells)
        caption = _("Animals that leave each class in a year: caught, dead of natural causes, or grown into the next")
        yield ResultTable("fates", caption, frame.reset_index(), show=False)
    frames = [
        pd.DataFrame({"series": name, "year": index.values.index, "observed": fit.data[name]}).assign(
            fitted=fit.predicted[name], residual=fit.residuals[name], weight=fit.data[f"{name}_weight"]
        )
        for name, index in fitted_indices(catches, specification).items()
    ]
    if frames:
        yield ResultTable(
            "indices", _("Indices, observed and fitted"), pd.concat(frames, ignore_index=True), show=False
        )


def findings(series: dict[str, Estimate], years: np.ndarray, sound: bool) -> list[str]:
    stock, f = series["vulnerable_abundance"], series["f"][-1]
    if not sound or not np.isfinite(stock.se).all():
        return [
            _(
                "This fit failed a serious check, so do not use its figures: {stock} vulnerable animals and F = {f} "
                "in {year}.",
                stock=_rounded(stock.estimate[-1]),
                f=float(f.estimate),
                year=years[-1],
            )
        ]
    return [
        _(
            "At the start of {year} the animals open to fishing were {stock}, {share:.0%} of the number in {first}.",
            year=years[-1],
            stock=with_interval(_rounded(stock.estimate[-1]), _rounded(stock.lower[-1]), _rounded(stock.upper[-1])),
            share=stock.estimate[-1] / stock.estimate[0],
            first=years[0],
        ),
        _("Fishing mortality in that season was {f}.", f=f.in_words(spec=".2f")),
    ]


def assumptions(fit: Fit, prepared: Prepared, bootstrapped: bool) -> Iterator[str]:
    catches, specification, packed = prepared.catches, prepared.specification, fit.problem.packed
    model = specification.model.upper()
    if model == "ASTV":
        yield _(
            "ASTV: fishing and natural deaths act together all year, so season_fraction is not used and F is per year."
        )
    else:
        yield _(
            "{model}: fishing comes first, and natural deaths act for the rest of the year. F is the season's total.",
            model=model,
        )
    yield _(_VARIANTS[1 if model == "ACT" else specification.variant - 1])
    if historical_f_is_imposed(catches, specification):
        yield _("The historical F is the one under which past recruitments averaged the same as later ones.")
        yield _("The data cannot test that, so neither it nor the past recruitments have an interval.")
    if specification.variant == 7 and model != "ACT" and "historical_f" in fit.values:
        yield _("The early years of the recruitment index allow for a constant historical F, which they estimate.")
    if model == "ACTG":
        yield _("l50 refers to the classes' lower bounds. The gear's ogive (retention_l50) is half a class up.")
    if specification.steps_per_year > 1:
        yield _("Recruits enter in {count} equal steps through the year.", count=specification.steps_per_year)
    if specification.plain_squares:
        yield _("ACT fits the catches alone, without any index, and the most numerous classes count most.")
    elif model == "ACT":
        yield _("ACT fits the logarithms of the catches, without any index, and cohorts lose their predicted catch.")
    if model == "AST":
        yield _(
            "The ages run from {first} to {last} and over.", first=specification.ages[0], last=specification.ages[1]
        )
    if not packed.free[packed.places["selection_range"]].all():
        yield _(
            "Selection is sharper than the classes can show, so its range was held at {value} {unit}.",
            value=float(fit["selection_range"]),
            unit=prepared.unit,
        )
    if catches.offset != 1 and not specification.plain_squares and specification.composition == "log":
        yield _("{offset} was added to each catch before taking its logarithm.", offset=catches.offset)
    for name, index in fitted_indices(catches, specification).items():
        values = {
            "series": _(INDEX_LABELS[name]),
            "weight": fit.data[f"{name}_weight"].mean(),
            "count": len(index.values),
        }
        if index.weight is None:
            yield _("{series}: {count} years, with a weight of {weight} found from the variances.", **values)
        else:
            yield _("{series}: {count} years, with the given weight of {weight}.", **values)
    yield from prepared.notes
    yield (
        _("The intervals in the text and the figure come from the bootstrap.")
        if bootstrapped
        else _("The intervals come from the delta method.")
    )
    carried = [name for name, place in packed.places.items() if packed.se[place].any()]
    yield (
        _("They include the error of {names}; the rest of the life history is taken as exact.", names=listing(carried))
        if carried
        else _("They take M and given growth as exact.")
    )


def _rounded(number: float) -> float:
    return float(f"{number:.3g}")
