"""Raising aged animals to the lengths of the catch, where they were picked by length class (an age-length key)."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from assessment.length.uncertainty.members import with_year
from assessment.length.uncertainty.parts import beyond_chance, labels
from fieldkit.core.language import _, listing, percent
from fieldkit.data.lengths import LengthFrequencies, group_rows
from fieldkit.study import Check

_CLASSES = 40
_LEAST_GAP = 0.05
_MOST_UNAGED = 0.1
_USUAL_WIDTHS = (0.5, 1, 2, 3, 4, 5, 10, 20, 25, 30, 40, 50, 100)


@dataclass(frozen=True)
class AgeKey:
    """Each row of aged animals is in one of the ``cells`` (a length class of one sample), which has ``measured``."""

    cells: np.ndarray
    measured: np.ndarray

    def raised(self, counts: np.ndarray, measured: np.ndarray | None = None) -> np.ndarray:
        """The measured animals that each row stands for."""
        measured = self.measured if measured is None else measured
        aged = np.bincount(self.cells, counts, len(measured))
        return counts * (measured / np.fmax(aged, 1e-300))[self.cells]

    def replicate(self, counts: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """`raised` for a Bayesian bootstrap of both the aged and the measured animals."""
        return self.raised(rng.gamma(counts), rng.gamma(self.measured))


@dataclass(frozen=True)
class Keyed:
    """``key`` is None where the aged animals can be taken as they are. ``wider``: they spread more than the catch."""

    key: AgeKey | None = None
    checks: list[Check] = field(default_factory=list)
    wider: bool = False


def age_key(aged: pd.DataFrame, unaged: pd.DataFrame, catch: LengthFrequencies | None, apart: Sequence[str]) -> Keyed:
    """The key for ``aged`` (``age``, ``length``, ``count``), one for each value of the columns ``apart``.

    The lengths of the catch are ``catch``, in the same unit, or those of the aged and the ``unaged`` rows together.
    """
    if _are_means(aged):
        return Keyed()
    if unaged["count"].sum() > 0.2 * aged["count"].sum() and (catch is None or len(unaged) > len(aged)):
        catch = _tallied(pd.concat([aged, unaged]), apart)
    index, samples = group_rows(aged[list(apart)])
    cells, measured, needed, lacking, unmet, spreads = np.zeros(len(aged), int), np.zeros(0), False, [], 0.0, []
    for number in range(len(samples)):
        keys = {name: samples[name].iloc[number] for name in apart}
        lengths, counts = (aged[name].to_numpy(float)[index == number] for name in ("length", "count"))
        numbers = None if catch is None else _of_sample(catch, keys)
        if catch is None or numbers is None:
            lacking += [" ".join(map(str, keys.values()))] * is_by_class(lengths, counts)
            place, numbers = np.zeros(len(lengths), int), counts.sum(keepdims=True)
        else:
            place = np.clip(np.searchsorted(catch.edges, lengths * (1 + 1e-9)) - 1, 0, len(numbers) - 1)
            own = np.bincount(place, counts, len(numbers))
            needed |= _unlike(own, numbers)
            spreads.append(_sd(catch.midpoints, own) / _sd(catch.midpoints, numbers))
            unmet = max(unmet, _beyond_the_aged(own, numbers))
            numbers = _to_nearest_aged(own, numbers)
        cells[index == number], measured = len(measured) + place, np.r_[measured, numbers]
    checks = [_lacking_check(lacking)] if lacking else []
    if not needed:
        return Keyed(None, checks)
    return Keyed(AgeKey(cells, measured), [*checks, _coverage_check(unmet)], bool(np.nanmean(spreads) > 1.1))


def is_by_class(lengths: np.ndarray, counts: np.ndarray) -> bool:
    """Whether the fuller length classes hold more nearly the same number than chance allows, as under a quota."""
    for width in (each for each in _USUAL_WIDTHS if 5 <= np.ptp(lengths) / each <= 100):
        for shift in (0, 0.5, width / 2):
            numbers = np.bincount(np.floor((lengths + shift) / width + 1e-9).astype(int), counts)
            fuller = np.sort(numbers)[-max(int(np.count_nonzero(numbers)) // 2, 5) :]
            if fuller[0] >= 5 and fuller.var() < 0.02 * fuller.mean() and len(np.unique(lengths)) > 5:
                return True
    return False


def _are_means(aged: pd.DataFrame) -> bool:
    """A table with one row for each age of each sample gives mean lengths, which make no key."""
    return not aged.filter(["age", "year", "month", "zone", "sex", "gear"]).duplicated().any()


def _tallied(fish: pd.DataFrame, apart: Sequence[str]) -> LengthFrequencies:
    width = next((each for each in _USUAL_WIDTHS if np.ptp(fish["length"]) / each <= _CLASSES), _USUAL_WIDTHS[-1])
    place = np.floor(fish["length"].to_numpy() / width + 1e-9).astype(int)
    index, samples = group_rows(fish[list(apart)])
    counts = np.zeros((len(samples), place.max() + 1))
    np.add.at(counts, (index, place), fish["count"].to_numpy())
    return LengthFrequencies(width * np.arange(place.max() + 2), counts, samples, counts.sum(axis=1), "cm")


def _of_sample(catch: LengthFrequencies, keys: dict) -> np.ndarray | None:
    """The numbers at length with these keys, adding up to the animals measured; None if there are none."""
    samples, rows = with_year(catch.samples), np.ones(len(catch.counts), bool)
    for name, value in keys.items():
        if name not in samples:
            return None
        rows &= labels(samples, name) == labels(pd.DataFrame({name: [value]}), name)[0]
    numbers = rows @ catch.counts
    return numbers * (rows @ catch.measured) / numbers.sum() if numbers.any() else None


def _unlike(aged: np.ndarray, measured: np.ndarray) -> bool:
    return bool(beyond_chance(aged, measured, aged.sum(), measured.sum(), _LEAST_GAP).any())


def _sd(lengths: np.ndarray, counts: np.ndarray) -> float:
    return float(np.sqrt(np.average((lengths - np.average(lengths, weights=counts)) ** 2, weights=counts))) or np.nan


def _beyond_the_aged(aged: np.ndarray, measured: np.ndarray) -> float:
    """The share of the catch that is longer than every aged animal, or shorter."""
    filled = np.flatnonzero(aged)
    return float(1 - measured[filled[0] : filled[-1] + 1].sum() / measured.sum())


def _to_nearest_aged(aged: np.ndarray, measured: np.ndarray) -> np.ndarray:
    filled = np.flatnonzero(aged)
    nearest = filled[np.abs(np.arange(len(aged))[:, None] - filled).argmin(axis=1)]
    return np.bincount(nearest, measured, len(aged))


def _coverage_check(unmet: float) -> Check:
    detail = _(
        "The aged animals are unlike the catch in length, so they were raised to it by an age-length key. {share} of "
        "the catch lies beyond their lengths, and takes the ages of the nearest class.",
        share=percent(unmet),
    )
    remedy = _("Age some animals of every length class, and check that both files have one unit and kind of length.")
    return Check(_("Age-length key"), unmet < _MOST_UNAGED / 2, detail, remedy, serious=unmet > _MOST_UNAGED)


def _lacking_check(samples: list[str]) -> Check:
    detail = _(
        "The animals seem to have been picked for ageing by length class, so their ages are not those of the catch, "
        "and there are no lengths from which to raise them by an age-length key."
    )
    if any(samples):
        detail += " " + _("Samples: {samples}.", samples=listing(samples))
    remedy = _("Give all the animals that were measured, with the same years or groups, in a [lengths] table.")
    return Check(_("Age-length key"), False, detail, remedy, serious=True)
