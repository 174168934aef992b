"""The sanity list of a spatial index, with the refits on a coarser mesh and on fewer years."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
import scipy

from assessment.series.spatial.index import SpatialIndex
from assessment.series.spatial.reading import Sample
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.logbook.years import mix_checks, no_catch_check
from fieldkit.logbook.zones import assign_zones
from fieldkit.study import Check
from fieldkit.study.yearly_checks import spike_check

Refit = Callable[..., SpatialIndex]

COARSER = 1.5
_MESH_CHANGE, _MESH_REVERSAL = 0.2, 1.0
_LARGEST_RHO = 0.2
_LARGEST_CV, _USELESS_CV = 0.5, 1.0
_UNSEEN_SHARE = 1 / 3
_PEAK_SHARE, _PEAK_REVERSAL = 0.05, 0.2
_RESIDUAL_GAP = 0.05


def fit_checks(found: SpatialIndex, sample: Sample, factors: list) -> Iterator[Check]:
    yearly, hauls = found.yearly, sample.hauls
    yield Check(
        _("Convergence"),
        found.converged,
        _("The fit converged.") if found.converged else _("The fit did not converge: its numbers are not estimates."),
        _("Look for slips in the data, and try the other family or another knot_spacing_km."),
        serious=True,
    )
    yield from (_precision(yearly), _coverage(found, hauls), _resolution(found), _residuals(found))
    yield _peaks(found, hauls)
    yield from _empty_zones(found, sample)
    yield from spike_check(_("Spatial index"), yearly.set_index("year")["relative"])
    if len(empty := yearly[yearly["positive_hauls"] == 0]):
        yield no_catch_check(empty["year"], empty["hauls"])
    hauls, year = hauls[found.fitted > 0], hauls["year"].to_numpy()[found.fitted > 0]
    ignored = {name: hauls[name] for name in ("gear", "vessel", "month") if name in hauls and name not in factors}
    left = hauls["rate"].to_numpy() / found.fitted[found.fitted > 0]
    yield from mix_checks(left, year, year, ignored, lambda name: _('Add "{name}" to factors.', name=name))


def coarser_fit(found: SpatialIndex, refit: Refit) -> SpatialIndex | None:
    """None if no coarser mesh can be fitted."""
    try:
        coarse = refit(knot_spacing_km=COARSER * found.knot_spacing_km, start=found, errors=False)
    except InputError:
        return None
    return coarse if coarse.converged else None


def mesh_changes(found: SpatialIndex, coarse: SpatialIndex) -> tuple[float, float]:
    """As shares: the change in the relative index of the year that moves most, and that in the mean density."""
    ratio = (coarse.yearly["relative"] / found.yearly["relative"]).dropna()
    level = coarse.yearly["density"].mean() / found.yearly["density"].mean()
    return float(ratio[np.log(ratio).abs().idxmax()] - 1), float(level - 1)


def mesh_check(found: SpatialIndex, coarse: SpatialIndex | None) -> Check:
    name, step = _("Effect of the mesh"), _("Lower knot_spacing_km until the index settles, or try depth = true.")
    if coarse is None:
        return Check(name, False, _("No coarser mesh could be fitted, so the effect of the mesh is unknown."), step)
    trend, level = mesh_changes(found, coarse)
    detail = _(
        "With {coarse} knots in place of {knots}, the relative index moves by up to {trend:+.0f} % in a year, and the "
        "mean density by {level:+.0f} %.",
        coarse=coarse.knots,
        knots=found.knots,
        trend=100 * trend,
        level=100 * level,
    )
    largest = np.expm1(np.abs(np.log1p([trend, level])).max())
    return Check(name, bool(largest <= _MESH_CHANGE), detail, step, serious=bool(largest > _MESH_REVERSAL))


def retrospective(found: SpatialIndex, hauls: pd.DataFrame, refit: Refit, peels: int) -> pd.DataFrame:
    """peel, year and density, as estimated without the last years; blank for a peel that cannot be fitted.

    The ranges and variances stay those of the whole fit, and at least three years remain.
    """
    years, rows = found.yearly["year"].to_numpy(), []
    for peel in range(1, min(peels, len(years) - 3) + 1):
        earlier = hauls[hauls["year"] < years[-peel]]
        try:
            fit = refit(earlier, knot_spacing_km=found.knot_spacing_km, start=found, search=False, errors=False)
            density = fit.yearly["density"].to_numpy()
        except InputError:
            density = np.full(len(years) - peel, np.nan)
        rows += [(peel, *pair) for pair in zip(years[:-peel], density, strict=True)]
    return pd.DataFrame(rows, columns=["peel", "year", "density"])


def mohn_rho(found: SpatialIndex, peeled: pd.DataFrame) -> float:
    last = peeled.drop_duplicates("peel", keep="last").set_index("year")["density"]
    return float((last / found.yearly.set_index("year")["density"] - 1).mean())


def retrospective_check(rho: float, peeled: pd.DataFrame) -> Check:
    name, step = _("Retrospective"), _("See whether the later hauls reach other ground, and keep to that of all years.")
    if np.isnan(rho) or peeled["density"].isna().any():
        return Check(name, False, _("The field could not be fitted without the last years."), step)
    detail = _("Without later years, the last year's density differs by {rho:+.0f} % on average.", rho=100 * rho)
    return Check(name, abs(rho) <= _LARGEST_RHO, detail, step)


def _precision(yearly: pd.DataFrame) -> Check:
    cv = yearly["se"] / yearly["density"]
    detail = _(
        "The standard error is {usual:.0%} of the density in a typical year, and {most:.0%} in {year}.",
        usual=cv.median(),
        most=cv.max(),
        year=yearly["year"][cv.idxmax()],
    )
    step = _("Add hauls, keep to the ground that was fished, or remove a factor that changes with the year.")
    return Check(_("Precision"), bool(cv.max() <= _LARGEST_CV), detail, step, serious=bool(cv.median() > _USELESS_CV))


def _coverage(found: SpatialIndex, hauls: pd.DataFrame) -> Check:
    """Beyond the range, a year's hauls say nothing of that year's own field."""
    ground, reach = found.ground, max(found.fields["range_km"].min(), found.knot_spacing_km)
    cells, shares = ground.to_km(ground.lon, ground.lat), {}
    for density, (year, own) in zip(found.cell_density, hauls.groupby("year"), strict=True):
        far = scipy.spatial.KDTree(ground.to_km(own["lon"], own["lat"])).query(cells)[0] > reach
        shares[year] = (density * far) @ ground.area_km2 / (density @ ground.area_km2 or 1)
    year = max(shares, key=lambda each: shares[each])
    detail = _(
        "Up to {share:.0%} of a year's total ({year}) lies over {reach:.3g} km from that year's hauls. It rests on "
        "the other years, and on the trend where there were hauls.",
        share=shares[year],
        year=year,
        reach=reach,
    )
    step = _("Sum over zones that are fished in every year, or spread the hauls.")
    return Check(_("Ground without hauls"), bool(shares[year] <= _UNSEEN_SHARE), detail, step)


def _peaks(found: SpatialIndex, hauls: pd.DataFrame) -> Check:
    """A steep edge of the stock, carried on beyond the last haul, can put most of a total in a few cells."""
    densest, area = hauls.groupby("year")["rate"].max(), found.ground.area_km2
    excess = (found.cell_density - densest.to_numpy()[:, None]).clip(0) @ area
    shares = pd.Series(excess / (found.cell_density @ area).clip(1e-300), densest.index)
    detail = _("No cell is denser than the densest haul of its year.")
    if shares.any():
        detail = _(
            "In {year}, {share:.0%} of the total is density beyond that of the year's densest haul.",
            year=shares.idxmax(),
            share=shares.max(),
        )
    step = _('Use family = "delta_gamma", lower knot_spacing_km, or keep to the ground that was fished.')
    largest = float(shares.max())
    return Check(_("Peaks that no haul saw"), largest <= _PEAK_SHARE, detail, step, serious=largest > _PEAK_REVERSAL)


def _empty_zones(found: SpatialIndex, sample: Sample) -> Iterator[Check]:
    if sample.zones is None:
        return
    fished = set(assign_zones(sample.hauls["lon"], sample.hauls["lat"], sample.zones))
    if empty := [zone for zone in found.zone_areas_km2 if zone not in fished]:
        tonnes = pd.Series(found.zone_density.mean(axis=0), list(found.zone_areas_km2)) * pd.Series(
            found.zone_areas_km2
        )
        share = tonnes[empty].sum() / tonnes.sum()
        detail = _(
            "No haul lies in {zones}, so {share:.0%} of the total is extrapolated.", zones=listing(empty), share=share
        )
        step = _("Remove those zones, unless the stock is known to live there.")
        yield Check(_("Zones without hauls"), False, detail, step, serious=bool(share > _UNSEEN_SHARE))


def _resolution(found: SpatialIndex) -> Check:
    shortest = found.fields["range_km"].min()
    detail = _(
        "Densities are alike over {range:.3g} km, and the knots are at least {spacing:g} km apart.",
        range=shortest,
        spacing=found.knot_spacing_km,
    )
    step = _("Patches smaller than the mesh are smoothed away: lower knot_spacing_km if the maps matter.")
    return Check(_("Size of the patches"), bool(shortest >= found.knot_spacing_km), detail, step, note=True)


def _residuals(found: SpatialIndex) -> Check:
    """With thousands of hauls any slight misfit is significant, so it must also be large."""
    gaps, passed = [], True
    for _part, residuals in found.residuals.groupby("part")["residual"]:
        chances, count = np.sort(scipy.special.ndtr(residuals.to_numpy())), len(residuals)
        gaps.append(np.abs(chances - (np.arange(count) + 0.5) / count).max() + 0.5 / count)
        passed &= bool(gaps[-1] <= _RESIDUAL_GAP or scipy.special.kolmogorov(gaps[-1] * np.sqrt(count)) >= 0.01)
    detail = _("The distribution of the residuals departs from the expected one by up to {gap:.0%}.", gap=max(gaps))
    return Check(_("Residuals"), passed, detail, _("Try the other family, or depth = true."))
