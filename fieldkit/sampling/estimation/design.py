"""A stratified multistage sample: who is nested in whom, with what weight and what share of the variance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fieldkit.core.errors import InputError
from fieldkit.core.language import _

SingleUnit = Literal["adjust", "average", "certainty", "error"]
Refuse = Callable[[np.ndarray, int, str], None]


@dataclass(frozen=True)
class Stage:
    """One stage, by row. ``units`` labels the sampled units; None makes each row a unit.

    ``population`` is the number of units that they were drawn from, ``probability`` their inclusion
    probability; it outranks the population. With neither, the units count as drawn with replacement and are not
    raised. A population of 0 marks a row that stands for an empty parent, such as a trip with no catch.
    """

    units: ArrayLike | None = None
    population: ArrayLike | None = None
    probability: ArrayLike | None = None


@dataclass(frozen=True)
class Level:
    """The sampled units of one stage. Each array has a value for each unit.

    ``spread`` multiplies the unit's squared deviation in the variance, and ``peers`` counts the units of its
    parent that were drawn at random, itself among them; it is 0 for a unit that was certain to be drawn.
    ``parent_spread`` adds up, for each parent, the spread of its units that have peers.
    """

    parent: np.ndarray
    spread: np.ndarray
    peers: np.ndarray
    parents: int
    parent_spread: np.ndarray

    @property
    def single(self) -> np.ndarray:
        """The units that were drawn alone, and whose variance would count."""
        return self.peers == 1


@dataclass(frozen=True)
class Design:
    """``units[k]`` gives each row's stratum (k = 0) or its unit at stage k, numbered from 0.

    ``raised`` says whether the weights reach the whole population, so that totals have a meaning.
    """

    weight: np.ndarray
    units: tuple[np.ndarray, ...]
    levels: tuple[Level, ...]
    raised: bool


def multistage_design(
    stages: Sequence[Stage],
    strata: ArrayLike | None = None,
    *,
    weights: ArrayLike | None = None,
    single_unit: SingleUnit = "adjust",
    refuse: Refuse | None = None,
) -> Design:
    """Nest the stages in the strata; labels may restart in each stratum or parent.

    ``weights``, one for each row, replace those that the stages imply. A unit drawn alone gives no variance:
    ``single_unit`` measures it from zero ("adjust", which errs on the high side), gives it the others' mean
    variance ("average"), gives it none ("certainty") or refuses it ("error"). ``refuse(rows, stage, problem)``
    may raise a better-placed error than the default. Cochran (1977), chapter 11; Hájek (1964).
    """
    refuse = refuse or _refuse
    given = [strata, weights, *(value for s in stages for value in (s.units, s.population, s.probability))]
    lengths = {len(value) for value in given if np.ndim(value)}  # type: ignore[arg-type]
    if len(lengths) != 1 or 0 in lengths or not stages:
        raise InputError(_("A design needs at least one stage, and columns of one length."))
    (rows,) = lengths
    units = [np.zeros(rows, np.intp) if strata is None else nest(None, strata)]
    levels, weight, above = [], np.ones(rows), np.ones(units[0].max() + 1)
    for number, stage in enumerate(stages):
        unit = np.arange(rows) if stage.units is None else nest(units[-1], stage.units)
        parent = by_unit(unit, units[-1])
        fraction, factor = _fractions(stage, unit, parent, units[-1], number, refuse)
        level = _level(parent, fraction, above, single_unit)
        if single_unit == "error":
            problem = _("this is the only unit sampled here, so it gives no variance. Join strata, or set single_unit")
            refuse(level.single[unit], number, problem)
        levels.append(level)
        units.append(unit)
        weight *= factor[unit]
        above = above[parent] * fraction
    if weights is not None:
        own = np.asarray(weights, dtype=float)
        if not (np.isfinite(own) & (own >= 0)).all():
            raise InputError(_("Weights must be numbers, none of them missing or negative."))
        weight = np.where(weight > 0, own, 0.0)
    known = all(stage.population is not None or stage.probability is not None for stage in stages)
    return Design(weight, tuple(units), tuple(levels), known or weights is not None)


def restricted(design: Design, rows: np.ndarray) -> Design:
    """The design of some rows, such as one species, at a cost that depends on their number alone.

    The units left out have totals of zero. They still count in ``peers`` and ``parent_spread``, so the variances
    are those of a domain of the whole sample.
    """
    units, levels, parents = [design.units[0][rows]], [], np.arange(design.levels[0].parents)
    for level, whole in zip(design.levels, design.units[1:], strict=True):
        unit, kept = pd.factorize(whole[rows])
        parent = by_unit(unit, units[-1])
        levels.append(Level(parent, level.spread[kept], level.peers[kept], len(parents), level.parent_spread[parents]))
        units.append(unit)
        parents = kept
    return Design(design.weight[rows], tuple(units), tuple(levels), design.raised)


def nest(parent: np.ndarray | None, labels: Any) -> np.ndarray:
    """Number from 0 each pair of a parent and a label. A missing label is a label like any other."""
    codes, found = pd.factorize(labels if hasattr(labels, "dtype") else np.asarray(labels), use_na_sentinel=False)
    return codes if parent is None else pd.factorize(parent * len(found) + codes)[0]


def by_unit(unit: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each unit's value, from one of its rows."""
    found = np.empty(unit.max() + 1, values.dtype)
    found[unit[::-1]] = values[::-1]
    return found


def _fractions(
    stage: Stage, unit: np.ndarray, parent: np.ndarray, row_parent: np.ndarray, number: int, refuse: Refuse
) -> tuple[np.ndarray, np.ndarray]:
    """Each unit's sampling fraction, and the factor that raises it."""

    def constant(values: ArrayLike, within: np.ndarray) -> np.ndarray:
        by_row = np.broadcast_to(np.asarray(values, dtype=float), unit.shape)
        refuse(~np.isfinite(by_row), number, _("a value is needed here to raise the sample. Fill it in"))
        found = by_unit(within, by_row)
        problem = _("an earlier row of the same unit has another value. Make them agree, or check stages and strata")
        refuse(by_row != found[within], number, problem)
        return found

    fraction, empty = np.zeros(len(parent)), np.zeros(len(parent), bool)
    if stage.population is not None:
        size, sampled = constant(stage.population, row_parent), np.bincount(parent)
        problem = _(
            "this looks like a sampling fraction. Give the number of units that there were to choose from, or "
            "name the column under probabilities"
        )
        refuse(((size > 0) & (size < 1))[row_parent], number, problem)
        too_few = (size < sampled * (1 - 1e-9)) & ~((size == 0) & (sampled == 1))
        if too_few.any():
            problem = _(
                "the sample has {sampled} units, more than the population that it was drawn from. Correct the "
                "number, or look for rows that were entered twice",
                sampled=int(sampled[row_parent[too_few[row_parent].argmax()]]),
            )
            refuse(too_few[row_parent], number, problem)
        fraction, empty = (sampled / np.maximum(size, sampled))[parent], (size == 0)[parent]
    if stage.probability is not None:
        fraction = constant(stage.probability, unit)
        refuse(((fraction <= 0) | (fraction > 1))[unit], number, _("a probability must be above 0 and at most 1"))
    return fraction, np.where(empty, 0.0, 1 / np.where(fraction > 0, fraction, 1.0))


def _level(parent: np.ndarray, fraction: np.ndarray, above: np.ndarray, single_unit: SingleUnit) -> Level:
    spread = above[parent] * np.where(fraction > 1 - 1e-9, 0.0, 1 - fraction)
    drawn = np.bincount(parent, spread > 0, len(above)).astype(np.intp)
    peers = np.where(spread > 0, drawn[parent], 0)
    spread *= peers / np.maximum(peers - 1, 1)
    if single_unit == "certainty":
        spread[peers == 1] = 0
    elif single_unit == "average" and (drawn > 1).any():
        spread *= (peers > 1) * len(above) / (len(above) - (drawn == 1).sum())
    return Level(parent, spread, peers, len(above), np.bincount(parent, spread * (peers > 1), len(above)))


def _refuse(rows: np.ndarray, stage: int, problem: str) -> None:
    if rows.any():
        raise InputError(
            _("Stage {stage}, row {row}: {problem}.", stage=stage + 1, row=str(rows.argmax() + 1), problem=problem)
        )
