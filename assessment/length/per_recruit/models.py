"""Per-recruit curves as functions of the counts and the life history."""

from dataclasses import dataclass, replace

import numpy as np

from assessment.biology.curves import age_at_length, logistic, weight_at_length
from assessment.biology.per_recruit import BevertonHolt, ThompsonBell, thompson_bell
from assessment.biology.reference_points import reference_points
from assessment.biology.selectivity import Selectivity, share_above
from assessment.biology.validation import unvalidated
from assessment.length.cohort.jones import JonesModel
from assessment.length.uncertainty import Model, Values

Curve = ThompsonBell | BevertonHolt

_CLASSES_ADDED = 8


@dataclass(frozen=True)
class FromCohort:
    """Fishing as Jones' analysis found it, so that ``f`` multiplies today's effort."""

    jones: JonesModel

    def curve(self, counts: np.ndarray, life: Values, minimum_size: float | None = None) -> Curve:
        sampled, linf, rows = self.jones.edges, life["linf"][:, None], len(counts)
        # Unfished, animals outgrow the sample, and some may spawn before they are first caught.
        steps = np.linspace(0, 1, _CLASSES_ADDED + 1)
        added = sampled[-1] + np.fmax(linf - sampled[-1], 0) * steps[1:]
        edges = np.hstack([np.tile(np.r_[sampled[0] * steps[:-1], sampled], (rows, 1)), added])
        f = self.jones.cohort(counts, life).f
        f = np.hstack([np.zeros((rows, _CLASSES_ADDED)), f, np.repeat(f[:, -1:], _CLASSES_ADDED, axis=1)])
        curve = _on_classes(edges, f, life, minimum_size)
        recruited = np.arange(f.shape[1]) >= _CLASSES_ADDED
        hatched = np.exp(curve.m * curve.years[:, ~recruited].sum(axis=1, keepdims=True))
        return replace(
            curve, weight=curve.weight * recruited * hatched, spawning_weight=curve.spawning_weight * hatched
        )


@dataclass(frozen=True)
class FromSelectivity:
    """Thompson & Bell under a stated curve, on classes that end at Linf; ``f`` is per year.

    ``factor`` turns the curve's lengths into the unit of ``edges``.
    """

    selectivity: Selectivity
    edges: np.ndarray
    factor: float = 1.0

    def curve(self, counts: np.ndarray, life: Values, minimum_size: float | None = None) -> Curve:
        linf = life["linf"][:, None]
        edges = np.fmin(np.r_[self.edges[:-1], np.inf], linf)
        return _on_classes(edges, self.selectivity.in_classes(edges / self.factor), life, minimum_size)


@dataclass(frozen=True)
class FromFirstCapture:
    """Beverton & Holt, with recruitment and first capture each given as an age or else as a length."""

    tr: float | None
    recruit_length: float
    tc: float | None
    lc: float

    def curve(self, counts: np.ndarray, life: Values, minimum_size: float | None = None) -> Curve:
        linf, k, t0 = life["linf"], life["k"], life.get("t0", 0.0)

        def age(length: float | np.ndarray) -> np.ndarray:
            return age_at_length(np.fmin(length / linf, 1 - 1e-9), 1.0, k, t0)

        tr = age(self.recruit_length) if self.tr is None else np.maximum(self.tr, t0)
        tc = age(minimum_size or self.lc) if self.tc is None or minimum_size else self.tc
        winf = _weights(linf[:, None], life)[:, 0]
        return BevertonHolt(winf, k, t0, life["m"], tr, np.maximum(tc, tr), age(life.get("maturity_l50", 0.0)))


@dataclass(frozen=True)
class PerRecruitModel:
    """Reference points, the curves at ``levels`` of ``f``, and what a change from today would bring.

    Today's ``f`` is ``current``: a number, or a model of the counts that gives "f"; None if it is unknown.
    """

    fishery: FromCohort | FromSelectivity | FromFirstCapture
    current: Model | float | None
    levels: np.ndarray
    effort_changes: np.ndarray
    minimum_sizes: np.ndarray
    spr_target: float = 0.4

    def __call__(self, counts: np.ndarray, life: Values) -> Values:
        curve = self.fishery.curve(counts, life)
        unfished, along = curve.at(0.0).spawning_biomass, curve.at(self.levels[:, None])
        found = vars(reference_points(curve, self.spr_target)) | {
            "yield_curve": along.yield_per_recruit.T,
            "biomass_curve": along.biomass.T,
            "spr_curve": (along.spawning_biomass / unfished).T,
        }
        if self.current is None:
            return found
        f = self.current(counts, life)["f"] if callable(self.current) else np.full(len(counts), self.current)
        now, changed = curve.at(f), curve.at(np.outer(1 + self.effort_changes / 100, f))
        sized = [self.fishery.curve(counts, life, size).at(f) for size in self.minimum_sizes]
        yields = np.reshape([each.yield_per_recruit for each in sized], (-1, len(f)))
        spawning = np.reshape([each.spawning_biomass for each in sized], (-1, len(f)))
        return found | {
            "f": f,
            "f_over_f_01": f / found["f_01"],
            "spr": now.spawning_biomass / unfished,
            "yield": now.yield_per_recruit,
            "biomass": now.biomass,
            "yield_by_effort": 100 * (changed.yield_per_recruit / now.yield_per_recruit - 1).T,
            "spr_by_effort": (changed.spawning_biomass / unfished).T,
            "yield_by_size": 100 * (yields / now.yield_per_recruit - 1).T,
            "spr_by_size": (spawning / unfished).T,
        }


def _on_classes(edges: np.ndarray, selectivity: np.ndarray, life: Values, minimum_size: float | None) -> ThompsonBell:
    lengths = (edges[:, :-1] + edges[:, 1:]) / 2
    maturity: float | np.ndarray = 1.0
    if "maturity_l50" in life:
        maturity = logistic(lengths, life["maturity_l50"][:, None], life["maturity_l95"][:, None])
    if minimum_size:
        selectivity = selectivity * share_above(edges, minimum_size)
    weight = _weights(lengths, life)
    return unvalidated(thompson_bell)(
        edges, selectivity, weight, linf=life["linf"], k=life["k"], m=life["m"], maturity=maturity
    )


def _weights(lengths: np.ndarray, life: Values) -> np.ndarray:
    """Grams, or without ``lw_a`` a share of the weight at Linf."""
    b = life["lw_b"][:, None] if "lw_b" in life else 3.0
    return weight_at_length(lengths, life["lw_a"][:, None] if "lw_a" in life else life["linf"][:, None] ** -b, b)
