"""Catch curves on ages for each year or group, with plus groups and an age-length key."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from assessment.biology.validation import unvalidated
from assessment.length.mortality.ages import Aged
from assessment.length.mortality.catch_curves import CatchCurve, catch_curve_on_ages, chapman_robson
from assessment.length.mortality.settings import MortalitySettings
from assessment.length.uncertainty import Group, Sample
from assessment.length.uncertainty.life import standard_scores
from assessment.length.uncertainty.members import chosen_members, memberships, rival_members, years_covered
from assessment.length.uncertainty.parts import choose_parts, domed_gears
from assessment.length.uncertainty.sample import headline_of
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.lengths import LengthFrequencies, group_rows
from fieldkit.study import Check, Context

Curves = dict[str, CatchCurve]

_KEY_REPLICATES = 100


@dataclass(frozen=True)
class OnAges:
    """The one column of each group of ``sample`` holds its Z by ``method``; ``curves`` are each group's."""

    method: str
    sample: Sample
    curves: list[Curves]
    checks: list[Check]


def curves_on_ages(ages: np.ndarray, numbers: np.ndarray, plus: float, ends: list[float] | None) -> Curves:
    """Each method's curve between the ``ends``, or else from the most abundant age to the oldest.

    Animals of age ``plus`` or more form a plus group, which the regressions leave out.
    """
    exact = (ages < plus) & (numbers > 0)
    first, last = ends or (ages[np.argmax(numbers * exact)], np.inf)
    used = exact & (ages >= first) & (ages <= last)
    if used.sum() < 3:
        raise InputError(
            _("A catch curve needs animals of at least three ages from {first} on. Check age_range.", first=first)
        )
    older, ages, counts = numbers[ages >= plus].sum() * (plus <= last), ages[used], numbers[used]
    curves = {
        "regression": unvalidated(catch_curve_on_ages)(ages, counts),
        "weighted": unvalidated(catch_curve_on_ages)(ages, counts, weighted=True),
    }
    if older:
        ages, counts = np.r_[ages, plus], np.r_[counts, older]
    steps = np.rint(ages - ages[0]).astype(int)
    if np.allclose(ages - ages[0], steps):
        whole = np.bincount(steps, counts)
        curves["chapman_robson"] = unvalidated(chapman_robson)(
            ages[0] + np.arange(len(whole)), whole, plus_group=bool(older)
        )
    return curves


def on_ages(aged: Aged, settings: MortalitySettings, context: Context) -> OnAges:
    table = _Table.of(aged, context.rng("age_length_key"))
    choices = choose_parts(table.numbers)
    keys, members = memberships(table.numbers.samples, settings.by)
    whole, unsexed, share = chosen_members(table.numbers, keys, members, choices)
    weights = whole[..., None] + unsexed[..., None] * share
    curves = [table.curves(weights[0], settings.age_range)]
    method = settings.z_method or list(curves[0])[-1]
    if method not in curves[0]:
        raise InputError(_('chapman_robson needs ages a whole year apart. Set z_method = "weighted".'))
    if np.isnan(_z(curves[0], method)):
        raise InputError(
            _("The slope of the catch curve is not negative, so it gives no Z. Set age_range past the peak.")
        )
    curves += [table.curves_if_any(each, settings.age_range) for each in weights[1:]]
    scores = standard_scores(context.study_seed, "z", settings.replicates)

    def group(found: Curves, rows: np.ndarray, own: dict[str, Any]) -> Group:
        z = _z(found, method)
        draws = z * np.exp((found[method].se if z > 0 else np.nan) / z * scores)
        return Group(np.array([z]), draws[:, None], float(rows @ table.numbers.measured), own)

    groups = [group(*each) for each in zip(curves, whole + unsexed / 2, keys, strict=True)]
    main = headline_of(groups, years_covered(table.numbers.samples))
    main = main if groups[main].counts[0] > 0 else 0
    rivals = tuple(
        group(table.curves_if_any(rows[:, None], settings.age_range), rows, key)
        for key, rows in rival_members(table.numbers.samples, members[main], choices)
    )
    sample = Sample(
        np.zeros(2),
        "",
        tuple(groups),
        float(min(curves[main][method].degrees_of_freedom, 1e6)),
        main,
        choices=choices,
        rivals=rivals,
        domed=() if settings.flat_topped else domed_gears(table.numbers, whole[main]),
    )
    return OnAges(method, sample, curves, [*aged.checks, *table.heap_checks(weights[main], settings.age_range)])


def _z(curves: Curves, method: str) -> float:
    # Chapman and Robson's formula gives a number even when the catch rises with age.
    return float(curves[method].z + 0 * curves["regression"].z) if method in curves else np.nan


@dataclass(frozen=True)
class _Table:
    """``numbers`` has ages for classes, and replicates if a key raised them. ``plus`` is each sample's plus age."""

    ages: np.ndarray
    numbers: LengthFrequencies
    plus: np.ndarray

    @classmethod
    def of(cls, aged: Aged, rng: np.random.Generator) -> "_Table":
        ages, place = np.unique(aged.frame["age"], return_inverse=True)
        (index, samples), counts = group_rows(aged.samples), aged.frame["count"].to_numpy(float)

        def tallied(values: np.ndarray) -> np.ndarray:
            return np.bincount(index * len(ages) + place, values, len(samples) * len(ages)).reshape(-1, len(ages))

        numbers = LengthFrequencies(np.r_[ages, ages[-1] + 1], tallied(counts), samples, tallied(counts).sum(1), "cm")
        if key := aged.key:
            replicates = np.array([tallied(key.replicate(counts, rng)) for _i in range(_KEY_REPLICATES)])
            numbers = replace(numbers, counts=tallied(key.raised(counts)), replicates=replicates)
        plus = np.full(len(samples), np.inf)
        np.minimum.at(plus, index, np.where(aged.frame["plus"], aged.frame["age"], np.inf))
        return cls(ages, numbers, plus)

    def curves(self, weights: np.ndarray, ends: list[float] | None) -> Curves:
        """For the samples with these ``weights``. With a key, the error is at least that of its replicates."""
        numbers = (weights * self.numbers.counts).sum(axis=0)
        plus = min(self._plus_age(weights), self._heap(weights, ends))
        curves = curves_on_ages(self.ages, numbers, plus, ends)
        if self.numbers.replicates is None:
            return curves
        ends = ends or [curves["regression"].ages[0], np.inf]
        drawn = [curves_on_ages(self.ages, each, plus, ends) for each in (weights * self.numbers.replicates).sum(1)]
        errors = {name: np.ma.masked_invalid([each[name].z for each in drawn]).std() for name in curves}
        return {name: replace(each, se=np.fmax(each.se, float(errors[name]))) for name, each in curves.items()}

    def curves_if_any(self, weights: np.ndarray, ends: list[float] | None) -> Curves:
        """A group too thin for a curve is left blank, and a check names it."""
        with suppress(InputError):
            return self.curves(weights, ends)
        return {}

    def heap_checks(self, weights: np.ndarray, ends: list[float] | None) -> Iterator[Check]:
        if np.isfinite(age := self._heap(weights, ends)):
            detail = _(
                "The last age, {age}, has far more animals than it should, and is taken as a plus group.", age=age
            )
            yield Check(
                _("Plus group"), False, detail, _("If it is one, write it with a plus sign; if not, set age_range.")
            )

    def _plus_age(self, weights: np.ndarray) -> float:
        """Samples with different plus groups are pooled at the youngest."""
        return float(self.plus[weights.any(axis=1)].min(initial=np.inf))

    def _heap(self, weights: np.ndarray, ends: list[float] | None) -> float:
        """The last age, if the numbers fall towards it and then rise as those of an unmarked plus group do."""
        numbers = (weights * self.numbers.counts).sum(axis=0)
        filled = np.flatnonzero(numbers)
        if ends or len(filled) < 4 or np.isfinite(self._plus_age(weights)):
            return np.inf
        earlier, before, last = numbers[filled[-3:]]
        expected = before * before / earlier
        heaped = before < earlier and last > max(1.5 * expected + 4 * np.sqrt(expected), 10, 0.02 * numbers.sum())
        return float(self.ages[filled[-1]]) if heaped and numbers[filled[:-1]].argmax() < len(filled) - 3 else np.inf
