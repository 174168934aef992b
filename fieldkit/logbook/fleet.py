"""The fleet's table, and which traits of a vessel explain its fishing power (Roa, Pool & Rivera 1996)."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import scipy

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.logbook.columns import VESSEL_TRAITS
from fieldkit.logbook.frames import Floats, catch_column, name_key, present
from fieldkit.logbook.labels import LABELS
from fieldkit.logbook.power import power_by_glm
from fieldkit.logbook.screening import strata
from fieldkit.study import Estimates, ResultTable

TRAITS = tuple(column.name for column in VESSEL_TRAITS)
_LEVEL = 0.15  # to enter and to stay, as in Roa et al.
_FEWEST_VESSELS = 5


@dataclass(frozen=True)
class Fleet:
    tables: list[ResultTable] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)


def describe_fleet(hauls: pd.DataFrame, vessels: pd.DataFrame | None, estimates: Estimates) -> Fleet:
    """Nothing unless the vessels table has traits. The slopes of the regression are added to ``estimates``."""
    if vessels is None or not (traits := [name for name in present(vessels, TRAITS) if vessels[name].notna().any()]):
        return Fleet()
    table = vessels[["vessel", *traits, *present(vessels, ("wing_spread_m", "headrope_m"))]].reset_index(drop=True)
    key, counted = table["vessel"].map(name_key), hauls.loc[hauls["counted"], "vessel"].value_counts()
    table["hauls"] = key.map(counted.groupby(name_key).sum()).fillna(0).astype(int)
    table["fishing_power"] = key.map(_comparable_powers(hauls[hauls["used"] & (hauls["vessel"] != "")]))
    tables = [
        ResultTable("fleet", _("The fleet. Fishing power is that of the GLM."), table, show=len(table) <= 40),
        ResultTable("fleet_summary", _("The traits of the vessels listed."), fleet_summary(table[traits])),
    ]
    candidates = table[traits].assign(experience=table["hauls"])
    slopes = regress_power(table["fishing_power"], candidates)
    if slopes.empty:
        return Fleet(tables, assumptions=[_("Too few vessels can be compared to relate fishing power to traits.")])
    limits = {name: slopes[name] for name in ("se", "lower", "upper")}
    estimates.add("power_slope", slopes["estimate"], **limits, trait=slopes["trait"], model=slopes["model"])
    caption = _(
        "Regression of log fishing power on the log of each trait (the year built as it is): alone, and in the model "
        "chosen stepwise. A slope of 1 means that power is proportional to the trait."
    )
    tables.append(ResultTable("power_regression", caption, slopes, coded=("trait", "model")))
    chosen = [_(LABELS[name]) for name in slopes.loc[slopes["model"] == "stepwise", "trait"]]
    finding = (
        _("These traits best explain the vessels' fishing power: {traits}.", traits=listing(chosen))
        if chosen
        else _("No trait of the vessels explains their fishing power.")
    )
    caveat = _("Traits enter the regression at p < 0.15, so with many traits and few vessels one may enter by chance.")
    return Fleet(tables, [finding], [caveat])


def fleet_summary(traits: pd.DataFrame) -> pd.DataFrame:
    summary = traits.agg(["count", "min", "median", "max"]).T.set_axis(["vessels", "least", "median", "most"], axis=1)
    return summary.astype({"vessels": int}).rename_axis("quantity").reset_index()


def regress_power(power: pd.Series, traits: pd.DataFrame) -> pd.DataFrame:
    """The slopes of log ``power`` on the log of each trait: ``alone``, and in the ``stepwise`` model.

    Each vessel is one observation. Roa et al. took each haul as one, which overstates the evidence.
    """
    x = traits.where(traits > 0).apply(lambda values: values if values.name == "year_built" else np.log(values))
    y = np.log(power.where(power > 0))
    x, y = x[y.notna()], y.dropna()
    x = x.loc[:, (x.count() >= _FEWEST_VESSELS) & (x.nunique() > 1)]
    if x.empty:
        return pd.DataFrame()
    fits = [_least_squares(y, x[[name]]).assign(model="alone") for name in x]
    # Models are compared on the same vessels; a trait that many of them lack stays out.
    whole = x.loc[:, x.count() >= 0.75 * len(x)].dropna()
    if len(whole) >= _FEWEST_VESSELS and (chosen := _stepwise(y[whole.index], whole)):
        fits.append(_least_squares(y, whole[chosen]).assign(model="stepwise"))
    table = pd.concat(fits).rename_axis("trait").reset_index()
    return table[["model", *table.columns.drop("model")]]


def _comparable_powers(used: pd.DataFrame) -> pd.Series:
    """The GLM's power of each vessel in the largest group that fished together, by `name_key`."""
    try:
        found = power_by_glm(used["vessel"], strata(used), used[catch_column(used)], used["nominal_effort"]).vessels
    except InputError:  # the chapter then says that too few vessels can be compared
        return pd.Series(dtype=float)
    found = found[found["reference"].isin(found.loc[found["reference"] != "", "reference"].mode()[:1])]
    return found.groupby(found["vessel"].map(name_key))["fishing_power"].first()


def _stepwise(y: pd.Series, x: pd.DataFrame) -> list[str]:
    chosen: list[str] = []
    for _step in range(2 * x.shape[1]):
        if len(y) - len(chosen) < _FEWEST_VESSELS:
            break
        p = pd.Series({name: _least_squares(y, x[[*chosen, name]])["p"][name] for name in x if name not in chosen})
        if not (p < _LEVEL).any():
            break
        chosen.append(str(p.idxmin()))
        if (p := _least_squares(y, x[chosen])["p"]).max() > _LEVEL:
            chosen.remove(p.idxmax())
    return chosen


def _least_squares(y: pd.Series, x: pd.DataFrame) -> pd.DataFrame:
    x = x.dropna()
    design: Floats = (x - x.mean()).to_numpy(float)
    response, freedom = (y[x.index] - y[x.index].mean()).to_numpy(), len(x) - x.shape[1] - 1
    slope, _squares, rank, _values = np.linalg.lstsq(design, response, rcond=1e-9)
    variance = ((response - design @ slope) ** 2).sum() / freedom if rank == x.shape[1] else np.nan
    se = np.sqrt(variance * np.diag(np.linalg.pinv(design.T @ design))).clip(1e-12)
    margin, p = scipy.special.stdtrit(freedom, 0.975) * se, 2 * scipy.special.stdtr(freedom, -np.abs(slope / se))
    columns = {"vessels": len(x), "estimate": slope, "se": se, "lower": slope - margin, "upper": slope + margin, "p": p}
    return pd.DataFrame(columns, x.columns)
