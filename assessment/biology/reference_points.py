"""Reference points of equilibrium yield, by age or by length, and the one solver that finds them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from assessment.biology.curves import baranov_catch
from assessment.biology.per_recruit import BevertonHolt, ThompsonBell
from fieldkit.core.errors import InputError
from fieldkit.core.language import _

OfF = Callable[[np.ndarray], np.ndarray]

# The fishing mortalities searched: per year for ages, and otherwise as multiples of M.
# A maximum beyond them is no guide to management.
_F_GRID = np.r_[0, np.geomspace(1e-3, 10, 300)]
_TIMES_M = np.r_[0, np.geomspace(0.05, 50, 15)]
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


@dataclass(frozen=True)
class AgeSchedule:
    """One value an age: selectivity, M (per year), weight in the catch, and stock weight x maturity.

    Results per recruit are in the unit of the weights. F is that of a fully selected age, per year, and a
    reference point that no F up to 10 reaches is NaN. After Thompson & Bell (1934) and Sissenwine & Shepherd (1987).
    """

    selectivity: np.ndarray
    m: np.ndarray
    catch_weight: np.ndarray
    spawning_weight: np.ndarray
    spawning_time: float = 0.0
    plus_group: bool = True

    def survivors(self, f: ArrayLike) -> np.ndarray:
        """Numbers at the start of each age, per recruit; the ages are a new last axis."""
        z = self._f_at_age(f) + self.m
        numbers = np.exp(z - np.cumsum(z, axis=-1))
        if self.plus_group:
            numbers[..., -1] /= -np.expm1(-z[..., -1])
        return numbers

    def yield_per_recruit(self, f: ArrayLike) -> np.ndarray:
        return np.sum(self.survivors(f) * baranov_catch(self._f_at_age(f), self.m) * self.catch_weight, axis=-1)

    def spawning_per_recruit(self, f: ArrayLike) -> np.ndarray:
        alive = np.exp(-self.spawning_time * (self._f_at_age(f) + self.m))
        return np.sum(self.survivors(f) * alive * self.spawning_weight, axis=-1)

    def f_max(self) -> float:
        """The F at which yield per recruit stops rising."""
        return float(_first_fall_to(0.0, _relative_slope(self.yield_per_recruit, _STEP), _F_GRID))

    def f_01(self) -> float:
        """Where the slope of yield per recruit is a tenth of that at the origin (Gulland & Boerema 1973)."""
        return float(_first_fall_to(0.1, _relative_slope(self.yield_per_recruit, _STEP), _F_GRID))

    def f_spr(self, ratio: float) -> float:
        """The F that leaves ``ratio`` of the unfished spawning biomass per recruit."""
        return float(_first_fall_to(ratio * self.spawning_per_recruit(0.0), self.spawning_per_recruit, _F_GRID))

    def f_msy(self, recruits: Callable[[np.ndarray], np.ndarray]) -> float:
        """The F of greatest yield; ``recruits`` gives equilibrium recruitment from spawning biomass per recruit."""

        def yields(f: np.ndarray) -> np.ndarray:
            return self.yield_per_recruit(f) * np.maximum(recruits(self.spawning_per_recruit(f)), 0)

        best = int(np.argmax(yields(_F_GRID)))
        if best in (0, len(_F_GRID) - 1):
            return np.nan
        # Near the F that collapses the stock, yield is flat at zero, so the bracket must be narrow.
        around = np.linspace(_F_GRID[best - 1], _F_GRID[best + 1], 17)
        return float(_first_fall_to(0.0, _relative_slope(yields, _STEP), around))

    def _f_at_age(self, f: ArrayLike) -> np.ndarray:
        return np.asarray(f, dtype=float)[..., None] * self.selectivity


def reference_points(curve: ThompsonBell | BevertonHolt, spr_target: float = 0.4) -> ReferencePoints:
    """F0.1 (Gulland & Boerema 1973), Fmax, F at a spawning ratio and F at half the biomass, in the unit of ``f``.

    >>> curve = BevertonHolt(winf=1000, k=0.2, t0=0, m=0.3, tr=1, tc=2)
    >>> found = reference_points(curve)
    >>> float(found.f_01.round(2)), float(found.f_max.round(2))
    (0.2, 0.35)
    """
    if not 0 < spr_target < 1:
        raise InputError(_("spr_target must be between 0 and 1, such as 0.4 for 40 %."))
    unfished = curve.at(0.0)
    scale = np.broadcast_to(_f_equal_to_m(curve), np.shape(unfished.biomass))
    grid = np.multiply.outer(_TIMES_M, scale)
    with np.errstate(all="ignore"):
        slope = _relative_slope(lambda f: curve.at(f).yield_per_recruit, _STEP * scale)
        on_grid, slopes = curve.at(grid), slope(grid)
        spawning = spr_target * unfished.spawning_biomass
        return ReferencePoints(
            _first_fall_to(0.1, slope, grid, slopes),
            _first_fall_to(0.0, slope, grid, slopes),
            _first_fall_to(spawning, lambda f: curve.at(f).spawning_biomass, grid, on_grid.spawning_biomass),
            _first_fall_to(unfished.biomass / 2, lambda f: curve.at(f).biomass, grid, on_grid.biomass),
        )


def _f_equal_to_m(curve: ThompsonBell | BevertonHolt) -> np.ndarray:
    if isinstance(curve, BevertonHolt):
        return np.asarray(curve.m)
    # Selectivity averaged over the unfished fish that the gear can take, which one odd class cannot upset.
    exposed = curve.mean_numbers(0.0) * curve.weight * curve.selectivity
    with np.errstate(all="ignore"):
        return curve.m[..., 0] * exposed.sum(axis=-1) / np.vecdot(exposed, curve.selectivity)


def _relative_slope(yields: OfF, step: float | np.ndarray) -> OfF:
    """The slope of yield, as a share of that at no fishing."""
    first = yields(np.asarray(step))
    return lambda f: np.subtract(*yields(np.array([f + step, f]))) / first


@np.errstate(all="ignore")
def _first_fall_to(
    level: float | np.ndarray, function: OfF, grid: np.ndarray, values: np.ndarray | None = None
) -> np.ndarray:
    """Where ``function`` first falls to ``level``: bracketed on the grid, then by the Illinois method.

    The grid's first axis runs over F and the rest over the curves. ``values`` are those on the grid, if known.
    """
    excess = (function(grid) if values is None else values) - level
    after = (excess < 0).argmax(axis=0, keepdims=True)
    a, b, at_a, at_b = (np.take_along_axis(each, i, 0)[0] for each in (grid, excess) for i in (after - 1, after))
    for _step in range(7):
        c = np.where(at_a == at_b, b, b - at_b * (b - a) / (at_b - at_a))
        if not (np.abs(c - b) > 1e-10 * b).any():
            break
        at_c = function(c) - level
        crossed = at_c * at_b < 0
        a, at_a, b, at_b = np.where(crossed, b, a), np.where(crossed, at_b, at_a / 2), c, at_c
    return np.where(after[0] > 0, b, np.nan)
