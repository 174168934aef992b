"""The ``[biomass]`` table of a study, and each zone's inputs from it, a file or the density analysis."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import scipy
from pydantic import NonNegativeFloat, PositiveFloat

from assessment.biomass.field import SPATIAL, last_densities
from assessment.biomass.stock import Ground
from assessment.biomass.swept_area import Season, season_from_hauls
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, listing
from fieldkit.core.settings import setting
from fieldkit.data.density_columns import DENSITY_COLUMNS
from fieldkit.data.density_field import DensityField
from fieldkit.density import Estimate
from fieldkit.density.densities import Densities
from fieldkit.density.estimate import DRAWS, TAILS
from fieldkit.density.survey import by_zone, zone_label
from fieldkit.study import Context
from fieldkit.tables import Source


class BiomassSettings(Source):
    catchability: PositiveFloat | dict[str, PositiveFloat] = setting(
        1.0, N_("Share q of the animals in the swept area that the gear catches; one number, or one a zone.")
    )
    season_months: NonNegativeFloat | dict[str, NonNegativeFloat] | None = setting(
        None, N_("Length of the season. By default from the first haul to the last; 0 for a survey.")
    )
    catch_to_midseason_t: NonNegativeFloat | dict[str, NonNegativeFloat] | None = setting(
        None, N_("Catch of each zone up to mid-season. By default, from the logbook.")
    )
    mean_weight_g: PositiveFloat | dict[str, PositiveFloat] | None = setting(
        None, N_("Mean weight of one animal; one number, or one a zone.")
    )


@dataclass(frozen=True)
class Inputs:
    """``densities`` is None when they came from a file. ``undated_t`` is catch that no season could place.

    ``field`` gives the densities if no other analysis does, and otherwise stands beside them.
    """

    grounds: dict[str, Ground]
    densities: Densities | None
    m: float | None
    m_se: float
    undated_t: float = 0.0
    season_ignored: bool = False
    catch_unknown: bool = False
    field: DensityField | None = None


def gather(settings: BiomassSettings, context: Context) -> Inputs:
    densities = None if settings.file else context.get(Densities)
    field = None if settings.file else context.get(DensityField)
    if field and not densities:
        densities = last_densities(field, context.rng("field"))
    if densities:
        if settings.model_fields_set & Source.model_fields.keys():
            raise InputError(_("Without a file, [biomass] reads no rows. Move where or columns to [logbook]."))
        table, by_method = _from_densities(densities), {n: z.by_method for n, z in densities.zones.items()}
    elif settings.file:
        table = _from_file(settings, context)
        by_method = {n: {"": _given_density(row, context.rng(str(n)))} for n, row in table.iterrows()}
    else:
        raise InputError(_("Biomass needs densities. Add a [density] table, or a file of densities by zone."))
    _apply_settings(table, settings)
    _complete_weights(table, context)
    m = context.species.trait("m")
    grounds, undated, ignored = {}, 0.0, False
    for name, row in table.iterrows():
        years, catch = row["season_months"] / 12, row["catch_to_midseason_t"]
        season = Season(0.0 if np.isnan(years) else years)
        if densities and not densities.pooled_years:
            daily = densities.zones[name].catches
            dated = daily.dropna()
            if len(dated):
                season = season_from_hauls(dated["date"], dated["catch_t"], None if np.isnan(years) else years)
            if m and season.years and np.isnan(catch):
                undated += daily.loc[daily["date"].isna(), "catch_t"].sum()
        if m is None:
            ignored, season = ignored or season.years > 0, Season()
        if not np.isnan(catch):
            season = replace(season, catch_to_midseason_t=catch)
        weight = None if np.isnan(row["mean_weight_g"]) else row["mean_weight_g"]
        grounds[name] = Ground(
            by_method[name], row["area_km2"], season, row["catchability"], weight, row["mean_weight_cv"]
        )
    no_logbook = not densities or bool(field and densities.headline == SPATIAL and field.catches.empty)
    unknown = no_logbook and bool((table["catch_to_midseason_t"].isna() & (table["season_months"] > 0)).any())
    return Inputs(grounds, densities, m.value if m else None, m.se if m else 0.0, undated, ignored, unknown, field)


def _from_densities(densities: Densities) -> pd.DataFrame:
    if lacking := [zone_label(name) for name, zone in densities.zones.items() if not zone.area_km2]:
        raise InputError(
            _(
                "Biomass needs the area of {zones}, and there are no positions to measure it. "
                "Add area_km2 to [density].",
                zones=listing(lacking),
            )
        )
    rows = [(zone.area_km2, zone.mean_weight_g) for zone in densities.zones.values()]
    table = pd.DataFrame(rows, list(densities.zones), ["area_km2", "mean_weight_g"], dtype=float)
    return table.reindex(columns=[column.name for column in DENSITY_COLUMNS[1:]])


def _from_file(settings: BiomassSettings, context: Context) -> pd.DataFrame:
    table = context.read(settings, DENSITY_COLUMNS)
    frame = table.frame
    for column in frame.columns.intersection(["area_km2", "mean_weight_g", "catchability"]):
        table.refuse(frame[column] == 0, column, _("it must be above zero"))
    if "zone" in frame:
        table.refuse(frame["zone"].duplicated(), "zone", _("each zone takes one row; choose rows with where"))
        total = frame["zone"].str.casefold().isin(["total", "totales", "all", "todas"]) & (len(frame) > 1)
        table.refuse(total, "zone", _("a total would be counted twice; delete this row"))
    else:
        table.refuse(np.arange(len(frame)) > 0, "density_t_km2", _("several rows need a zone column"))
    names = list(frame["zone"]) if "zone" in frame else [""]
    return frame.reindex(columns=[column.name for column in DENSITY_COLUMNS[1:]]).astype(float).set_axis(names)


def _given_density(row: pd.Series, rng: np.random.Generator) -> Estimate:
    """A lognormal with the given mean and standard error."""
    mean, se = row["density_t_km2"], row["density_se_t_km2"]
    if not (mean > 0 and se >= 0):
        return Estimate(mean, se)
    sd = np.sqrt(np.log1p((se / mean) ** 2))
    lower, upper = mean * np.exp(sd * scipy.special.ndtri(TAILS) - sd**2 / 2)
    return Estimate(mean, se, lower, upper, mean * rng.lognormal(-(sd**2) / 2, sd, DRAWS))


def _apply_settings(table: pd.DataFrame, settings: BiomassSettings) -> None:
    """What the study file says outranks the data."""
    for key in ("catchability", "season_months", "catch_to_midseason_t", "mean_weight_g"):
        if key in settings.model_fields_set:
            given = by_zone(getattr(settings, key), key, list(table.index), shared=key != "catch_to_midseason_t")
            table[key] = pd.Series(given, dtype=float).reindex(table.index).fillna(table[key])
    lacking = table["catchability"].isna()
    if lacking.any() and not lacking.all():
        raise InputError(_("Give catchability also for {zones}.", zones=listing(table.index[lacking])))
    table["catchability"] = table["catchability"].fillna(1.0)


def _complete_weights(table: pd.DataFrame, context: Context) -> None:
    lacking = table["mean_weight_g"].isna()
    table["mean_weight_cv"] = 0.0
    if lacking.any() and (weight := context.species.trait("mean_weight_g")):
        table.loc[lacking, ["mean_weight_g", "mean_weight_cv"]] = weight.value, weight.se / weight.value
