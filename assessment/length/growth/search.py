"""The search for the best-scoring curve, the response surface and its rival peaks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

Bounds = Mapping[str, tuple[float, float]]

_GRID, _ANCHORS = 48, 16
# Curves this far apart, as ratios, tell different stories.
DISTINCT_K, DISTINCT_LINF = 1.4, 1.15


class Scorer(Protocol):
    def score(self, curves: Mapping[str, ArrayLike]) -> np.ndarray: ...


@dataclass(frozen=True)
class Peak:
    """A curve's parameters by name, and its score."""

    curve: dict[str, float]
    score: float

    def is_near(self, linf: ArrayLike, k: ArrayLike) -> np.ndarray:
        near_k = np.abs(np.log(np.divide(k, self.curve["k"]))) < np.log(DISTINCT_K)
        return near_k & (np.abs(np.log(np.divide(linf, self.curve["linf"]))) < np.log(DISTINCT_LINF))


@dataclass(frozen=True)
class Surface:
    """``score`` is k x linf, at the best ``t_anchor`` of each cell."""

    linf: np.ndarray
    k: np.ndarray
    score: np.ndarray


def best_curve(scorer: Scorer, bounds: Bounds, effort: float = 1.0, seed: int = 0) -> Peak:
    """The highest score within ``bounds``, a (low, high) for each parameter; equal limits hold it fixed.

    Many random curves are scored, and the best are improved by differential evolution (Storn & Price 1997).
    Of curves that tie, the most central is returned. Time is about proportional to ``effort``.
    """
    free = [name for name, (low, high) in bounds.items() if high > low]
    rng = np.random.default_rng(seed)

    def curves(points: np.ndarray) -> dict[str, np.ndarray]:
        shares = dict(zip(free, points.T, strict=True))
        return {name: _along(name, bounds, shares.get(name, np.zeros(len(points)))) for name in bounds}

    points = rng.random((int(effort * 1200 * len(free) ** 2) + 1, len(free)))
    scores = scorer.score(curves(points))
    if free:
        keep = np.argsort(-scores, kind="stable")[: max(int(effort**0.5 * 60 * len(free)), 8)]
        points, scores = points[keep], scores[keep]
    for _generation in range(int(effort**0.5 * 20 * len(free))):
        size = len(points)
        leaders = np.argsort(-scores)[rng.integers(max(size // 5, 1), size=size)]
        one, other = points[rng.integers(size, size=(2, size))]
        pull, stride = rng.random((2, size, 1))
        trial = np.where(pull < 0.5, points, points[leaders]) + stride**2 * (one - other)
        trial = np.where(rng.random(points.shape) < 0.85, trial, points).clip(0, 1)
        tried = scorer.score(curves(trial))
        better = tried >= scores
        points[better], scores[better] = trial[better], tried[better]
    tied = points[scores >= scores.max() * (1 - 1e-12)]
    central = tied[[np.abs(tied - np.median(tied, axis=0)).sum(axis=1).argmin()]]
    return Peak({name: float(value[0]) for name, value in curves(central).items()}, float(scores.max()))


def _along(name: str, bounds: Bounds, share: np.ndarray) -> np.ndarray:
    """The value ``share`` of the way through its bounds; K goes by ratios."""
    low, high = bounds[name]
    return low * (high / low) ** share if name == "k" else low + (high - low) * share


def on_bounds(peak: Peak, bounds: Bounds) -> list[str]:
    """Which of Linf and K were searched and came out within 2 % of an end of their range."""
    inner = {name: _along(name, bounds, np.array([0.02, 0.98])) for name in ("linf", "k")}
    return [name for name, (low, high) in inner.items() if low < high and not low < peak.curve[name] < high]


def response_surface(scorer: Scorer, bounds: Bounds, best: Peak) -> Surface:
    """Scores on a grid of Linf and K. The seasonal swing stays that of ``best``."""
    linf, k, anchor = (
        np.unique(_along(name, {"t_anchor": (0, 0), **bounds}, np.linspace(0, 1, points)))
        for name, points in (("linf", _GRID), ("k", 2 * _GRID), ("t_anchor", _ANCHORS + 1))
    )
    grid = {**best.curve, "linf": linf[:, None], "k": k[:, None, None], "t_anchor": anchor}
    return Surface(linf, k, scorer.score(grid).max(axis=2))


def rival_peaks(scorer: Scorer, bounds: Bounds, best: Peak, surface: Surface, most: int = 4) -> list[Peak]:
    """The highest local peaks of the surface that are distinct from ``best`` and from each other."""
    from scipy.ndimage import maximum_filter

    rows, columns = np.nonzero(surface.score == maximum_filter(surface.score, size=7))
    peaks = [best]
    for turn in np.argsort(-surface.score[rows, columns], kind="stable"):
        row, column = rows[turn], columns[turn]
        if len(peaks) > most or any(peak.is_near(surface.linf[column], surface.k[row]) for peak in peaks):
            continue
        linf, k = surface.linf[max(column - 1, 0) : column + 2], surface.k[max(row - 1, 0) : row + 2]
        peaks.append(best_curve(scorer, {**bounds, "linf": (linf[0], linf[-1]), "k": (k[0], k[-1])}, effort=0.05))
    return sorted(peaks[1:], key=lambda peak: -peak.score)
