"""Correspondence analysis (ANCOR) of a table of sites by length classes; see Greenacre (1984)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.core.errors import InputError
from fieldkit.core.language import _


@dataclass(frozen=True)
class Points:
    """Rows or columns, by factor. An empty one has no mass and NaN elsewhere.

    ``coordinates`` are principal. ``absolute``: each point's share of a factor's inertia. ``relative``: each
    factor's share of a point's inertia.
    """

    mass: np.ndarray
    coordinates: np.ndarray
    absolute: np.ndarray
    relative: np.ndarray


@dataclass(frozen=True)
class Correspondence:
    """``inertia`` by factor, largest first; their sum is chi-squared over ``total``."""

    total: float
    inertia: np.ndarray
    rows: Points
    columns: Points

    def rebuilt(self, factors: int) -> np.ndarray:
        """The table from its first ``factors``, with the same margins. Some cells may be negative."""
        rows, columns = (np.nan_to_num(points.coordinates[:, :factors]) for points in (self.rows, self.columns))
        association = rows / np.sqrt(self.inertia[:factors]) @ columns.T
        return np.asarray(self.total * np.outer(self.rows.mass, self.columns.mass) * (1 + association))

    def smoothed(self, factors: int) -> np.ndarray:
        """`rebuilt`, with negative cells at zero and each row brought back to its total."""
        table = np.maximum(self.rebuilt(factors), 0)
        return np.asarray(table * (self.total * self.rows.mass / np.maximum(table.sum(axis=1), 1e-300))[:, None])


def correspondence_analysis(table: ArrayLike) -> Correspondence:
    """The factors of a table of counts.

    Rows are samples and columns length classes (Greenacre 1984). Each factor points so that the last columns, the
    large animals, are positive.

    >>> correspondence_analysis([[30, 10], [10, 30]]).inertia.round(2).tolist()
    [0.25]
    """
    counts = np.asarray(table, dtype=float)
    if counts.ndim != 2 or not (counts >= 0).all() or min(counts.any(axis=0).sum(), counts.any(axis=1).sum()) < 2:
        raise InputError(
            _("Correspondence analysis needs counts in two or more samples and classes. Name the site column in by.")
        )
    shares = counts / counts.sum()
    row_mass, column_mass = shares.sum(axis=1), shares.sum(axis=0)
    expected = np.outer(row_mass, column_mass)
    left, singular, right = np.linalg.svd((shares - expected) / np.sqrt(np.maximum(expected, 1e-300)), False)
    kept = singular > 1e-9
    signs = np.where(right @ (np.sqrt(column_mass) * np.arange(len(column_mass))) < 0, -1, 1)

    def points(vectors: np.ndarray, mass: np.ndarray) -> Points:
        vectors = (vectors * signs)[:, kept]
        coordinates = vectors * singular[kept] / np.sqrt(np.where(mass > 0, mass, np.nan))[:, None]
        distance = np.maximum((coordinates**2).sum(axis=1, keepdims=True), 1e-300)
        return Points(
            mass, coordinates, mass[:, None] * coordinates**2 / singular[kept] ** 2, coordinates**2 / distance
        )

    return Correspondence(counts.sum(), singular[kept] ** 2, points(left, row_mass), points(right.T, column_mass))
