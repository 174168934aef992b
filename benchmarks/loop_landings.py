"""Simulated landings, and port samples of them that take the product's own way to an assessment."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from assessment.length.lbspr.model import Lbspr
from assessment.length.mortality.settings import MortalitySettings
from assessment.length.mortality.total import from_lengths
from assessment.length.uncertainty import Life, Model, Quantity, assess, sample_of
from benchmarks.simulated_lengths import Stock, frequencies, trip_shares
from fieldkit.core.errors import InputError
from fieldkit.data import Estimate
from fieldkit.data.life_history import LifeHistory, Species
from fieldkit.lengths import LengthFrequencies
from fieldkit.sampling.estimation import Stage, estimate_composition, lengths, multistage_design
from fieldkit.study import Context

SITES, TRIPS = 1000, 40
STOCKS = {
    "M/K 0.8": Stock(m_over_k=0.8, f_over_m=1.5, maturity_l50=42, sl50=34, k=0.15, width=2),
    "M/K 1.5": Stock(width=2),
    "M/K 2.2": Stock(m_over_k=2.2, f_over_m=0.7, maturity_l50=30, sl50=22, k=0.5, width=2),
}
# How far the mean length of trips strays, in standard deviations of length; half its variance is the site's.
CLUSTERING = {"weak": 0.1, "moderate": 0.25, "strong": 0.5}
_OF_LBSPR = {"spr": Quantity("spr"), "f_over_m": Quantity("ratio")}
_OF_MORTALITY = {"harvest_rate": Quantity("share")}
QUANTITIES = (*_OF_LBSPR, *_OF_MORTALITY)


@dataclass(frozen=True)
class Landings:
    """``catches`` is the number of fish of each trip (sites x trips), and ``shares`` their length composition."""

    stock: Stock
    catches: np.ndarray
    shares: np.ndarray

    @classmethod
    def simulate(cls, stock: Stock, clustering: float, rng: np.random.Generator) -> "Landings":
        tilts = clustering / np.sqrt(2) * (rng.standard_normal((SITES, 1)) + rng.standard_normal((SITES, TRIPS)))
        sizes = 0.25 * rng.standard_normal((SITES, 1)) + 0.4 * rng.standard_normal((SITES, TRIPS))
        return cls(stock, np.round(2000 * np.exp(sizes)), trip_shares(stock.shares(), tilts))

    def census(self) -> dict[str, float]:
        counts = np.einsum("st,stc->c", self.catches, self.shares)
        whole = replace(frequencies(self.stock.edges, counts), replicates=np.tile(counts, (2, 1, 1)))
        return {name: float(each.value) for name, each in self.assess(replace(whole, degrees_of_freedom=1)).items()}

    def _draw(self, sizes: tuple[int, ...], rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        sites, trips, fish = sizes
        site = rng.choice(SITES, sites, replace=False).repeat(trips)
        trip = rng.random((sites, TRIPS)).argsort(axis=1)[:, :trips].ravel()
        return site, trip, rng.multinomial(fish, self.shares[site, trip])

    def estimates(self, sizes: tuple[int, ...], samples: int, rng: np.random.Generator) -> dict[str, np.ndarray]:
        """The estimates alone of many samples, assessed together since that is quicker."""
        drawn = (self._draw(sizes, rng) for _sample in range(samples))
        counts = np.array([self.catches[site, trip] @ counts for site, trip, counts in drawn])
        lengths = replace(frequencies(self.stock.edges, counts.mean(axis=0)), measured=np.prod([sizes], axis=1))
        lengths = replace(lengths, replicates=counts[:, None])
        life, sample = Life(self.stock.life).fixed(samples), sample_of(lengths, n_draws=samples)
        counts = sample.groups[0].replicates
        with np.errstate(all="ignore"):
            return self._mortality(lengths)(counts, life) | Lbspr(sample.edges, self.stock.linf)(counts, life)

    def sample(self, sizes: tuple[int, ...], rng: np.random.Generator) -> pd.DataFrame:
        """A row for each fish of so many sites, trips a site and fish a trip."""
        (site, trip, counts), fish = self._draw(sizes, rng), sizes[-1]
        columns = {"site": site, "trip": trip, "raising": self.catches[site, trip] / fish}
        length = np.tile(self.stock.edges[:-1] + self.stock.width / 2, len(site)).repeat(counts.ravel())
        return pd.DataFrame({name: each.repeat(fish) for name, each in columns.items()} | {"length_cm": length})

    def estimate(self, fish: pd.DataFrame, replicates: int, seed: int) -> LengthFrequencies:
        """What `estimate` hands to the assessments."""
        site, trip, raising, length = fish.to_numpy().T
        design = multistage_design([Stage(site, SITES), Stage(trip, TRIPS), Stage(probability=1 / raising)])
        classes = lengths.length_classes(length, self.stock.width)
        return lengths.frequencies(
            design,
            lengths.Lengths("length_cm", length, "cm", False),
            classes,
            (np.zeros(len(fish), int), pd.DataFrame(index=[0])),
            estimate_composition(design, classes[0]),
            None,
            None,
            replicates,
            seed,
        )

    def assess(self, lengths: LengthFrequencies, n_draws: int = 1000) -> dict[str, Estimate]:
        """SPR and F/M as `lbspr` finds them, and the harvest rate as `mortality` does, unless it refuses."""
        life, sample = Life(self.stock.life), sample_of(lengths, n_draws=n_draws)
        found = assess(Lbspr(sample.edges, self.stock.linf, sample.open_ended), sample, life, _OF_LBSPR).groups[0][1]
        try:
            return found | assess(self._mortality(lengths), sample, life, _OF_MORTALITY).groups[0][1]
        except InputError:
            return found

    def _mortality(self, lengths: LengthFrequencies) -> Model:
        context = Context("mortality", Path(), 0, LifeHistory(Species(), {}))
        return from_lengths(MortalitySettings(replicates=20), context, lengths, Life(self.stock.life)).model
