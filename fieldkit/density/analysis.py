"""The ``density`` analysis."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fieldkit.core.language import N_, _, listing
from fieldkit.core.references import SQUAT_LOBSTER_REPORT
from fieldkit.data.estimate import Estimate
from fieldkit.data.hauls import Hauls
from fieldkit.data.series import AbundanceIndex
from fieldkit.density import by_year
from fieldkit.density.checks import density_checks, haul_checks
from fieldkit.density.densities import Densities, ZoneDensity
from fieldkit.density.estimate import weighted_sum
from fieldkit.density.figures import cell_layer, density_figures, yearly_figure
from fieldkit.density.land import land_limits
from fieldkit.density.lognormal import has_land_limits
from fieldkit.density.reporting import METHOD_LABELS, add_estimate, method_table
from fieldkit.density.settings import DensitySettings
from fieldkit.density.survey import Survey, estimate_zones, gather, zone_label
from fieldkit.report.maps import read_shapes
from fieldkit.study import Analysis, Context, Estimates, Result, ResultTable

_MOST_NAMED = 4


def run(settings: DensitySettings, context: Context) -> Result:
    logbook = context.get(Hauls)
    assert logbook
    common = context.common if context.common and context.common.several else None
    if common:
        logbook.require_catches()
    survey = gather(logbook, settings, context)
    found = estimate_zones(survey, settings, context)
    found = replace(found, by_year=by_year.zone_years(survey, found, settings.cell_km))
    rows = Estimates()
    for name, zone in found.zones.items():
        _add_densities(rows, name, zone.by_method, found.headline)
        _add_design(rows, name, zone)
        if "delta_lognormal" in found.methods:
            _add_lognormal(rows, name, zone, survey.used[name]["density_t_km2"].to_numpy())
    overall = _add_totals(rows, found)
    coastline = read_shapes(context.path(logbook.coastline)) if logbook.coastline else None
    checks, of_hauls = density_checks(found, survey), haul_checks(found, survey, settings)
    if common and common.naming.by is None:
        # The species share their hauls, so a caution about those is said once.
        common.checks += [check for check in of_hauls if not check.serious]
        of_hauls = [check for check in of_hauls if check.serious]
    result = Result(
        rows,
        findings=_findings(found, overall),
        headline=[],
        checks=[*checks, *of_hauls],
        assumptions=list(_assumptions(found)),
        tables=[*method_table(rows, "density_t_km2", DENSITY.labels["density_t_km2"]), *_tables(found)],
        figures=list(density_figures(found, survey, coastline)),
        layers=cell_layer(found),
        output=found,
    )
    return result if found.by_year is None else _with_years(result, found, survey)


def _with_years(result: Result, found: Densities, survey: Survey) -> Result:
    yearly, caption = by_year.yearly_density(found), _("Density by year (t/km²), with its 95 % interval.")
    by_year.add_yearly(result.estimates, "density_t_km2", yearly, "t/km2")
    finding = _("In {year} the density was {value}.", **by_year.last_year(yearly, "t/km²"))
    tables = [
        ResultTable("by_year", caption, yearly.drop(columns="unsampled")),
        ResultTable("by_year_and_zone", _("Density by year and zone (t/km²)."), found.by_year, show=False),
    ]
    method = _(
        "A year's density is the mean of its hauls, or of their cells, in each zone, weighed by the zones' areas."
    )
    return replace(
        result,
        findings=[finding, _("Over all the years: {finding}", finding=result.findings[0])],
        checks=[*result.checks, *by_year.yearly_checks(yearly, survey)],
        assumptions=[*result.assumptions, method],
        tables=[*tables, *result.tables],
        figures=[yearly_figure(yearly, caption, _("Density (t/km²)")), *result.figures],
        output=(found, by_year.as_index(yearly)),
    )


def _add_densities(rows: Estimates, zone: str, by_method: dict[str, Estimate], headline: str) -> None:
    for method, estimate in {"": by_method[headline], **by_method}.items():
        add_estimate(rows, "density_t_km2", estimate, "t/km2", zone=zone, method=method)


def _add_design(rows: Estimates, name: str, zone: ZoneDensity) -> None:
    rows.add("hauls", zone.hauls, zone=name)
    rows.add("positive_hauls", zone.positive_hauls, zone=name)
    if zone.area_km2:
        rows.add("area_km2", zone.area_km2, unit="km2", zone=name)
    if zone.grid:
        rows.add("occupied_cells", len(zone.grid.density), zone=name)
        rows.add("occupied_area_km2", zone.grid.area_km2, unit="km2", zone=name)
    if zone.surveys:
        means, keys = zone.surveys.means, {"zone": name, "method": "resampling"}
        spread = Estimate.from_draws(means.mean(), means.std(ddof=1), means)
        add_estimate(rows, "survey_mean", spread, "t/km2", **keys)
        rows.add("survey_cells", zone.surveys.cells, zone=name, method="resampling")


def _add_lognormal(rows: Estimates, name: str, zone: ZoneDensity, density: np.ndarray) -> None:
    logs = np.log(density[density > 0])
    if not has_land_limits(logs):
        return
    log_mean, log_variance = float(logs.mean()), float(logs.var(ddof=1))
    mean = zone.by_method["delta_lognormal"].value * zone.hauls / zone.positive_hauls
    positive = Estimate(mean, np.nan, *land_limits(len(logs), log_mean, log_variance))
    add_estimate(rows, "positive_mean_t_km2", positive, "t/km2", zone=name, method="delta_lognormal")
    values = {"log_mean": log_mean, "log_variance": log_variance, "lognormality_p": zone.lognormality_p}
    for quantity, value in values.items():
        rows.add(quantity, value, zone=name, method="delta_lognormal")


def _add_totals(rows: Estimates, found: Densities) -> Estimate | None:
    """Add the rows of all zones together, and return their density if every area is known."""
    zones = list(found.zones.values())
    if "" in found.zones:
        return zones[0].by_method[found.headline]
    rows.add("hauls", sum(zone.hauls for zone in zones))
    rows.add("positive_hauls", sum(zone.positive_hauls for zone in zones))
    if len(grids := [zone.grid for zone in zones if zone.grid]) == len(zones):
        rows.add("occupied_cells", sum(len(grid.density) for grid in grids))
        rows.add("occupied_area_km2", sum(grid.area_km2 for grid in grids), unit="km2")
    areas = np.array([zone.area_km2 for zone in zones], dtype=float)
    if np.isnan(areas).any():
        return None
    rows.add("area_km2", areas.sum(), unit="km2")
    overall = {m: weighted_sum([z.by_method[m] for z in zones], areas / areas.sum()) for m in found.methods}
    _add_densities(rows, "", overall, found.headline)
    return overall[found.headline]


def _findings(found: Densities, overall: Estimate | None) -> list[str]:
    method = _(METHOD_LABELS[found.headline]).lower()
    if overall:
        return [_("The mean density is {density}; method: {method}.", density=overall.in_words("t/km²"), method=method)]
    densities = (f"{name}: {zone.by_method[found.headline].in_words('t/km²')}" for name, zone in found.zones.items())
    return [_("Density by zone: {zones}; method: {method}.", zones=listing(densities, _MOST_NAMED), method=method)]


def _assumptions(found: Densities) -> Iterator[str]:
    if "resampling" in found.methods:
        yield _(
            "Resampling gives each occupied cell the same weight, however often it was fished, and takes the "
            "cells as independent and typical of the zone. Its interval is a bootstrap of all the cells."
        )
    if "mean" in found.methods:
        yield _("The plain mean needs hauls placed at random within each zone; a fleet's hauls are not.")
    if "delta_lognormal" in found.methods:
        yield _("The delta-lognormal estimator needs random hauls whose positive densities are lognormal.")
    if from_cells := [zone_label(name) for name, zone in found.zones.items() if zone.area_origin == "cells"]:
        yield _(
            "The area of {zones} is that of the occupied cells: ground without hauls is left out.",
            zones=listing(from_cells),
        )


def _tables(found: Densities) -> Iterator[ResultTable]:
    zones = [
        {
            "zone": name,
            "hauls": zone.hauls,
            "positive_hauls": zone.positive_hauls,
            "occupied_cells": len(zone.grid.density) if zone.grid else np.nan,
            "area_km2": zone.area_km2 or np.nan,
            "area_origin": f"from_{zone.area_origin}" if zone.area_origin else "",
        }
        for name, zone in found.zones.items()
    ]
    yield ResultTable("zones", _("Hauls and area of each zone."), pd.DataFrame(zones), coded=["area_origin"])
    surveys = [
        pd.DataFrame({"zone": name, "survey_mean": drawn.means, "survey_variance": drawn.variances})
        for name, zone in found.zones.items()
        if (drawn := zone.surveys)
    ]
    if surveys:
        yield ResultTable("surveys", _("Simulated surveys"), pd.concat(surveys, ignore_index=True), show=False)


DENSITY: Analysis = Analysis(
    name="density",
    title=N_("Density"),
    summary=N_("Density by zone from swept areas: by resampling cells, as a plain mean and delta-lognormal."),
    settings=DensitySettings,
    run=run,
    needs=[Hauls],
    gives=[Densities, AbundanceIndex],
    priority=-1,
    key_quantities=["density_t_km2"],
    labels={
        **METHOD_LABELS,
        "density_t_km2": N_("Density (t/km²)"),
        "hauls": N_("Hauls"),
        "positive_hauls": N_("Hauls with catch"),
        "area_km2": N_("Area (km²)"),
        "area_origin": N_("Origin of the area"),
        "from_setting": N_("Study file"),
        "from_polygon": N_("Polygon"),
        "from_logbook": N_("Logbook or its polygons"),
        "from_cells": N_("Occupied cells"),
        "occupied_cells": N_("Occupied cells"),
        "occupied_area_km2": N_("Occupied area (km²)"),
        "survey_mean": N_("Mean of a simulated survey"),
        "survey_variance": N_("Variance among its cells"),
        "survey_cells": N_("Cells in a simulated survey"),
        "positive_mean_t_km2": N_("Density of hauls with catch (t/km²)"),
        "log_mean": N_("Mean of the logarithms"),
        "log_variance": N_("Variance of the logarithms"),
        "lognormality_p": N_("Test of lognormality (p)"),
    },
    references=[
        SQUAT_LOBSTER_REPORT,
        "Pennington, M. (1986). Some statistical techniques for estimating abundance indices from trawl "
        "surveys. Fishery Bulletin 84: 519-525.",
        "Land, C. E. (1975). Tables of confidence limits for linear functions of the normal mean and "
        "variance. Selected Tables in Mathematical Statistics 3: 385-419.",
    ],
)
