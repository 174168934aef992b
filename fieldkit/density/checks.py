"""The sanity list of the density analysis."""

from collections.abc import Iterator

import numpy as np

from fieldkit.core.language import _, listing
from fieldkit.density.densities import Densities
from fieldkit.density.settings import DensitySettings
from fieldkit.density.survey import Survey, located, lognormal_ratio, zone_label
from fieldkit.study import Check

_FEW = 10
_MINOR_SHARE = 0.2


def density_checks(found: Densities, survey: Survey) -> list[Check]:
    return [_enough_hauls(found), *([_lognormal(found, survey)] if "delta_lognormal" in found.methods else [])]


def haul_checks(found: Densities, survey: Survey, settings: DensitySettings) -> list[Check]:
    """Doubts about where and when the hauls were made, whatever they caught."""
    checks = [*_left_out(found, survey, settings), *_grid(found, survey, settings)]
    if found.pooled_years:
        checks.append(
            Check(
                _("One season"),
                False,
                _(
                    "The hauls run from {first} to {last}, so a density without a year is an average over them.",
                    first=found.pooled_years[0],
                    last=found.pooled_years[1],
                ),
                _("Choose one season with where in [logbook], and check for mistyped dates."),
                note=found.by_year is not None,
            )
        )
    return checks


def _lognormal(found: Densities, survey: Survey) -> Check:
    name = _("Lognormal catches")
    if not found.doubtful_lognormal:
        return Check(name, True, _("No zone departs clearly from the lognormal distribution."))
    ratios = {z: lognormal_ratio(found.zones[z], survey.used[z]) for z in found.doubtful_lognormal}
    worst = sorted(ratios, key=lambda zone: -abs(ratios[zone] - 1))
    evidence = (
        _("{zone} ({ratio:.2f} times the plain mean)", zone=zone_label(zone), ratio=ratios[zone]) for zone in worst
    )
    return Check(
        name,
        False,
        _(
            "The delta-lognormal figure is not to be trusted in these zones, where the positive hauls fail "
            "the test of lognormality or it strays far from the plain mean: {zones}.",
            zones=listing(evidence),
        ),
        _("Use resampling or the plain mean. A few tiny catches are enough to inflate this estimator."),
        note=found.headline != "delta_lognormal",
        serious=found.headline == "delta_lognormal",
    )


def _enough_hauls(found: Densities) -> Check:
    name, problems = _("Enough hauls"), []
    empty, bare, few = [], [], []
    for label, zone in found.zones.items():
        cells = len(zone.grid.density) if zone.grid and zone.surveys else _FEW
        if not zone.positive_hauls:
            empty.append(zone_label(label))
        elif any(estimate.draws is None for estimate in zone.by_method.values()):
            bare.append(zone_label(label))
        elif min(zone.positive_hauls, cells) < _FEW:
            few.append(zone_label(label))
    if empty:
        problems.append(
            _("Every haul was empty in {zones}: a density of 0 does not prove absence.", zones=listing(empty))
        )
    if bare:
        problems.append(
            _("Too few hauls or cells differ in {zones} for every method to give an interval.", zones=listing(bare))
        )
    if few:
        problems.append(
            _(
                "Fewer than 10 cells or hauls with catch in {zones} make the intervals unreliable.",
                zones=listing(few),
            )
        )
    # Thin zones matter as far as the total rests on them.
    sizes = {zone_label(n): z.by_method[found.headline].value * (z.area_km2 or np.nan) for n, z in found.zones.items()}
    minor = sum(sizes[name] for name in (*bare, *few)) < _MINOR_SHARE * sum(sizes.values())
    detail = " ".join(problems) or _("Every zone has at least 10 hauls with catch.")
    return Check(name, not problems, detail, _("Join small zones to their neighbours, or add hauls."), note=bool(minor))


def _left_out(found: Densities, survey: Survey, settings: DensitySettings) -> Iterator[Check]:
    if survey.without_zone:
        yield Check(
            _("Hauls in a zone"),
            False,
            _("Usable hauls that lie in no zone, and are left out: {hauls}.", hauls=survey.without_zone),
            _("Fill in their zone, or extend the polygons."),
        )
    if survey.zones_without_hauls:
        yield Check(
            _("Zones with hauls"),
            False,
            _(
                "These zones have no usable haul, so the totals leave them out: {zones}.",
                zones=listing(survey.zones_without_hauls),
            ),
            _("Say so when you quote the total, or join them to a sampled zone."),
        )
    unplaced = sum(int((~located(hauls)).sum()) for hauls in survey.used.values())
    if not settings.methods and "resampling" not in found.methods:
        detail = _("Resampling was not run, because some zone has no haul with a position.")
    elif unplaced and any(zone.grid for zone in found.zones.values()):
        detail = _("Hauls without a position, which the cells leave out: {hauls}.", hauls=unplaced)
    else:
        return
    few = "resampling" not in found.methods or unplaced <= 0.05 * sum(map(len, survey.used.values()))
    yield Check(_("Positions"), False, detail, _("Add latitude and longitude to the logbook."), note=few)


def _grid(found: Densities, survey: Survey, settings: DensitySettings) -> Iterator[Check]:
    gridded = {name: (zone, zone.grid) for name, zone in found.zones.items() if zone.grid}
    from_cells = [zone_label(name) for name, zone in found.zones.items() if zone.area_origin == "cells"]
    if gridded and settings.cell_km**2 < survey.median_swept_km2:
        yield Check(
            _("Cell size"),
            False,
            _(
                "A cell of {size:g} km is smaller than the ground that one haul sweeps, so the occupied area "
                "means nothing.",
                size=settings.cell_km,
            ),
            _("Set cell_km to about the length of a tow."),
            serious=bool(from_cells),
        )
    scattered = [
        zone_label(name)
        for name, (zone, grid) in gridded.items()
        if zone.area_origin == "cells" and (grid.hauls == 1).sum() > 0.25 * grid.hauls.sum()
    ]
    if scattered:
        yield Check(
            _("Area of the ground"),
            False,
            _(
                "The area of {zones} is that of the occupied cells, and over a quarter of the hauls are alone "
                "in their cell: more hauls would find more ground, so the area and any biomass are too small.",
                zones=listing(scattered),
            ),
            _("Give the area of each zone with area_km2, or its polygon with zones."),
        )
    thin = [
        _("{zone} ({share:.0%})", zone=zone_label(name), share=grid.area_km2 / zone.area_km2)
        for name, (zone, grid) in gridded.items()
        if zone.area_km2 and grid.area_km2 < zone.area_km2 / 2
    ]
    if thin:
        yield Check(
            _("Coverage of the zone"),
            False,
            _("The occupied cells cover less than half of these zones: {zones}.", zones=listing(thin)),
            _(
                "This is sound for a random survey. A fleet seeks the densest ground, so for logbooks "
                "keep to the area that was fished."
            ),
            # A survey spreads its hauls, so that few share a cell. A fleet returns to the same ground.
            note=all(grid.hauls.mean() < 1.5 for _zone, grid in gridded.values()),
        )
