"""How much each fish moves an assessment, and samples like the pilot but of any size.

To first order an assessment is the mean of one influence value for each fish (Deville 1999), so the variance
components of those values plan for it as those of length plan for the mean length.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from fieldkit.sampling.estimation.design import by_unit

_MOST_FISH = 1e12


@dataclass(frozen=True)
class PilotFish:
    """Each fish's length class and sampling weight, and in ``units`` its stratum, then its site, trip and so on.

    All are numbered from 0 over the whole pilot.
    """

    classes: np.ndarray
    class_count: int
    weights: np.ndarray
    units: tuple[np.ndarray, ...]

    @cached_property
    def composition(self) -> np.ndarray:
        return np.bincount(self.classes, self.weights, self.class_count) / self.weights.sum()

    @property
    def stratum_shares(self) -> np.ndarray:
        return np.bincount(self.units[0], self.weights) / self.weights.sum()

    @cached_property
    def peers(self) -> list[np.ndarray]:
        """For each stage, how many of its units were taken within each unit above."""
        inner = [np.bincount(by_unit(own, above)) for above, own in pairwise(self.units)]
        return [*inner, np.bincount(self.units[-1])]

    @cached_property
    def relative_weights(self) -> np.ndarray:
        """The weight that each fish would have in a balanced sample, with a mean of 1 in each stratum."""
        stratum = self.units[0]

        def relative(weights: np.ndarray) -> np.ndarray:
            return weights / (np.bincount(stratum, weights) / np.bincount(stratum))[stratum]

        if np.allclose(relative(self.weights), 1):  # not raised, so nothing says that units differ in size
            return np.ones(len(stratum))
        taken = [peers[above] for peers, above in zip(self.peers, self.units, strict=True)]
        return relative(self.weights * np.prod(taken, axis=0))

    @property
    def evenness(self) -> float:
        """The share of the degrees of freedom that first-stage units of these sizes leave; see `estimate`."""
        if len(self.units) < 2:
            return 1.0
        squares = (np.bincount(self.units[1], self.relative_weights) / np.bincount(self.units[1])) ** 2
        return float(squares.mean() ** 2 / (squares**2).mean())

    def influence(self, slopes: np.ndarray) -> np.ndarray:
        """Each fish's value, for a figure that changes by ``slopes`` with the share of each class."""
        return self.relative_weights * (slopes - slopes @ self.composition)[self.classes]

    @cached_property
    def departures(self) -> list[np.ndarray]:
        """For each stage but the last, how each unit's composition departs from that of the unit above."""
        means = []
        for unit in self.units:
            shape = (unit.max() + 1, self.class_count)
            cells = np.bincount(unit * self.class_count + self.classes, self.relative_weights, shape[0] * shape[1])
            totals = cells.reshape(shape) / np.bincount(unit)[:, None]
            means.append(totals - totals.sum(axis=1, keepdims=True) * self.composition)
        found = [means[k + 1] - means[k][by_unit(own, above)] for k, (above, own) in enumerate(pairwise(self.units))]
        return [each - each.mean(axis=0) for each in found]

    def simulate(
        self, slopes: np.ndarray, variances: np.ndarray, totals: np.ndarray, rows: int, rng: np.random.Generator
    ) -> np.ndarray:
        """Compositions (rows x classes) of samples with ``totals`` units at each stage.

        The pilot's units are redrawn. Their departures hold the noise of the stages below as well, so each
        stage's are rescaled until they give the influence its ``variances`` (Carpenter et al. 2003).
        """
        shares = np.tile(self.composition, (rows, 1))
        for departures, variance, total in zip(self.departures, variances, totals, strict=False):
            if (scatter := np.var(departures @ slopes)) > 0:
                drawn = rng.multinomial(int(total), np.full(len(departures), 1 / len(departures)), rows)
                shares += drawn @ departures * np.sqrt(variance / scatter / total)
        shares = np.maximum(shares, 0)
        scatter = self.composition @ (slopes - slopes @ self.composition) ** 2
        fish = int(np.clip(scatter / max(variances[-1], scatter / _MOST_FISH), 1, _MOST_FISH))
        return rng.multinomial(fish, shares / shares.sum(axis=1, keepdims=True)) / fish


def linearise(compositions: np.ndarray, results: np.ndarray) -> tuple[np.ndarray, float]:
    """The slopes of ``results`` on each class's share, and the variance of the results over that of the line.

    Least squares over samples as wide apart as real ones, since a catch curve has steps that a derivative misses.
    """
    centred, response = compositions - compositions.mean(axis=0), results - results.mean()
    sizes = np.sqrt(np.fmax(compositions.mean(axis=0), 1e-300))
    slopes = np.linalg.lstsq(centred / sizes, response, rcond=1e-8)[0] / sizes
    slopes[~compositions.any(axis=0)] = 0
    return slopes, float(response.var() / (centred @ slopes).var())
