"""Which part of a sample the methods judge where its gears or sexes differ: the main gear, and the females."""

import re
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fieldkit.core.spelling import fold
from fieldkit.data.lengths import LengthFrequencies
from fieldkit.study.results import key_text

Reason = Literal["alike", "main_gear", "most_sampled", "females", "sex_change"]

_DOMED_GEAR = re.compile(
    r"gill|trammel|entangl|enmall|agaller|trasmall|emalh|malhad|tresmalh|maillant|tremail|(red|rede)e?s? de espera"
    r"|\b(traps?|pots?|creels?|fyke|trampas?|nasas?|nasses?|casiers?|covos?|armadilhas?|gn[sdc]?|gtr|gtn|fpo)\b"
)
# The least gap between two cumulative curves that matters, and how many errors it must be.
_LEAST_GAP = {"gear": 0.1, "sex": 0.04}
_ERRORS = 3.5
_FEWEST_TO_COMPARE = 30
UNNAMED = ("", "?")


@dataclass(frozen=True)
class Choice:
    """The values of ``key``, "gear" or "sex", that are ``kept`` and those ``left`` out, and why.

    The ``unsexed`` count towards the females by ``share``, the females' share of the sexed animals in each class.
    ``catch_share`` is that of the gears kept, where that is known.
    """

    key: str
    reason: Reason
    kept: tuple[str, ...]
    left: tuple[str, ...] = ()
    unsexed: tuple[str, ...] = ()
    share: np.ndarray = field(default_factory=lambda: np.zeros(1))
    catch_share: float = np.nan

    def rows(self, samples: pd.DataFrame) -> np.ndarray:
        """Which samples are kept whole."""
        return np.isin(labels(samples, self.key), self.kept)


def labels(samples: pd.DataFrame, key: str) -> np.ndarray:
    return np.array([key_text(each) for each in samples[key]], dtype=str)


def in_detail(frequencies: LengthFrequencies) -> LengthFrequencies:
    """The same animals by gear and sex, where the file has these."""
    return frequencies.by_gear_and_sex or frequencies


def is_domed(gear: str) -> bool:
    """Whether the name is that of a gillnet or a trap, which tend to miss the largest animals."""
    return bool(_DOMED_GEAR.search(fold(gear).replace("_", " ")))


def choose_parts(frequencies: LengthFrequencies, keys: tuple[str, ...] = ("gear", "sex")) -> tuple[Choice, ...]:
    """A choice for each of the ``keys`` that has several values. The sexes are compared within the gears kept."""
    frequencies = in_detail(frequencies)
    choices, within = [], np.ones(len(frequencies.counts), bool)
    for key in keys:
        if key not in frequencies.samples:
            continue
        names = labels(frequencies.samples, key)
        levels = np.unique(names[within & frequencies.counts.any(axis=1)]).tolist()
        if len(levels) > 1:
            rows = {name: within & (names == name) for name in levels}
            choices.append((_choose_gear if key == "gear" else _choose_sex)(frequencies, rows))
            within &= choices[-1].rows(frequencies.samples)
    return tuple(each for each in choices if each.kept)


def part_of(frequencies: LengthFrequencies, choices: tuple[Choice, ...]) -> LengthFrequencies:
    """The samples that are kept, with those of unsexed animals, for the methods that follow modes."""
    finer = in_detail(frequencies)
    rows = np.ones(len(finer.counts), bool)
    for choice in choices:
        rows &= ~np.isin(labels(finer.samples, choice.key), choice.left)
    return frequencies if rows.all() else finer.subset(rows)


def domed_gears(frequencies: LengthFrequencies, rows: np.ndarray) -> tuple[str, ...]:
    """The gillnets and traps among the samples of ``rows``, if they took nearly all the animals."""
    if "gear" not in frequencies.samples:
        return ()
    names, animals = labels(frequencies.samples, "gear"), rows * frequencies.counts.sum(axis=1)
    domed = tuple(filter(is_domed, np.unique(names[animals > 0]).tolist()))
    return domed if animals[np.isin(names, domed)].sum() > 0.8 * animals[~np.isin(names, UNNAMED)].sum() else ()


def is_raised(frequencies: LengthFrequencies) -> bool:
    """Whether the counts stand for the catch, and not only for the animals measured."""
    return not np.allclose(frequencies.counts.sum(axis=1), frequencies.measured, rtol=0.02)


def _choose_gear(frequencies: LengthFrequencies, rows: dict[str, np.ndarray]) -> Choice:
    """The gear with most of the catch or, where that is unknown, the best sampled of those that take large animals."""
    recent, shares = _last_year(frequencies), frequencies.gear_shares
    fish = {name: frequencies.measured[each & recent].sum() for name, each in rows.items()}
    sampled = [name for name in rows if fish[name] >= min(100, max(fish.values()))]
    if shares:
        main = max(sampled, key=lambda name: shares.get(name, 0))
    else:
        main = max(sampled, key=lambda name: (name not in UNNAMED, not is_domed(name), fish[name]))
    left = tuple(name for name in rows if name != main and _differ(frequencies, rows[main], rows[name], "gear"))
    kept = tuple(name for name in rows if name not in left)
    share = sum(shares.get(name, 0) for name in kept) if shares else np.nan
    reason: Reason = "alike" if not left else "main_gear" if shares else "most_sampled"
    return Choice("gear", reason, kept, left, catch_share=share)


def _last_year(frequencies: LengthFrequencies) -> np.ndarray:
    """The samples of the last year that is well sampled, since the findings speak of it."""
    if {"year", "date"} & set(frequencies.samples):
        years = np.floor(frequencies.times)
        for year in np.unique(years)[::-1]:
            if frequencies.measured[years == year].sum() >= 100:
                return years == year
    return np.ones(len(frequencies.counts), bool)


def _choose_sex(frequencies: LengthFrequencies, rows: dict[str, np.ndarray]) -> Choice:
    pooled = Choice("sex", "alike", tuple(rows))
    if not rows.keys() >= {"female", "male"}:
        return replace(pooled, kept=())
    female, male = rows["female"], rows["male"]
    if not _differ(frequencies, female, male, "sex"):
        return pooled
    females, sexed = frequencies.counts[female].sum(axis=0), frequencies.counts[female | male].sum(axis=0)
    if changes_sex(females, sexed):
        return replace(pooled, reason="sex_change")
    lengths, known = frequencies.midpoints, sexed > 0
    share = np.interp(lengths, lengths[known], females[known] / sexed[known], left=0.5)
    return Choice("sex", "females", ("female",), ("male",), tuple(sorted(rows.keys() - {"female", "male"})), share)


def changes_sex(females: np.ndarray, sexed: np.ndarray) -> bool:
    """Whether females turn into males, so that alone they would lack the large animals. Small males are then absent."""
    below = (np.cumsum(sexed) - sexed / 2) / sexed.sum()
    with np.errstate(invalid="ignore"):
        small, large = (females[part].sum() / sexed[part].sum() for part in (below < 0.25, below > 0.9))
    return bool(small > 0.9 and large < 0.6)


def _differ(frequencies: LengthFrequencies, one: np.ndarray, other: np.ndarray, key: str) -> bool:
    """Whether two sets of samples differ by enough to matter, and by more than their trips do among themselves."""
    size, other_size = (frequencies.measured[rows].sum() for rows in (one, other))
    gap = cumulative(one @ frequencies.counts) - cumulative(other @ frequencies.counts)
    apart = beyond_chance(one @ frequencies.counts, other @ frequencies.counts, size, other_size, _LEAST_GAP[key])
    if apart.any() and frequencies.replicates is not None and frequencies.degrees_of_freedom:
        drawn = frequencies.replicates[:200]
        gaps = pd.DataFrame(cumulative(one @ drawn) - cumulative(other @ drawn))
        apart &= np.abs(gap) > stdtrit(frequencies.degrees_of_freedom, 0.995) * gaps.std().to_numpy()
    return bool(apart.any())


def beyond_chance(one: np.ndarray, other: np.ndarray, size: float, other_size: float, least: float) -> np.ndarray:
    """The classes at which two compositions of independent animals are plainly apart, by at least ``least``."""
    if min(size, other_size) < _FEWEST_TO_COMPARE:
        return np.zeros(len(one), bool)
    first, second = cumulative(one), cumulative(other)
    both = np.clip((size * first + other_size * second) / (size + other_size), 0.02, 0.98)
    error = np.sqrt(both * (1 - both) * (1 / size + 1 / other_size))
    return np.abs(first - second) > np.maximum(least, _ERRORS * error)


def cumulative(counts: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return np.cumsum(counts, axis=-1) / counts.sum(axis=-1, keepdims=True)
