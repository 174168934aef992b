"""ELEFAN (Pauly & David 1981), plain and seasonal (Somers 1988), scored as TropFishR scores it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from assessment.biology.curves import length_at_age
from assessment.length.growth.search import validate_samples
from fieldkit.lengths import moving_average

# Scores are worked out for about this many meetings of a cohort with a sample at a time, to stay in the cache.
_BATCH = 30_000
_MOST_COHORTS = 300


def restructure(counts: ArrayLike, classes: int = 5, addl_sqrt: bool = False, widths: ArrayLike = 1.0) -> np.ndarray:
    """Peaks (above zero) and troughs of ``counts``, samples x classes, against a moving average of ``classes``.

    ``addl_sqrt`` shrinks the peaks of classes with few fish. Unequal classes need their ``widths``.
    """
    counts = np.atleast_2d(np.asarray(counts, float))
    occupied, position = counts > 0, np.arange(counts.shape[1])
    last = np.where(occupied, position, -1).max(axis=1, keepdims=True)
    span = (occupied.cumsum(axis=1) > 0) & (position <= last)
    density = counts / np.asarray(widths)
    ratio = _share(density, moving_average(density, classes))
    mean = _share(ratio.sum(axis=1, keepdims=True), span.sum(axis=1, keepdims=True))
    f = np.where(span, _share(ratio, mean) - 1, 0)
    empty_neighbours = classes - np.rint(classes * moving_average(occupied, classes))
    f = np.where(f > 0, f / 2**empty_neighbours, f)
    f[(f < 0) & (position == last)] = 0
    f[(f < 0) & (position == last - 1)] /= 2
    # As in TropFishR, empty classes count in the sum of troughs, and are only then set to zero.
    balance = _share(f.clip(min=0).sum(axis=1, keepdims=True), -f.clip(max=0).sum(axis=1, keepdims=True))
    f[f == -1] = 0
    f = np.where(f < 0, f * balance, f)
    return np.where(f > 0, f * np.sqrt(counts / (counts + 2)), f) if addl_sqrt else f


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return part / np.where(whole > 0, whole, np.inf)


def seasonal_age(age: ArrayLike, birth: ArrayLike, c: ArrayLike, ts: ArrayLike) -> np.ndarray:
    """The age at which steady growth reaches the same length. Growth swings by ``c`` and is fastest at ``ts``."""
    start = 2 * np.pi * np.subtract(birth, ts)
    return age + np.divide(c, 2 * np.pi) * (np.sin(start + np.multiply(2 * np.pi, age)) - np.sin(start))


@dataclass(frozen=True)
class Elefan:
    """Scores of growth curves on ``counts`` (samples x classes) taken at ``times`` (decimal years).

    Cohorts count up to ``max_age``, by default the whole years it takes to reach 95 % of Linf. With
    ``flagging_out`` a peak scores once and a trough at every hit; without, each class that is hit scores once.
    Linf is in the unit of the edges, and K per year. After Pauly & David (1981).
    """

    edges: np.ndarray
    counts: np.ndarray
    times: np.ndarray
    moving_average: int = 5
    addl_sqrt: bool = False
    flagging_out: bool = True
    max_age: float | None = None

    def __post_init__(self) -> None:
        validate_samples(self.edges, self.counts, self.times)

    @cached_property
    def restructured(self) -> np.ndarray:
        widths = np.diff(self.edges)
        return restructure(self.counts, self.moving_average, self.addl_sqrt, np.round(widths / widths.min(), 6))

    @cached_property
    def _cells(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
        """For each cell, with an empty class at both ends: its value, its run, the run's maximum; and the ASP."""
        f = np.pad(self.restructured, [(0, 0), (1, 1)]).ravel()
        starts = (f <= 0) | (np.roll(f, 1) <= 0)
        run, tops = starts.cumsum() - 1, np.maximum.reduceat(f, np.flatnonzero(starts))
        available = float(tops[tops > 0].sum())
        if not self.flagging_out:
            return f, np.arange(len(f), dtype=np.float32), f, available
        # NaN equals nothing, so two hits on one trough never count as one.
        return f, np.where(f > 0, run, np.nan).astype(np.float32), tops[run], available

    def score(self, curves: Mapping[str, ArrayLike]) -> np.ndarray:
        """Rn = 10^(ESP/ASP) / 10 of each curve: ``linf``, ``k``, ``t_anchor`` and, if seasonal, ``c`` and ``ts``."""
        names = ("linf", "k", "t_anchor", "c", "ts")
        values = np.broadcast_arrays(*(np.asarray(curves.get(name, 0.0), float) for name in names))
        columns = np.reshape(values, (len(names), -1))
        oldest = np.ceil(np.log(20) / columns[1]) if self.max_age is None else np.full(columns.shape[1], self.max_age)
        cohorts = np.minimum(np.ceil(oldest), _MOST_COHORTS).astype(np.intp)
        batch = cohorts.cumsum() * len(self.times) // _BATCH
        cuts = [0, *(np.flatnonzero(np.diff(batch)) + 1), len(cohorts)]
        explained = [self._explained(columns[:, part], cohorts[part]) for part in map(slice, cuts, cuts[1:])]
        return (10 ** (np.concatenate(explained) / (self._cells[3] or np.inf)) / 10).reshape(values[0].shape)

    def _explained(self, curves: np.ndarray, cohorts: np.ndarray) -> np.ndarray:
        """The ESP. Rows are samples; columns are the cohorts of each curve in turn, youngest first."""
        linf, k, anchor, c, ts = curves
        f, run, top, _available = self._cells
        youngest = 1 - (anchor - self.times[:, None]) % 1
        grown = seasonal_age(youngest, anchor, c, ts) if c.any() else youngest
        first = cohorts.cumsum() - cohorts
        years = np.arange(cohorts.sum()) - first.repeat(cohorts)
        lengths = length_at_age(grown.repeat(cohorts, axis=1) + years, linf.repeat(cohorts), k.repeat(cohorts))
        if self.max_age is not None:
            lengths[youngest.repeat(cohorts, axis=1) + years > self.max_age] = -np.inf
        cell = self._classes(lengths) + (len(self.edges) + 1) * np.arange(len(self.times))[:, None]
        # Length rises with age, so the hits on one peak are neighbours.
        runs = run.take(cell)
        again = (runs[:, 1:] == runs[:, :-1]) & (years[1:] > 0)
        points = f.take(cell)
        points[:, :-1][again] = top.take(cell[:, :-1][again])
        points[:, 1:][again] = 0
        return np.add.reduceat(points.sum(axis=0), first)

    @cached_property
    def _is_even(self) -> bool:
        return bool(np.allclose(np.diff(self.edges, 2), 0, atol=1e-7))

    def _classes(self, lengths: np.ndarray) -> np.ndarray:
        """Counted from 1, with 0 below the first. Division is several times quicker than a search."""
        edges = self.edges
        if not self._is_even:
            return np.searchsorted(edges, lengths, "right")
        width = (edges[-1] - edges[0]) / (len(edges) - 1)
        return ((lengths - (edges[0] - width)) / width).clip(0, len(edges)).astype(np.intp)
