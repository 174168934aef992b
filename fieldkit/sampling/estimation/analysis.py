"""The ``estimate`` analysis."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from fieldkit.collection.imports import open_input
from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.core.references import FAO_GUIDE
from fieldkit.data.lengths import LengthFrequencies
from fieldkit.sampling.estimation import rows as estimate_rows
from fieldkit.sampling.estimation.checks import design_checks, dominance_checks, value_checks
from fieldkit.sampling.estimation.columns import Columns, hints
from fieldkit.sampling.estimation.domains import Grouping, domain_columns, groupings
from fieldkit.sampling.estimation.estimators import Composition, Mean
from fieldkit.sampling.estimation.figures import composition_figure
from fieldkit.sampling.estimation.lengths import Lengths, find_lengths, frequencies, length_classes
from fieldkit.sampling.estimation.settings import EstimateSettings
from fieldkit.sampling.estimation.stages import ORIGINS, Sample, build_sample, stratum_labels
from fieldkit.sampling.estimation.variance import degrees_of_freedom
from fieldkit.sampling.estimation.visits import VISITS, match_visits
from fieldkit.sampling.estimation.wording import assumptions, findings
from fieldkit.study import Analysis, Context, Estimates, Result, ResultTable

_PRECISION = ["sample_size", "effective_sample_size", "design_effect", "degrees_of_freedom"]


@dataclass(frozen=True)
class SampleEstimates:
    """``frequencies`` has a sample for each domain, pooled over strata; it is None without lengths.

    ``fish`` has a row for each fish: ``stratum``, then ``stage_1``, ``stage_2``... (the units of ``stages``,
    numbered from 0 over the whole sample), ``sampling_weight``, the ``sample`` of ``frequencies`` that it belongs
    to (-1 for none), and if known ``length`` (in the unit of ``frequencies``) and ``weight_g``. ``strata`` names
    the strata in the order of their numbers.
    """

    frequencies: LengthFrequencies | None
    fish: pd.DataFrame
    stages: tuple[str, ...]
    strata: tuple[str, ...] = ()


def run(settings: EstimateSettings, context: Context) -> Result:
    opened = open_input(context, settings, hints(settings), "biological_sample")
    columns = Columns(opened.raw)
    _repeat_counted_rows(columns, settings)
    lengths = find_lengths(settings, columns, context.species.length_unit)
    variables = _variables(settings, columns, lengths)
    ratios = {"/".join(pair): [columns.numbers(name) for name in pair] for pair in settings.ratios}
    measures = [
        *variables.values(),
        *(v for pair in ratios.values() for v in pair),
        *([lengths.values] if lengths else []),
    ]
    no_fish = np.logical_and.reduce([np.isnan(values) | (values == 0) for values in measures])
    if opened.form:
        no_fish = columns.labels("fish").isna().to_numpy()
    strata = stratum_labels(settings, columns)
    drawn = match_visits(context.read(settings.schedule, VISITS), columns, strata) if settings.schedule else None
    strata = drawn.strata if drawn else strata
    sample = build_sample(settings, columns, strata, no_fish, opened.form is not None, drawn.stages if drawn else [])
    design, real = sample.design, sample.design.weight > 0
    if not real.any():
        raise InputError(_("The sample has no fish: every trip in it is empty."))
    _refuse_trip_variables(variables, columns, sample)
    weight_g = _weights(settings, columns, variables, real)
    groups = groupings(domain_columns(settings.domains, columns, real), strata, real)
    finest = (
        groups[0] if len(groups) == 2 and list(groups[1].keys) == ["stratum"] and not settings.domains else groups[-1]
    )
    context.record(opened.raw.readings)

    rows, means = Estimates(), dict[str, Mean]()
    catch_t = (settings.total_catch_t, settings.total_catch_se_t) if settings.total_catch_t else None
    for group in groups:
        for name, values in variables.items():
            means.setdefault(name, estimate_rows.add_variable(rows, design, name, values, group))
        for name, pair in ratios.items():
            estimate_rows.add_ratio(rows, design, name, pair, group)
        estimate_rows.add_shares(rows, design, group, weight_g, catch_t)
    compositions: list[Composition] = []
    handed, figures = None, []
    if lengths:
        kind, edges = length_classes(np.where(real, lengths.values, np.nan), settings.class_width)
        limits.check("rows", 20 * len(finest.keys) * len(edges), "domains, class_width")
        compositions = [estimate_rows.add_lengths(rows, design, kind, edges, group) for group in groups]
        found = compositions[0 if finest is groups[0] else -1]
        handed = frequencies(
            design, lengths, (kind, edges), (finest.domain, finest.keys), found, weight_g, settings, context.seed()
        )
        figures.append(composition_figure(found, edges, finest.names(), lengths.unit))
    freedom = degrees_of_freedom(design, groups[0].domain, np.ones(len(real), bool), 1)[0][0]
    estimates = rows.frame()
    return Result(
        rows,
        findings=findings(estimates, list(variables), list(ratios)),
        headline=["mean", "total", "ratio", "number", "proportion", "proportion_by_weight", "number_in_catch"],
        checks=[
            *opened.checks,
            *design_checks(sample, settings, freedom),
            *dominance_checks(design, groups),
            *sample.checks,
            *([drawn.check] if drawn else []),
            *value_checks(variables, lengths, real),
        ],
        assumptions=list(assumptions(sample, settings, columns.rows is not None)),
        tables=[*_tables(sample, estimates), *opened.tables],
        figures=figures,
        output=(_output(sample, handed, lengths, weight_g, finest), handed),
    )


def _repeat_counted_rows(columns: Columns, settings: EstimateSettings) -> None:
    """Give each fish its own row, where the file tallies them by length."""
    named = [*(settings.variables or ()), *settings.population_sizes, *chain(*settings.ratios), settings.weights]
    if not columns.has("count") or "count" in named or columns.table("count").headers["count"] in named:
        return
    counts = columns.numbers("count")
    columns.refuse(np.isnan(counts), "count", _("a value is needed here. Fill it in or remove the row"))
    limits.check("rows", counts.sum(), "count")
    # A row without a length and with a count of 0 stands for an empty trip, and stays.
    stays = np.isnan(columns.numbers("length_cm")) if columns.has("length_cm") else False
    columns.rows = np.repeat(np.arange(len(counts)), np.maximum(counts, stays).astype(np.intp))
    if not len(columns):
        raise InputError(_("The sample has no fish: every trip in it is empty."))


def _variables(settings: EstimateSettings, columns: Columns, lengths: Lengths | None) -> dict[str, np.ndarray]:
    if settings.variables is not None:
        found = {name: columns.numbers(name) for name in settings.variables}
    else:
        found = {lengths.name: lengths.values} if lengths else {}
        found |= {"weight_g": columns.numbers("weight_g")} if columns.has("weight_g") else {}
    if not (found or lengths or settings.ratios):
        raise InputError(_("No lengths or weights were found. Name the columns to estimate in variables."))
    return found


def _refuse_trip_variables(variables: dict[str, np.ndarray], columns: Columns, sample: Sample) -> None:
    if sample.stages[-1].origin == "from_weights":
        of_trip = ("catch_kg", "sample_weight_kg", "trip_weight_kg", "boats_landed")
        for name in variables.keys() & {*of_trip, columns.table("catch_kg").headers["catch_kg"]}:
            raise InputError(
                _(
                    "{name} belongs to the trip, and would be counted once for each fish. Use landings for it.",
                    name=name,
                )
            )


def _weights(
    settings: EstimateSettings, columns: Columns, variables: dict[str, np.ndarray], real: np.ndarray
) -> np.ndarray | None:
    """The weight of each fish, if the study has a use for it."""
    wanted = (
        settings.total_catch_t or settings.variables is None or any(name.startswith("weight_") for name in variables)
    )
    if not wanted:
        return None
    weights = columns.numbers("weight_g") if settings.total_catch_t or columns.has("weight_g") else None
    if settings.total_catch_t and weights is not None:
        problem = _("total_catch_t needs the weight of every fish. Fill it in, from its length if need be")
        columns.refuse(~(weights > 0) & real, "weight_g", problem)
    return weights


def _tables(sample: Sample, estimates: pd.DataFrame) -> Iterator[ResultTable]:
    stages = pd.DataFrame(
        {"stage": named.name, "sampled_units": len(level.parent), "raised_by": named.origin}
        for named, level in zip(sample.stages, sample.design.levels, strict=True)
    )
    stages.loc[stages.index[-1], "sampled_units"] = np.count_nonzero(
        np.bincount(sample.design.units[-1], sample.design.weight)
    )
    yield ResultTable("stages", _("The stages of the sample."), stages, coded=["stage", "raised_by"])
    rows = estimates[estimates["quantity"].isin(_PRECISION)]
    if len(rows):
        keys = [name for name in rows.columns[: rows.columns.get_loc("quantity")] if name != "length"]
        table = rows.pivot(index=keys, columns="quantity", values="estimate")[_PRECISION].reset_index()
        yield ResultTable(
            "precision", _("What the sample is worth."), table.rename_axis(columns=None), coded=["variable"]
        )


def _output(
    sample: Sample,
    handed: LengthFrequencies | None,
    lengths: Lengths | None,
    weight_g: np.ndarray | None,
    finest: Grouping,
) -> SampleEstimates:
    design = sample.design
    fish = {"stratum": design.units[0], **{f"stage_{k}": unit for k, unit in enumerate(design.units) if k}}
    fish |= {"sampling_weight": design.weight, "sample": np.full(len(design.weight), -1)}
    if lengths:
        measured = ~np.isnan(lengths.values) & (design.weight > 0)
        fish["sample"][measured] = np.unique(finest.domain[measured], return_inverse=True)[1]
        fish["length"] = lengths.values
    if weight_g is not None:
        fish["weight_g"] = weight_g
    frame = pd.DataFrame(fish)[design.weight > 0].reset_index(drop=True)
    return SampleEstimates(handed, frame, tuple(named.name for named in sample.stages), tuple(sample.strata))


ESTIMATE = Analysis(
    name="estimate",
    title=N_("Estimates from the sample"),
    summary=N_("Means, totals, ratios and length compositions from a stratified multistage sample."),
    settings=EstimateSettings,
    run=run,
    gives=[SampleEstimates, LengthFrequencies],
    priority=-1,
    labels={
        **ORIGINS,
        "mean": N_("Mean"),
        "total": N_("Total"),
        "ratio": N_("Ratio"),
        "number": N_("Number in the population"),
        "proportion": N_("Proportion by number"),
        "proportion_by_weight": N_("Proportion by weight"),
        "number_in_catch": N_("Number in the known catch"),
        "number_at_length": N_("Number at length"),
        "proportion_at_length": N_("Proportion at length"),
        "sample_size": N_("Sample size"),
        "effective_sample_size": N_("Effective sample size"),
        "design_effect": N_("Design effect"),
        "degrees_of_freedom": N_("Degrees of freedom"),
        "length_composition": N_("Length composition"),
        "length_cm": N_("Length"),
        "length_mm": N_("Length"),
        "weight_g": N_("Weight"),
        "stage": N_("Stage"),
        "sampled_units": N_("Units sampled"),
        "raised_by": N_("Raised by"),
        "sample": N_("Sample"),
        "fish": N_("Fish"),
        "unknown": N_("Not known"),
    },
    references=[
        "Cochran, W. G. (1977). Sampling Techniques, 3rd edition. Wiley.",
        "Preston, J. (2009). Rescaled bootstrap for stratified multistage sampling. Survey Methodology 35: 227-234.",
        FAO_GUIDE,
    ],
)
