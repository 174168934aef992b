"""Length classes, and what is done to counts in them. Classes run along the last axis."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.lengths import check_classes

Labels = Literal["midpoint", "lower", "upper"]

# How far along its class each kind of label lies.
LABEL_POSITION = {"lower": 0.0, "midpoint": 0.5, "upper": 1.0}
DECIMALS = 8


def class_edges(values: ArrayLike, labels: Labels = "midpoint", unequal: bool | None = None) -> np.ndarray:
    """The edges of the classes labelled ``values``, in their unit.

    A gap of whole classes is filled with classes, unless the classes are ``unequal``. By default they are
    taken as unequal if the labels fit no one width, or if three steps in a row have one longer length.

    >>> class_edges([11, 13, 17]).tolist()
    [10.0, 12.0, 14.0, 16.0, 18.0]
    """
    values = np.unique(np.round(np.asarray(values, float), DECIMALS))
    if not np.isfinite(values).all():
        raise InputError(_("Every class needs a length. Remove those that have none."))
    if len(values) < 2:
        raise InputError(_("All the fish are in one length class. Check the length column and the selection."))
    steps = np.diff(values)
    # The mean of the short steps, because labels of a width such as 2.95 are often rounded.
    multiples = np.rint(steps / steps[steps < 1.15 * steps.min()].mean())
    width = (values[-1] - values[0]) / multiples.sum()
    even = np.abs(values[0] + width * multiples.cumsum() - values[1:]).max() < 0.08 * width
    if unequal is None:
        unequal = bool(
            ((multiples[2:] > 1) & (multiples[2:] == multiples[1:-1]) & (multiples[2:] == multiples[:-2])).any()
        )
    if even and not unequal:
        limits.check("length_classes", multiples.sum() + 1)
        edges = values[0] + width * (np.arange(multiples.sum() + 2) - LABEL_POSITION[labels])
    else:
        limits.check("length_classes", len(values))
        edges = _unequal_edges(values, steps, labels)
    return np.round(edges, DECIMALS)


def _unequal_edges(values: np.ndarray, steps: np.ndarray, labels: Labels) -> np.ndarray:
    if labels == "lower":
        return np.append(values, values[-1] + steps[-1])
    if labels == "upper":
        return np.append(values[0] - steps[0], values)
    edges = [values[0] - steps[0] / 2]
    for midpoint in values:
        edges.append(2 * midpoint - edges[-1])
    widths = np.diff(edges)
    # Labels that are not true midpoints make the widths swing from class to class.
    swings = np.diff(widths)[1:] * np.diff(widths)[:-1] < -1e-9
    if widths.min() > 0 and not (swings[1:] & swings[:-1]).any():
        return np.array(edges)
    return np.concatenate([edges[:1], values[:-1] + steps / 2, [values[-1] + steps[-1] / 2]])


def check_class_count(classes: float, start: float, end: float, width: float) -> None:
    subject = _(
        "Classes of {width:g} (class_width) for lengths from {start} to {end}", width=width, start=start, end=end
    )
    limits.check("length_classes", classes, subject)


def even_edges(start: float, end: float, width: float) -> np.ndarray:
    """Edges ``width`` apart, from ``start`` to the first that reaches ``end``."""
    classes = max(np.ceil((end - start) / width - 1e-6), 1)
    check_class_count(classes, start, end, width)
    return np.round(start + width * np.arange(classes + 1), DECIMALS)


def regroup(counts: ArrayLike, edges: ArrayLike, new_edges: ArrayLike) -> np.ndarray:
    """``counts`` in the classes of ``new_edges``, with the same total.

    A class that a new edge cuts is shared in proportion to its parts. The first and last new classes take in
    everything beyond them, so the last is a plus group. Both sets of edges are in one unit.

    >>> regroup([2, 4, 6, 1], [0, 1, 2, 3, 4], [0, 1.5, 3]).tolist()
    [4.0, 9.0]
    """
    counts, edges = np.asarray(counts, float), np.asarray(edges, float)
    check_classes(edges, counts)
    check_classes(np.asarray(new_edges, float))
    inner = np.asarray(new_edges, float)[1:-1]
    below = np.round(np.clip((inner - edges[:-1, None]) / np.diff(edges)[:, None], 0, 1), DECIMALS - 2)
    return counts @ np.diff(below, axis=1, prepend=0, append=1)


def raise_to_catch(counts: ArrayLike, catch_kg: ArrayLike, sample_kg: ArrayLike) -> np.ndarray:
    """Numbers in the catch: each sample's ``counts`` times the weight of its catch over its own, both in kg.

    Sparre & Venema (1998).

    >>> raise_to_catch([[2, 3]], [100], [10]).tolist()
    [[20.0, 30.0]]
    """
    counts, catch, sample = (np.asarray(each, float) for each in (counts, catch_kg, sample_kg))
    if (counts < 0).any() or (catch < 0).any() or (sample <= 0).any():
        raise InputError(_("Counts and catches cannot be negative, and each sample needs a weight above zero."))
    if counts.ndim > 1 and any(each.size not in (1, counts[..., 0].size, counts.shape[-2]) for each in (catch, sample)):
        raise InputError(_("Give one catch and one sample weight for each row of counts."))
    return counts * (catch / sample)[..., None]


def moving_average(counts: ArrayLike, classes: int = 3) -> np.ndarray:
    """The centred mean of an odd number of ``classes``, with zeros beyond the ends.

    >>> moving_average([3, 6, 0]).tolist()
    [3.0, 3.0, 2.0]
    """
    if classes < 1 or classes % 2 == 0:
        raise InputError(_("A moving average needs an odd number of classes, not {classes}.", classes=classes))
    counts = np.asarray(counts, float)
    padded = np.pad(counts, [(0, 0)] * (counts.ndim - 1) + [(classes // 2, classes // 2)])
    return np.lib.stride_tricks.sliding_window_view(padded, classes, axis=-1).sum(axis=-1) / classes
