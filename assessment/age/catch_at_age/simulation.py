"""A known stock, fished and sampled year by year: the truth of self-tests, examples and closed loops."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from assessment.age.catch_at_age.data import FISHERY, Biology, StockData
from assessment.age.catch_at_age.equations import age_key, length_key
from assessment.age.catch_at_age.parameters import log_sd
from assessment.age.catch_at_age.recruitment import Productivity, relative_recruits
from assessment.biology.curves import baranov_catch, survivors_at_age


@dataclass(frozen=True)
class Truth:
    """``biology`` has one value an age; ``selectivity`` and ``catchability`` are by fleet. ``r0`` is in millions.

    ``ratio`` is the compensation ratio of ``curve``; ``growth`` is linf (cm), k, t0 and the CV of length at age.
    """

    biology: Biology
    selectivity: dict[str, np.ndarray]
    catchability: dict[str, float]
    r0: float
    curve: str = "mean"
    ratio: float = np.inf
    sigma_r: float = 0.6
    autocorrelation: float = 0.0
    growth: tuple[Any, ...] = ()

    @property
    def productivity(self) -> Productivity:
        return Productivity(self.biology.schedule(self.selectivity[FISHERY]), self.r0, self.curve, self.ratio)


@dataclass(frozen=True)
class Past:
    """Where a simulation starts: the year's position, and the year before's numbers (millions) and F.

    ``spawning_t`` are the spawning biomasses so far, and ``deviation`` the last one of log recruitment.
    """

    position: int
    numbers: np.ndarray
    f: float
    spawning_t: tuple[float, ...]
    deviation: float = 0.0

    @classmethod
    def at_equilibrium(cls, truth: Truth, f: float) -> "Past":
        stock = truth.productivity
        recruits = stock.recruits(stock.schedule.spawning_per_recruit(f))
        return cls(0, recruits * stock.schedule.survivors(f), f, (stock.equilibrium(f)[0],))


@dataclass
class Simulation:
    """Fills in ``data`` from ``past.position`` on, wherever ``plan`` has an index or a sample size.

    Every random number is tied to its year, so that runs with one ``seed`` differ only by how they are fished.
    """

    truth: Truth
    plan: StockData
    past: Past
    seed: int
    data: StockData = field(init=False)

    def __post_init__(self) -> None:
        past, plan, stock = self.past, self.plan, self.truth.productivity
        self.position, self.spawning_t, self._deviation = past.position, list(past.spawning_t), past.deviation
        self.data = plan.until(int(plan.years[0]) + self.position - 1)
        self._unfished_t = stock.unfished_t
        self._normal = np.random.default_rng([self.seed, 0]).standard_normal((len(plan.years), 2 + len(plan.surveys)))
        times = {survey.name: float(np.median(survey.time)) for survey in plan.surveys} | {FISHERY: 0.5}
        self._keys = [
            self._length_key(each.classes, times[each.fleet]) if each.by_length else age_key(plan.ages, each.classes)
            for each in plan.compositions
        ]
        self.numbers = past.numbers
        self._advance(past.f)

    def _length_key(self, lengths: np.ndarray, time: float) -> np.ndarray:
        return np.array(length_key(self.plan.ages + time, lengths, *self.truth.growth))

    def caught_at_length(self, lengths: np.ndarray) -> np.ndarray:
        """Last year's catch (millions) by mid-length, with the fish growing and dying through its four quarters."""
        times = np.arange(0.125, 1, 0.25)
        alive = np.exp(-np.outer(times, self._last_z))
        caught = self._last_catch * alive / alive.sum(axis=0)
        return np.sum(
            [part @ self._length_key(lengths, time) for part, time in zip(caught, times, strict=True)], axis=0
        )

    def rng(self, purpose: int) -> np.random.Generator:
        """This year's random numbers; 1 is taken for the compositions."""
        return np.random.default_rng([self.seed, purpose, self.position])

    def fish(self, f: float) -> float:
        """Take a year at the fully selected ``f``, record its data and return the true catch in tonnes."""
        truth, plan, year, life = self.truth, self.plan, self.position, self.truth.biology
        z = life.m + f * truth.selectivity[FISHERY]
        seen = {FISHERY: self._caught(f)}
        catch_t = float(seen[FISHERY] @ life.catch_weight_g)
        self.data.landings_t[year] = catch_t * np.exp(log_sd(plan.landings_cv[year]) * self._normal[year, 1])
        for i, (survey, record) in enumerate(zip(plan.surveys, self.data.surveys, strict=True)):
            seen[survey.name] = truth.selectivity[survey.name] * self.numbers * np.exp(-survey.time[year] * z)
            if np.isfinite(survey.index[year]):
                index = truth.catchability[survey.name] * seen[survey.name] @ getattr(life, survey.weight)
                record.index[year] = index * np.exp(log_sd(survey.cv[year]) * self._normal[year, 2 + i])
        rng = self.rng(1)
        for each, key in zip(self.data.compositions, self._keys, strict=True):
            found = seen[each.fleet] @ key
            if each.sample_size[year] > 0 and found.sum() > 0:
                each.counts[year] = rng.multinomial(max(round(each.sample_size[year]), 1), found / found.sum())
        alive = self.numbers * np.exp(-life.spawning_time * z)
        self.spawning_t.append(float(alive @ (life.stock_weight_g * life.maturity)))
        self.position += 1
        self._advance(f)
        return catch_t

    def _caught(self, f: float) -> np.ndarray:
        return np.asarray(self.numbers * baranov_catch(f * self.truth.selectivity[FISHERY], self.truth.biology.m))

    def _advance(self, f: float) -> None:
        truth, memory = self.truth, self.truth.autocorrelation
        self._last_catch, self._last_z = self._caught(f), truth.biology.m + f * truth.selectivity[FISHERY]
        self.numbers = survivors_at_age(self.numbers, self._last_z, True)
        shock = truth.sigma_r * np.sqrt(1 - memory**2) * self._normal[self.position, 0]
        self._deviation = memory * self._deviation + shock
        parents = self.spawning_t[-min(max(self.plan.ages[0], 1), len(self.spawning_t))]
        expected = truth.r0 * relative_recruits(truth.curve, truth.ratio, parents / self._unfished_t)
        self.numbers[0] = expected * np.exp(self._deviation - truth.sigma_r**2 / 2)


def simulate_stock(truth: Truth, plan: StockData, f: np.ndarray, seed: int) -> Simulation:
    """Fish at each ``f`` in turn, after some years at the first, which give the stock its uneven year classes."""
    warming = Simulation(truth, plan, Past.at_equilibrium(truth, f[0]), seed + 1)
    for _year in range(min(len(plan.ages), len(plan.years) - 1)):
        warming.fish(f[0])
    past = replace(warming.past, numbers=warming.numbers, spawning_t=tuple(warming.spawning_t))
    simulation = Simulation(truth, plan, past, seed)
    for rate in f:
        simulation.fish(rate)
    return simulation
