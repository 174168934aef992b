"""Shepherd's (1987) length composition analysis, as modified by Pauly & Arreguín-Sánchez (1995)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from assessment.biology.curves import age_at_length
from assessment.length.growth.search import validate_samples


@dataclass(frozen=True)
class Nslca:
    """Scores of growth curves on ``counts`` (samples x classes) taken at ``times`` (decimal years).

    Curves are given as ``linf`` and ``k``. A class that reaches Linf has no age, and adds nothing.
    Linf is in the unit of the edges, and K per year. After Shepherd (1987).
    """

    edges: np.ndarray
    counts: np.ndarray
    times: np.ndarray

    def __post_init__(self) -> None:
        validate_samples(self.edges, self.counts, self.times)

    def score(self, curves: Mapping[str, ArrayLike]) -> np.ndarray:
        """The greatest S over t0."""
        return np.abs(self.sums(curves))

    def t_anchor(self, curves: Mapping[str, ArrayLike]) -> np.ndarray:
        """The time of year, from 0 to 1, at which the best-placed curve starts from length zero."""
        return np.angle(self.sums(curves)) / (2 * np.pi) % 1

    def sums(self, curves: Mapping[str, ArrayLike]) -> np.ndarray:
        """S(t0 = 0) as the real part and S(t0 = 0.25) as the imaginary part."""
        weight, angle = self._waves(curves)
        return (weight * np.cos(angle)) @ self._by_class - 1j * ((weight * np.sin(angle)) @ self._by_class)

    def _waves(self, curves: Mapping[str, ArrayLike]) -> tuple[np.ndarray, np.ndarray]:
        """The height and the phase of the test function in each class."""
        linf, k = (np.asarray(curves[name], float)[..., None] for name in ("linf", "k"))
        aged = self.edges[1:] < linf
        with np.errstate(invalid="ignore", divide="ignore"):
            years_in_class = np.diff(age_at_length(self.edges, linf, k))
            age = age_at_length((self.edges[1:] + self.edges[:-1]) / 2, linf, k)
        # Single precision makes the sines several times quicker, and is far finer than the counts.
        weight = np.sin(np.where(aged, np.pi * years_in_class, 0).astype(np.float32)) / np.pi
        return weight, np.where(aged, 2 * np.pi * age, 0).astype(np.float32)

    @cached_property
    def _by_class(self) -> np.ndarray:
        return np.exp(2j * np.pi * self.times) @ np.sqrt(np.maximum(self.counts, 0))


class Progression(Nslca):
    """NSLCA on what changes between samples, in units of its own noise.

    NSLCA and ELEFAN both favour slow growth, whose many cohorts pick up every accident of the sample. This score
    does not, so it tells roughly how fast the modes move.
    """

    def score(self, curves: Mapping[str, ArrayLike]) -> np.ndarray:
        return super().score(curves) / np.sqrt(np.square(self._waves(curves)[0]).sum(axis=-1) + 1e-12)

    @cached_property
    def _by_class(self) -> np.ndarray:
        usual = self.counts.sum(axis=1, keepdims=True) * self.counts.sum(axis=0) / self.counts.sum()
        changes = np.sqrt(self.counts) - np.sqrt(usual)
        return np.exp(2j * np.pi * self.times) @ (changes - changes.mean(axis=0))
