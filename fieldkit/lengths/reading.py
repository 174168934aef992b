"""Read numbers at length from any layout into `LengthFrequencies`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data.lengths import LengthFrequencies, group_rows
from fieldkit.data.stocks import stock_key
from fieldkit.lengths.classes import DECIMALS, LABEL_POSITION, class_edges, even_edges, regroup
from fieldkit.lengths.layouts import (
    COUNT,
    LENGTH,
    MEAN_WEIGHT,
    TIMES,
    WEIGHT,
    Records,
    list_records,
    species_in_columns,
    species_records,
)
from fieldkit.lengths.outliers import set_aside, stray_records
from fieldkit.lengths.settings import FrequencySettings
from fieldkit.lengths.units import working_unit
from fieldkit.study import Check, Context, ResultTable
from fieldkit.study.stocks import STOCK_COLUMNS, Naming
from fieldkit.tables import Column, RawTable, matching, vocabulary

GROUPS = (vocabulary.ZONE, vocabulary.SEX)
# Read whether or not they tell the samples apart.
CARRIED = (vocabulary.GEAR, vocabulary.SEX)
_OTHER_GROUPS = (
    vocabulary.SPECIES,
    vocabulary.GEAR,
    vocabulary.SITE,
    vocabulary.STRATUM,
    vocabulary.VESSEL,
    vocabulary.TRIP,
)
_CLASSES_FOR_SINGLE_FISH = 40


@dataclass(frozen=True)
class Tally:
    """The frequencies, and the ``records`` behind them, with each one's sample in the column ``position``.

    ``checks`` and ``tables`` tell of the lengths that were set aside. ``count`` adds the records up into other samples.
    """

    frequencies: LengthFrequencies
    records: pd.DataFrame
    single_fish: bool
    checks: list[Check]
    tables: list[ResultTable]
    raw: RawTable
    count: Callable[[np.ndarray, pd.DataFrame], LengthFrequencies]


def read_frequencies(context: Context, settings: FrequencySettings) -> LengthFrequencies:
    """Numbers at length from single fish, a long table or a wide one, in the study's unit of length.

    Doubts are recorded with the reading of the file, and so reach the report as failed checks.
    """
    read = tally(context, settings)
    if read.checks:
        last = context.readings.pop()
        context.record([replace(last, warnings=(*last.warnings, *(check.detail for check in read.checks)))])
    return read.frequencies


def tally(context: Context, settings: FrequencySettings, more: Sequence[Column] = ()) -> Tally:
    """As `read_frequencies`. Text columns among ``more`` tell samples apart; the rest stay in the records."""
    groups = [*_groups(settings.by), *(column for column in more if column.kind == "text")]
    raw, records, by_column = _own_records(context, settings, [*TIMES, *CARRIED, *groups, *more])
    stray = stray_records(records.frame)
    strays = records.frame[stray]
    if len(strays):
        records.frame = records.frame[~stray]
    file, frame = raw.readings[0].file, records.frame
    if not frame["count"].sum() > 0:
        raise InputError(_("{file} has no fish in the selected rows.", file=file))
    occupied = frame["length"][frame["count"] > 0].to_numpy()
    unit, scale, doubts = working_unit(records.unit, settings.length_unit, occupied, file, context.species)
    records.warnings += doubts
    lengths = np.round(frame["length"].to_numpy() * scale, DECIMALS)
    index, samples = group_rows(_sample_keys(records, [column.name for column in groups]))
    if records.single_fish:
        edges, placed = _bin_fish(lengths, settings, records)
    else:
        edges, placed = _listed_classes(lengths, scale, settings, records, unit)
        if repeated := int(frame.filter(["gear", "sex"]).assign(sample=index, length=lengths).duplicated().sum()):
            records.warnings.append(
                _(
                    "Rows that repeat a length within a sample were added up: {count}. If another column tells "
                    "them apart, name it in by or choose one value with where.",
                    count=repeated,
                )
            )
    if by_column and not settings.class_edges:
        # The table's classes span all its species.
        first_class, last_class = np.searchsorted(
            edges, [f(placed[frame["count"] > 0]) for f in (np.min, np.max)], "right"
        )
        edges = edges[max(first_class - 1, 0) : last_class + 1]
    wanted = _new_edges(edges, settings, records)
    place = np.clip(np.searchsorted(edges, placed, "right") - 1, 0, len(edges) - 2)

    def count(index: np.ndarray, samples: pd.DataFrame) -> LengthFrequencies:
        limits.check("rows", len(samples) * len(edges), file)

        def add(values: pd.Series) -> np.ndarray:
            sums = np.bincount(index * (len(edges) - 1) + place, values.fillna(0), len(samples) * (len(edges) - 1))
            return regroup(sums.reshape(len(samples), -1), edges, wanted)

        counts, weights = add(frame["count"]), None
        if "weight_g" in frame and (weighed := (frame["count"] + 1e-12).where(frame["weight_g"] > 0)).any():
            with np.errstate(invalid="ignore"):
                weights = add(weighed * frame["weight_g"]) / add(weighed)
        totals = counts.sum(axis=1)
        relative = records.single_fish or any(np.allclose(totals[totals > 0], whole, rtol=0.02) for whole in (1, 100))
        return LengthFrequencies(
            wanted, counts, samples, totals, unit, weights, seed=context.seed("replicates"), relative=relative
        )

    first, *others = raw.readings
    notes, warnings = (*first.notes, *records.notes), (*first.warnings, *records.warnings)
    context.record([replace(first, notes=notes, warnings=warnings), *others])
    return Tally(
        count(index, samples),
        frame.assign(length=lengths, position=index),
        records.single_fish,
        *set_aside(strays, strays["length"] * scale, unit),
        raw,
        count,
    )


def _own_records(context: Context, settings: FrequencySettings, keys: list[Column]) -> tuple[RawTable, Records, bool]:
    """This stock's records, and whether it has a column of the table to itself."""
    count = replace(COUNT, name="catch_number") if "catch_number" in settings.columns else COUNT
    naming = context.common.naming if context.common else Naming()
    # Not asking for the species leaves it to the study to choose the rows.
    asked = [LENGTH, count, MEAN_WEIGHT, WEIGHT, *(key for key in keys if key.name != "species"), *GROUPS]
    asked += [] if any(each.name == "catch_kg" for each in asked) else [vocabulary.CATCH_KG]
    keys = list({key.name: key for key in (*STOCK_COLUMNS, *naming.columns, *keys)}.values())
    raw = context.open(settings, asked, shared=True)
    if not (headers := species_in_columns(raw, settings, keys, count, naming.spellings)):
        raw = context.open(settings, asked)
        return raw, list_records(raw, settings, keys, count), False
    own = headers
    if context.common and any(column.name in ("species", "stock") for column in naming.columns):
        stock = stock_key(naming.spelt(context.among(headers, raw.readings[0].file)))
        own = [header for header in headers if stock_key(naming.spelt(header)) == stock]
    elif naming.by:
        raw = context.open(settings, asked)
    return raw, species_records(raw, settings, keys, headers, own), True


def _groups(by: list[str] | None) -> list[Column]:
    if by is None:
        return list(GROUPS)
    names = [name for name in by if not matching.columns_named(name, TIMES)]
    known = [matching.columns_named(name, (*GROUPS, *_OTHER_GROUPS)) or [Column(name, "text")] for name in names]
    return [replace(columns[0], required=True) for columns in known]


def _sample_keys(records: Records, groups: list[str]) -> pd.DataFrame:
    """Each record's time and groups. A date brings its year and month, so that samples can be pooled by them."""
    frame = records.frame.copy(deep=False)
    if "date" not in frame and {"year", "month", "day"} <= set(frame):
        frame["date"] = pd.to_datetime(frame[["year", "month", "day"]], errors="coerce")
    if "date" in frame:
        for part in ("year", "month"):
            of_date = getattr(frame["date"].dt, part)
            frame[part] = frame[part].fillna(of_date) if part in frame else of_date
    headed = ["sex"] if records.sex_in_headers else []
    keys = frame[[key for key in dict.fromkeys(["date", "year", "month", *groups, *headed, "sample"]) if key in frame]]
    keys = keys.dropna(axis="columns", how="all")
    for key in keys.columns[keys.isna().any()]:
        rows = listing(frame["source_row"][keys[key].isna()].unique())
        records.warnings.append(_("Rows with no valid {key} were kept apart: {rows}.", key=key, rows=rows))
    return keys.fillna({key: "?" for key in groups if key in keys})


def _bin_fish(lengths: np.ndarray, settings: FrequencySettings, records: Records) -> tuple[np.ndarray, np.ndarray]:
    """Edges for single fish, and the middle of the interval that each recorded length stands for."""
    step = float(np.gcd.reduce(np.rint(lengths * 1e4).astype(np.int64))) / 1e4
    low, typical, high = np.quantile(lengths, [0.01, 0.99, 1])
    if high > 2 * typical or (len(lengths) > 9 and high > 2 * np.sort(lengths)[-2]):
        rows = listing(records.frame["source_row"][lengths > high / 2])
        records.warnings.append(_("Some lengths are far above the rest; check for slips in row {rows}.", rows=rows))
    shift = step * LABEL_POSITION[settings.labels or "lower"]
    placed = lengths - shift + step * 1e-3
    if settings.class_edges:
        return _covering(np.array(settings.class_edges), placed.min(), placed.max()), placed
    round_widths = (size * 10.0**power for power in range(-3, 12) for size in (1, 2, 5))
    fitting = (w for w in round_widths if w >= (typical - low) / _CLASSES_FOR_SINGLE_FISH and _divides(step, w))
    width = settings.class_width or next(fitting, step)
    if not _divides(step, width) and width < 10 * step:
        records.warnings.append(
            _(
                "Lengths were recorded in steps of {step}, so classes of {width} hold unequal numbers of steps and "
                "show false peaks. Make class_width a multiple of {step}.",
                step=step,
                width=width,
            )
        )
    offset = shift % step
    start = np.floor((placed.min() + offset) / width) * width - offset
    return even_edges(start, placed.max(), width), placed


def _divides(step: float, width: float) -> bool:
    return width > step / 2 and abs(width / step - round(width / step)) < 1e-6


def _listed_classes(
    labels: np.ndarray, scale: float, settings: FrequencySettings, records: Records, unit: str
) -> tuple[np.ndarray, np.ndarray]:
    """The edges of a table's classes, and a length inside the class of each record."""
    kind = "lower" if records.bounds else settings.labels or "midpoint"
    edges = class_edges(labels, kind, settings.unequal_classes)
    widths, listed = np.diff(edges), len(np.unique(labels))
    if records.bounds and (top := max(records.bounds, key=lambda label: label.value).upper * scale) > edges[-1]:
        edges[-1] = top
    if not settings.labels and not records.bounds:
        records.notes.append(_("The lengths were taken as class midpoints; labels changes that."))
    if len(widths) > listed:
        records.notes.append(_("Classes not listed were taken as empty: {count}.", count=len(widths) - listed))
    if settings.unequal_classes is None and widths.max() > 1.2 * widths.min() and not records.bounds:
        records.warnings.append(
            _(
                "The classes were taken as unequal, from {least} to {most} {unit} wide. Set unequal_classes = true "
                "to confirm it, or false if empty classes were left out.",
                least=widths.min(),
                most=widths.max(),
                unit=unit,
            )
        )
    return edges, labels + widths.min() * (0.5 - LABEL_POSITION[kind])


def _covering(edges: np.ndarray, low: float, high: float) -> np.ndarray:
    if low < edges[0] - 1e-6 or high > edges[-1] + 1e-6:
        raise InputError(_("class_edges must cover all the lengths, from {low} to {high}.", low=low, high=high))
    return edges


def _new_edges(edges: np.ndarray, settings: FrequencySettings, records: Records) -> np.ndarray:
    wanted = edges
    if settings.class_edges and not records.single_fish:
        wanted = _covering(np.array(settings.class_edges), edges[0], edges[-1])
    elif settings.class_width and not records.single_fish:
        wanted = even_edges(edges[0], edges[-1], settings.class_width)
    if settings.plus_group:
        if settings.plus_group <= wanted[0] + 1e-6:
            raise InputError(_("plus_group must be above the start of the first class, {low}.", low=wanted[0]))
        if settings.plus_group < wanted[-1]:
            wanted = np.append(wanted[wanted < settings.plus_group - 1e-6], [settings.plus_group, wanted[-1]])
    inner = wanted[(wanted > edges[0]) & (wanted < edges[-1])]
    if len(inner) and np.abs(inner[:, None] - edges).min(axis=1).max() > 0.02 * np.diff(edges).min():
        records.warnings.append(
            _(
                "The new classes cut through those of the file, whose fish were shared in proportion. "
                "To avoid that, use edges that the file has: {edges}.",
                edges=listing((_("{value:g}", value=edge) for edge in edges), 4),
            )
        )
    return wanted
