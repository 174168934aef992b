"""Biomass from a spatial field of density: its last year as the zones' densities, and its yearly totals."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fieldkit.core.language import N_, _
from fieldkit.data.density_field import DensityField, log_limits
from fieldkit.data.estimate import Estimate
from fieldkit.density.densities import Densities, ZoneDensity
from fieldkit.density.estimate import DRAWS
from fieldkit.density.reporting import METHOD_LABELS as DENSITY_METHODS
from fieldkit.report.style import BLUE, ORANGE
from fieldkit.study import Figure

SPATIAL = "spatial"
METHOD_LABELS = {**DENSITY_METHODS, SPATIAL: N_("Spatial field")}


def last_densities(field: DensityField, rng: np.random.Generator) -> Densities:
    """The last year's densities, with lognormal draws that keep the correlation between zones."""
    density, covariance, last = field.density_t_km2[-1], field.covariance[-1], field.yearly.iloc[-1]
    limits = log_limits(density, np.sqrt(np.diag(covariance)), last["upper"])
    draws: Any = [None] * len(density)
    if density.all():
        logs = rng.multivariate_normal(0 * density, covariance / np.outer(density, density), DRAWS, method="eigh")
        draws = (density * np.exp(logs)).T
    zones = {}
    for (name, area), row, drawn in zip(field.areas_km2.items(), limits.to_numpy(), draws, strict=True):
        catches = field.catches.loc[field.catches["zone"] == name, ["date", "catch_t"]]
        value, se, lower, upper = map(float, row)
        zones[name] = ZoneDensity({SPATIAL: Estimate(value, se, lower, upper, drawn)}, 0, 0, catches, area)
    return Densities(zones, (SPATIAL,), SPATIAL)


def comparison_figure(by_label: dict[str, pd.DataFrame]) -> Figure:
    caption = _("Biomass by year and method, with 95 % intervals. Each method sums over its own area.")
    return Figure("by_year", caption, partial(_compare, by_label), (7.5, 3.6))


def _compare(by_label: dict[str, pd.DataFrame], canvas: Any) -> None:
    axes = canvas.subplots()
    for (label, yearly), colour, shift in zip(by_label.items(), (BLUE, ORANGE), (-0.07, 0.07), strict=True):
        axes.vlines(yearly["year"] + shift, yearly["lower"], yearly["upper"], color=colour, alpha=0.5)
        axes.plot(yearly["year"] + shift, yearly["estimate"], "o-", color=colour, label=label)
    both = pd.concat(by_label.values())
    top = min(1.05 * both["upper"].max(), 3 * both["estimate"].max())
    axes.set(xlabel=_("Year"), ylabel=_("Biomass (t)"), ylim=(0, top))
    axes.locator_params(axis="x", integer=True)
    canvas.legend(loc="outside upper center", ncols=2)
