"""From the settings and the sample's columns to its design."""

import difflib
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.sampling.estimation.columns import Columns, as_list
from fieldkit.sampling.estimation.design import Design, Stage, multistage_design, nest
from fieldkit.sampling.estimation.raising import raise_by_weight
from fieldkit.sampling.estimation.settings import UNKNOWN, EstimateSettings
from fieldkit.study import Check

ORIGINS = {
    "from_population": N_("Population size"),
    "from_probability": N_("Inclusion probability"),
    "from_weights": N_("Catch weight over sample weight"),
    "all_taken": N_("All were taken"),
    "not_known": N_("Not known"),
}


@dataclass(frozen=True)
class NamedStage:
    """A stage, the columns that name its units, the column that raises it, and a key of `ORIGINS`."""

    stage: Stage
    names: list[str]
    column: str
    origin: str

    @property
    def name(self) -> str:
        return " + ".join(self.names)


@dataclass(frozen=True)
class Sample:
    design: Design
    stages: list[NamedStage]
    strata: list[str]
    checks: list[Check]


def stratum_labels(settings: EstimateSettings, columns: Columns) -> pd.Series | None:
    names = settings.strata if settings.strata is not None else ["stratum"] if columns.has("stratum") else []
    labels = None
    for name in names:
        part = columns.labels(name)
        columns.refuse(part.isna(), name, _("a value is needed here. Fill it in or remove the row"))
        labels = part.astype("str") if labels is None else labels + " / " + part.astype("str")
    return labels


def build_sample(
    settings: EstimateSettings,
    columns: Columns,
    strata: pd.Series | None,
    no_fish: np.ndarray,
    from_form: bool,
    drawn: list[NamedStage],
) -> Sample:
    """``no_fish`` marks the rows without measurements; ``drawn`` are the first stages, if a schedule gave them."""
    stratum, stratum_names = (np.zeros(len(columns), np.intp), []) if strata is None else pd.factorize(strata)
    names = [
        as_list(stage) for stage in settings.stages or _default_stages(settings, columns, stratum, from_form, drawn)
    ]
    if max(len(settings.population_sizes), len(settings.probabilities)) > len(names):
        message = _(
            "population_sizes and probabilities take one value for each stage, and the stages are: {stages}.",
            stages=", ".join(" + ".join(stage) for stage in names),
        )
        raise InputError(message)
    stages: list[NamedStage] = []
    checks: list[Check] = []
    parent, empty = stratum, np.zeros(len(columns), bool)
    for number, own in enumerate(names):
        last = number == len(names) - 1
        named = drawn[number] if number < len(drawn) else _named_stage(settings, columns, own, number, last)
        if from_form and own == ["trip"] and named.origin == "not_known":
            named = _form_trips(columns, named, checks)
        if last and named.origin == "not_known" and not settings.weights and _has_weights(columns):
            samples = raise_by_weight(columns, parent, no_fish, from_form)
            checks += samples.checks
            if samples.sample.max() > parent.max():
                stages.append(NamedStage(Stage(samples.sample, probability=1.0), ["sample"], "", "all_taken"))
            named = NamedStage(Stage(None, samples.population), own, "catch_kg", "from_weights")
        named, empty = _mark_empty(columns, named, empty, no_fish)
        stages.append(named)
        if not last:
            parent = nest(parent, named.stage.units)

    def refuse(rows: np.ndarray, number: int, problem: str) -> None:
        columns.refuse(rows, stages[number].column or stages[number].names[0], problem)

    weights = _weights(columns, settings.weights, empty) if settings.weights else None
    design = multistage_design(
        [named.stage for named in stages], stratum, weights=weights, single_unit=settings.single_unit, refuse=refuse
    )
    return Sample(replace(design, weight=design.weight * ~empty), stages, list(stratum_names), checks)


def _default_stages(
    settings: EstimateSettings, columns: Columns, stratum: np.ndarray, from_form: bool, drawn: list[NamedStage]
) -> list[list[str]]:
    if drawn:
        upper = [named.names for named in drawn]
    elif from_form:
        site = nest(stratum, columns.labels("site"))
        several = pd.Series(site).groupby(stratum).nunique().min() > 1
        upper = (
            [["site"], ["date"]]
            if several or settings.population_sizes or settings.probabilities
            else [["site", "date"]]
        )
    else:
        upper = [["site"]] if columns.has("site") else []
    return [*upper, *([["trip"]] if columns.has("trip") else []), ["fish"]]


def _has_weights(columns: Columns) -> bool:
    return columns.has("sample_weight_kg") and columns.has("catch_kg")


def _named_stage(settings: EstimateSettings, columns: Columns, names: list[str], number: int, last: bool) -> NamedStage:
    (population, size_column), (probability, column) = (
        _given(columns, entries[number] if number < len(entries) else "")
        for entries in (settings.population_sizes, settings.probabilities)
    )
    origin = "from_probability" if probability is not None else "not_known" if population is None else "from_population"
    units = None
    if not (last and _is_rows(columns, names)):
        for name in names:
            units = nest(units, columns.labels(name))
    return NamedStage(Stage(units, population, probability), names, column or size_column, origin)


def _is_rows(columns: Columns, names: list[str]) -> bool:
    """Whether the last stage's units are the rows. A name close to a header is a slip, not a new name."""
    if columns.rows is not None:
        return not columns.has(names[0], "text") or names == ["fish"]
    if names == ["fish"]:
        return True
    misspelt = difflib.get_close_matches(names[0], columns.raw.headers, cutoff=0.8)
    return len(names) == 1 and not columns.has(names[0], "text") and not misspelt


def _given(columns: Columns, entry: float | str) -> tuple[np.ndarray | None, str]:
    if not isinstance(entry, str):
        return np.full(len(columns), entry), ""
    return (None, "") if entry.lower() in UNKNOWN else (columns.numbers(entry), entry)


def _form_trips(columns: Columns, named: NamedStage, checks: list[Check]) -> NamedStage:
    landed, no_trip = columns.numbers("boats_landed"), columns.labels("trip").isna().to_numpy()
    if missed := int((no_trip & (landed > 0)).sum()):
        detail = _("Visits on which boats landed but none was sampled: {visits}.", visits=missed)
        advice = _("Totals and numbers leave these landings out, and are too low. Sample on every visit.")
        checks.append(Check(_("Visits without trips"), False, detail, advice))
    stage = replace(named.stage, population=np.where(no_trip, 0.0, landed))
    return NamedStage(stage, named.names, "boats_landed", "from_population")


def _mark_empty(
    columns: Columns, named: NamedStage, empty: np.ndarray, no_fish: np.ndarray
) -> tuple[NamedStage, np.ndarray]:
    """A population of 0, as of a trip with no catch, keeps its row in the sample and needs nothing below it."""
    stage = named.stage
    if stage.population is not None:
        stage = replace(stage, population=np.where(empty, 0.0, stage.population))
        empty = np.asarray(stage.population) == 0
        problem = _("this says that there was nothing to sample, yet the row has measurements. Correct one of them")
        columns.refuse(empty & ~no_fish, named.column or named.names[0], problem)
    if stage.probability is not None:
        stage = replace(stage, probability=np.where(empty, 1.0, stage.probability))
    if stage.units is not None and named.names != ["sample"]:
        for name in named.names:
            problem = _("a value is needed here. Fill it in or remove the row")
            columns.refuse(columns.labels(name).isna().to_numpy() & ~empty, name, problem)
    return replace(named, stage=stage), empty


def _weights(columns: Columns, name: str, empty: np.ndarray) -> np.ndarray:
    weights = np.where(empty, 0.0, columns.numbers(name))
    columns.refuse(~(weights >= 0), name, _("a weight of zero or more is needed here. Fill it in"))
    if weights.max() < 1:
        problem = _("weights below 1 look like probabilities. Name the column under probabilities, or give 1 over them")
        columns.refuse(weights > 0, name, problem)
    return weights
