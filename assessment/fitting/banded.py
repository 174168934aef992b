"""Sparse symmetric matrices that reorder into a band: their factor, solutions, and entries of the inverse."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import coo_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

# Smaller blocks would spend their time in the interpreter.
_LEAST_BLOCK = 24


class Band:
    """Where the entries (``rows``, ``columns``) of one triangle of a symmetric matrix lie in its narrowest band."""

    def __init__(self, rows: np.ndarray, columns: np.ndarray, size: int) -> None:
        pattern = coo_array((np.ones(len(rows)), (rows, columns)), (size, size)).tocsr()
        places = [np.arange(size), np.argsort(reverse_cuthill_mckee(pattern + pattern.T, symmetric_mode=True))]
        self.place = min(places, key=lambda place: np.abs(place[rows] - place[columns]).max(initial=0))
        self.order, self.size = np.argsort(self.place), size
        self.low, self.high = np.sort([self.place[rows], self.place[columns]], axis=0)
        self.width = int((self.high - self.low).max(initial=0))

    def factor(self, entries: np.ndarray, ridge: float = 0.0) -> "Factor | None":
        """Cholesky's factor, with ``ridge`` added to the diagonal; None unless the matrix is positive definite."""
        band = np.zeros((self.width + 1, self.size), order="F")
        band[self.high - self.low, self.low] = entries
        band[0] += ridge
        lower, failed = lapack.dpbtrf(band, lower=1, overwrite_ab=1)
        return None if failed or not np.isfinite(lower[0]).all() else Factor(self, lower)


@dataclass(frozen=True)
class Factor:
    band: Band
    lower: np.ndarray

    @property
    def log_determinant(self) -> float:
        return float(2 * np.log(self.lower[0]).sum())

    def solve(self, right: np.ndarray) -> np.ndarray:
        return np.asarray(lapack.dpbtrs(self.lower, right[self.band.order], lower=1)[0][self.band.place])

    def scatter(self, normal: np.ndarray) -> np.ndarray:
        """Columns of standard normal values, made into draws whose covariance is the matrix's inverse."""
        return np.asarray(lapack.dtbtrs(self.lower, normal, uplo="L", trans="T")[0][self.band.place])

    def inverse_entries(self) -> np.ndarray:
        """The inverse at the matrix's own entries, by a backward recursion over blocks at least as wide as the band."""
        band = self.band
        side = min(max(band.width, _LEAST_BLOCK), band.size)
        count = -(-band.size // side)
        # Each block of columns holds a diagonal block and the one below it.
        padded = np.zeros((band.width + 1, count * side))
        padded[0], padded[:, : band.size] = 1, self.lower
        below, column = np.indices(padded.shape)
        padded[(below + column >= band.size) & (below > 0)] = 0
        blocks = np.zeros((count, 2 * side, side))
        blocks[column // side, column % side + below, column % side] = padded
        inverses = np.array([lapack.dtrtri(block, lower=1)[0] for block in blocks[:, :side]])
        gains = blocks[:, side:] @ inverses
        blocks[:, :side], blocks[:, side:] = inverses.transpose(0, 2, 1) @ inverses, 0
        for k in range(count - 2, -1, -1):
            blocks[k, side:] = -blocks[k + 1, :side] @ gains[k]
            blocks[k, :side] -= gains[k].T @ blocks[k, side:]
        block = band.low // side
        return np.asarray(blocks[block, band.high - block * side, band.low % side])
