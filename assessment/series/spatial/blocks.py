"""The Hessian of a field that changes by year: a dense block for each year, joined by what the years share.

The states are one vector: each year's field at the knots, then the field that they share, then the effects of
year, depth and the like. A year's field is the shared one plus its own departure.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray

from assessment.series.spatial.mesh import Floats


@dataclass(frozen=True)
class Design:
    """Hauls or cells: the place of each one's ``year``, its three ``knots`` and their ``weights``, and ``effects``,
    a sparse matrix with a column for each effect. ``years`` and ``size`` count the years and the knots of the mesh."""

    year: NDArray[np.int64]
    knots: NDArray[np.int64]
    weights: Floats
    effects: "scipy.sparse.csr_array"
    years: int
    size: int

    def take(self, rows: np.ndarray) -> "Design":
        return Design(self.year[rows], self.knots[rows], self.weights[rows], self.effects[rows], self.years, self.size)

    def split(self, states: Floats) -> tuple[Floats, Floats, Floats]:
        """Views of the years' fields, the shared field and the effects."""
        end = self.years * self.size
        return states[:end].reshape(self.years, -1), states[end : end + self.size], states[end + self.size :]

    @cached_property
    def matrix(self) -> "scipy.sparse.csr_array":
        """From the states to the linear predictor of each row."""
        rows, columns = len(self.year), self.year[:, None] * self.size + self.knots
        entries = self.weights.ravel(), columns.ravel(), np.arange(0, 3 * rows + 1, 3)
        fields = scipy.sparse.csr_array(entries, shape=(rows, (self.years + 1) * self.size))
        return scipy.sparse.hstack([fields, self.effects], format="csr")

    @cached_property
    def pairs(self) -> tuple[NDArray[np.int64], Floats]:
        """For each row's nine pairs of knots, their place in an array (year, knot, knot) and their weight."""
        place = (self.year[:, None, None] * self.size + self.knots[:, :, None]) * self.size + self.knots[:, None, :]
        return place.reshape(-1, 9), (self.weights[:, :, None] * self.weights[:, None, :]).reshape(-1, 9)


class Hessian:
    """X'WX plus the precision of the states, factored by the Schur complement of the years' blocks."""

    def __init__(self, design: Design, curvature: Floats, yearly: Floats, shared: Floats, effect_sd: float) -> None:
        self.design, self.yearly = design, yearly
        years, size, (place, weights) = design.years, design.size, design.pairs
        blocks = np.bincount(place.ravel(), (weights * curvature[:, None]).ravel(), years * size * size)
        self.inverses = blocks.reshape(years, size, size)
        self.log_det = 0.0
        for block in self.inverses:
            block[:], log_det = _inverse(block + yearly)
            self.log_det += log_det
        with_effects = (design.matrix.T @ design.effects.multiply(curvature[:, None]).tocsr()).toarray()
        self.cross = with_effects[: years * size].reshape(years, size, -1)
        self.solved_cross = self.inverses @ self.cross
        effects = with_effects[(years + 1) * size :] + np.eye(self.cross.shape[2]) / effect_sd**2
        effects -= np.tensordot(self.cross, self.solved_cross, ((0, 1), (0, 1)))
        field = shared + years * yearly - yearly @ self.inverses.sum(axis=0) @ yearly
        between = yearly @ self.solved_cross.sum(axis=0)
        self.common, log_det = _inverse(np.block([[field, between], [between.T, effects]]))
        self.log_det += log_det

    def solve(self, right: Floats) -> Floats:
        """H⁻¹ times a vector."""
        fields, shared, effects = self.design.split(right)
        own = (self.inverses @ fields[:, :, None])[:, :, 0]
        reduced = [shared + self.yearly @ own.sum(axis=0), effects - np.tensordot(own, self.cross, 2)]
        return self._given_common(own, self.common @ np.concatenate(reduced))

    def draw(self, rng: np.random.Generator) -> Floats:
        """A normal vector of covariance H⁻¹."""
        *own, common = (np.linalg.cholesky(v) @ rng.standard_normal(len(v)) for v in (*self.inverses, self.common))
        return self._given_common(np.array(own), common)

    @cached_property
    def covariances(self) -> tuple[Floats, Floats]:
        """Of each year's field with itself, and with the shared field and the effects."""
        response = np.concatenate([self.inverses @ self.yearly, -self.solved_cross], axis=2)
        with_common = response @ self.common
        return self.inverses + with_common @ response.transpose(0, 2, 1), with_common

    def variances(self, rows: Design) -> Floats:
        """The variance of each row's linear predictor."""
        (own, with_common), (place, weights), size = self.covariances, rows.pairs, rows.size
        variance = (own.ravel()[place] * weights).sum(axis=1)
        with_effects = with_common[:, :, size:].reshape(rows.years * size, -1)
        stacked = np.vstack([2 * with_effects, self.common[:, size:]])
        # In batches, since the product is dense.
        for start in range(0, len(variance), 50_000):
            part = slice(start, start + 50_000)
            variance[part] += rows.effects[part].multiply(rows.matrix[part] @ stacked).sum(axis=1)
        return variance

    def _given_common(self, own: Floats, common: Floats) -> Floats:
        shared, effects = np.split(common, [self.design.size])
        fields = own + self.inverses @ (self.yearly @ shared) - self.solved_cross @ effects
        return np.concatenate([fields.ravel(), common])


def _inverse(matrix: Floats) -> tuple[Floats, float]:
    """The inverse and the log determinant of a positive definite matrix."""
    factor, failed = scipy.linalg.lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
    log_det = np.nan if failed else 2 * np.log(np.diag(factor)).sum()
    if not np.isfinite(log_det):
        raise FloatingPointError
    lower = scipy.linalg.lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    inverse = lower + lower.T
    np.fill_diagonal(inverse, np.diag(lower))
    return inverse, float(log_det)
