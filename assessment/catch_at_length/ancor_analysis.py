"""The ``ancor`` analysis: how the length compositions differ between sites, and their smoothing."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from assessment.catch_at_length.ancor import Correspondence, Points, correspondence_analysis
from assessment.catch_at_length.preparation import SmoothedLengths, compositions
from assessment.fitting.data_checks import towering_cell_check
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.core.settings import setting
from fieldkit.data import LengthFrequencies
from fieldkit.lengths.settings import FrequencySettings
from fieldkit.report.style import BLUE, RED
from fieldkit.study import Analysis, Context, Estimates, Figure, Result, ResultTable
from fieldkit.study.results import key_text

if TYPE_CHECKING:
    import matplotlib.figure

_SHOWN_FACTORS, _MOST_LABELS = 5, 30


class AncorSettings(FrequencySettings):
    factors: int | None = setting(None, N_("Smooth the compositions to this many factors, for catch_at_length."), ge=1)


def run(settings: AncorSettings, context: Context) -> Result:
    frequencies = compositions(settings, context)
    found, samples = correspondence_analysis(frequencies.counts), frequencies.samples
    if not len(found.inertia):
        raise InputError(_("All the samples have the same length composition, so there are no factors to find."))
    shares, rows = found.inertia / found.inertia.sum(), Estimates()
    factors = np.arange(1, min(len(shares), max(_SHOWN_FACTORS, settings.factors or 0)) + 1)
    rows.add("inertia", found.inertia.sum())
    rows.add("inertia", found.inertia[: len(factors)], factor=factors)
    rows.add("inertia_share", shares[: len(factors)], factor=factors)
    classes = pd.DataFrame({"length": frequencies.midpoints})
    tables = [
        ResultTable("samples", _("Samples on each factor"), _table(samples, found.rows, factors), show=False),
        ResultTable("classes", _("Length classes on each factor"), _table(classes, found.columns, factors), show=False),
    ]
    findings = [
        _(
            "The first factor holds {first:.0%} of the differences in length between samples, and the first two "
            "{both:.0%}.",
            first=shares[0],
            both=shares[:2].sum(),
        )
    ]
    output = None
    if settings.factors:
        smoothed = replace(frequencies, counts=found.smoothed(settings.factors), replicates=None, pooled_from=None)
        output = smoothed, SmoothedLengths(smoothed)
        frame = samples.merge(classes, how="cross").assign(count=smoothed.counts.ravel())
        tables.append(ResultTable("smoothed", _("Smoothed numbers at length"), frame, show=False))
        findings.append(
            _(
                "The smoothed compositions keep {share:.0%} of those differences; negative cells set to zero: {count}.",
                share=shares[: settings.factors].sum(),
                count=int((found.rebuilt(settings.factors) < -1e-9).sum()),
            )
        )
    names = [" ".join(map(key_text, keys)) for keys in samples.loc[:, samples.nunique() > 1].to_numpy()]
    caption = _("Samples (blue) and length classes (red). Samples that lie close have like compositions.")
    figure = Figure("factors", caption, partial(_draw, found, names, frequencies.midpoints), (7.5, 5))
    checks = list(towering_cell_check(frequencies.counts, names, frequencies.midpoints))
    return Result(rows, findings, ["inertia_share"], checks=checks, tables=tables, figures=[figure], output=output)


def _table(keys: pd.DataFrame, points: Points, factors: np.ndarray) -> pd.DataFrame:
    frame = keys.assign(mass=points.mass).merge(pd.DataFrame({"factor": factors}), how="cross")
    columns = {
        "coordinate": points.coordinates,
        "absolute_contribution": points.absolute,
        "relative_contribution": points.relative,
    }
    return frame.assign(**{name: values[:, : len(factors)].ravel() for name, values in columns.items()})


def _draw(found: Correspondence, names: list[str], lengths: np.ndarray, figure: matplotlib.figure.Figure) -> None:
    axes = figure.subplots()
    every = -(-len(lengths) // 10)
    classes = ["" if i % every else _("{value:.4g}", value=length) for i, length in enumerate(lengths)]
    for points, labels, colour in ((found.rows, names, BLUE), (found.columns, classes, RED)):
        places = np.column_stack([points.coordinates, np.zeros(len(labels))])[:, :2]
        axes.scatter(places[:, 0], places[:, 1], s=8 + 150 * points.mass, color=colour, alpha=0.7)
        for i in [i for i in np.argsort(-points.mass) if labels[i] and points.mass[i] > 0][:_MOST_LABELS]:
            axes.annotate(labels[i], places[i], (3, 3), textcoords="offset points", color=colour, fontsize=8)
    axes.set(xlabel=_("Factor {number}", number=1), ylabel=_("Factor {number}", number=2))
    axes.grid()


ANCOR = Analysis(
    name="ancor",
    title=N_("Correspondence analysis of lengths"),
    summary=N_("How length compositions differ between sites or years, and their smoothing by the first factors."),
    settings=AncorSettings,
    run=run,
    uses=(LengthFrequencies,),
    without_file=(LengthFrequencies,),
    gives=(SmoothedLengths,),
    key_quantities=("inertia",),
    labels={"inertia": N_("Inertia"), "inertia_share": N_("Share of the inertia"), "factor": N_("Factor")},
    references=("Greenacre, M. J. (1984). Theory and Applications of Correspondence Analysis. Academic Press.",),
)
