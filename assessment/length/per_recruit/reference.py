"""Reference points of a per-recruit curve, solved for many curves at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from assessment.length.per_recruit.curves import BevertonHolt, ThompsonBell

# Fishing mortalities searched, as multiples of M. A maximum beyond them is no guide to management.
_SEARCHED = np.r_[0, np.geomspace(0.05, 50, 15)]
_STEP = 1e-6


@dataclass(frozen=True)
class ReferencePoints:
    """Values of ``f``; NaN where the curve has no such point below 50 times M.

    ``f_01``: the slope of yield is a tenth of that at no fishing. ``f_max``: the greatest yield.
    ``f_spr``: spawning biomass is the target share of the unfished. ``f_05``: biomass is half the unfished.
    """

    f_01: np.ndarray
    f_max: np.ndarray
    f_spr: np.ndarray
    f_05: np.ndarray


def reference_points(curve: ThompsonBell | BevertonHolt, spr_target: float = 0.4) -> ReferencePoints:
    """F0.1, Fmax, F at a spawning ratio and F at half the biomass, in the unit of the curve's ``f``."""
    unfished = curve.at(0.0)
    scale = np.broadcast_to(_f_equal_to_m(curve), np.shape(unfished.biomass))
    step = _STEP * scale
    first_slope = curve.at(step).yield_per_recruit

    def slope(f: np.ndarray) -> np.ndarray:
        return (curve.at(f + step).yield_per_recruit - curve.at(f).yield_per_recruit) / first_slope

    def spawning(f: np.ndarray) -> np.ndarray:
        return curve.at(f).spawning_biomass / unfished.spawning_biomass

    def biomass(f: np.ndarray) -> np.ndarray:
        return curve.at(f).biomass / unfished.biomass

    grid = np.multiply.outer(_SEARCHED, scale)
    with np.errstate(all="ignore"):
        on_grid, slopes = curve.at(grid), slope(grid)
        return ReferencePoints(
            _first_fall_to(0.1, slope, grid, slopes),
            _first_fall_to(0.0, slope, grid, slopes),
            _first_fall_to(spr_target, spawning, grid, on_grid.spawning_biomass / unfished.spawning_biomass),
            _first_fall_to(0.5, biomass, grid, on_grid.biomass / unfished.biomass),
        )


def _f_equal_to_m(curve: ThompsonBell | BevertonHolt) -> np.ndarray:
    if isinstance(curve, BevertonHolt):
        return np.asarray(curve.m)
    # Selectivity averaged over the unfished fish that the gear can take, which one odd class cannot upset.
    exposed = curve.mean_numbers(0.0) * curve.weight * curve.selectivity
    with np.errstate(all="ignore"):
        return curve.m[..., 0] * exposed.sum(axis=-1) / np.vecdot(exposed, curve.selectivity)


def _first_fall_to(
    level: float, function: Callable[[np.ndarray], np.ndarray], grid: np.ndarray, values: np.ndarray
) -> np.ndarray:
    """Where ``function`` first falls to ``level``: bracketed on the grid, then by the Illinois method."""
    below = values < level
    after = below.argmax(axis=0)[None]
    a, b = (np.take_along_axis(grid, index, 0)[0] for index in (after - 1, after))
    at_a, at_b = (np.take_along_axis(values, index, 0)[0] - level for index in (after - 1, after))
    for _turn in range(7):
        c = np.where(at_a == at_b, b, b - at_b * (b - a) / (at_b - at_a))
        at_c = function(c) - level
        crossed = at_c * at_b < 0
        a, at_a, b, at_b = np.where(crossed, b, a), np.where(crossed, at_b, at_a / 2), c, at_c
    return np.where(below.any(axis=0), b, np.nan)
