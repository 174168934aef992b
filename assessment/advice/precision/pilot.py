"""The pilot, estimated and assessed as the real sample will be."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from assessment.advice.precision.influence import PilotFish
from assessment.advice.precision.settings import PILOT_KEYS, PrecisionSettings
from assessment.length.data import FishingMortality, SpawningPotential
from assessment.length.lbspr.analysis import LBSPR
from assessment.length.mortality.analysis import MORTALITY
from assessment.length.uncertainty import Assessed
from assessment.length.uncertainty.parts import in_detail, labels
from fieldkit.collection.imports import open_input
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.core.spelling import suggestion
from fieldkit.data.lengths import LengthFrequencies
from fieldkit.sampling.estimation.analysis import SampleEstimates, estimate_stock
from fieldkit.sampling.estimation.columns import Columns, hints
from fieldkit.sampling.estimation.settings import EstimateSettings
from fieldkit.sampling.planning.stages import meaning, stage_column
from fieldkit.study import Check, Context
from fieldkit.study.context import parts
from fieldkit.study.results import key_text

_ASSESSMENTS = {"lbspr": (LBSPR, SpawningPotential), "mortality": (MORTALITY, FishingMortality)}
_LEAST_PRESENCE = 0.8


@dataclass(frozen=True)
class AssessedPilot:
    """``doubts`` are the checks that the pilot failed, unless its own chapters report them."""

    fish: PilotFish
    found: Assessed
    stages: tuple[str, ...]
    strata: tuple[str, ...]
    doubts: tuple[Check, ...]


def assess_pilot(settings: PrecisionSettings, context: Context) -> AssessedPilot:
    sample, checks = _read(settings, context) if settings.file else (context.get(SampleEstimates), [])
    if sample is None or sample.frequencies is None:
        raise InputError(_('A pilot with lengths is needed. Add file = "...", or an [estimate] table.'))
    (analysis, kind), options = _ASSESSMENTS[settings.analysis], getattr(settings, settings.analysis)
    found: Assessed | None = None if options else context.get(kind)
    if found is None:
        result = analysis.run(
            options or analysis.settings(), replace(context, outputs={"pilot": (sample, sample.frequencies)})
        )
        found, checks = parts(result.output)[0], [*checks, *result.checks]
    if not found.unit:
        raise InputError(_("[mortality] works from ages here, which a sample of lengths cannot make more precise."))
    if settings.figure not in found:
        raise InputError(_('The harvest rate needs k in [species]. Add it, or plan for quantity = "f_over_m".'))
    value = float(found[settings.figure].value)
    if not 1e-6 < value < (np.inf if settings.figure == "f_over_m" else 1 - 1e-6):
        raise InputError(
            _(
                "The pilot shows no fishing at all, so it cannot show how the estimate would vary. Check linf and "
                "natural mortality, or enlarge the pilot."
            )
        )
    # A pilot need not be raised to the landings.
    doubts = tuple(
        replace(check, name=_("Pilot: {check}", check=check.name), detail=_("Pilot: {check}", check=check.detail))
        for check in checks
        if not check.passed and check.name != _("Raising")
    )
    if sample.presence < _LEAST_PRESENCE:
        detail = _(
            "The stock is in {share:.0f} % of the pilot's trips, and the plan counts only trips that have it.",
            share=100 * sample.presence,
        )
        doubts += (
            Check(_("Trips without the stock"), False, detail, _("Allow for the visits that will not find it.")),
        )
    stages = tuple("day" if name == "date" else name for name in sample.stages if name != "sample")
    fish, strata = _fish(sample, found, settings)
    return AssessedPilot(fish, found, tuple(settings.stages or stages), strata, doubts)


def _read(settings: PrecisionSettings, context: Context) -> tuple[SampleEstimates, list[Check]]:
    keys = {key: getattr(settings, key) for key in PILOT_KEYS}
    estimate = EstimateSettings(**keys, variables=[], domains=[])
    stages, day = context.once(_stages, estimate, settings.stages)
    result, survey = estimate_stock(estimate.model_copy(update={"stages": stages}), context)
    named = tuple("date" if name == day else name for name in result.output[0].stages)
    return replace(result.output[0], stages=named), [*survey.checks, *result.checks]


def _stages(context: Context, estimate: EstimateSettings, given: list[str] | None) -> tuple[list[str], str | None]:
    """The pilot's stages as `estimate` names them, which knows a day by its date; and the header of the day."""
    opened = open_input(context, estimate, hints(estimate), "biological_sample")
    columns = Columns(opened.raw)
    day = opened.raw.select([stage_column("day")]).headers.get("day")
    stages = given or [name for name in ("site", "day", "trip") if _has(name, day, columns)] + ["fish"]
    return [("date" if opened.form else day or name) if meaning(name) == "day" else name for name in stages], day


def _has(stage: str, day: str | None, columns: Columns) -> bool:
    """A pilot has the stage of days only if it went back to some site."""
    if stage != "day":
        return columns.has(stage)
    if day is None or not columns.has("site"):
        return False
    return bool(columns.labels(day).groupby(columns.labels("site")).nunique().max() > 1)


def _fish(sample: SampleEstimates, found: Assessed, settings: PrecisionSettings) -> tuple[PilotFish, tuple[str, ...]]:
    """The fish behind the assessment's headline figure, such as those of the last year."""
    assert sample.frequencies is not None
    samples = sample.frequencies.samples.reset_index(drop=True)
    keys = [name for name in found.keys if name in samples]
    wanted = samples.index[(samples[keys] == [found.keys[name] for name in keys]).all(axis=1)]
    fish = sample.fish[sample.fish["sample"].isin(wanted)]
    fish = _judged(fish, found, sample.frequencies)
    stratum, present = pd.factorize(fish["stratum"], sort=True)
    strata = tuple(sample.strata[number] for number in present) if len(present) > 1 else ("",)
    levels = [f"stage_{number}" for number, name in enumerate(sample.stages[:-1], 1) if name != "sample"]
    weights = fish["sampling_weight"].to_numpy()
    shares = _stated_shares(settings, strata)
    if shares is not None:
        weights = weights * (shares / np.bincount(stratum, weights))[stratum]
    classes = np.searchsorted(found.edges, fish["length"].to_numpy() * (1 + 1e-9)) - 1
    units = (stratum, *(pd.factorize(fish[level])[0] for level in levels))
    return PilotFish(classes.clip(0, len(found.edges) - 2), len(found.edges) - 1, weights, units), strata


def _judged(fish: pd.DataFrame, found: Assessed, frequencies: LengthFrequencies) -> pd.DataFrame:
    """The fish of the gears and sexes that the assessment judges, with the females' share of the unsexed."""
    for key in {"gear", "sex"} & found.keys.keys() & set(fish):
        fish = fish[labels(fish, key) == key_text(found.keys[key])]
    for choice in found.sample.choices:
        if not choice.left or choice.key in found.keys or choice.key not in fish:
            continue
        names, lengths = labels(fish, choice.key), fish["length"].to_numpy()
        kept, unsexed = np.isin(names, choice.kept), np.flatnonzero(np.isin(names, choice.unsexed))
        if len(unsexed):
            # Whole fish are taken in order of length, since uneven weights would pass for unequal catches.
            unsexed = unsexed[np.argsort(lengths[unsexed], kind="stable")]
            shares = np.interp(lengths[unsexed], in_detail(frequencies).midpoints, choice.share)
            kept[unsexed] = np.diff(np.rint(np.cumsum(shares)), prepend=0) > 0
        fish = fish[kept]
    return fish


def _stated_shares(settings: PrecisionSettings, strata: tuple[str, ...]) -> np.ndarray | None:
    keys = ["by_stratum"] * bool(settings.by_stratum) + ["allocation"] * (settings.allocation != "cost_optimal")
    if keys and settings.file and not settings.strata and not any(strata):
        raise InputError(_("A pilot with several strata is needed for {keys}. Give strata.", keys=listing(keys)))
    for name in settings.by_stratum.keys() - set(strata):
        hint = suggestion(name, [each for each in strata if each])
        raise InputError(_("The pilot has no stratum {name} among several. {hint}", name=name, hint=hint))
    weights = {name: getattr(settings.by_stratum.get(name), "weight", None) for name in strata}
    if not any(weights.values()):
        return None
    if lacking := [name for name, weight in weights.items() if not weight]:
        raise InputError(_("Give a weight to these strata too, in by_stratum: {names}.", names=listing(lacking)))
    return np.array(list(weights.values()), dtype=float)
