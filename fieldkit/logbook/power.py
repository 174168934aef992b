"""Relative fishing power: what a unit of each vessel's effort is worth."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fieldkit.core.errors import InputError
from fieldkit.core.language import _

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]

_MOST_ITERATIONS = 20_000
# Standard errors invert a matrix of vessels by vessels.
_MOST_VESSELS_WITH_ERRORS = 3000


@dataclass(frozen=True)
class FishingPower:
    """``by_haul`` multiplies each haul's effort; it is NaN where the method gives the vessel no power.

    ``vessels`` has a row a vessel (and zone, by experience) with its ``hauls`` and ``fishing_power``.
    """

    by_haul: Floats
    vessels: pd.DataFrame


def power_by_experience(vessel: ArrayLike, zone: ArrayLike, min_experience: float = 0.4) -> FishingPower:
    """Each vessel's hauls in a zone as a share of the busiest vessel's (Roa, Pool & Rivera 1996).

    Vessels below ``min_experience`` get NaN.

    >>> power_by_experience(["A", "A", "B"], ["North"] * 3).by_haul.tolist()
    [1.0, 1.0, 0.5]
    """
    vessel_code, vessel_names = _codes(vessel)
    zone_code, zone_names = _codes(zone)
    if len(vessel_code) != len(zone_code) or not 0 <= min_experience <= 1:
        raise InputError(_("Give a vessel and a zone for each haul, and a min_experience from 0 to 1."))
    pair_code, pairs = pd.factorize(zone_code * len(vessel_names) + vessel_code, sort=True)
    table = pd.DataFrame(
        {
            "zone": zone_names[pairs // len(vessel_names)],
            "vessel": vessel_names[pairs % len(vessel_names)],
            "hauls": np.bincount(pair_code),
        }
    )
    share = table["hauls"] / table.groupby("zone")["hauls"].transform("max")
    table["fishing_power"] = share.where(share >= min_experience)
    return FishingPower(table["fishing_power"].to_numpy()[pair_code], table)


def power_by_glm(vessel: ArrayLike, stratum: ArrayLike, catch: ArrayLike, effort: ArrayLike) -> FishingPower:
    """Fishing power from the quasi-Poisson GLM log E[catch] = log effort + vessel + stratum.

    Vessels are compared only inside a stratum (a place and a time), and zero catches count. Power is
    relative to ``reference``, the vessel with most hauls among those linked by shared strata. A vessel
    that can be compared with no other gets NaN. ``se_log`` is the sandwich standard error of log power.
    ``catch`` and ``effort`` may be in any unit. Maunder & Punt (2004) review such models.

    >>> power_by_glm(["A", "A", "B"], ["May"] * 3, catch=[10, 20, 30], effort=[1, 2, 1]).by_haul.round(3).tolist()
    [1.0, 1.0, 3.0]
    """
    vessel_code, names = _codes(vessel)
    stratum_code, strata = _codes(stratum)
    catch, effort = np.asarray(catch, float), np.asarray(effort, float)
    alike = vessel_code.shape == stratum_code.shape == catch.shape == effort.shape
    if not (alike and len(catch) and (np.isfinite(catch + effort) & (catch >= 0) & (effort > 0)).all()):
        raise InputError(_("Every haul needs a vessel, a stratum, a catch of zero or more and an effort above zero."))
    hauls = np.bincount(vessel_code)
    cell_code, cells = pd.factorize(vessel_code * len(strata) + stratum_code)
    v, s = np.divmod(cells, len(strata))
    cell_catch, cell_effort = np.bincount(cell_code, catch), np.bincount(cell_code, effort)

    vessel_group, stratum_group = _comparable_groups(v, s, cell_catch > 0, len(names), len(strata))
    linked = vessel_group[v] == stratum_group[s]
    power, rate = _fit(v, s, cell_catch * linked, cell_effort * linked, len(names), len(strata))
    reference = pd.Series(hauls).groupby(vessel_group).transform("idxmax").to_numpy()
    compared = np.bincount(vessel_group)[vessel_group] > 1

    fitted_rate = power[v] * rate[s] * linked
    squares = np.bincount(cell_code, (catch - effort * fitted_rate[cell_code]) ** 2) * linked
    free = compared & (reference != np.arange(len(names)))
    se_log = np.where(compared, _sandwich_errors(v, s, fitted_rate * cell_effort, squares, free), np.nan)
    relative = np.where(compared, _ratio(power, power[reference]), np.nan)
    table = pd.DataFrame(
        {
            "vessel": names,
            "hauls": hauls,
            "fishing_power": relative,
            "se_log": se_log,
            "reference": np.where(compared, names[reference], ""),
        }
    )
    return FishingPower(relative[vessel_code], table)


def _codes(values: ArrayLike) -> tuple[Codes, NDArray[np.object_]]:
    codes, names = pd.factorize(pd.Series(values), sort=True, use_na_sentinel=False)
    return codes, np.asarray(names, dtype=object)


def _ratio(top: ArrayLike, bottom: ArrayLike) -> Floats:
    bottom = np.asarray(bottom, float)
    return np.divide(top, bottom, out=np.zeros(bottom.shape), where=bottom > 0)


def _comparable_groups(v: Codes, s: Codes, caught: NDArray[np.bool_], vessels: int, strata: int) -> tuple[Codes, Codes]:
    """The estimate is finite exactly inside a strong component of "fished in" and "gave catch to"."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    tails, heads = np.r_[v, vessels + s[caught]], np.r_[vessels + s, v[caught]]
    graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(vessels + strata,) * 2)
    group = connected_components(graph, connection="strong")[1]
    return group[:vessels], group[vessels:]


def _fit(v: Codes, s: Codes, catch: NDArray, effort: NDArray, vessels: int, strata: int) -> tuple[Floats, Floats]:
    """Proportional fitting solves the GLM's score equations without the dense design that statsmodels needs."""
    vessel_catch, stratum_catch = np.bincount(v, catch, vessels), np.bincount(s, catch, strata)
    power = np.ones(vessels)
    for _iteration in range(_MOST_ITERATIONS):
        rate = _ratio(stratum_catch, np.bincount(s, power[v] * effort, strata))
        previous, power = power, _ratio(vessel_catch, np.bincount(v, rate[s] * effort, vessels))
        if np.allclose(power, previous, rtol=1e-10, atol=0):
            return power, rate
    raise InputError(
        _(
            "The vessels fished together too seldom for the GLM to compare them. "
            'Use standardize = "none", or larger zones.'
        )
    )


def _sandwich_errors(v: Codes, s: Codes, fitted: Floats, squares: Floats, free: NDArray[np.bool_]) -> Floats:
    from scipy.sparse import csr_array

    if free.sum() > _MOST_VESSELS_WITH_ERRORS:
        return np.full(len(free), np.nan)
    shape = (len(free), s.max() + 1)
    share = _ratio(fitted, np.bincount(s, fitted)[s])
    shares = csr_array((share, (v, s)), shape=shape)[free]

    def outer_sum(weight: Floats) -> Floats:
        """The sum over cells of weight x (vessel's indicator - stratum's shares), times its transpose."""
        cross = (csr_array((weight, (v, s)), shape=shape)[free] @ shares.T).toarray()
        pooled = (shares.multiply(np.bincount(s, weight)) @ shares.T).toarray()
        return np.diag(np.bincount(v, weight)[free]) - cross - cross.T + pooled

    errors = np.zeros(len(free))
    if free.any():
        bread = np.linalg.inv(outer_sum(fitted))
        errors[free] = np.sqrt(np.maximum(((bread @ outer_sum(squares)) * bread).sum(axis=1), 0))
    return errors
