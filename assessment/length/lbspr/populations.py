"""The two equilibrium populations of LB-SPR, for many stocks at once, with exact derivatives.

Lengths are relative to Linf. ``fishing`` is F/M in each cell (stocks x cells), and derivatives are stocks x
parameters x cells. The last cell is open.
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from scipy.special import ndtr

from assessment.biology.curves import logistic

_GROUPS = np.linspace(-2, 2, 13)
_RECRUITS = np.exp(-(_GROUPS**2) / 2) / np.exp(-(_GROUPS**2) / 2).sum()
_AGES = np.linspace(0, 1, 101)
_OLDEST_SURVIVAL = 0.01
LONGEST_IN_SD = 2

Maturity = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class GrowthTypeGroups:
    """Hordyk et al. (2016): 13 groups with their own Linf, and fishing that depends on length.

    ``time`` is K times the years that each group takes to cross each cell (stocks x groups x cells).
    """

    time: np.ndarray
    m_over_k: np.ndarray

    @classmethod
    def on(cls, edges: np.ndarray, m_over_k: np.ndarray, cv: float) -> Self:
        left = 1 - edges[:, None, :] / (1 + cv * _GROUPS)[:, None]
        left[:, :, -1] = 0
        return cls(-np.diff(np.log(np.fmax(left, 1e-100))), m_over_k[:, None])

    def rows(self, kept: np.ndarray) -> Self:
        return type(self)(self.time[kept], self.m_over_k[kept])

    def _survivors(self, z: np.ndarray) -> np.ndarray:
        logs = _running_sum(self.time * -z[:, None, :])
        # The floor keeps clear of subnormal numbers, which are slow.
        return np.exp(np.maximum(logs, -200, out=logs), out=logs)

    def numbers(self, fishing: np.ndarray, d_fishing: np.ndarray | None) -> tuple[np.ndarray, np.ndarray | None]:
        """Relative numbers in each cell and, given those of ``fishing``, their derivatives."""
        z = self.m_over_k * (1 + fishing)
        survivors = self._survivors(z)
        numbers = _deaths(_RECRUITS @ survivors, 1.0) / z
        if d_fishing is None:
            return numbers, None
        d_z = self.m_over_k[:, None] * d_fishing
        # How the survivors past each cell depend on the mortality in that cell and in each one before it.
        exposure = (self.time.mT * _RECRUITS) @ survivors
        exposure *= _upper_triangle(z.shape[1])
        return numbers, (_deaths(-d_z @ exposure, 0.0) - numbers[:, None] * d_z) / z[:, None]

    def fecundity(self, lengths: np.ndarray, maturity: Maturity, cv: float, b: float) -> np.ndarray:
        """Relative eggs of each group in each cell; all mature at the same share of their own Linf."""
        mature = logistic(lengths / (1 + cv * _GROUPS)[:, None], *(each[:, None, None] for each in maturity))
        return mature * lengths**b

    def spawning(self, fishing: np.ndarray, fecundity: np.ndarray) -> np.ndarray:
        """Eggs per recruit."""
        z = self.m_over_k * (1 + fishing)
        return (_RECRUITS @ (_deaths(self._survivors(z), 1.0) * fecundity) / z).sum(axis=-1)


@dataclass(frozen=True)
class AgeStructured:
    """Hordyk et al. (2015): normal lengths at 101 relative ages, and fishing that depends on age.

    ``key`` is the share of each age in each cell (stocks x ages x cells), cut at two standard deviations.
    """

    key: np.ndarray
    m_over_k: np.ndarray

    @classmethod
    def on(cls, edges: np.ndarray, m_over_k: np.ndarray, cv: float) -> Self:
        mean = np.fmax(_length_at_age(m_over_k[:, None]), 1e-9)[:, :, None]
        scores = np.clip((edges[:, None, :] / mean - 1) / cv, -LONGEST_IN_SD, LONGEST_IN_SD)
        scores[:, :, -1] = LONGEST_IN_SD
        return cls(np.diff(ndtr(scores)) / (2 * ndtr(LONGEST_IN_SD) - 1), m_over_k[:, None])

    def rows(self, kept: np.ndarray) -> Self:
        return type(self)(self.key[kept], self.m_over_k[kept])

    def _log_survival_to_fishing(self, fishing: np.ndarray) -> np.ndarray:
        so_far = np.cumsum(fishing @ self.key.mT, axis=-1) / np.arange(1, len(_AGES) + 1)
        return np.log(_OLDEST_SURVIVAL) * _AGES * so_far

    def _at_age(self, fishing: np.ndarray) -> np.ndarray:
        return _OLDEST_SURVIVAL**_AGES * np.exp(self._log_survival_to_fishing(fishing[:, None]))

    def numbers(self, fishing: np.ndarray, d_fishing: np.ndarray | None) -> tuple[np.ndarray, np.ndarray | None]:
        at_age = self._at_age(fishing)
        change = None if d_fishing is None else (at_age * self._log_survival_to_fishing(d_fishing)) @ self.key
        return (at_age @ self.key)[:, 0], change

    def fecundity(self, lengths: np.ndarray, maturity: Maturity, cv: float, b: float) -> np.ndarray:
        mature = np.vecdot(self.key, logistic(lengths, *(each[:, None] for each in maturity))[:, None])
        return mature * _length_at_age(self.m_over_k) ** b

    def spawning(self, fishing: np.ndarray, fecundity: np.ndarray) -> np.ndarray:
        return np.vecdot(self._at_age(fishing)[:, 0], fecundity)


Population = GrowthTypeGroups | AgeStructured


def _length_at_age(m_over_k: np.ndarray) -> np.ndarray:
    return 1 - _OLDEST_SURVIVAL ** (_AGES / m_over_k)


def _deaths(survivors: np.ndarray, recruits: float) -> np.ndarray:
    deaths = -survivors
    deaths[..., 0] += recruits
    deaths[..., 1:] += survivors[..., :-1]
    return deaths


def _running_sum(values: np.ndarray) -> np.ndarray:
    """Several times faster than `np.cumsum` along a short axis."""
    cells = values.shape[-1]
    return (values.reshape(-1, cells) @ _upper_triangle(cells)).reshape(values.shape)


@cache
def _upper_triangle(size: int) -> np.ndarray:
    return np.triu(np.ones((size, size)))
