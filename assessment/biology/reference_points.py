"""Equilibrium yield and reference points by age (Thompson & Bell 1934; Sissenwine & Shepherd 1987)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar

from assessment.biology import baranov_catch

_F_GRID = np.concatenate([[0], np.geomspace(1e-3, 10, 300)])
_STEP = 1e-6


@dataclass(frozen=True)
class AgeSchedule:
    """One value an age: selectivity, M (per year), weight in the catch, and stock weight x maturity.

    Results per recruit are in the unit of the weights. F is that of a fully selected age, per year, and a
    reference point that no F up to 10 reaches is NaN.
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
        return _peak(self.yield_per_recruit)

    def f_01(self) -> float:
        """Where the slope of yield per recruit is a tenth of that at the origin (Gulland & Boerema 1973)."""

        def slope(f: ArrayLike) -> np.ndarray:
            return self.yield_per_recruit(np.add(f, _STEP)) - self.yield_per_recruit(f)

        return _first_fall(lambda f: slope(f) / slope(0.0) - 0.1)

    def f_spr(self, ratio: float) -> float:
        """The F that leaves ``ratio`` of the unfished spawning biomass per recruit."""
        return _first_fall(lambda f: self.spawning_per_recruit(f) / self.spawning_per_recruit(0.0) - ratio)

    def f_msy(self, recruits: Callable[[np.ndarray], np.ndarray]) -> float:
        """The F of greatest yield; ``recruits`` gives equilibrium recruitment from spawning biomass per recruit."""
        return _peak(lambda f: self.yield_per_recruit(f) * np.maximum(recruits(self.spawning_per_recruit(f)), 0))

    def _f_at_age(self, f: ArrayLike) -> np.ndarray:
        return np.asarray(f, dtype=float)[..., None] * self.selectivity


def _peak(curve: Callable[[ArrayLike], np.ndarray]) -> float:
    best = int(np.argmax(curve(_F_GRID)))
    if best in (0, len(_F_GRID) - 1):
        return np.nan
    bounds = _F_GRID[best - 1], _F_GRID[best + 1]
    return float(minimize_scalar(lambda f: -curve(f), bounds=bounds, options={"xatol": 1e-9}).x)


def _first_fall(curve: Callable[[ArrayLike], np.ndarray]) -> float:
    below = np.flatnonzero(curve(_F_GRID) < 0)
    return float(brentq(curve, _F_GRID[below[0] - 1], _F_GRID[below[0]])) if len(below) and below[0] else np.nan
