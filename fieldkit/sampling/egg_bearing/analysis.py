"""The ``egg_bearing`` analysis."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pydantic import field_validator

from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.core.references import SQUAT_LOBSTER_REPORT
from fieldkit.core.settings import setting
from fieldkit.sampling.egg_bearing.reading import COLUMNS, count_females
from fieldkit.sampling.egg_bearing.share import clustered_share
from fieldkit.study import Analysis, Check, Context, Estimates, Figure, Result, ResultTable
from fieldkit.tables import Source

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_SAMPLE = ("zone", "year", "month", "date", "site", "vessel", "trip", "sample")
_MOST_ZONES_DRAWN = 8


class EggBearingSettings(Source):
    egg_codes: list[str] | None = setting(
        None, N_("The codes, in the column of eggs or else of sex, of a female with eggs."), min_length=1
    )

    @field_validator("egg_codes", mode="before")
    @classmethod
    def _as_texts(cls, value: Any) -> Any:
        return value and [str(code) for code in (value if isinstance(value, list | tuple) else [value])]


def run(settings: EggBearingSettings, context: Context) -> Result:
    rows, checks = count_females(context.read(settings, COLUMNS), settings.egg_codes)
    if "date" in rows:
        rows = rows.assign(year=rows["date"].dt.year, month=rows["date"].dt.month)
    unknown = rows["females"][rows["with_eggs"].isna()].sum() / (rows["females"].sum() or 1)
    rows = rows[(rows["females"] > 0) & rows["with_eggs"].notna()]
    if rows.empty:
        raise InputError(_("No female has a record of whether she carries eggs."))
    keys = [key for key in _SAMPLE if key in rows]
    samples = rows.groupby(keys or np.zeros(len(rows)), dropna=False)[["females", "with_eggs"]].sum().reset_index()
    when, zone = ([key for key in names if key in rows] for names in (("year", "month"), ("zone",)))
    shares = {level: _shares(samples, level) for level in map(tuple, ([], zone, when, [*zone, *when]))}
    estimates = Estimates()
    for level, table in shares.items():
        estimates.add("egg_bearing_share", **table[["estimate", "se", "lower", "upper", *level]])
        estimates.add("females", table["females"], **table[list(level)])
    overall, finest = clustered_share(samples["with_eggs"], samples["females"]), shares[*zone, *when]
    caption = _("The share of females with eggs, with its 95 % interval.")
    return Result(
        estimates,
        findings=[_("Of the females sampled, {share} carried eggs.", share=overall.in_words("%", 100, ".3g"))],
        headline=[],
        checks=[*checks, *_checks(finest, float(unknown))],
        assumptions=[
            _("Every female sampled counts the same, so zones and months weigh as they were sampled, not as fished.")
        ],
        tables=[ResultTable("_".join(["shares", *level]), caption, table) for level, table in shares.items() if level],
        figures=[Figure("by_month", caption, partial(_by_month, finest))] if "month" in when and len(finest) else [],
    )


def _shares(samples: pd.DataFrame, keys: tuple[str, ...]) -> pd.DataFrame:
    rows = []
    for names, own in samples.groupby(list(keys)) if keys else [((), samples)]:
        found = clustered_share(own["with_eggs"], own["females"])
        rows.append((*names, len(own), own["females"].sum(), found.value, found.se, found.lower, found.upper))
    return pd.DataFrame(rows, columns=[*keys, "samples", "females", "estimate", "se", "lower", "upper"])


def _checks(shares: pd.DataFrame, unknown: float) -> Iterator[Check]:
    if unknown:
        detail = _("{share:.0%} of the females have no record of eggs, and were left out.", share=unknown)
        step = _("Complete their rows. If only those with eggs were marked, the share is too high.")
        yield Check(_("Record of eggs"), False, detail, step, serious=unknown > 0.1, note=unknown <= 0.02)
    lone = shares["samples"] == 1
    yield Check(
        _("Several samples"),
        not lone.any(),
        _("Shares that rest on one sample: {count} of {all}.", count=int(lone.sum()), all=len(shares)),
        _("Their intervals are too narrow, as females of one haul are alike. Record the sample, or take more."),
        note=bool(lone.mean() < 0.5),
    )


def _by_month(shares: pd.DataFrame, canvas: Canvas) -> None:
    axes = canvas.subplots()
    months = 12 * shares.get("year", 0) + shares["month"] - 1
    zones = shares.groupby(shares["zone"] if "zone" in shares else np.full(len(shares), ""))
    largest = zones["females"].sum().nlargest(_MOST_ZONES_DRAWN).index
    for place, zone in enumerate(largest):
        own = zones.get_group(zone)
        at = months[own.index] + 0.05 * (place - (len(largest) - 1) / 2)
        (line,) = axes.plot(at, 100 * own["estimate"], "o-", label=zone)
        axes.vlines(at, 100 * own["lower"], 100 * own["upper"], color=line.get_color(), alpha=0.5)
    ticks = np.arange(int(months.min()), int(months.max()) + 1)
    ticks = ticks[:: len(ticks) // 9 + 1]
    axes.set_xticks(ticks, [f"{t // 12}-{t % 12 + 1:02d}" if "year" in shares else str(t + 1) for t in ticks])
    axes.set(xlabel=_("Month"), ylabel=_("Females with eggs (%)"), ylim=(-2, 102))
    if "zone" in shares:
        axes.legend()


EGG_BEARING = Analysis(
    name="egg_bearing",
    title=N_("Egg-bearing females"),
    summary=N_("The share of females that carry eggs, by zone and month, with its error."),
    settings=EggBearingSettings,
    run=run,
    key_quantities=["egg_bearing_share"],
    labels={"egg_bearing_share": N_("Share with eggs"), "females": N_("Females"), "samples": N_("Samples")},
    references=[SQUAT_LOBSTER_REPORT],
)
