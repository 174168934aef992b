"""From the study to the per-recruit model that it asks for."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from assessment.length.cohort.analysis import terminal_variants
from assessment.length.data import FishingAtLength, FishingMortality
from assessment.length.mortality.models import LENGTH_METHODS, MortalityFromLengths
from assessment.length.per_recruit.models import FromCohort, FromFirstCapture, FromSelectivity, PerRecruitModel
from assessment.length.per_recruit.settings import PerRecruitSettings
from assessment.length.uncertainty import Group, Life, Model, Sample
from assessment.length.uncertainty.life import MATURITY, WEIGHT, length_factor, life_of
from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.study import Context

_TIMES_TODAY = np.linspace(0, 3, 13)


@dataclass(frozen=True)
class Inputs:
    """``sampled`` says that the result depends on the length sample; lengths are in ``sample.unit``.

    ``factor`` turns the study file's lengths into that unit.
    """

    model: PerRecruitModel
    sample: Sample
    life: Life
    variants: list[Model]
    sampled: bool
    factor: float

    @property
    def relative(self) -> bool:
        """Whether ``f`` is a multiple of today's effort."""
        return isinstance(self.model.fishery, FromCohort)


def gather(settings: PerRecruitSettings, context: Context) -> Inputs:
    relative = settings.model == "thompson_bell" and settings.selectivity is None
    if relative and context.get(FishingAtLength) is None:
        raise InputError(
            _(
                "Say how the stock is fished: add a [cohort] table, or selectivity = {{ l50 = ..., l95 = ... }}, or "
                'model = "beverton_holt" with {key}.',
                key="lc",
            )
        )
    earlier: Any = (
        context.get(FishingAtLength if relative else FishingMortality) if settings.current_f is None else None
    )
    unit = (earlier and earlier.sample.unit) or context.species.length_unit or _unit_of_growth(context)
    required, optional = ["linf", "m"] if relative else ["linf", "k", "m"], ["k", *WEIGHT, *MATURITY]
    optional += ["t0"] if settings.model == "beverton_holt" else []
    life = life_of(context, unit, settings.replicates, required, optional)
    factor, linf = length_factor(context, unit), life.values["linf"]
    sizes = np.multiply(settings.minimum_size or [], factor)
    if settings.minimum_size is None and "maturity_l50" in life.values:
        sizes = np.array([float(f"{life.values['maturity_l50']:.3g}")])
    for name, lengths in {
        "recruit_length": settings.recruit_length,
        "lc": settings.lc,
        "minimum_size": settings.minimum_size,
    }.items():
        if lengths and np.max(lengths) * factor >= linf:
            raise InputError(_("{name} must be below linf, {linf} {unit}.", name=name, linf=linf, unit=unit))
    step = float(f"{life.fixed()['m'][0] / 4:.1g}")
    levels = np.array(settings.f) if settings.f else _TIMES_TODAY if relative else np.round(step * np.arange(17), 10)
    model = PerRecruitModel(
        FromCohort(earlier.model) if relative and earlier else _stated_fishery(settings, factor, linf),
        1.0 if relative else earlier.model if earlier else settings.current_f,
        levels,
        np.array(settings.effort_change, float),
        sizes,
        settings.spr_target,
    )
    if earlier is None:
        n_draws = settings.replicates if life.draws else 2
        return Inputs(
            model, Sample(np.zeros(2), unit, (Group(np.ones(1), np.ones((n_draws, 1)), 0.0),)), life, [], False, factor
        )
    variants: list[Model] = []
    if relative:
        variants = [replace(model, fishery=FromCohort(each)) for each in terminal_variants(earlier.model)]
    elif isinstance(earlier.model, MortalityFromLengths):
        others = [each for each in LENGTH_METHODS if each != earlier.model.method]
        variants = [replace(model, current=replace(earlier.model, method=each)) for each in others]
    sample = earlier.sample.first(settings.replicates)
    return Inputs(model, replace(sample, unit=unit), life, variants, bool(earlier.sample.unit), factor)


def _unit_of_growth(context: Context) -> str:
    context.species.require("linf")
    return context.species.used["linf"].length_unit or "cm"


def _stated_fishery(settings: PerRecruitSettings, factor: float, linf: float) -> FromSelectivity | FromFirstCapture:
    start = (settings.recruit_length or 0.0) * factor
    if settings.selectivity is None:
        return FromFirstCapture(settings.tr, start, settings.tc, (settings.lc or 0.0) * factor)
    width = settings.class_width * factor if settings.class_width else linf / 100
    limits.check("length_classes", (linf - start) / width, "class_width")
    # The classes reach past Linf, for the draws of it that are larger.
    edges = np.arange(start, 1.2 * linf + width, width)
    if settings.selectivity.in_classes(edges[edges <= linf] / factor).max(initial=0) < 0.01:
        raise InputError(_("This selectivity catches almost nothing below linf. Check its values and their unit."))
    return FromSelectivity(settings.selectivity, edges, factor)
