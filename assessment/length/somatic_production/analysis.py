"""The ``somatic_production`` analysis."""

from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np
from scipy.special import ndtr, ndtri

from assessment.length.somatic_production.model import ProductionModel
from assessment.length.uncertainty import Assessed, Life, Quantity, assess, sample_of
from assessment.length.uncertainty import reporting as told
from assessment.length.uncertainty.life import draw_life, life_of, standard_scores
from assessment.length.uncertainty.sample import ReplicateSettings, class_weights, enough_lengths
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, listing, percent
from fieldkit.core.settings import setting
from fieldkit.data import Growth, LengthFrequencies
from fieldkit.data.biomass import Biomass
from fieldkit.data.life_history import Trait, Uncertain
from fieldkit.lengths.figures import length_label
from fieldkit.lengths.source import linf_doubts
from fieldkit.report.style import ORANGE, SKY
from fieldkit.study import Analysis, Check, Context, Estimates, Figure, Result

if TYPE_CHECKING:
    import matplotlib.figure

Distribution = Literal["normal", "uniform"]

_QUANTITIES = {
    "production_t": Quantity("root", "t"),
    "production_over_biomass": Quantity("log", "1/year"),
    "biomass_t": Quantity("root", "t"),
}


class ProductionSettings(ReplicateSettings):
    biomass_t: Uncertain | None = setting(None, N_("Biomass of the animals sampled; by default that of [biomass]."))
    distribution: Distribution | dict[Literal["biomass_t", "k", "linf"], Distribution] | None = setting(
        None, N_("How biomass_t, k and linf are drawn, for all or for each; by default as in the other analyses.")
    )
    truncation: float = setting(2.0, N_("Standard errors on each side that a stated distribution spans."), gt=0)
    correlation: float | None = setting(None, N_("Correlation between the errors of linf and k."), ge=-1, le=1)


def run(settings: ProductionSettings, context: Context) -> Result:
    frequencies = enough_lengths(context)
    sample = sample_of(frequencies, [], settings.replicates)
    life = life_of(context, sample.unit, settings.replicates, ["linf", "k", "lw_b"])
    biomass, scope = _biomass(settings, context, frequencies)
    drawn = draw_life({"biomass_t": biomass}, context.study_seed, settings.replicates)
    life = life.with_trait("biomass_t", biomass.value, drawn.draws.get("biomass_t"), biomass.origin)
    errors = {name: context.species.trait(name, sample.unit) for name in ("k", "linf")} | {"biomass_t": biomass}
    life = _as_stated(life, settings, {name: each.se for name, each in errors.items() if each}, context.study_seed)
    model = ProductionModel(sample.midpoints, class_weights(frequencies, sample))
    variants = [] if model.weight_g is None else [replace(model, weight_g=None)]
    found = assess(model, sample, life, _QUANTITIES, ["production_t"], variants)
    rows = Estimates()
    told.add_rows(rows, found, _QUANTITIES)
    finding = _(
        "By growing, the stock gains {production} a year, which is {share} of its biomass.",
        production=found["production_t"].in_words("t"),
        share=percent(found["production_over_biomass"].value),
    )
    return Result(
        rows,
        findings=[finding, *told.worth_reducing(found, "production_t")],
        checks=[
            *scope,
            told.beyond_linf(found),
            *told.sample_checks(found, sample),
            *linf_doubts(found.edges, found.life.values["linf"], found.unit),
        ],
        assumptions=[
            _("The sample has the lengths of the stock whose biomass is used. Animals beyond linf do not grow."),
            _("Production is not a surplus that can be caught: natural deaths are not subtracted."),
            *told.life_assumptions(life),
        ],
        tables=[told.split_table(found, _("The model's part takes weights from lw_b in place of the table's."))],
        figures=[_figure(found, model)],
        output=found,
    )


def _biomass(settings: ProductionSettings, context: Context, lengths: LengthFrequencies) -> tuple[Trait, list[Check]]:
    if given := settings.biomass_t:
        if given.value <= 0:
            raise InputError(_("biomass_t must be above zero."))
        return Trait(given.value, given.se, origin="species"), []
    stock = context.get(Biomass)
    if stock is None:
        raise InputError(_("The biomass is needed. Add biomass_t to this table, or a [biomass] table."))
    sampled = set(lengths.samples["zone"].astype(str)) if "zone" in lengths.samples else set()
    whole = not sampled or not sampled < stock.zones.keys()
    parts = [stock.total.biomass_t] if whole else [stock.zones[zone].biomass_t for zone in sorted(sampled)]
    drawn = [part.draws for part in parts if part.draws is not None]
    draws = np.sum(drawn, axis=0) if len(drawn) == len(parts) else None
    se = 0.0 if draws is None else float(np.std(draws))
    zones = listing(filter(None, stock.zones) if whole else sorted(sampled)) or _("the whole stock")
    sexes = lengths.samples["sex"].nunique() if "sex" in lengths.samples else 0
    check = Check(
        _("Biomass and lengths"),
        sexes != 1,
        _("The biomass is that of both sexes in: {zones}.", zones=zones),
        _("The lengths are of one sex only. Give that sex's biomass as biomass_t."),
    )
    return Trait(sum(part.value for part in parts), se, origin="biomass", draws=draws), [check]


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
    life = found.life.values
    biomass = found.counts * (model.lengths ** life["lw_b"] if model.weight_g is None else model.weight_g)
    biomass *= life["biomass_t"] / biomass.sum()
    production = biomass * found.on(np.eye(len(biomass)))["production_over_biomass"]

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
    references=("Roa, R., Pool, H. & Rivera, J. (1996). Fondo de Investigación Pesquera, FIP-IT/95-13.",),
)
