"""From the study's compositions and seasons to the catches that a model is fitted to."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from assessment.biology.curves import weight_at_length
from assessment.catch_at_length.classes import are_cohort_classes, cohort_edges, grown
from assessment.catch_at_length.data import Catches, Specification
from assessment.catch_at_length.seasons import indices, read_seasons, season_fractions, with_study_catches
from assessment.catch_at_length.settings import CatchAtLengthSettings
from assessment.catch_at_length.specifying import specification_of
from assessment.fitting.checks import inherited_checks
from assessment.fitting.data_checks import step_checks, towering_cell_check
from assessment.fitting.variance_sources import no_design_check
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data import LengthFrequencies
from fieldkit.lengths import moving_average, regroup
from fieldkit.lengths.reading import read_frequencies
from fieldkit.lengths.settings import FrequencySettings
from fieldkit.lengths.source import length_frequencies
from fieldkit.study import Check, Context
from fieldkit.tables.file_keys import refuse_file_keys, stated_multiple

_MOST_YEARS, _MOST_CLASSES = 100, 300


@dataclass(frozen=True)
class Prepared:
    """``unit`` is that of the lengths; ``notes`` and ``checks`` tell the reader what was done to the data."""

    catches: Catches
    specification: Specification
    unit: str
    notes: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)


@dataclass(frozen=True)
class SmoothedLengths:
    """Compositions that only a catch-at-length model should take in place of those measured."""

    frequencies: LengthFrequencies


def compositions(settings: FrequencySettings, context: Context) -> LengthFrequencies:
    """From the table's own file, or else from an earlier analysis."""
    if settings.file:
        return read_frequencies(context, settings)
    refuse_file_keys(settings, FrequencySettings)
    smoothed = context.get(SmoothedLengths)
    return smoothed.frequencies if smoothed else length_frequencies(context)


def prepare(settings: CatchAtLengthSettings, context: Context) -> Prepared:
    notes: list[str] = []
    checks: list[Check] = []
    sample, table = _by_year(compositions(settings, context), notes), read_seasons(settings, context)
    if _are_samples(sample, settings):
        table = with_study_catches(table, context, notes, checks)
    years = _years(sample, table)
    seasons, rows = table.reindex(years), sample.samples["year"].to_numpy(int) - years[0]
    counts = np.full((len(years), len(sample.widths)), np.nan)
    counts[rows] = sample.counts * (settings.number_unit if settings.file else 1)
    landed = _landings(counts, rows, sample, seasons, context)
    totals = np.where(np.isnan(landed), counts.sum(axis=1), landed)
    if unknown := list(years[np.isnan(totals)]):
        raise InputError(
            _(
                "There are no lengths for {years}. Give the catch of those years in the table of seasons, with 0 if "
                "the fishery was closed.",
                years=listing(unknown),
            )
        )
    sampled = counts.sum(axis=1) > 0
    if wrong := list(years[sampled & (totals == 0)]):
        raise InputError(
            _("{years}: there are lengths, but the catch in the table of seasons is 0.", years=listing(wrong))
        )
    checks += step_checks(pd.Series(totals, years), settings.real_steps)
    checks += towering_cell_check(counts, list(years), sample.midpoints)
    raised = sampled & np.isfinite(landed)
    _check_raising(years, sampled, raised, sample, settings, notes)
    offset = settings.catch_offset or _offset(counts, raised, totals, rows, sample, settings, checks)
    if settings.moving_average > 1:
        counts = moving_average(counts, settings.moving_average)
        notes.append(_("The compositions were smoothed over {classes} classes.", classes=settings.moving_average))
    counts *= (totals / np.where(sampled, counts.sum(axis=1), np.nan))[:, None]
    counts[totals == 0] = 0
    edges = _classes(sample, settings, context, notes, checks)
    if sample.effective_size is None and seasons["effective_size"].isna().all():
        checks.append(no_design_check())
    catches = Catches(
        years,
        edges,
        regroup(counts, sample.edges, edges),
        season_fractions(seasons, totals == 0, settings, notes),
        indices(table, settings, context, notes, checks),
        totals,
        _year_weights(seasons, rows, sample, sampled, notes) if settings.year_weights == "effective_size" else None,
        offset,
    )
    specification = specification_of(settings, context, catches, sample.unit)
    checks += inherited_checks(context, [] if settings.file else [LengthFrequencies])
    return Prepared(catches, specification, sample.unit, notes, list(dict.fromkeys(checks)))


def _by_year(frequencies: LengthFrequencies, notes: list[str]) -> LengthFrequencies:
    samples = frequencies.samples
    if "year" not in samples or samples["year"].isna().any():
        raise InputError(_("Every length needs its year. Add a year or date column; in estimate, add year to domains."))
    if len(samples) > samples["year"].nunique():
        notes.append(_("The samples of each year were added up as they are."))
    return frequencies.pooled(["year"])


def _are_samples(sample: LengthFrequencies, settings: CatchAtLengthSettings) -> bool:
    """Whether the lengths have yet to be raised to the catch."""
    return sample.relative or (not settings.file and np.allclose(sample.counts.sum(axis=1), sample.measured))


def _years(sample: LengthFrequencies, seasons: pd.DataFrame) -> np.ndarray:
    """From the first year with lengths to the last with lengths or landings."""
    measured = sample.samples["year"].to_numpy(int)[sample.counts.any(axis=1)]
    if len(measured) < 2:
        raise InputError(_("A catch-at-length model needs the lengths of two seasons or more. For one, use lbspr."))
    landed = seasons.index[seasons[["catch_number", "catch_t"]].notna().any(axis=1)]
    first, last = int(sample.samples["year"].min()), int(max([sample.samples["year"].max(), *landed]))
    if last - first >= _MOST_YEARS:
        raise InputError(
            _("The years run from {first} to {last}. Look for a slip in them.", first=str(first), last=str(last))
        )
    return np.arange(first, last + 1)


def _landings(
    counts: np.ndarray, rows: np.ndarray, sample: LengthFrequencies, seasons: pd.DataFrame, context: Context
) -> np.ndarray:
    """In numbers, where the table gives them. A year without lengths takes the others' mean weight."""
    numbers, tonnes = seasons["catch_number"], seasons["catch_t"]
    if not (tonnes[numbers.isna()] > 0).any():
        return numbers.fillna(tonnes).to_numpy()
    weights = np.full(sample.counts.shape, np.nan) if sample.mean_weight_g is None else sample.mean_weight_g
    if np.isnan(weights[sample.counts > 0]).any():
        a, b = context.species.require("lw_a", sample.unit), context.species.require("lw_b")
        weights = np.where(np.isnan(weights), weight_at_length(sample.midpoints, a, b), weights)
    mean_g = pd.Series(np.nansum(counts[rows] * weights, axis=1), seasons.index[rows]) / counts[rows].sum(axis=1)
    return numbers.fillna(1e6 * tonnes / mean_g.reindex(seasons.index).fillna(mean_g.mean())).to_numpy()


def _check_raising(
    years: np.ndarray,
    sampled: np.ndarray,
    raised: np.ndarray,
    sample: LengthFrequencies,
    settings: CatchAtLengthSettings,
    notes: list[str],
) -> None:
    if raised.any():
        if lacking := list(years[sampled & ~raised]):
            raise InputError(
                _(
                    "The table of seasons gives the catch of some years, but not of {years}. Add it.",
                    years=listing(lacking),
                )
            )
        notes.append(_("Each year's lengths were raised to its catch in the table of seasons."))
    elif sample.relative:
        raise InputError(
            _(
                "The lengths are not raised to each year's whole catch, which the model needs. Add catch_t or "
                "catch_number to the table of seasons."
            )
        )
    elif _are_samples(sample, settings):
        raise InputError(
            _(
                "The lengths are samples, and the model needs the whole catch. Add catch_t or catch_number to the "
                "table of seasons; if they are the whole catch already, name their file in this table."
            )
        )
    else:
        notes.append(_("The numbers at length are taken as the whole catch of each year."))


def _offset(
    counts: np.ndarray,
    raised: np.ndarray,
    totals: np.ndarray,
    rows: np.ndarray,
    sample: LengthFrequencies,
    settings: CatchAtLengthSettings,
    checks: list[Check],
) -> float:
    """The least catch that the file can show; or, where an empty class only means that none was measured, half of
    what a measured animal stands for.
    """
    if raised.any() or not settings.file:
        fished = sample.measured > 0
        return max(float(np.median(totals[rows][fished] / sample.measured[fished])) / 2, 1.0)
    values = counts[counts > 0] / settings.number_unit
    # Catches in thousands keep their animals as decimals or round them away; number_unit must not move the status.
    steps = (10.0**-digits for digits in range(7 if values.min() < 20 or settings.number_unit > 1 else 0))
    step = next((s for s in steps if np.allclose(values / s, np.rint(values / s), 0, 1e-4)), min(values.min(), 1))
    if settings.number_unit > 1:
        return max(float(step) * settings.number_unit, 1.0)
    remedy = _(
        "If they are thousands, set number_unit = 1000. Until then numbers, tonnes and the quota are in the file's "
        "unit."
    )
    if step < 1:
        detail = _("The catches have decimals, down to {least}, so they may not be single animals.", least=values.min())
        checks.append(Check(_("Unit of the catches"), False, detail, remedy))
    elif stated_multiple(settings) > 1:
        detail = _("The header of the catches says that they are not single animals.")
        checks.append(Check(_("Unit of the catches"), False, detail, remedy))
    return float(step)


def _classes(
    sample: LengthFrequencies, settings: CatchAtLengthSettings, context: Context, notes: list[str], checks: list[Check]
) -> np.ndarray:
    occupied = np.flatnonzero(sample.counts.any(axis=0))
    edges, unit = sample.edges[occupied[0] : occupied[-1] + 2], sample.unit
    first = edges[0] if settings.first_length is None else settings.first_length
    ready = are_cohort_classes(edges) and settings.precision is None
    if settings.family == "ast" or ready:
        last = edges[-2] if settings.plus_length is None else settings.plus_length
        edges = np.append(edges[:-1][(edges[1:] > first + 1e-6) & (edges[:-1] < last + 1e-6)], edges[-1])
    else:
        linf, k = context.species.require("linf", unit), context.species.require("k")
        precision = settings.precision or float(np.median(np.diff(edges)))
        cohorts = cohort_edges(first, linf, k, precision, settings.plus_length)
        # Classes beyond the largest animal would be empty every year.
        edges = np.append(cohorts[:-1][cohorts[:-1] < edges[-1] - precision / 2], linf)
        notes.append(
            _(
                "The lengths were regrouped into classes one year of growth wide, starting at {edges} {unit}.",
                edges=listing((_("{value:.4g}", value=edge) for edge in edges[:-1]), 20),
                unit=unit,
            )
        )
    if not 3 <= len(edges) - 1 <= _MOST_CLASSES:
        raise InputError(
            _(
                "The model needs from 3 to {most} length classes, and has {count}. Change first_length, plus_length "
                "or class_width.",
                most=_MOST_CLASSES,
                count=len(edges) - 1,
            )
        )
    if ready and settings.family != "ast":
        notes.append(_("The classes of the file are taken as one year of growth wide."))
        checks += _growth_checks(edges, context, unit)
    return edges


def _growth_checks(edges: np.ndarray, context: Context, unit: str) -> list[Check]:
    linf, k = context.species.get("linf", unit), context.species.get("k")
    if linf is None or k is None:
        return []
    ratio = float(np.diff(edges[:-1]).sum() / max((grown(edges[:-2], 1, linf, k) - edges[:-2]).sum(), 1e-9))
    detail = _("The classes are on average {ratio:.2f} years of growth wide; they should be 1.", ratio=ratio)
    remedy = _("Check linf and k, or set precision to have the lengths regrouped.")
    return [Check(_("Cohort classes"), abs(ratio - 1) < 0.15, detail, remedy, serious=abs(ratio - 1) > 0.5)]


def _year_weights(
    seasons: pd.DataFrame, rows: np.ndarray, sample: LengthFrequencies, sampled: np.ndarray, notes: list[str]
) -> np.ndarray | None:
    sizes = seasons["effective_size"]
    if sample.effective_size is not None:
        sizes = sizes.fillna(pd.Series(sample.effective_size, seasons.index[rows]))
    if sizes[sampled].isna().all():
        return None
    if lacking := list(sizes.index[sampled & sizes.isna()]):
        raise InputError(_("The table of seasons has no effective_size for {years}. Add it.", years=listing(lacking)))
    notes.append(
        _(
            "Each year's lengths weigh as their effective sample size, from {least} to {most}.",
            least=sizes[sampled].min(),
            most=sizes[sampled].max(),
        )
    )
    return np.where(sampled, sizes / sizes[sampled].mean(), 1)
