"""Simulated length samples from a stock whose growth is known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from assessment.biology.curves import length_at_age, logistic
from assessment.length.growth.elefan import seasonal_age
from fieldkit.lengths import LengthFrequencies


@dataclass(frozen=True)
class Stock:
    """Lengths in cm and times in years. One cohort is born a year, over ``spawning_sd`` around ``birth``.

    Each fish has its own Linf, with coefficient of variation ``cv``. The gear takes half at a fifth of Linf.
    """

    linf: float
    k: float
    z: float
    cv: float = 0.06
    birth: float = 0.3
    spawning_sd: float = 0.05
    c: float = 0.0
    ts: float = 0.0

    def catch(self, time: float, fish: int, rng: np.random.Generator) -> np.ndarray:
        born = self.birth + np.floor(time) - rng.integers(0, 2 + 7 / self.z, 40 * fish)
        born = born + self.spawning_sd * rng.standard_normal(len(born))
        born = born[born < time]
        linf = self.linf * (1 + self.cv * rng.standard_normal(len(born)))
        lengths = length_at_age(seasonal_age(time - born, born, self.c, self.ts), linf, self.k)
        chance = np.exp(-self.z * (time - born)) * logistic(lengths, 0.2 * self.linf, 0.28 * self.linf)
        return rng.choice(lengths, fish, p=chance / chance.sum())

    def sample(self, months: list[int], fish: int, rng: np.random.Generator) -> LengthFrequencies:
        """``fish`` a month, in classes a fortieth of Linf wide."""
        edges = self.linf / 40 * np.arange(56)
        counts = np.array([np.histogram(self.catch(2020 + (m - 0.5) / 12, fish, rng), edges)[0] for m in months], float)
        samples = pd.DataFrame({"year": 2020, "month": months})
        return LengthFrequencies(edges, counts, samples, counts.sum(axis=1), "cm", seed=int(rng.integers(2**31)))
