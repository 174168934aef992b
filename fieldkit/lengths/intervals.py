"""Lengths that are known only to lie in an interval: classes written as text, and classes that were converted."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fieldkit.lengths.classes import DECIMALS, check_class_count
from fieldkit.lengths.headings import ClassLabel

# What may lie between the end of one class, as written, and the start of the next.
_GAPS = (0.0, 1.0, 0.1, 0.01, 0.5)
_NARROW = 1e-5


def limits_of(labels: Sequence[ClassLabel]) -> tuple[np.ndarray, np.ndarray]:
    """Where each label's class starts, and the length that it stays below; NaN for an exact length or a bare label.

    10-14 beside 15-19 runs up to 15. An open class is as wide as the others.
    """
    closed = Counter((label.value, label.upper) for label in labels if label.upper > label.value)
    if not closed:
        return _beside_plain_labels(labels), np.full(len(labels), np.nan)
    gap = _gap(closed)
    usual = [limits for limits, times in closed.items() if times >= 0.05 * max(closed.values())]
    starts, ends = (np.array(usual) + np.array([0, gap])).T
    width = float(np.median(ends - starts))

    def limits(label: ClassLabel) -> tuple[float, float]:
        if label.upper > label.value:
            return label.value, label.upper + gap
        if not label.bounded:
            return label.value, np.nan
        near = starts if label.under else ends
        edge = min(near[(near >= label.value) & (near <= label.value + gap + _NARROW)], default=label.value)
        return (max(edge - width, 0), edge) if label.under else (edge, edge + width)

    found = {label: limits(label) for label in set(labels)}
    low, high = np.round(np.array([found[label] for label in labels]).T, DECIMALS)
    return low, high


def _beside_plain_labels(labels: Sequence[ClassLabel]) -> np.ndarray:
    plain = np.unique([label.value for label in labels if not label.bounded])
    step = float(np.diff(plain).min()) if len(plain) > 1 else 1.0
    listed, values = set(plain), np.array([label.value for label in labels])
    for i, label in enumerate(labels):
        if label.bounded and label.strict and (label.under or label.value in listed):
            values[i] = max(label.value + (-step if label.under else step), 0)
    return values


def _gap(closed: Counter[tuple[float, float]]) -> float:
    starts, votes = np.array(sorted({low for low, _high in closed})), Counter[float]()
    for (low, high), times in closed.items():
        later = starts[starts >= high]
        if len(later) and later[0] - high <= min(1, high - low) + _NARROW:
            votes[round(later[0] - high, DECIMALS)] += times
    if votes:
        return votes.most_common(1)[0][0]
    # No two classes are neighbours: theirs is the width that puts them all on one grid.
    (low, high), _times = closed.most_common(1)[0]
    steps = starts - low if len(starts) > 1 else np.array([10.0])
    return next(
        (gap for gap in _GAPS if np.allclose(ratios := steps / (high - low + gap), np.rint(ratios), atol=1e-6)), 0.0
    )


def edges_of(low: np.ndarray, high: np.ndarray, priority: np.ndarray) -> np.ndarray:
    """Classes that keep the intervals' own limits; where two overlap, that with more ``priority`` in all.

    Classes of the usual width fill the gaps and reach the exact lengths, whose ``high`` is NaN.
    """
    ranged = ~np.isnan(high)
    pairs, index = np.unique(np.column_stack([low, high])[ranged], axis=0, return_inverse=True)
    kept: list[tuple[float, float]] = []
    for start, end in pairs[np.argsort(-np.bincount(index, priority[ranged]), kind="stable")]:
        if all(end <= a + _NARROW or start >= b - _NARROW for a, b in kept):
            kept.append((start, end))
    width = float(np.median(np.diff(kept)))
    kept.sort()
    first, last = kept[0][0], kept[-1][1]
    top = np.fmax(high - _NARROW, low + _NARROW).max()
    check_class_count((top - low.min()) / width, low.min(), top, width)
    edges = [np.maximum(first - width * np.arange(np.ceil((first - low.min()) / width - _NARROW) + 1), 0)]
    edges += [last + width * np.arange(max(np.ceil((top - last) / width), 0) + 1), np.ravel(kept)]
    for (_start, end), (start, _end) in pairwise(kept):
        edges.append(np.linspace(end, start, max(round((start - end) / width), 1) + 1))
    return np.unique(np.round(np.concatenate(edges), DECIMALS - 2))


def shares_in(low: np.ndarray, high: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's place among the distinct intervals, and the share of each of those in each class."""
    start = np.where(np.isnan(high), low + _NARROW, low)
    pairs, place = np.unique(start + 1j * np.fmax(high, start + _NARROW), return_inverse=True)
    below = np.clip((edges[1:-1] - pairs.real[:, None]) / (pairs.imag - pairs.real)[:, None], 0, 1)
    return place, np.diff(np.round(below, 4), axis=1, prepend=0, append=1)
