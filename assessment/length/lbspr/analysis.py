"""The ``lbspr`` analysis."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np

from assessment.biology.curves import logistic
from assessment.fitting.reporting import chance
from assessment.length.data import SpawningPotential
from assessment.length.lbspr.model import Lbspr, Structure
from assessment.length.lbspr.populations import LONGEST_IN_SD
from assessment.length.lbspr.scoring import MOST_F_OVER_M
from assessment.length.uncertainty import Assessed, Quantity, assess, sample_of
from assessment.length.uncertainty import reporting as told
from assessment.length.uncertainty.life import life_of
from assessment.length.uncertainty.sample import GroupedSettings, enough_lengths
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, percent
from fieldkit.core.settings import setting
from fieldkit.data import EstimatedM, Growth, LengthFrequencies
from fieldkit.lengths.figures import length_label
from fieldkit.lengths.source import linf_doubts
from fieldkit.report.style import BLUE, GREEN, ORANGE, SKY
from fieldkit.study import Analysis, Check, Context, Estimates, Figure, Result

if TYPE_CHECKING:
    import matplotlib.figure

_FEWEST_CLASSES = 5
_MOST_BEYOND, _WORST_MISFIT = 0.02, 0.1


class LbsprSettings(GroupedSettings):
    model: Structure = setting(
        "gtg",
        N_("Growth-type groups as published (gtg), the same without steps (gtg_continuous), or by age (absel)."),
    )
    cv_linf: float = setting(0.1, N_("Coefficient of variation of length at age."), ge=0.01, le=0.3)
    fecundity_exponent: float = setting(3.0, N_("Eggs go as length to this power."), gt=0, le=10)
    spr_target: float = setting(0.4, N_("Spawning potential ratio to aim for."), gt=0, lt=1)
    spr_limit: float = setting(0.2, N_("Spawning potential ratio below which recruitment is at risk."), gt=0, lt=1)


def run(settings: LbsprSettings, context: Context) -> Result:
    sample = sample_of(enough_lengths(context), settings.by, settings.replicates)
    unit = sample.unit
    life = life_of(context, unit, settings.replicates, ["linf", "m", "maturity_l50"], ["maturity_l95"])
    if np.count_nonzero(sample.groups[0].counts) < _FEWEST_CLASSES:
        raise InputError(_("LB-SPR needs fish in at least {fewest} length classes.", fewest=_FEWEST_CLASSES))
    model = Lbspr(
        sample.edges,
        life.values["linf"],
        sample.open_ended,
        settings.model,
        settings.cv_linf,
        settings.fecundity_exponent,
    )
    quantities = {
        "spr": Quantity("spr", reference=settings.spr_target),
        "f_over_m": Quantity("ratio", reference=1.0),
        "sl50": Quantity("root", unit),
        "sl95": Quantity("log", unit),
    }
    variants = [replace(model, cv_linf=model.cv_linf * factor) for factor in (0.75, 1.25)]
    variants += [
        replace(model, structure=each) for each in ("gtg", "gtg_continuous", "absel") if each != model.structure
    ]
    found = assess(model, sample, life, quantities, ["spr", "f_over_m"], variants)
    if np.isnan(found["spr"].value):
        raise InputError(_("LB-SPR found no fit. Check linf, the unit of length and natural mortality."))
    rows = Estimates()
    told.add_rows(rows, found, quantities)
    for keys, each in found.groups:
        rows.add("probability_below_target", each["spr"].probability_below(settings.spr_target), **keys)
        rows.add("probability_below_limit", each["spr"].probability_below(settings.spr_limit), **keys)
    varied = _("The model's part varies the form of LB-SPR, and cv_linf by a quarter.")
    return Result(
        rows,
        findings=[*_findings(found, settings), *told.worth_reducing(found, "spr")],
        headline=[],
        checks=[
            *_checks(found, model),
            *told.sample_checks(found, sample),
            *linf_doubts(found.edges, found.life.values["linf"], found.unit),
        ],
        assumptions=[
            *told.shared_assumptions(found, sample),
            _("Selectivity is logistic, natural mortality is the same at all lengths, and the sexes grow alike."),
        ],
        tables=[told.summary_table(found, quantities), told.split_table(found, varied)],
        figures=list(_figures(found, settings.spr_target)),
        output=SpawningPotential.of(
            found,
            sample=found.sample.first(0),
            references=found.references | {"spr_limit": settings.spr_limit},
            contradicted=_is_contradicted(found),
        ),
    )


def _expected(found: Assessed) -> np.ndarray:
    f_over_m, sl50, sl95 = (found[name].value[None] for name in ("f_over_m", "sl50", "sl95"))
    return cast(Lbspr, found.model).expected(f_over_m, sl50, sl95, found.life.fixed())[0]


def _misfit(found: Assessed) -> float:
    """The largest gap between the cumulative shares of the sample and of the fitted model."""
    expected = _expected(found)
    return float(np.abs(np.cumsum(found.counts / found.counts.sum() - expected / expected.sum())).max())


def _too_long(found: Assessed) -> tuple[float, float]:
    """The greatest length that the model has, and the share of the sample beyond it."""
    model = cast(Lbspr, found.model)
    longest = model.linf * (1 + LONGEST_IN_SD * model.cv_linf)
    return longest, found.counts[found.edges[:-1] >= longest].sum() / found.counts.sum()


def _is_contradicted(found: Assessed) -> bool:
    return _too_long(found)[1] > _MOST_BEYOND or _misfit(found) > _WORST_MISFIT + found.measured**-0.5


def _findings(found: Assessed, settings: LbsprSettings) -> Iterator[str]:
    spr = found["spr"]
    text = _(
        "The stock keeps {spr} of the spawning that it would have without fishing, and F/M is {ratio}.",
        spr=spr.in_words("%", 100),
        ratio=found["f_over_m"].in_words(),
    )
    yield told.in_group(found, text)
    yield _(
        "The chance of being below the {target} target is {below_target}; below the {limit} limit, {below_limit}.",
        target=percent(settings.spr_target),
        limit=percent(settings.spr_limit),
        below_target=chance(spr.probability_below(settings.spr_target)),
        below_limit=chance(spr.probability_below(settings.spr_limit)),
    )


def _checks(found: Assessed, model: Lbspr) -> Iterator[Check]:
    longest, beyond = _too_long(found)
    yield Check(
        _("Animals beyond linf"),
        beyond < 0.002,
        _(
            "{share:.1f} % of the animals are longer than the model allows, {longest} {unit}.",
            share=100 * beyond,
            longest=longest,
            unit=found.unit,
        ),
        _("linf is probably too small, which makes the stock look healthier than it is. Check it and its unit."),
        serious=beyond > _MOST_BEYOND,
    )
    gap = _misfit(found)
    yield Check(
        _("Fit"),
        gap < 0.03 + 1 / np.sqrt(found.measured),
        _("LB-SPR's cumulative length curve strays up to {gap:.0f} points in 100 from the sample's.", gap=100 * gap),
        _("Strong year classes or several gears break the model. Pool a whole year's samples of the main gear."),
    )
    ratio = float(found["f_over_m"].value)
    yield Check(
        _("Plausible F/M"),
        0.01 < ratio < 5,
        _("LB-SPR puts F/M at {ratio:.2f}.", ratio=ratio),
        _("Near 0, linf or M/K is probably wrong; above 5, linf may be too large, or the gear misses large animals."),
    )
    if model.structure == "gtg":
        spr = float(found["spr"].value)
        smooth = replace(found, model=replace(model, structure="gtg_continuous")).on(found.counts)["spr"][0]
        yield Check(
            _("Class width"),
            abs(spr - smooth) < 0.015,
            _("SPR is {spr:.3f} with the steps of these classes, and {smooth:.3f} without.", spr=spr, smooth=smooth),
            _('Wide classes raise the published model\'s SPR. Use narrower ones, or model = "gtg_continuous".'),
        )


def _figures(found: Assessed, target: float) -> Iterator[Figure]:
    edges, life = found.edges, found.life.values
    lengths, widths = np.linspace(edges[0], edges[-1], 200), np.diff(edges)

    def fit(figure: "matplotlib.figure.Figure") -> None:
        # Fixed margins halve the time to draw, which tells with a hundred stocks.
        figure.set_layout_engine("none")
        margins = {"left": 0.09, "right": 0.98, "bottom": 0.15, "top": 0.96, "wspace": 0.17}
        left, right = figure.subplots(1, 2, width_ratios=[3, 2], gridspec_kw=margins)
        per_class = 100 * np.median(widths) / widths
        left.stairs(found.counts / found.counts.sum() * per_class, edges, fill=True, color=SKY, label=_("Sample"))
        left.plot(edges[:-1] + widths / 2, _expected(found) * per_class, color=ORANGE, label=_("Model"))
        left.set(xlabel=length_label(found.unit), ylabel=_("Share of the catch (%)"))
        selected = logistic(lengths, found["sl50"].value, found["sl95"].value)
        right.plot(lengths, selected, color=BLUE, label=_("Selected"))
        right.plot(
            lengths, logistic(lengths, life["maturity_l50"], life["maturity_l95"]), color=GREEN, label=_("Mature")
        )
        right.set(xlabel=length_label(found.unit))
        left.legend()
        right.legend()

    def groups(figure: "matplotlib.figure.Figure") -> None:
        top, bottom = figure.subplots(2, sharex=True)
        told.draw_groups(top, found, "spr", "SPR", target)
        told.draw_groups(bottom, found, "f_over_m", "F/M", 1.0)
        top.set(xlabel="", ylim=(0, 1.03))
        bottom.set_yscale("symlog", linthresh=1)
        bottom.set_ylim(0, min(bottom.get_ylim()[1], 1.3 * MOST_F_OVER_M))

    caption = _("The sample and the fitted model; on the right, the shares that are selected and mature.")
    yield Figure("fit", told.in_group(found, caption), fit, (7.5, 3.4))
    if len(found.groups) > 2:
        yield Figure("groups", _("SPR and F/M with 95 % intervals; the dashed lines are the reference points."), groups)


LBSPR = Analysis(
    name="lbspr",
    title=N_("Spawning potential (LB-SPR)"),
    summary=N_("The share of its unfished spawning that the stock keeps, from the shape of the length composition."),
    settings=LbsprSettings,
    run=run,
    uses=(LengthFrequencies, Growth, EstimatedM),
    gives=[SpawningPotential],
    key_quantities=["spr", "f_over_m"],
    labels=told.LABELS,
    references=(
        "Hordyk, A., Ono, K., Valencia, S., Loneragan, N. & Prince, J. (2015). ICES J. Mar. Sci. 72: 217-231.",
        "Hordyk, A., Ono, K., Prince, J. & Walters, C. (2016). Can. J. Fish. Aquat. Sci. 73: 1787-1799.",
    ),
)
