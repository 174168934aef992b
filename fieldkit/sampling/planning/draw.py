"""Random draws without replacement, with known inclusion probabilities (Tillé 2006)."""

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.core.errors import InputError
from fieldkit.core.language import _


def inclusion_probabilities(sizes: ArrayLike, count: int) -> np.ndarray:
    """Probabilities in proportion to ``sizes`` that add up to ``count``. Units too large for that are certain.

    >>> inclusion_probabilities([10, 10, 80], 2).tolist()
    [0.5, 0.5, 1.0]
    """
    size = np.asarray(sizes, dtype=float)
    if not (np.isfinite(size) & (size > 0)).all():
        raise InputError(_("A unit needs a size above zero, or it could never be drawn."))
    if not 0 < count <= len(size):
        raise InputError(_("A sample of {count} cannot be drawn from {units} units.", count=count, units=len(size)))
    probabilities, open_ = np.ones(len(size)), np.ones(len(size), dtype=bool)
    while open_.any():
        probabilities[open_] = (count - (~open_).sum()) * size[open_] / size[open_].sum()
        certain = open_ & (probabilities >= 1 - 1e-12)
        if not certain.any():
            break
        probabilities[certain], open_ = 1, open_ & ~certain
    return probabilities


def draw_units(probabilities: ArrayLike, rng: np.random.Generator) -> np.ndarray:
    """The positions of the units drawn, by systematic sampling from a list in random order.

    With equal probabilities this is a simple random sample.
    """
    chance = np.asarray(probabilities, dtype=float)
    if chance.ndim != 1 or not ((chance >= 0) & (chance <= 1 + 1e-9)).all():
        raise InputError(_("Give one probability from 0 to 1 for each unit, as from inclusion_probabilities."))
    order = rng.permutation(np.flatnonzero(chance < 1))
    ends = np.cumsum(chance[order])
    marks = rng.random() + np.arange(round(chance[order].sum()))
    return np.union1d(np.flatnonzero(chance >= 1), order[np.searchsorted(ends[:-1], marks, side="right")])


def draw_days(days: int, visits: ArrayLike, rng: np.random.Generator) -> list[np.ndarray]:
    """For each of one sampler's sites, the positions of its ``visits`` among ``days``; no day is used twice.

    The sites take turns from one shuffled list, so each site's days are still a simple random sample.
    """
    ends = np.cumsum(np.asarray(visits))
    if ends[-1] > days:
        raise InputError(_("A sample of {count} cannot be drawn from {units} units.", count=int(ends[-1]), units=days))
    return [np.sort(part) for part in np.split(rng.permutation(days), ends)[:-1]]
