"""The ``biomass`` analysis."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from assessment.biomass.checks import assumptions, biomass_checks, negative_zones
from assessment.biomass.field import METHOD_LABELS, SPATIAL, comparison_figure
from assessment.biomass.figures import biomass_figure
from assessment.biomass.grounds import BiomassSettings, Inputs, gather
from assessment.biomass.stock import estimate_stock
from assessment.fitting import variance_sources as sources
from assessment.fitting.variance_sources import Split
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, listing
from fieldkit.core.references import SQUAT_LOBSTER_REPORT
from fieldkit.data.biomass import Biomass
from fieldkit.data.density_field import DensityField
from fieldkit.density.by_year import add_yearly, last_year, yearly_totals
from fieldkit.density.densities import Densities
from fieldkit.density.figures import yearly_figure
from fieldkit.density.reporting import add_estimate, method_table
from fieldkit.study import Analysis, Check, Context, Estimates, Result, ResultTable

_UNITS = {"biomass_t": "t", "abundance": "individuals", "exploitation_rate": ""}


def run(settings: BiomassSettings, context: Context) -> Result:
    inputs = gather(settings, context)
    methods = inputs.densities.methods if inputs.densities else ("",)
    by_method = {
        method: estimate_stock(inputs.grounds, method, inputs.m or 0.0, inputs.m_se, rng=context.rng())
        for method in methods
    }
    headline = by_method[inputs.densities.headline if inputs.densities else ""]
    if zones := negative_zones(headline):
        raise InputError(
            _(
                "The biomass of {zones} comes out negative: the catch up to mid-season is more than the "
                "density and area can hold. Check the units of the catch and whether area_km2 is too small "
                "or catchability too high; season_months = 0 treats the hauls as an instantaneous survey.",
                zones=listing(zones),
            )
        )
    rows = _estimates(inputs, {"": headline} | by_method)
    tables = [table for name in _UNITS for table in method_table(rows, name, BIOMASS.labels[name])]
    splits = _splits(inputs, headline, by_method)
    tables += sources.split_tables(splits, _("The model's part is the spread between the methods of density."))
    seasonal = any(ground.season.years for ground in inputs.grounds.values())
    largest = sources.worth_reducing(splits["biomass_t"], _("add hauls"), uses_life_history=seasonal)
    result = Result(
        rows,
        findings=[*_findings(inputs, headline), *largest],
        headline=[],
        checks=list(biomass_checks(inputs, headline, by_method)),
        assumptions=list(assumptions(inputs)),
        tables=[*tables, ResultTable("inputs", _("What the biomass of each zone rests on."), _input_table(inputs))],
        figures=[biomass_figure(by_method, headline)],
        output=headline,
    )
    by_year = inputs.densities.by_year if inputs.densities else None
    weights = {name: each.area_km2 / each.catchability for name, each in inputs.grounds.items()}
    if inputs.field and headline.method == SPATIAL:
        return _from_field(result, inputs.field.totals(np.array(list(weights.values()))))
    yearly = None if by_year is None else yearly_totals(by_year, weights).drop(columns="unsampled")
    result = result if yearly is None else _with_years(result, yearly)
    return _beside_field(result, yearly, inputs.field, inputs, headline.method) if inputs.field else result


def _from_field(result: Result, yearly: pd.DataFrame) -> Result:
    year = yearly["year"].iloc[-1]
    note = _("The densities are those of the spatial field. Figures without a year are of {year}.", year=year)
    result = replace(result, assumptions=[note, *result.assumptions])
    if len(yearly) < 2:
        return result
    first = _("For {year}, from the spatial field: {finding}", year=year, finding=result.findings[0])
    return replace(_with_years(result, yearly), findings=[first, *result.findings[1:]])


def _beside_field(
    result: Result, yearly: pd.DataFrame | None, field: DensityField, inputs: Inputs, method: str
) -> Result:
    """The field's biomass by year, as a second opinion. It needs a catchability for each of its own zones."""
    catchability = {name: ground.catchability for name, ground in inputs.grounds.items()}
    if len(common := set(catchability.values())) == 1:
        catchability = dict.fromkeys(field.areas_km2, common.pop())
    if not field.areas_km2.keys() <= catchability.keys():
        detail = _("The spatial field has other zones than those given a catchability, so its biomass is left out.")
        step = _("Give [density] and [spatial_index] the same zones.")
        return replace(result, checks=[*result.checks, Check(_("Spatial field"), False, detail, step, note=True)])
    spatial = field.totals(np.array([area / catchability[name] for name, area in field.areas_km2.items()]))
    result.estimates.add("biomass_t", **spatial.drop(columns="hauls"), unit="t", method=SPATIAL)
    finding = _(
        "The spatial field gives {value} in {year}, on {area} km² and with no deaths or catch subtracted.",
        area=sum(field.areas_km2.values()),
        **last_year(spatial, "t"),
    )
    table = ResultTable("spatial_by_year", _("Biomass by year (t) from the spatial field."), spatial)
    figures = list(result.figures)
    if yearly is not None:
        figures[0] = comparison_figure({_(METHOD_LABELS[method]): yearly, _(METHOD_LABELS[SPATIAL]): spatial})
    findings = [result.findings[0], finding, *result.findings[1:]]
    return replace(result, findings=findings, tables=[*result.tables, table], figures=figures)


def _with_years(result: Result, yearly: pd.DataFrame) -> Result:
    add_yearly(result.estimates, "biomass_t", yearly, "t")
    caption = _("Biomass by year (t), with its 95 % interval. Each year's survey counts as instantaneous.")
    return replace(
        result,
        findings=[_("In {year} the biomass was {value}.", **last_year(yearly, "t")), *result.findings],
        tables=[ResultTable("by_year", caption, yearly), *result.tables],
        figures=[yearly_figure(yearly, caption, _("Biomass (t)")), *result.figures],
    )


def _estimates(inputs: Inputs, by_method: dict[str, Biomass]) -> Estimates:
    rows = Estimates()
    for quantity, unit in _UNITS.items():
        for zone in dict.fromkeys([*inputs.grounds, ""]):
            for method, found in by_method.items():
                if estimate := getattr(found.zones.get(zone, found.total), quantity):
                    add_estimate(rows, quantity, estimate, unit, zone=zone, method=method)
    for zone, ground in inputs.grounds.items():
        rows.add("season_months", 12 * ground.season.years, zone=zone)
        rows.add("catch_to_midseason_t", ground.season.catch_to_midseason_t, unit="t", zone=zone)
    return rows


def _splits(inputs: Inputs, headline: Biomass, by_method: dict[str, Biomass]) -> dict[str, Split]:
    doubtful = "delta_lognormal" if inputs.densities and inputs.densities.doubtful_lognormal else None
    others = [found.total for method, found in by_method.items() if method not in (headline.method, doubtful)]
    splits = {}
    for name, life_history in headline.total.life_history.items():
        estimate = getattr(headline.total, name)
        differences = np.array([getattr(other, name).value for other in others]) - estimate.value
        splits[name] = sources.split_variance(estimate.se**2, life_history, list(differences[np.isfinite(differences)]))
    return splits


def _findings(inputs: Inputs, found: Biomass) -> Iterator[str]:
    total, grounds = found.total, inputs.grounds.values()
    biomass, area = total.biomass_t.in_words("t"), sum(ground.area_km2 for ground in grounds)
    if inputs.densities and inputs.densities.pooled_years:
        yield _("Pooled over several years, the biomass is {biomass} on {area} km².", biomass=biomass, area=area)
    elif any(ground.season.years for ground in grounds):
        yield _("The biomass at mid-season is {biomass} on {area} km².", biomass=biomass, area=area)
    else:
        yield _(
            "The biomass is {biomass} on {area} km², taking the survey as instantaneous.",
            biomass=biomass,
            area=area,
        )
    if total.abundance:
        millions = total.abundance.value >= 1e6
        unit = _("million animals") if millions else _("animals")
        yield _("That is {numbers}.", numbers=total.abundance.in_words(unit, 1e-6 if millions else 1))
    if total.exploitation_rate and total.exploitation_rate.value > 0:
        rate = total.exploitation_rate.in_words("%", 100, ".3g")
        yield _("The catch up to mid-season took {rate} of the starting biomass.", rate=rate)


def _input_table(inputs: Inputs) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "zone": zone,
            "area_km2": ground.area_km2,
            "season_months": 12 * ground.season.years,
            "catch_to_midseason_t": ground.season.catch_to_midseason_t,
            "catchability": ground.catchability,
            "mean_weight_g": ground.mean_weight_g or np.nan,
        }
        for zone, ground in inputs.grounds.items()
    )


BIOMASS: Analysis = Analysis(
    name="biomass",
    title=N_("Biomass"),
    summary=N_("Biomass, numbers and exploitation rate, by zone and in total, from density and area."),
    settings=BiomassSettings,
    run=run,
    gives=[Biomass],
    concludes=True,
    uses=[Densities, DensityField],
    without_file=[Densities, DensityField],
    key_quantities=["biomass_t"],
    labels={
        **METHOD_LABELS,
        **sources.LABELS,
        "biomass_t": N_("Biomass (t)"),
        "abundance": N_("Abundance"),
        "individuals": N_("animals"),
        "exploitation_rate": N_("Exploitation rate to mid-season"),
        "area_km2": N_("Area (km²)"),
        "season_months": N_("Season (months)"),
        "catch_to_midseason_t": N_("Catch to mid-season (t)"),
        "catchability": N_("Catchability"),
        "mean_weight_g": N_("Mean weight (g)"),
    },
    references=[SQUAT_LOBSTER_REPORT],
)
