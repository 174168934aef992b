"""Variances of many totals at once. Each row falls in one cell, so the units' totals stay sparse."""

import numpy as np
import pandas as pd
from scipy import sparse

from fieldkit.sampling.estimation.design import Design

# The variance is a sum of terms, each a coefficient for every unit times the square of that unit's totals.
Terms = list[tuple[np.ndarray, sparse.csr_array]]


def one_per_row(cell: np.ndarray, values: np.ndarray, cells: int) -> sparse.csr_array:
    return sparse.csr_array((values, cell, np.arange(len(cell) + 1)), shape=(len(cell), cells))


def add_up(
    totals: sparse.csr_array, parent: np.ndarray, parents: int, factor: np.ndarray | None = None
) -> sparse.csr_array:
    """The totals of each parent, from those of its units times ``factor``."""
    return one_per_row(parent, np.ones(len(parent)) if factor is None else factor, parents).T.tocsr() @ totals


def unit_totals(design: Design, cell: np.ndarray, values: np.ndarray, cells: int) -> list[sparse.csr_array]:
    """For each stage, the units x cells totals of ``values``, which are already weighted."""
    totals = [one_per_row(cell, values, cells)]
    if (last := len(design.levels[-1].parent)) < len(cell):
        totals = [add_up(totals[0], design.units[-1], last)]
    for level in design.levels[:0:-1]:
        totals.insert(0, add_up(totals[0], level.parent, level.parents))
    return totals


def variance_terms(design: Design, cell: np.ndarray, values: np.ndarray, cells: int) -> Terms:
    """The squared deviations of each stage, as sums of squares less the square of each parent's sum."""
    terms = []
    for level, totals in zip(design.levels, unit_totals(design, cell, values, cells), strict=True):
        if level.spread.any():
            centred = np.where(level.single, 0.0, level.spread)
            summed = level.parent_spread
            centre = add_up(totals, level.parent, level.parents, centred)
            terms += [(level.spread, totals), (-1 / np.where(summed > 0, summed, np.inf), centre)]
    return terms


def variances(terms: Terms, cells: int) -> np.ndarray:
    parts = [np.bincount(t.indices, np.repeat(c, np.diff(t.indptr)) * t.data**2, cells) for c, t in terms]
    return difference(parts or [np.zeros(cells)])


def covariances(parts: Terms, wholes: Terms, whole_of: np.ndarray) -> np.ndarray:
    """The covariance of each cell's total in ``parts`` with that of the cell ``whole_of`` it in ``wholes``."""
    found = np.zeros(len(whole_of))
    for (coefficient, part), (_same, whole) in zip(parts, wholes, strict=True):
        if part.nnz:
            unit = np.repeat(np.arange(part.shape[0]), np.diff(part.indptr))
            products = coefficient[unit] * part.data * whole[unit, whole_of[part.indices]]
            found += np.bincount(part.indices, products, len(whole_of))
    return found


def difference(parts: list[np.ndarray]) -> np.ndarray:
    """The sum of terms that cancel, with what is only rounding set to zero."""
    total = np.sum(parts, axis=0)
    return np.where(total > 1e-13 * np.abs(parts).sum(axis=0), total, 0.0)


def degrees_of_freedom(
    design: Design, group: np.ndarray, inside: np.ndarray, groups: int
) -> tuple[np.ndarray, np.ndarray]:
    """Primary units less strata among the rows ``inside`` each group, and whether one drawn unit holds them all.

    Where that leaves none because every such unit was certain to be drawn, the next stage gives them.
    """
    freedom, alone, unsettled = np.zeros(groups), np.zeros(groups, bool), np.ones(groups, bool)
    group = group[inside]
    for level, unit in zip(design.levels, design.units[1:], strict=True):
        owner, found = _distinct(group, unit[inside], len(level.parent), groups)
        count = np.bincount(owner, minlength=groups)
        parents = np.bincount(_distinct(owner, level.parent[found], level.parents, groups)[0], minlength=groups)
        drawn = np.bincount(owner, level.peers[found] > 0, groups)
        freedom[unsettled] = (count - parents)[unsettled]
        alone |= unsettled & (count == 1) & (drawn == 1)
        unsettled &= (freedom == 0) & (drawn == 0)
        if not unsettled.any():
            break
    return freedom, alone


def evenness(design: Design, inside: np.ndarray) -> float:
    """The share of its degrees of freedom that a composition keeps when the first-stage units differ in size.

    A few large sites then decide the variance. This is Satterthwaite's rule for units whose means vary alike,
    as in Bell & McCaffrey (2002); it is 1 for equal units, and is not applied if some were not drawn among peers.
    """
    level = design.levels[0]
    if (level.peers < 2).any():
        return 1.0
    sizes = np.bincount(design.units[1], design.weight * inside, len(level.parent))
    parts, freedom = level.spread * (sizes / sizes.max()) ** 2, (1 - 1 / level.peers) * (sizes > 0)
    found = parts.sum() ** 2 / (parts**2 / (1 - 1 / level.peers)).sum()
    return min(round(float(found / freedom.sum()), 12), 1.0)


def _distinct(group: np.ndarray, unit: np.ndarray, units: int, groups: int) -> tuple[np.ndarray, np.ndarray]:
    pairs = group * units + unit
    return np.divmod(np.flatnonzero(np.bincount(pairs)) if units * groups < 1e7 else pd.unique(pairs), units)
