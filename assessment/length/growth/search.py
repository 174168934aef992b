"""The search for the best-scoring curve, the response surface and its rival peaks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from assessment.biology.validation import validate
from fieldkit.core.errors import InputError
from fieldkit.core.language import _

Bounds = Mapping[str, tuple[float, float]]

_GRID, _ANCHORS = 48, 16
# Curves this far apart, as ratios, tell different stories.
DISTINCT_K, DISTINCT_LINF = 1.4, 1.15

_MOST_RIVALS = 4


class Scorer(Protocol):
    def score(self, curves: Mapping[str, ArrayLike]) -> np.ndarray: ...


@dataclass(frozen=True)
class ScoredCurve:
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


def validate_samples(edges: ArrayLike, counts: ArrayLike, times: ArrayLike) -> None:
    validate({"edges": np.asarray(edges), "counts": np.asarray(counts)})
    if len(np.atleast_2d(counts)) != np.size(times):
        raise InputError(_("counts needs one row for each of the times."))


def best_curve(scorer: Scorer, bounds: Bounds, effort: float = 1.0, seed: int = 0) -> ScoredCurve:
    """The highest score within ``bounds``, a (low, high) for each parameter; equal limits hold it fixed.

    Many random curves are scored, and the best each climb their own hill while the lowest drop out.
    Time is about proportional to ``effort``.
    """
    for name, (low, high) in bounds.items():
        if low > high or (name in ("linf", "k") and low <= 0):
            raise InputError(
                _("The bounds of {name} must be the lower first, and above zero for linf and k.", name=name)
            )
    free = [name for name, (low, high) in bounds.items() if high > low]
    rng = np.random.default_rng(seed)

    def curves(points: np.ndarray) -> dict[str, np.ndarray]:
        shares = dict(zip(free, points.T, strict=True))
        return {name: _along(name, bounds, shares.get(name, np.zeros(len(points)))) for name in bounds}

    batch = max(int(effort * 60 * len(free) ** 3), 24)
    points = rng.random((20 * batch if free else 1, len(free)))
    scores = scorer.score(curves(points))
    for progress in np.linspace(0, 1, int(8 + 16 * min(effort, 1)) if free else 0):
        keep = np.argsort(-scores, kind="stable")[: int(np.ceil((batch / 2) ** (1 - progress**2)))]
        points, scores = points[keep], scores[keep]
        moves = rng.standard_normal((batch // len(keep), *points.shape))
        moves *= 0.15 * (0.05 * 0.02**progress) ** rng.random((*moves.shape[:2], 1))
        if {"linf", "k"} <= set(free):
            # Good curves lie on narrow ridges, along which K falls one to three times as fast as Linf rises.
            linf_span, k_span = (np.log(bounds[name][1] / bounds[name][0]) for name in ("linf", "k"))
            along = moves[..., free.index("linf")] * rng.uniform(0, 3, moves.shape[:2]) * min(linf_span / k_span, 1)
            moves[..., free.index("k")] = moves[..., free.index("k")] * rng.random(moves.shape[:2]) - along
        trials = (points + moves).clip(0, 1)
        tried = scorer.score(curves(trials.reshape(-1, len(free)))).reshape(trials.shape[:2])
        top = tried.argmax(axis=0), np.arange(len(points))
        better = tried[top] >= scores
        points[better], scores[better] = trials[top][better], tried[top][better]
    best = curves(points[[scores.argmax()]])
    return ScoredCurve({name: float(value[0]) for name, value in best.items()}, float(scores.max()))


def _along(name: str, bounds: Bounds, share: np.ndarray) -> np.ndarray:
    """The value ``share`` of the way through its bounds; K goes by ratios."""
    low, high = bounds[name]
    return low * (high / low) ** share if name == "k" else low + (high - low) * share


def on_bounds(peak: ScoredCurve, bounds: Bounds) -> list[str]:
    """Which of Linf and K were searched and came out within 2 % of an end of their range."""
    inner = {name: _along(name, bounds, np.array([0.02, 0.98])) for name in ("linf", "k")}
    return [name for name, (low, high) in inner.items() if low < high and not low < peak.curve[name] < high]


def response_surface(scorer: Scorer, bounds: Bounds, best: ScoredCurve) -> Surface:
    """Scores on a grid of Linf and K. The seasonal swing stays that of ``best``."""
    linf, k, anchor = (
        np.unique(_along(name, {"t_anchor": (0, 0), **bounds}, np.linspace(0, 1, points)))
        for name, points in (("linf", _GRID), ("k", 2 * _GRID), ("t_anchor", _ANCHORS + 1))
    )
    grid: dict[str, ArrayLike] = {**best.curve, "linf": linf[:, None], "k": k[:, None, None], "t_anchor": anchor}
    return Surface(linf, k, scorer.score(grid).max(axis=2))


def rival_peaks(scorer: Scorer, bounds: Bounds, best: ScoredCurve, surface: Surface) -> list[ScoredCurve]:
    """The highest local peaks of the surface that are distinct from ``best`` and from each other."""
    from scipy.ndimage import maximum_filter

    rows, columns = np.nonzero(surface.score == maximum_filter(surface.score, size=7))
    peaks = [best]
    for index in np.argsort(-surface.score[rows, columns], kind="stable"):
        row, column = rows[index], columns[index]
        if len(peaks) > _MOST_RIVALS or any(peak.is_near(surface.linf[column], surface.k[row]) for peak in peaks):
            continue
        linf, k = surface.linf[max(column - 1, 0) : column + 2], surface.k[max(row - 1, 0) : row + 2]
        peaks.append(best_curve(scorer, {**bounds, "linf": (linf[0], linf[-1]), "k": (k[0], k[-1])}, effort=0.05))
    return sorted(peaks[1:], key=lambda peak: -peak.score)
