"""Split each sample into age groups, with bootstrap replicates of everything."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from assessment.biology.curves import age_at_length
from assessment.biology.validation import unvalidated
from assessment.length.mixture.bhattacharya import Segment, find_segments, fit_segment
from assessment.length.mixture.fitting import MixtureFit, choose_groups, fit_mixture
from assessment.length.mixture.model import MixtureModel, age_length_key
from assessment.length.mixture.settings import MixtureSettings
from assessment.length.uncertainty.parts import Choice, choose_parts, in_detail, part_of
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data import LengthFrequencies
from fieldkit.data.life_history import LifeHistory
from fieldkit.lengths.figures import sample_name
from fieldkit.lengths.sexes import coded_sexes
from fieldkit.study.results import key_text
from fieldkit.tables.units import words

FEWEST_FISH = 30
_BATCH = 250


@dataclass(frozen=True)
class Sample:
    """``counts`` and their ``replicates`` are worth ``fish`` independent fish."""

    keys: dict[str, Any]
    counts: np.ndarray
    replicates: np.ndarray
    fish: float
    groups: int | None


@dataclass(frozen=True)
class AgeGroups:
    """One sample's groups. ``numbers`` come from the ``key``; ``draws`` is replicates x 4 x groups: proportion,
    mean, sd and number, NaN where the replicate failed.
    """

    sample: Sample
    fit: MixtureFit
    tried: list[MixtureFit]
    segments: list[Segment]
    key: np.ndarray
    numbers: np.ndarray
    draws: np.ndarray
    first_age: int | None = None

    @property
    def name(self) -> str:
        return sample_name(self.sample.keys) or _("all")

    @property
    def group_keys(self) -> dict[str, Any]:
        order = np.arange(self.fit.model.groups)
        return {"group": order + 1, "age": None if self.first_age is None else self.first_age + order}


def setting_for(given: int | Mapping[str, int] | None, keys: Mapping[str, Any]) -> int | None:
    """The value for a sample. Of names such as "North" and "North female", the fuller one that fits wins."""
    if not isinstance(given, Mapping):
        return given
    fitting = [name for name in given if _names(name, keys)]
    return given[max(fitting, key=lambda name: len(words(name)))] if fitting else None


def _names(name: str, keys: Mapping[str, Any]) -> bool:
    """Whether ``name`` is made of whole values of the keys."""
    rest = f" {' '.join(words(name))} "
    for value in sorted((" ".join(words(key_text(value))) for value in keys.values()), key=len, reverse=True):
        rest = rest.replace(f" {value} ", " ", 1)
    return not rest.strip()


def refuse_unknown_names(settings: MixtureSettings, keys: list[dict[str, Any]]) -> None:
    for setting in ("groups", "first_age"):
        given = getattr(settings, setting)
        for name in given if isinstance(given, dict) else ():
            if not any(_names(name, each) for each in keys):
                message = _(
                    '"{name}" in {setting} names no sample. The samples are: {samples}.',
                    name=name,
                    setting=setting,
                    samples=listing(f'"{sample_name(each, as_typed=True)}"' for each in keys),
                )
                raise InputError(message)


def split_sample(edges: np.ndarray, settings: MixtureSettings, sample: Sample) -> AgeGroups | str:
    """The sample's age groups, or the reason why it has none."""
    if sample.fish < FEWEST_FISH or not sample.counts.any():
        return _("It has {fish} independent fish, and needs {least}.", fish=round(sample.fish), least=FEWEST_FISH)
    scale = sample.fish / sample.counts.sum()
    try:
        fit, tried, segments = _fit(edges, sample.counts * scale, settings, sample.groups)
    except InputError as error:
        return str(error)
    if segments:
        draws = np.array([_segments_again(fit, segments, counts) for counts in sample.replicates])
    else:
        batches = np.array_split(sample.replicates, len(sample.replicates) // _BATCH + 1)
        draws = np.concatenate([fit.refit(batch) for batch in batches])
    values = np.concatenate([fit.values[None], draws])
    weights = values[:, 0] if settings.key == "weighted" else 1.0
    with np.errstate(invalid="ignore"):
        keys = age_length_key(edges, values[:, 1], values[:, 2], weights, fit.model.distribution)
    numbers = (keys @ np.concatenate([sample.counts[None], sample.replicates])[..., None])[..., 0]
    draws = np.concatenate([draws, numbers[1:, None]], axis=1)
    return AgeGroups(sample, fit, tried, segments, keys[0], numbers[0], draws)


def _fit(
    edges: np.ndarray, counts: np.ndarray, settings: MixtureSettings, groups: int | None
) -> tuple[MixtureFit, list[MixtureFit], list[Segment]]:
    if settings.by_segments:
        segments = [fit_segment(edges, counts, *limits) for limits in settings.segments or ()]
        segments = sorted(segments, key=lambda segment: segment.mean) or find_segments(edges, counts)
        if not segments or segments[0].mean <= 0:
            raise InputError(_("No run of classes falls along a line. Set segments, or use maximum likelihood."))
        return fit_mixture(edges, counts, _model_of(segments)), [], segments
    means, sds = (tuple(known) if known else None for known in (settings.mean_lengths, settings.sd_lengths))
    groups = len(means) if means else groups
    model = MixtureModel(
        groups or settings.max_groups, settings.distribution, settings.constraint, settings.means, means, sds
    )
    return (fit_mixture(edges, counts, model), [], []) if groups else (*choose_groups(edges, counts, model), [])


def _model_of(segments: list[Segment]) -> MixtureModel:
    means, sds = zip(*((segment.mean, segment.sd) for segment in segments), strict=True)
    return MixtureModel(len(segments), known_means=means, known_sds=sds)


def _segments_again(fit: MixtureFit, segments: list[Segment], counts: np.ndarray) -> np.ndarray:
    try:
        model = _model_of(
            [unvalidated(fit_segment)(fit.edges, counts, segment.low, segment.high) for segment in segments]
        )
    except InputError:
        return np.full(fit.values.shape, np.nan)
    return replace(fit, model=model).refit(counts[None])[0]


def with_ages(found: AgeGroups, settings: MixtureSettings, species: LifeHistory, unit: str) -> AgeGroups:
    """Groups take successive ages, from the setting or from the age of the first mean on a curve with a true t0."""
    first = setting_for(settings.first_age, found.sample.keys)
    if settings.first_age is None and (t0 := species.get("t0")) is not None:
        linf, k, mean = species.get("linf", unit), species.get("k"), found.fit.values[1, 0]
        if linf and k and mean < linf:
            first = max(round(float(age_at_length(mean, linf, k, t0))), 0)
    return replace(found, first_age=first)


def chosen_lengths(source: LengthFrequencies, by: list[str] | None) -> tuple[LengthFrequencies, tuple[Choice, ...]]:
    """The main gear where gears differ, and with the sexes apart where these do, unless ``by`` says otherwise."""
    choices = choose_parts(source, ("sex",) if "gear" in (by or ()) else ("gear", "sex"))
    finer, gears = in_detail(source), tuple(each for each in choices if each.key == "gear" and each.left)
    by_sex = "sex" in source.samples or any(each.reason == "females" for each in choices)
    wanted = {*(by or ()), *["sex"] * by_sex} & set(finer.samples)
    if not gears and wanted <= set(source.samples):
        return source, choices
    finer = part_of(finer, gears)
    return replace(finer, samples=finer.samples.drop(columns={"sex"} - wanted, errors="ignore")), choices


def is_female(found: AgeGroups) -> bool:
    return bool(coded_sexes(pd.Series([found.sample.keys.get("sex")], dtype=object))[0].iloc[0] == "female")


def pool(source: LengthFrequencies, by: list[str] | None, joined: bool) -> LengthFrequencies:
    if unknown := [key for key in by or () if key not in source.samples]:
        message = _(
            '"{key}" in by is not a key of the samples, which are: {keys}.',
            key=unknown[0],
            keys=listing(source.samples) or "–",
        )
        raise InputError(message)
    if joined and "year" in source.samples and pd.Series(source.samples["year"]).nunique() > 2:
        raise InputError(_("The lengths span several years, and the biomass is of one season. Choose it with where."))
    return source.pooled(by if by is not None else ["zone", "sex", *(() if joined else ("year", "month"))])
