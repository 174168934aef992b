"""The verdict from lengths on sound samples and under broken assumptions. All the data are simulated.

A stock is followed by quarter-year cohorts in 41 growth types. Its life history is given with the errors of a
measured one, and with their standard errors, unless the scenario says otherwise. The truth is the SPR of today's F.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.checks_accuracy import Trial
from fieldkit.study.run import Run

FISH, TRIPS, STEP, TARGET = 1500, 30, 0.25, 0.4
ERRORS = {"linf": 0.04, "m_over_k": 0.15, "maturity_l50": 0.05}
_TYPES = np.linspace(-2.5, 2.5, 41)


@dataclass(frozen=True)
class Fishery:
    """Lengths are shares of ``linf``. The fields from ``strong_class`` on are the broken assumptions."""

    linf: float
    k: float
    m_over_k: float
    maturity: float
    sl50: float
    f_over_m: float
    strong_class: float = 1.0
    recruitment_sd: float = 0.0
    one_season: bool = False
    m_exponent: float = 0.0
    emigrants: float = 0.0
    discarded: float = 0.0
    former_f: float = 1.0
    trip_tilt: float = 0.0

    @classmethod
    def drawn(cls, rng: np.random.Generator) -> "Fishery":
        maturity, f_over_m = rng.uniform(0.5, 0.65), np.exp(rng.uniform(np.log(0.2), np.log(3)))
        linf, k, m_over_k = rng.uniform(30, 90), rng.uniform(0.15, 0.5), rng.uniform(1, 2.2)
        return cls(linf, k, m_over_k, maturity, maturity * rng.uniform(0.7, 1.05), f_over_m)

    @property
    def ages(self) -> np.ndarray:
        return np.arange(STEP / 2, 8 / (self.k * self.m_over_k), STEP)

    @property
    def lengths(self) -> np.ndarray:
        return (1 + 0.1 * _TYPES)[:, None] * -np.expm1(-self.k * self.ages)

    def selected(self) -> np.ndarray:
        return _ogive(self.lengths, self.sl50, 0.1) * (1 - self.emigrants * _ogive(self.lengths, 0.75, 0.12))

    def numbers(self, f_over_m: float, former: float = 1.0) -> np.ndarray:
        """Types x ages. Until two years ago, fishing was ``former`` times today's."""
        m = self.k * self.m_over_k
        natural = m * np.fmin((self.lengths / self.maturity) ** -self.m_exponent, 5)
        fished, recent = _so_far(m * f_over_m * self.selected()), round(2 / STEP)
        before = np.pad(fished, ((0, 0), (recent, 0)))[:, :-recent]
        return np.exp(-(_TYPES[:, None] ** 2) / 2 - _so_far(natural) - fished - (former - 1) * before)

    def spr(self) -> float:
        eggs = _ogive(self.lengths, self.maturity, 0.15 * self.maturity) * self.lengths**3
        return float((self.numbers(self.f_over_m) * eggs).sum() / (self.numbers(0) * eggs).sum())

    def sample(self, rng: np.random.Generator) -> pd.DataFrame:
        years = self.ages.astype(int)
        strength = np.exp(self.recruitment_sd * rng.standard_normal(years[-1] + 4))
        strength[int(-np.log1p(-self.sl50) / self.k) + rng.integers(4)] *= self.strong_class
        catch = self.numbers(self.f_over_m, self.former_f) * self.selected() * strength[years]
        if self.one_season:
            catch = catch * (np.arange(len(years)) % 4 == rng.integers(4))
        lengths, catch = self.lengths.ravel(), catch.ravel()
        mean = np.average(lengths, weights=catch)
        catch = catch * (1 - self.discarded * (1 - _ogive(lengths, mean, 0.1)))
        scores = np.clip((lengths - mean) / np.sqrt(np.average((lengths - mean) ** 2, weights=catch)), -3, 3)
        trips = 6 if self.trip_tilt else TRIPS
        shares = catch * np.exp(self.trip_tilt * rng.standard_normal((trips, 1)) * scores)
        fish = np.concatenate([rng.choice(lengths, FISH // trips, p=each / each.sum()) for each in shares])
        return pd.DataFrame({"length_cm": np.round(self.linf * (fish + rng.normal(0, 0.005, len(fish))), 1)})


def _ogive(lengths: np.ndarray, half: float, width: float) -> np.ndarray:
    return 1 / (1 + 19 ** (-(lengths - half) / width))


def _so_far(rates: np.ndarray) -> np.ndarray:
    return STEP * (np.cumsum(rates, axis=1) - rates / 2)


def _is_right(spr: float, run: Run) -> bool | None:
    rows = run["verdict"].estimates.set_index("quantity")["estimate"]
    return bool((rows["probability_overfishing"] > 0.5) == (spr < TARGET)) if rows["conclusive"] else None


def trial(rng: np.random.Generator, borrowed: dict[str, float] | None = None, **broken: float) -> Trial:
    """``borrowed`` values are off by this share, up or down, and are given without an error."""
    if broken.get("former_f"):
        broken = broken | {"former_f": broken["former_f"] ** rng.choice([-1.0, 1.0])}
    fishery = replace(Fishery.drawn(rng), **broken)  # type: ignore[arg-type]
    true = {"linf": fishery.linf, "m_over_k": fishery.m_over_k, "maturity_l50": fishery.linf * fishery.maturity}
    values = {name: value * np.exp(ERRORS[name] * rng.standard_normal()) for name, value in true.items()}
    species: dict[str, object] = {name: {"value": each, "se": ERRORS[name] * each} for name, each in values.items()}
    species |= {name: true[name] * (1 + off) ** rng.choice([-1.0, 1.0]) for name, off in (borrowed or {}).items()}
    study = {
        "species": species | {"length_unit": "cm"},
        "lengths": {"file": fishery.sample(rng)},
        "lbspr": {"replicates": 100},
        "verdict": {},
    }
    return Trial(study, partial(_is_right, fishery.spr()))


SCENARIOS: dict[str, Callable[[np.random.Generator], Trial]] = {
    "sound": trial,
    "a year class four times the usual": partial(trial, strong_class=4),
    "recruitment that varies (sd of logs 0.6)": partial(trial, recruitment_sd=0.6),
    "linf off by 10 %, given as exact": partial(trial, borrowed={"linf": 0.1}),
    "M/K off by 40 %, given as exact": partial(trial, borrowed={"m_over_k": 0.4}),
    "one season sampled, with one spawning a year": partial(trial, one_season=True),
    "M inversely proportional to length": partial(trial, m_exponent=1),
    "70 % of the large fish leave the grounds": partial(trial, emigrants=0.7),
    "70 % of the smaller half are discarded dead": partial(trial, discarded=0.7),
    "six unlike trips, not recorded": partial(trial, trip_tilt=0.5),
    "F doubled or halved two years ago": partial(trial, former_f=2),
}
