"""Simulated stocks out of equilibrium, fished by a longline and a gillnet. No code is shared with the models.

Each animal keeps its own asymptotic length, so fishing takes the fast growers first. Time runs in months, each gear's
F has its own yearly noise, and the animals of one trip resemble each other.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

GEARS = ("longline", "gillnet")
EDGES = np.arange(0.0, 92, 2)
_MONTHS, _AGES, _TRIPS, _FISH = 12, 30, 20, 15
_SIGMA_R = 0.7


@dataclass(frozen=True)
class DynamicStock:
    """``truth`` is by year. ``trips`` is years x gears x trips x classes, and ``shares`` the gears' of the catch."""

    life: dict[str, float]
    truth: pd.DataFrame
    trips: np.ndarray
    shares: np.ndarray

    @property
    def effective_sizes(self) -> np.ndarray:
        """Years x gears: how many independent animals would give as sure a mean length as each gear's trips do."""
        lengths, counts = EDGES[:-1] + 1, self.trips.sum(axis=2)
        spread = counts @ lengths**2 / (_TRIPS * _FISH) - (counts @ lengths / (_TRIPS * _FISH)) ** 2
        of_mean = (self.trips @ lengths / _FISH).var(axis=2, ddof=1) / _TRIPS
        return np.minimum(spread / of_mean, _TRIPS * _FISH)

    def lengths(self) -> pd.DataFrame:
        year, gear, place = np.indices(self.trips.sum(axis=2).shape).reshape(3, -1)
        columns = {"year": self.truth.index[year], "gear": np.array(GEARS)[gear], "length_cm": EDGES[place] + 1}
        return pd.DataFrame(columns | {"count": self.trips.sum(axis=2).ravel()}).query("count > 0")


def simulate(seed: int, years: int = 10, linf: float = 60.0) -> DynamicStock:
    """F rises if the seed is even and falls if it is odd, by a factor of 2 to 4 over the years."""
    rng, sampler = np.random.default_rng(seed).spawn(2)
    k = rng.uniform(0.18, 0.3)
    m = k * rng.uniform(1.2, 1.8)
    life = {"linf": linf, "k": k, "m": m, "t0": 0.0, "maturity_l50": 32.0, "maturity_l95": 38.0}
    life |= {"lw_a": 0.01, "lw_b": 3.0}
    scores = np.linspace(-3, 3, 31)
    born = np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum()
    ages = (np.arange(_AGES * _MONTHS).reshape(_AGES, _MONTHS, 1) + 0.5) / _MONTHS
    length = linf * (1 + 0.1 * scores) * (1 - np.exp(-k * ages))
    tonnes = 1e-8 * length**3
    eggs = tonnes / (1 + 19 ** ((32 - length) / 6))
    hooked = 1 / (1 + 19 ** ((rng.uniform(26, 34) - length) / 7))
    selected = np.array([hooked, np.exp(-(((length - rng.uniform(26, 34)) / 6) ** 2) / 2)])

    low = m * rng.uniform(0.4, 0.9)
    trend = np.geomspace(low, low * rng.uniform(2, 4), years)[:: -1 if seed % 2 else 1]
    mix = rng.uniform(0.5, 0.7)
    rates = np.r_[np.full(_AGES, trend[0]), trend][:, None] * [mix, 1 - mix]
    rates *= rng.lognormal(0, 0.1, rates.shape)

    def alive(z: np.ndarray) -> np.ndarray:
        """The mean over each month, of one at the start of the year."""
        return np.exp(z - z.cumsum(axis=1)) * -np.expm1(-z) / z

    def spawning_per_recruit(z: np.ndarray) -> float:
        yearly = z.sum(axis=1)
        return float(((born * np.exp(yearly - yearly.cumsum(axis=0)))[:, None] * alive(z) * eggs).sum())

    unfished = spawning_per_recruit(np.full(length.shape, m / _MONTHS))
    numbers, rows, trips, landed = np.zeros((_AGES, len(born))), [], [], np.zeros(2)
    for year, f in enumerate(rates, -_AGES):
        numbers[0] = 1e6 * born * rng.lognormal(-(_SIGMA_R**2) / 2, _SIGMA_R)
        z = (m + np.tensordot(f, selected, 1)) / _MONTHS
        if year >= 0:
            present = numbers[:, None] * alive(z)
            caught = f[:, None, None, None] / _MONTHS * selected * present
            by_gear = (caught * tonnes).sum(axis=(1, 2, 3))
            landed += by_gear
            trips.append([_trips(np.histogram(length, EDGES, weights=each)[0], sampler) for each in caught])
            spawning = (present * eggs).sum()
            rows.append(
                {
                    "spr": spawning_per_recruit(z) / unfished,
                    "depletion": spawning / unfished / 1e6,
                    "spawning_biomass_t": spawning / _MONTHS,
                    "catch_t": by_gear.sum() * rng.lognormal(0, 0.1),
                    "index": by_gear.sum() / f.sum() * rng.lognormal(0, 0.2),
                }
            )
        numbers = np.roll(numbers * np.exp(-z.sum(axis=1)), 1, axis=0)
    truth = pd.DataFrame(rows, pd.RangeIndex(2025 - years, 2025, name="year"))
    return DynamicStock(life, truth, np.array(trips), landed / landed.sum())


def _trips(caught: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each trip meets animals that are somewhat larger or smaller than the rest."""
    shares = caught / caught.sum()
    rank = shares.cumsum() - shares / 2 - 0.5
    tilt = rng.uniform(-1.6, 1.6, (_TRIPS, 1))
    return rng.multinomial(_FISH, shares * (1 + tilt * rank) * (1 - 1e-12))
