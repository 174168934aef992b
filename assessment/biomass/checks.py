"""The sanity list and the assumptions of the biomass analysis."""

from collections.abc import Iterator

import numpy as np

from assessment.biomass.field import METHOD_LABELS, SPATIAL
from assessment.biomass.grounds import Inputs
from fieldkit.core.language import _, listing
from fieldkit.data.biomass import Biomass
from fieldkit.density.survey import zone_label
from fieldkit.study import Check


def negative_zones(found: Biomass) -> list[str]:
    return [zone_label(name) for name, stock in found.zones.items() if np.isnan(stock.biomass_t.value)]


def biomass_checks(inputs: Inputs, headline: Biomass, by_method: dict[str, Biomass]) -> Iterator[Check]:
    if inputs.densities and inputs.densities.pooled_years:
        first, last = inputs.densities.pooled_years
        by_year = inputs.densities.by_year is not None
        yield Check(
            _("One season"),
            False,
            _(
                "The biomass without a year pools the hauls of {first} to {last}. It is the biomass of no one year: "
                "do not set a quota from it.",
                first=first,
                last=last,
            ),
            _("Quote the biomass of the year that you need.")
            if by_year
            else _("Choose one season with where in [logbook], and check for mistyped dates."),
            serious=not by_year,
        )
    yield _precision(headline)
    for method, found in by_method.items():
        if zones := negative_zones(found):
            yield Check(
                _("Positive biomass"),
                False,
                _(
                    "By one method ({method}) the catch exceeds the biomass of {zones}, so that figure and "
                    "its total are left blank.",
                    method=_(METHOD_LABELS[method]).lower(),
                    zones=listing(zones),
                ),
                _("Check the area, the catchability and the units of the catch."),
            )
    if inputs.densities and inputs.densities.doubtful_lognormal:
        yield Check(
            _("Delta-lognormal biomass"),
            False,
            _(
                "The delta-lognormal biomass of {zones}, and so its total, is not to be trusted.",
                zones=listing(map(zone_label, inputs.densities.doubtful_lognormal)),
            ),
            _("Quote the biomass from resampling or the plain mean."),
            note=inputs.densities.headline != "delta_lognormal",
        )
    yield from _season(inputs)
    if inputs.field and headline.method == SPATIAL and any(each.season.years for each in inputs.grounds.values()):
        catches = inputs.field.catches
        if outside := catches.loc[~catches["zone"].isin(list(inputs.grounds)), "catch_t"].sum():
            detail = _("{catch} t of catch lies in no zone or has no position, and was not subtracted.", catch=outside)
            yield Check(
                _("Catch in no zone"), False, detail, _("If it came from the zones, give catch_to_midseason_t.")
            )
    weighed = [ground.mean_weight_g is not None for ground in inputs.grounds.values()]
    if any(weighed) and not all(weighed):
        yield Check(
            _("Mean weight"),
            False,
            _("Some zones lack a mean weight, so there is no total in numbers."),
            _("Give mean_weight_g for each zone."),
        )


def _precision(found: Biomass) -> Check:
    name, total = _("Precision"), found.total.biomass_t
    more = _("Add hauls or join small zones; with a file of densities, add the column density_se_t_km2.")
    bare = [zone_label(zone) for zone, stock in found.zones.items() if stock.biomass_t.draws is None]
    if total.draws is None:
        return Check(name, False, _("The total has no interval, as {zones} gave none.", zones=listing(bare)), more)
    cv = total.se / total.value if total.value else np.inf
    detail = _("The standard error of the total is {cv:.0%} of it; up to 30 % is usable.", cv=cv)
    if bare:
        detail += " " + _("It leaves out the uncertainty of {zones}.", zones=listing(bare))
    advice = _("Base decisions on the lower limit, and add hauls where the density varies most.")
    return Check(name, bool(cv <= 0.3) and not bare, detail, more if bare else advice)


def _season(inputs: Inputs) -> Iterator[Check]:
    name = _("Season")
    if inputs.season_ignored:
        yield Check(
            name,
            False,
            _("The data cover a season, but without natural mortality they count as an instantaneous survey."),
            _("Add m to [species] for the biomass at mid-season and the exploitation rate."),
        )
    if inputs.catch_unknown:
        yield Check(
            name,
            False,
            _("A season is given without its catch, so no catch was subtracted."),
            _("Give catch_to_midseason_t for each zone, even if it is 0."),
        )
    if inputs.undated_t:
        yield Check(
            name,
            False,
            _("{catch} t of catch has no date, so none of it was subtracted.", catch=inputs.undated_t),
            _("Fill in the dates, or give catch_to_midseason_t."),
        )
    if long := [zone_label(zone) for zone, ground in inputs.grounds.items() if ground.season.years > 1.01]:
        yield Check(
            name,
            False,
            _("The season of {zones} lasts over a year, which the formula is not meant for.", zones=listing(long)),
            _("Check season_months and the dates of all hauls, also those set aside."),
            serious=True,
        )


def assumptions(inputs: Inputs) -> Iterator[str]:
    grounds = inputs.grounds
    if instantaneous := [name for name, ground in grounds.items() if not ground.season.years]:
        yield _(
            "The survey of {zones} counts as instantaneous, for lack of a season's dates or of natural "
            "mortality: no deaths are subtracted, and no catch unless you gave it.",
            zones=listing(map(zone_label, instantaneous)),
        )
    if len(instantaneous) < len(grounds):
        yield _(
            "Biomass is that at mid-season: area × density × exp(−M τ/2) / q, less the catch up to then. "
            "The exploitation rate is that catch over the biomass at the start, so it covers half the season."
        )
        if inputs.densities:
            yield _("The logbook holds all the catch, unless catch_to_midseason_t is given.")
    if all(ground.catchability == 1 for ground in grounds.values()):
        yield _("The gear catches everything in its path (q = 1). If animals escape, the biomass is larger.")
    yield _(
        "Intervals carry the error of the density, and that of M and the mean weight if [species] gives it. "
        "Area, catchability and catch count as exact."
    )
