"""The Monte Carlo search for pairs of r and K whose trajectories pass through the prior ranges."""

import math
from dataclasses import dataclass, field

import numpy as np

from assessment.series.cmsy.priors import CmsyPriors, Range, smoothed_catch
from assessment.series.series import Series
from fieldkit.core.errors import InputError
from fieldkit.core.language import _

PROCESS_SD = 0.1
_CATCH_CV = 0.1
_COLLAPSED = 0.01
_PAIRS = 10_000
_FEWEST = 10
# Trajectories in one pass: few enough to stay in the processor's cache.
_BLOCK = 40_000


@dataclass
class Search:
    """The viable trajectories so far: ``r``, ``k`` (over the largest catch) and B / K by year and one more."""

    series: Series
    priors: CmsyPriors
    rng: np.random.Generator
    r: np.ndarray = field(default_factory=lambda: np.empty(0))
    k: np.ndarray = field(default_factory=lambda: np.empty(0))
    paths: list[np.ndarray] = field(default_factory=list)
    tries: int = 3
    starts: int = 11
    error_factor: float = 1.0
    # The least and greatest B / K that came to each range, to say which one cannot be met.
    reached: dict[str, Range] = field(default_factory=dict)

    def run(self) -> None:
        """The first sample, then the extra ones of the published code."""
        r_low, r_high = r_range = self.priors.r_range
        k_low, k_high = (float(f"{k / self.series.scale_t:.10g}") for k in self.priors.k_range_t)
        self.add(_PAIRS, r_range, (k_low, k_high))
        if ((self.k < 1.1 * k_low) & (self.r < (r_low + r_high) / 2)).sum() > 10:
            k_low /= 2
            self.add(_PAIRS, r_range, (k_low, k_high))
        rounds, k_range = 0, (k_low, k_high)
        while len(self.r) <= 1000 and rounds < 3:
            rounds, self.tries = rounds + 1, 6
            if len(self.r):
                k_range = math.sqrt(k_range[0] * self.k.min()), math.sqrt(k_range[1] * self.k.max())
            if rounds == 2 and len(self.r) < 50:
                self.error_factor, self.starts = 2.0, 21
            self.add(_PAIRS * rounds, r_range, k_range)
            if rounds == 2 and not len(self.r):
                break
        if len(self.r) < _FEWEST:
            raise InputError(self._why_none())
        if (self.r > 0.9 * r_high).sum() < 5:
            r_from = float(np.quantile(self.r, 0.6))
            batches = (1, 2)[rounds] if rounds < 2 else 3 if len(self.r) > 500 else 6
            self.add(batches * _PAIRS, (r_from, r_high), (0.8 * self.k.min(), self.k[self.r >= r_from].max()))

    def add(self, pairs: int, r_range: Range, k_range: Range) -> None:
        r, k = (
            np.repeat(low * (high / low) ** self.rng.random(pairs), self.starts) for low, high in (r_range, k_range)
        )
        start = np.tile(np.linspace(*self.priors.start_depletion, self.starts), pairs)
        start *= np.exp(self.rng.normal(0, 0.1 * PROCESS_SD * self.error_factor, len(start)))
        for first in range(0, len(r), _BLOCK):
            waiting = np.arange(first, min(first + _BLOCK, len(r)))
            for _try in range(self.tries):
                passed, paths = self._project(r[waiting], k[waiting], start[waiting])
                self.r, self.k = np.append(self.r, r[waiting[passed]]), np.append(self.k, k[waiting[passed]])
                self.paths.append(paths)
                waiting = np.delete(waiting, passed)

    def _project(self, r: np.ndarray, k: np.ndarray, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which trajectories are viable, and their paths. Each is dropped in the year it fails."""
        priors, catch = self.priors, smoothed_catch(self.series)
        catch_sd = self.error_factor * np.sqrt(np.log1p(np.maximum(self.series.catch_cv, _CATCH_CV) ** 2))
        gates = {priors.middle_year - int(self.series.years[0]): "middle_depletion", len(catch) - 1: "end_depletion"}
        r, per_k, now = r.astype(np.float32), (1 / k).astype(np.float32), start.astype(np.float32)
        history: list[tuple[np.ndarray, np.ndarray]] = []
        for year in range(len(catch)):
            viable = now >= _COLLAPSED
            if (name := gates.get(year)) and viable.any():
                low, high = self.reached.get(name, (np.inf, 0))
                self.reached[name] = min(low, float(now[viable].min())), max(high, float(now.max()))
                low, high = getattr(priors, name)
                viable &= (now >= low) & (now <= high)
            kept = np.flatnonzero(viable)
            if len(kept) < len(now):
                now, r, per_k = now[kept], r[kept], per_k[kept]
            history.append((kept, now))
            process, reporting = self._normals(len(now))
            growth = np.minimum(4 * now, 1) * r * now * (1 - now) * np.exp(PROCESS_SD * self.error_factor * process)
            now = now + growth - float(catch[year]) * per_k * np.exp(float(catch_sd[year]) * reporting)
        place, path = np.arange(len(now)), [np.maximum(now, _COLLAPSED)]
        for kept, values in reversed(history):
            path.append(values[place])
            place = kept[place]
        return place, np.array(path[::-1]).T

    def _normals(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Box-Muller, which in single precision is several times quicker than numpy's normal sampler."""
        uniform = self.rng.random((2, count), dtype=np.float32)
        radius, angle = np.sqrt(-2 * np.log(1 - uniform[0])), 2 * math.pi * uniform[1]
        return radius * np.cos(angle), radius * np.sin(angle)

    def _why_none(self) -> str:
        if not self.reached:
            return _(
                "The priors leave no viable trajectory: the catches empty the stock by {year}. Raise "
                "start_depletion, k_range_t or the resilience.",
                year=self.priors.middle_year,
            )
        name = list(self.reached)[-1]
        low, high = self.priors.middle_depletion
        if name == "middle_depletion" and low < self.reached[name][1] and high > self.reached[name][0]:
            return _(
                "The priors leave no viable trajectory: every stock within middle_depletion in {year} is emptied by "
                "the later catches. Raise middle_depletion, k_range_t or the resilience.",
                year=self.priors.middle_year,
            )
        low, high = getattr(self.priors, name)
        return _(
            "The priors leave too few viable trajectories ({count}): {name} asks for {low} to {high}, and the other "
            "priors and the catches give {least:.2f} to {most:.2f}. Revise {name}, or the priors before it.",
            count=len(self.r),
            name=name,
            low=low,
            high=high,
            least=self.reached[name][0],
            most=self.reached[name][1],
        )
