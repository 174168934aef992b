"""Bhattacharya's (1967) method: in a normal group, the steps of ln(count) fall along a straight line."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from assessment.biology.validation import validated
from fieldkit.core.errors import InputError
from fieldkit.core.language import _

_LONGEST = 40


@dataclass(frozen=True)
class Segment:
    """The group found between the class midpoints ``low`` and ``high``."""

    low: float
    high: float
    mean: float
    sd: float


def log_slopes(edges: ArrayLike, counts: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Points between neighbouring classes, and the change of ln(count) per unit of length; NaN by an empty class."""
    edges, counts = np.asarray(edges, float), np.asarray(counts, float)
    midpoints = (edges[1:] + edges[:-1]) / 2
    logs = np.log(np.where(counts > 0, counts, np.nan) / np.diff(edges))
    return (midpoints[1:] + midpoints[:-1]) / 2, np.diff(logs) / np.diff(midpoints)


@validated
def fit_segment(edges: ArrayLike, counts: ArrayLike, low: float, high: float) -> Segment:
    """The group in the classes with midpoints from ``low`` to ``high``, by least squares.

    For a line a + b x through ln n(i+1) - ln n(i), the mean is -a / b and the sd is sqrt(-width / b), in the
    unit of the edges (Bhattacharya 1967).
    """
    x, y = log_slopes(edges, counts)
    inside = (
        np.abs(np.convolve(np.asarray(edges, float), [0.5, 0.5], "valid") - (low + high) / 2) <= (high - low) / 2 + 1e-6
    )
    used = inside[1:] & inside[:-1] & np.isfinite(y)
    if used.sum() < 2:
        raise InputError(_("The segment from {low} to {high} needs three classes with fish.", low=low, high=high))
    slope, intercept = np.polyfit(x[used], y[used], 1)
    if slope > -1e-12:
        message = _(
            "The segment from {low} to {high} has a slope that is not negative, so it is no age group. Choose "
            "classes around one mode, or leave segments out.",
            low=low,
            high=high,
        )
        raise InputError(message)
    return Segment(low, high, float(-intercept / slope), float(np.sqrt(-1 / slope)))


@validated
def find_segments(edges: ArrayLike, counts: ArrayLike) -> list[Segment]:
    """Runs of classes that are straight within sampling error, clearly fall and hold their own mean.

    The clearest is taken first, then the clearest that overlaps none taken. ``counts`` are independent fish.
    After Bhattacharya (1967).
    """
    edges, counts = np.asarray(edges, float), np.asarray(counts, float)
    midpoints = (edges[1:] + edges[:-1]) / 2
    logs = np.log(counts.clip(min=1e-9) / np.diff(edges))
    # A class at the bottom of a valley is half one group and half the next.
    valley = (np.diff(logs, prepend=-np.inf) < 0) & (np.diff(logs, append=-np.inf) > 0)
    candidates = []
    for first in range(len(counts)):
        for stop in range(first + 3, min(first + _LONGEST, len(counts)) + 1):
            n, x = counts[first:stop], midpoints[first:stop]
            # A group's thin tails are mostly noise and its neighbours' fish.
            if n.min() < max(n.max() / 10, 3):
                break
            if valley[first] or valley[stop - 1]:
                continue
            # The steps share their errors; a parabola through the logarithms is the same model without that.
            design, y = np.vander((x - x.mean()) / np.ptp(x), 3) * np.sqrt(n)[:, None], logs[first:stop] * np.sqrt(n)
            inverse = np.linalg.inv(design.T @ design)
            curve = inverse @ design.T @ y
            clarity = -curve[0] / np.sqrt(inverse[0, 0])
            straight = len(n) == 3 or chdtrc(len(n) - 3, np.square(y - design @ curve).sum()) > 0.01
            if clarity > 3 and straight and abs(curve[1]) < -curve[0]:
                candidates.append((clarity, x[0], x[-1]))
    segments: list[Segment] = []
    for _clarity, low, high in sorted(candidates, reverse=True):
        if all(high <= taken.low or low >= taken.high for taken in segments):
            try:
                segment = fit_segment(edges, counts, low, high)
            except InputError:  # unweighted, its slope is not negative
                continue
            segments += [segment] if low <= segment.mean <= high else []
    return sorted(segments, key=lambda segment: segment.mean)
