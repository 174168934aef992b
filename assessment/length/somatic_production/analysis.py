"""The ``somatic_production`` analysis."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np
from scipy.special import ndtr, ndtri

from assessment.biology.validation import unvalidated
from assessment.length.somatic_production.cells import Cells, Zones, cells_of, zones_of
from assessment.length.somatic_production.model import ProductionModel, production_per_biomass
from assessment.length.uncertainty import Assessed, Life, Quantity, assess
from assessment.length.uncertainty import reporting as told
from assessment.length.uncertainty.life import draw_life, length_factor, life_of, standard_scores
from assessment.length.uncertainty.parts import is_raised
from assessment.length.uncertainty.sample import ReplicateSettings, enough_lengths
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, percent
from fieldkit.core.references import SQUAT_LOBSTER_REPORT
from fieldkit.core.settings import Settings, setting
from fieldkit.data import Growth, LengthFrequencies
from fieldkit.data.biomass import Biomass
from fieldkit.data.life_history import Trait, Uncertain
from fieldkit.lengths.figures import length_label
from fieldkit.lengths.source import linf_doubts
from fieldkit.report.style import ORANGE, SKY
from fieldkit.study import Analysis, Check, Context, Estimates, Figure, Result, ResultTable

if TYPE_CHECKING:
    import matplotlib.figure

Distribution = Literal["normal", "uniform"]

_QUANTITIES = {
    "production_t": Quantity("root", "t"),
    "production_over_biomass": Quantity("log", "1/year"),
    "biomass_t": Quantity("root", "t"),
}


_BY_CELL = {
    "production_by_cell": "production_t",
    "ratio_by_cell": "production_over_biomass",
    "biomass_by_cell": "biomass_t",
}


class SexGrowth(Settings):
    linf: float | None = setting(None, N_("Asymptotic length of this sex."), gt=0)
    k: float | None = setting(None, N_("Growth coefficient of this sex, per year."), gt=0)
    lw_b: float | None = setting(None, N_("Length-weight exponent of this sex."), gt=0, le=6)


class ProductionSettings(ReplicateSettings):
    biomass_t: Uncertain | None = setting(None, N_("Biomass of the animals sampled; by default that of [biomass]."))
    distribution: Distribution | dict[Literal["biomass_t", "k", "linf"], Distribution] | None = setting(
        None, N_("How biomass_t, k and linf are drawn, for all or for each; by default as in the other analyses.")
    )
    truncation: float = setting(2.0, N_("Standard errors on each side that a stated distribution spans."), gt=0)
    correlation: float | None = setting(None, N_("Correlation between the errors of linf and k."), ge=-1, le=1)
    sexes: dict[Literal["female", "male"], SexGrowth] = setting(
        {}, N_("The growth of a sex where it is not that of [species], such as { male.linf = 50, male.k = 0.2 }.")
    )


def run(settings: ProductionSettings, context: Context) -> Result:
    frequencies = enough_lengths(context)
    zones = _zones(settings, context, frequencies)
    cells, biomass = cells_of(frequencies, zones, settings.replicates), zones.biomass
    sample = cells.sample
    life = life_of(context, sample.unit, settings.replicates, ["linf", "k", "lw_b"])
    drawn = draw_life({"biomass_t": biomass}, context.study_seed, settings.replicates)
    life = life.with_trait("biomass_t", biomass.value, drawn.draws.get("biomass_t"), biomass.origin)
    if "truncation" in settings.model_fields_set and not (settings.distribution or settings.correlation is not None):
        raise InputError(_("truncation applies only with distribution or correlation. Set one, or remove it."))
    errors = {name: context.species.trait(name, sample.unit) for name in ("k", "linf")} | {"biomass_t": biomass}
    life = _as_stated(life, settings, {name: each.se for name, each in errors.items() if each}, context.study_seed)
    model = ProductionModel(sample.midpoints, cells.zone, _factors(settings, context, cells, life), cells.weight_g)
    variants = [] if model.weight_g is None else [replace(model, weight_g=None)]
    keys = {name: cells.keys[name].to_numpy() for name in cells.keys}
    by_cell = {each: replace(_QUANTITIES[name], keys=keys, name=name) for each, name in _BY_CELL.items() if keys}
    found = assess(model, cells.joined(zones.shares), life, _QUANTITIES | by_cell, ["production_t"], variants)
    rows, pooled = Estimates(), replace(found, sample=replace(sample, headline=0))
    told.add_rows(rows, found, _QUANTITIES | by_cell)
    parts = cells.keys.assign(**{_BY_CELL[each]: found[each].value for each in by_cell})
    finding = _(
        "By growing, the stock gains {production} a year, which is {share} of its biomass.",
        production=found["production_t"].in_words("t"),
        share=percent(found["production_over_biomass"].value),
    )
    return Result(
        rows,
        findings=[finding, *told.worth_reducing(found, "production_t")],
        checks=[
            *zones.checks,
            *_cell_checks(found, cells, zones, settings, is_raised(frequencies)),
            told.beyond_linf(pooled, model.growth(life.fixed())["linf"].max()),
            *told.sample_checks(pooled, sample),
            *linf_doubts(found.edges, found.life.values["linf"], found.unit),
        ],
        assumptions=[
            _("The sample has the lengths of the stock whose biomass is used. Animals beyond linf do not grow."),
            _("Production is not a surplus that can be caught: natural deaths are not subtracted."),
            *told.life_assumptions(life),
        ],
        tables=[
            *([ResultTable("parts", _("Production by zone and sex."), parts, coded=("sex",))] if keys else []),
            told.split_table(found, _("The model's part takes weights from lw_b in place of the table's.")),
        ],
        figures=[_figure(found, model)],
        output=found,
    )


def _zones(settings: ProductionSettings, context: Context, lengths: LengthFrequencies) -> Zones:
    if given := settings.biomass_t:
        if given.value <= 0:
            raise InputError(_("biomass_t must be above zero."))
        return Zones(Trait(given.value, given.se, origin="species"))
    stock = context.get(Biomass)
    if stock is None:
        raise InputError(_("The biomass is needed. Add biomass_t to this table, or a [biomass] table."))
    return zones_of(stock, lengths)


def _factors(settings: ProductionSettings, context: Context, cells: Cells, life: Life) -> dict[str, np.ndarray]:
    """Each cell's growth as a multiple of the species', whose relative errors it therefore shares."""
    factors = {name: np.ones(len(cells.keys)) for name in SexGrowth.model_fields}
    if settings.sexes and "sex" not in cells.keys:
        raise InputError(_("sexes needs lengths of both sexes. For one sex, put its growth in [species]."))
    for sex, growth in settings.sexes.items():
        for name, value in growth.model_dump(exclude_none=True).items():
            value *= length_factor(context, cells.sample.unit) if name == "linf" else 1
            factors[name][cells.keys["sex"] == sex] = value / life.values[name]
    return factors


def _cell_checks(
    found: Assessed, cells: Cells, zones: Zones, settings: ProductionSettings, raised: bool
) -> Iterator[Check]:
    if cells.keys.columns.empty:
        return
    parts = cells.keys.assign(production=found["production_by_cell"].value, biomass=found["biomass_by_cell"].value)

    def ratios(key: str) -> np.ndarray:
        sums = parts[parts[key] != "undetermined"].groupby(key)[["production", "biomass"]].sum()
        return (sums["production"] / sums["biomass"]).dropna().to_numpy()

    if "zone" in parts and not zones.names and not raised:
        each = ratios("zone")
        detail = _(
            "P/B runs from {low} to {high} among the zones. Their biomass is not known apart, so they count by the "
            "animals measured in each.",
            low=each.min(),
            high=each.max(),
        )
        remedy = _("Give the biomass of these same zones in a [biomass] table, without biomass_t here.")
        yield Check(_("Zones"), each.max() < 1.1 * each.min(), detail, remedy, serious=each.max() > 1.5 * each.min())
    if "sex" in parts and not settings.sexes and len(each := ratios("sex")) > 1:
        detail = _(
            "Both sexes take one growth curve, and their P/B is {low} and {high}.", low=each.min(), high=each.max()
        )
        remedy = _("The sexes differ in length, so they may grow apart. Give the growth of each in sexes.")
        yield Check(_("Sexes"), each.max() < 1.2 * each.min(), detail, remedy)


def _as_stated(life: Life, settings: ProductionSettings, errors: dict[str, float], seed: int) -> Life:
    """PAGAS' draws: uniform or truncated normal, with Linf tied to K through their normal scores."""
    stated, n_draws, span = settings.distribution, settings.replicates, settings.truncation
    each = stated.items() if isinstance(stated, dict) else [(name, stated) for name in errors if stated]
    shapes: dict[str, str] = dict(each)
    scores = {name: standard_scores(seed, name, n_draws) for name in errors}
    if (r := settings.correlation) is not None:
        scores["linf"] = r * scores["k"] + np.sqrt(1 - r**2) * scores["linf"]
        shapes = {"k": "normal", "linf": "normal", **shapes}
    for name, shape in shapes.items():
        value, centred = life.values[name], 2 * ndtr(scores[name]) - 1
        if value <= span * errors[name]:
            raise InputError(_("{name} would be drawn below zero. Lower truncation, or check its error.", name=name))
        steps = span * centred if shape == "uniform" else ndtri(0.5 + centred * (ndtr(span) - 0.5))
        if errors[name]:
            life = life.with_trait(name, value, value + errors[name] * steps, "species")
    return life


def _figure(found: Assessed, model: ProductionModel) -> Figure:
    life = found.life.fixed()
    by_cell = model.biomass(found.counts[None], life)[0]
    growth = {name: each.T for name, each in model.growth(life).items()}
    rates = unvalidated(production_per_biomass)(model.lengths, np.eye(len(model.lengths)), **growth)
    biomass, production = by_cell.sum(axis=0), (by_cell * rates).sum(axis=0)

    def draw(figure: "matplotlib.figure.Figure") -> None:
        axes = figure.subplots()
        axes.stairs(biomass, found.edges, fill=True, color=SKY, label=_("Biomass"))
        axes.stairs(np.nan_to_num(production), found.edges, color=ORANGE, linewidth=2, label=_("Production in a year"))
        axes.set(xlabel=length_label(found.unit), ylabel=_("Tonnes"))
        axes.legend()

    return Figure("production", _("Biomass and production by length."), draw, (7.5, 3.2))


SOMATIC_PRODUCTION = Analysis(
    name="somatic_production",
    title=N_("Somatic production"),
    summary=N_("The weight that the stock gains in a year by the growth of its animals (PAGAS)."),
    settings=ProductionSettings,
    run=run,
    uses=(LengthFrequencies, Growth, Biomass),
    key_quantities=["production_t", "production_over_biomass"],
    labels=told.LABELS
    | {
        "production_t": N_("Production in a year"),
        "production_over_biomass": N_("Production / biomass"),
        "biomass_t": N_("Biomass"),
    },
    references=(SQUAT_LOBSTER_REPORT,),
)
