"""The density of each year over the whole ground: a stratified mean, and so an index of abundance."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
import scipy

from fieldkit.core.language import _, listing, with_interval
from fieldkit.data.series import AbundanceIndex
from fieldkit.density.densities import Densities
from fieldkit.density.grid import grid_hauls
from fieldkit.density.survey import Survey, located
from fieldkit.logbook.years import mix_checks, no_catch_check, strata_check, stratum_weights, upper_without_catch
from fieldkit.study import Check, Estimates

# A year with fewer hauls is more likely a mistyped date than a survey.
_FEWEST_HAULS = 5


def zone_years(survey: Survey, found: Densities, cell_km: float) -> pd.DataFrame | None:
    """`Densities.by_year`; None unless two years have a survey and the zones can be weighed against each other."""
    if not found.pooled_years or (len(found.zones) > 1 and not all(zone.area_km2 for zone in found.zones.values())):
        return None
    rows = []
    for zone, hauls in survey.used.items():
        for year, own in hauls.groupby("year"):
            units = density = own["density_t_km2"].to_numpy()
            if found.headline == "resampling" and (placed := located(own).to_numpy()).any():
                lon, lat = own["lon"].to_numpy()[placed], own["lat"].to_numpy()[placed]
                units = grid_hauls(lon, lat, density[placed], cell_km).density
            variance = units.var(ddof=1) if len(units) > 1 else np.nan
            rows.append((int(year), zone, len(density), int((density > 0).sum()), len(units), units.mean(), variance))
    table = pd.DataFrame(
        rows, columns=["year", "zone", "hauls", "positive_hauls", "units", "density_t_km2", "variance"]
    )
    table = table[table.groupby("year")["hauls"].transform("sum") >= _FEWEST_HAULS]
    if table["year"].nunique() < 2 or not table["positive_hauls"].any():
        return None
    # A lone haul has no spread of its own, so it borrows the coefficient of variation of the other strata.
    squared_cv = (table["variance"] / table["density_t_km2"] ** 2).mean()
    variance = table.pop("variance").fillna(table["density_t_km2"] ** 2 * np.nan_to_num(squared_cv, nan=1.0))
    return table.assign(se=np.sqrt(variance / table["units"])).sort_values("year", kind="stable", ignore_index=True)


def yearly_totals(by_year: pd.DataFrame, weights: Mapping[str, float]) -> pd.DataFrame:
    """By year, the sum of each zone's density times its weight: with km² as ``weights``, tonnes.

    The limits are symmetric in the logarithm, on Satterthwaite's degrees of freedom.
    """

    def wide(name: str) -> np.ndarray:
        return by_year.pivot(index="year", columns="zone", values=name).reindex(columns=list(weights)).to_numpy(float)

    means, se, units = map(wide, ("density_t_km2", "se", "units"))
    sizes = np.array(list(weights.values()), float)
    share, unsampled = stratum_weights(means, sizes)
    total, parts = np.nansum(share * means, axis=1) * sizes.sum(), np.nan_to_num(share * se * sizes.sum()) ** 2
    error = np.sqrt(parts.sum(axis=1))
    freedom = error**4 / (parts**2 / np.fmax(units - 1, 1)).sum(axis=1).clip(1e-300)
    spread = np.exp(scipy.special.stdtrit(freedom.clip(1), 0.975) * error / total.clip(1e-300))
    hauls, positive = (np.nansum(wide(name), axis=1) for name in ("hauls", "positive_hauls"))
    upper = np.where(total > 0, total * spread, upper_without_catch(total, hauls, positive, hauls))
    limits = {"estimate": total, "se": np.where(total > 0, error, np.nan), "lower": total / spread, "upper": upper}
    return pd.DataFrame(
        {"year": np.unique(by_year["year"]), "hauls": hauls.astype(int), **limits, "unsampled": unsampled}
    )


def yearly_density(found: Densities) -> pd.DataFrame:
    assert found.by_year is not None
    areas = {name: zone.area_km2 or 1.0 for name, zone in found.zones.items()}
    return yearly_totals(found.by_year, {name: area / sum(areas.values()) for name, area in areas.items()})


def add_yearly(rows: Estimates, quantity: str, yearly: pd.DataFrame, unit: str) -> None:
    rows.add(quantity, **yearly[["estimate", "se", "lower", "upper", "year"]], unit=unit)


def last_year(yearly: pd.DataFrame, unit: str) -> dict[str, str]:
    """The last year and its value in words, for a sentence."""
    last = yearly.iloc[-1]
    return {
        "year": str(int(last["year"])),
        "value": with_interval(last["estimate"], last["lower"], last["upper"], unit),
    }


def as_index(yearly: pd.DataFrame) -> AbundanceIndex:
    frame = pd.DataFrame({"year": yearly["year"], "index": yearly["estimate"], "cv": yearly["se"] / yearly["estimate"]})
    empty = frame["index"] == 0
    return AbundanceIndex(frame.assign(upper=yearly["upper"].where(empty)) if empty.any() else frame)


def yearly_checks(yearly: pd.DataFrame, survey: Survey) -> Iterator[Check]:
    if len(survey.used) > 1:
        yield strata_check(yearly["year"], yearly["unsampled"].to_numpy())
    if len(empty := yearly[yearly["estimate"] == 0]):
        yield no_catch_check(empty["year"], empty["hauls"])
    hauls = pd.concat(survey.used.values(), ignore_index=True)
    inside = hauls["year"].isin(yearly["year"])
    if not inside.all():
        detail = _(
            "Hauls in no year's density, as they have no year or theirs has under 5 hauls: {count} ({years}).",
            count=int((~inside).sum()),
            years=listing(f"{year:.0f}" for year in hauls["year"][~inside].dropna().unique()) or "–",
        )
        yield Check(_("Hauls in a year"), False, detail, _("Look for mistyped dates."), note=inside.mean() >= 0.95)
    hauls = hauls[inside]
    year, zone = hauls["year"].to_numpy(int), pd.factorize(hauls["zone"])[0]
    factors = dict(hauls.filter(["gear", "vessel", "month", "depth_m"]).dropna(axis="columns", how="all").items())

    def step(name: str) -> str:
        return _('Take the trend from [cpue_index], with "{name}" among its factors.', name=name)

    yield from mix_checks(hauls["density_t_km2"].to_numpy(), year, year * len(survey.used) + zone, factors, step)
