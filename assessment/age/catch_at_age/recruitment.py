"""Stock-recruit curves and the reference points that follow from them.

A curve is set by its compensation ratio (Goodyear 1980): recruits per spawner near zero over those without fishing.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from assessment.biology.reference_points import AgeSchedule

DEFAULT_SPR = 0.4
LIMIT_SHARE = 0.5  # of the target biomass


def compensation_ratio(curve: str, steepness: float) -> float:
    return (5 * steepness) ** 1.25 if curve == "ricker" else 4 * steepness / max(1 - steepness, 1e-6)


def steepness_of(curve: str, ratio: Any) -> Any:
    return ratio**0.8 / 5 if curve == "ricker" else ratio / (ratio + 4)


def relative_recruits(curve: str, ratio: Any, depletion: Any) -> Any:
    """R / R0 at spawning biomass over its unfished value; numbers, arrays or CasADi expressions."""
    if curve == "beverton_holt":
        return ratio * depletion / (1 + (ratio - 1) * depletion)
    return depletion * ratio ** (1 - depletion) if curve == "ricker" else 1 + 0 * depletion


@dataclass(frozen=True)
class Productivity:
    """A stock at equilibrium. ``r0`` is in millions and the schedule's weights in grams, so biomass is in tonnes."""

    schedule: AgeSchedule
    r0: float
    curve: str = "mean"
    ratio: float = np.inf

    @property
    def unfished_t(self) -> float:
        return self.r0 * float(self.schedule.spawning_per_recruit(0.0))

    def recruits(self, spawning_per_recruit: np.ndarray) -> np.ndarray:
        if self.curve == "mean":
            return np.full_like(spawning_per_recruit, self.r0)
        spr = np.maximum(spawning_per_recruit * self.r0 / self.unfished_t, 1e-300)
        if self.curve == "ricker":
            return self.r0 * np.maximum(1 + np.log(spr) / np.log(self.ratio), 0) / spr
        return self.r0 * np.maximum(self.ratio * spr - 1, 0) / (self.ratio - 1) / spr

    def equilibrium(self, f: float) -> tuple[float, float]:
        """Spawning biomass and yield under a constant F."""
        per_recruit = self.schedule.spawning_per_recruit(f)
        recruits = self.recruits(per_recruit)
        return float(recruits * per_recruit), float(recruits * self.schedule.yield_per_recruit(f))

    def f_msy(self) -> float:
        return np.nan if self.curve == "mean" else self.schedule.f_msy(self.recruits)

    def f_target(self, spr: float | None) -> float:
        """The F that leaves ``spr``; without one, Fmsy, or the default SPR if there is no curve."""
        return self.f_msy() if spr is None and self.curve != "mean" else self.schedule.f_spr(spr or DEFAULT_SPR)
