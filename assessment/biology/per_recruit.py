"""Yield and biomass per recruit as functions of fishing mortality."""

from dataclasses import dataclass

import numpy as np

from assessment.biology.curves import Numeric, age_at_length
from assessment.biology.validation import validated

# Growth stops this close to Linf, so that the last class takes a long but finite time.
_NEARLY = 1 - 1e-15


@dataclass(frozen=True)
class PerRecruit:
    """What one recruit gives over its life, in the unit of the weights: yield, and mean standing biomass."""

    yield_per_recruit: np.ndarray
    biomass: np.ndarray
    spawning_biomass: np.ndarray


@dataclass(frozen=True)
class ThompsonBell:
    """Recruits carried through length classes; see `thompson_bell`. The last axis runs over the classes."""

    years: np.ndarray
    m: np.ndarray
    selectivity: np.ndarray
    weight: np.ndarray
    spawning_weight: np.ndarray

    def mean_numbers(self, f: Numeric) -> np.ndarray:
        """Years that one recruit is expected to spend in each class."""
        z = self.m + np.asarray(f)[..., None] * self.selectivity
        survivors = np.exp(-np.cumsum(z * self.years, axis=-1))
        return -np.diff(survivors, prepend=1.0) / z

    def at(self, f: Numeric) -> PerRecruit:
        """The result of fishing at ``f`` times the selectivity; ``f`` may be an array."""
        numbers = self.mean_numbers(f)
        return PerRecruit(
            f * np.vecdot(numbers, self.selectivity * self.weight),
            np.vecdot(numbers, self.weight),
            np.vecdot(numbers, self.spawning_weight),
        )


@validated
def thompson_bell(
    edges: np.ndarray,
    selectivity: Numeric,
    weight: Numeric,
    *,
    linf: Numeric,
    k: Numeric,
    m: Numeric,
    maturity: Numeric = 1.0,
) -> ThompsonBell:
    """The length-based model of Thompson & Bell (1934), as in Sparre & Venema (1998), with exact survival.

    A recruit enters at ``edges[0]``; let the edges reach ``linf``, or the oldest fish are left out.
    ``selectivity`` (or F at length, making ``f`` a multiplier), ``weight`` and ``maturity`` have a value for
    each class. ``k`` and ``m`` are per year. Give ``linf``, ``k`` and ``m`` as arrays, and the others a leading
    axis, for many stocks at once. Lengths share one unit.
    """
    linf, k, m = (np.asarray(value, float)[..., None] for value in (linf, k, m))
    years = np.diff(age_at_length(np.fmin(edges / linf, _NEARLY), 1.0, k))
    weight = np.asarray(weight, float)
    return ThompsonBell(years, m, np.asarray(selectivity, float), weight, weight * maturity)


@dataclass(frozen=True)
class BevertonHolt:
    """Beverton & Holt's (1957) model: isometric growth to ``winf``, and knife-edge capture and maturity.

    Fish recruit at age ``tr``, are caught from ``tc`` and spawn from ``tm``; ages in years, rates per year.
    Any value may be an array.
    """

    winf: Numeric
    k: Numeric
    t0: Numeric
    m: Numeric
    tr: Numeric
    tc: Numeric
    tm: Numeric = 0.0

    def at(self, f: Numeric) -> PerRecruit:
        """The result of fishing at ``f`` per year; biomass counts every fish from recruitment."""
        return PerRecruit(
            f * self._biomass_from(self.tc, f),
            self._biomass_from(self.tr, f),
            self._biomass_from(np.fmax(self.tm, self.tr), f),
        )

    def _biomass_from(self, age: Numeric, f: Numeric) -> np.ndarray:
        def unfished(start: Numeric) -> np.ndarray:
            return np.exp(-self.m * (start - self.tr)) * self._lifetime_weight(start, self.m)

        first = np.fmax(age, self.tc)
        survivors = np.exp(-self.m * (first - self.tr) - f * (first - self.tc))
        return unfished(age) - unfished(first) + survivors * self._lifetime_weight(first, self.m + f)

    def _lifetime_weight(self, age: Numeric, z: Numeric) -> Numeric:
        """Integral of weight times survival from ``age`` onwards."""
        left = np.exp(-self.k * (age - self.t0))
        return self.winf * sum(u * left**n / (z + n * self.k) for n, u in enumerate((1, -3, 3, -1)))
