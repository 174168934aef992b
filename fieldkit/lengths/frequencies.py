"""Numbers at length: what `lengths` and `estimate` hand to the assessments."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class LengthFrequencies:
    """Counts in classes ``[edges[i], edges[i + 1])``, one row for each sample.

    ``counts`` is samples x classes, raised to the catch where that is known, and ``measured`` the number of
    fish measured in each sample. ``samples`` has a row for each, with whichever of ``date``, ``year``,
    ``month``, ``zone``, ``sex`` and other groups tell them apart. ``unit`` is "mm" or "cm".
    ``mean_weight_g``, if known, has the shape of ``counts``.

    From a sampling design come ``replicates`` (replicates x samples x classes), its ``degrees_of_freedom``
    and each sample's ``effective_size``. Without one they are None, and fish count as independent.
    """

    edges: np.ndarray
    counts: np.ndarray
    samples: pd.DataFrame
    measured: np.ndarray
    unit: str
    mean_weight_g: np.ndarray | None = None
    replicates: np.ndarray | None = None
    degrees_of_freedom: float | None = None
    effective_size: np.ndarray | None = None
    seed: int = 0

    @property
    def midpoints(self) -> np.ndarray:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def widths(self) -> np.ndarray:
        return np.diff(self.edges)

    def replicate(self, turn: int) -> np.ndarray:
        """The counts of bootstrap replicate ``turn``, the same for every analysis that asks."""
        if self.replicates is not None:
            return self.replicates[turn]
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(turn,)))
        totals = self.counts.sum(axis=1, keepdims=True)
        shares = self.counts / np.where(totals > 0, totals, 1)
        sizes = np.maximum(np.rint(self.measured), 1).astype(np.int64)
        return rng.multinomial(sizes, shares) * (totals / sizes[:, None])
