"""A simulated stock of known status, followed through age in small steps, with no code of the assessments."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from fieldkit.lengths import LengthFrequencies


@dataclass(frozen=True)
class Stock:
    """Lengths in cm. Each animal has its own Linf, normal with ``cv``, and matures at the same share of it."""

    m_over_k: float = 1.5
    f_over_m: float = 1.0
    maturity_l50: float = 36.0
    sl50: float = 28.0
    linf: float = 60.0
    k: float = 0.3
    cv: float = 0.1
    width: float = 1.0

    @property
    def edges(self) -> np.ndarray:
        return np.arange(0, 1.4 * self.linf, self.width)

    @property
    def life(self) -> dict[str, float]:
        maturity = {"maturity_l50": self.maturity_l50, "maturity_l95": 1.15 * self.maturity_l50}
        return {"linf": self.linf, "k": self.k, "m": self.m_over_k * self.k, **maturity}

    def _followed(self, f_over_m: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Lengths, catch and eggs, by growth type and age."""
        m, scores = self.m_over_k * self.k, np.linspace(-2.2, 2.2, 89)[:, None]
        step, size = 12 / m / 4000, 1 + self.cv * scores
        lengths = self.linf * size * -np.expm1(-self.k * step * (np.arange(4000) + 0.5))
        f = f_over_m * m * expit(np.log(19) * (lengths - self.sl50) / (0.2 * self.sl50))
        alive = np.exp(-(scores**2) / 2 - step * (np.cumsum(m + f, axis=1) - (m + f) / 2))
        mature = expit(np.log(19) * (lengths / size / self.maturity_l50 - 1) / 0.15)
        return lengths, alive * f, alive * mature * lengths**3

    def shares(self) -> np.ndarray:
        lengths, catch, _eggs = self._followed(self.f_over_m)
        return np.histogram(lengths, self.edges, weights=catch / catch.sum())[0]

    def spr(self) -> float:
        return float(self._followed(self.f_over_m)[2].sum() / self._followed(0)[2].sum())


def trip_shares(shares: np.ndarray, tilts: np.ndarray) -> np.ndarray:
    """The catch of trips that lean to small or large animals by ``tilts`` standard deviations."""
    position = np.arange(len(shares)) - shares @ np.arange(len(shares))
    leaning = shares * np.exp(tilts[..., None] * position / np.sqrt(shares @ position**2))
    return leaning / leaning.sum(axis=-1, keepdims=True)


def frequencies(edges: np.ndarray, counts: np.ndarray, seed: int = 0, **design: object) -> LengthFrequencies:
    one = pd.DataFrame(index=range(1))
    return LengthFrequencies(edges, counts[None] * 1.0, one, counts.sum(keepdims=True), "cm", seed=seed, **design)


def port_sample(
    edges: np.ndarray, shares: np.ndarray, tilt: float, rng: np.random.Generator, turns: int, sites: int = 16
) -> LengthFrequencies:
    """Sites of 4 trips of 30 fish, with replicates that redraw the sites (Rao & Wu)."""
    tilts = tilt / np.sqrt(2) * (rng.standard_normal((sites, 1)) + rng.standard_normal((sites, 4)))
    by_site = rng.multinomial(30, trip_shares(shares, tilts)).sum(axis=1)
    weights = rng.multinomial(sites - 1, np.full(sites, 1 / sites), turns) * sites / (sites - 1)
    design = {"replicates": (weights @ by_site)[:, None], "degrees_of_freedom": sites - 1}
    return frequencies(edges, by_site.sum(axis=0), int(rng.integers(2**32)), **design)
