"""The classes that a file's records fall into."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.lengths.classes import DECIMALS, LABEL_POSITION, class_edges, even_edges
from fieldkit.lengths.intervals import edges_of, shares_in
from fieldkit.lengths.kinds import lines, named_kinds
from fieldkit.lengths.records import Records
from fieldkit.lengths.settings import FrequencySettings

_CLASSES_FOR_SINGLE_FISH = 40
_MOST_INTERVALS = 2_000
_LARGE_OPEN_CLASS = 0.02


@dataclass(frozen=True)
class Classes:
    """``place`` is each record's class or, if there are ``shares``, its row in them: its share in each class.

    ``lengths`` are the records' own, converted to one kind.
    """

    edges: np.ndarray
    lengths: np.ndarray
    place: np.ndarray
    shares: np.ndarray | None = None

    def add(self, sample: np.ndarray, samples: int, values: np.ndarray) -> np.ndarray:
        """Samples x classes sums of the records' ``values``."""
        places = len(self.edges) - 1 if self.shares is None else len(self.shares)
        sums = np.bincount(sample * places + self.place, values, samples * places).reshape(samples, places)
        return sums if self.shares is None else sums @ self.shares


def classes_of(records: Records, scale: float, unit: str, settings: FrequencySettings, trim: bool) -> Classes:
    """``scale`` brings the lengths to ``unit``. With ``trim``, empty classes at either end are dropped."""
    frame = records.frame
    lengths, counts = np.round(frame["length"].to_numpy() * scale, DECIMALS), frame["count"].to_numpy()
    _refuse_unused(records, settings)
    _tell_of_open_classes(records)
    if records.single_fish:
        return _of_single_fish(lengths, settings, records)
    if "below" in frame or settings.convert_lengths:
        return _of_intervals(lengths, scale, unit, settings, records)
    edges, placed = _listed_classes(lengths, settings, records, unit)
    if trim:
        first, last = np.searchsorted(edges, [f(placed[counts > 0]) for f in (np.min, np.max)], "right")
        edges = edges[max(first - 1, 0) : last + 1]
    return Classes(edges, lengths, _place(edges, placed))


def _place(edges: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    return np.searchsorted(edges[1:-1], lengths, "right")


def _refuse_unused(records: Records, settings: FrequencySettings) -> None:
    if settings.unequal_classes and records.single_fish:
        raise InputError(_("Each row is one fish, so unequal_classes has no use. Give class_edges in its place."))


def _tell_of_open_classes(records: Records) -> None:
    if "open" not in records.frame:
        return
    fish = records.frame.groupby("open")["count"].sum()
    if len(ends := fish[(fish.index != 0) & (fish > 0)]):
        text = _(
            "Classes such as <10 or 50+ hold {share:.0f} % of the fish. They were taken to be as wide as the other "
            "classes, so the lengths at those ends are uncertain.",
            share=100 * ends.sum() / fish.sum(),
        )
        # It is the largest fish that show how heavy the fishing is.
        (records.warnings if fish.get(1.0, 0) > _LARGE_OPEN_CLASS * fish.sum() else records.notes).append(text)


def _of_single_fish(lengths: np.ndarray, settings: FrequencySettings, records: Records) -> Classes:
    distinct = pd.unique(lengths)
    step = float(np.gcd.reduce(np.rint(distinct * 1e4).astype(np.int64))) / 1e4
    if not settings.convert_lengths:
        edges, placed = _bin_fish(lengths, step, settings, records)
        return Classes(edges, lengths, _place(edges, placed))
    intercept, slope = lines(records.frame.get("length_type"), settings.convert_lengths)
    converted = intercept + slope * lengths
    edges, placed = _bin_fish(converted, step, settings, records)
    if len(distinct) > _MOST_INTERVALS:
        return Classes(edges, converted, _place(edges, placed))
    # Each fish is spread over the step to which it was measured; converted steps would otherwise show false peaks.
    low = converted - slope * step * LABEL_POSITION[settings.labels or "lower"]
    return Classes(edges, converted, *shares_in(low, low + slope * step, edges))


def _of_intervals(
    lengths: np.ndarray, scale: float, unit: str, settings: FrequencySettings, records: Records
) -> Classes:
    frame, low = records.frame, lengths.copy()
    high = np.round(frame["below"].to_numpy() * scale, DECIMALS) if "below" in frame else np.full(len(low), np.nan)
    counts = frame["count"].to_numpy()
    priority = counts + 1e-6
    if settings.convert_lengths:
        intercept, slope = lines(frame.get("length_type"), settings.convert_lengths)
        kinds = named_kinds(frame["length_type"]).fillna("")
        for rows in kinds.groupby(kinds.to_numpy()).indices.values() if "below" not in frame else ():
            own, placed = _listed_classes(lengths[rows], settings, records, unit)
            low[rows], high[rows] = own[_place(own, placed)], own[_place(own, placed) + 1]
        lengths, low, high = (intercept + slope * values for values in (lengths, low, high))
        # The classes are those of one kind, if possible of the kind that is not converted.
        main = (slope == 1) & (intercept == 0)
        main = main if main.any() else (kinds == kinds.mode()[0]).to_numpy()
        width = np.nanmedian((high - low)[main])
        beyond = np.concatenate([low[~main], np.fmax(low, high - width * 1e-3)[~main]])
        blank = np.full(len(beyond), np.nan)
        edges = edges_of(np.append(low[main], beyond), np.append(high[main], blank), np.append(priority[main], blank))
        return Classes(edges, lengths, *shares_in(low, high, edges))
    edges = edges_of(low, high, priority)
    place, shares = shares_in(low, high, edges)
    if (cut := (shares.max(axis=1) < 1)[place] & (counts > 0)).any():
        text = _(
            "Some ranges overlap the other classes, and their fish were shared among those: row {rows}.",
            rows=listing(frame["source_row"][cut].unique()),
        )
        (records.warnings if counts[cut].sum() > _LARGE_OPEN_CLASS * counts.sum() else records.notes).append(text)
    if exact := round(counts[np.isnan(high)].sum()):
        records.notes.append(_("Fish with an exact length were put in classes like the others: {fish}.", fish=exact))
    return Classes(edges, lengths, place, shares)


def _bin_fish(
    lengths: np.ndarray, step: float, settings: FrequencySettings, records: Records
) -> tuple[np.ndarray, np.ndarray]:
    """Edges for single fish, and the middle of the interval that each recorded length stands for."""
    ordered = np.sort(lengths)
    low, typical, high = np.interp(np.array([0.01, 0.99, 1]) * (len(ordered) - 1), np.arange(len(ordered)), ordered)
    if high > 2 * typical or (len(lengths) > 9 and high > 2 * ordered[-2]):
        rows = listing(records.frame["source_row"][lengths >= min(2 * typical, high)])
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
    labels: np.ndarray, settings: FrequencySettings, records: Records, unit: str
) -> tuple[np.ndarray, np.ndarray]:
    """The edges of a table's classes, and a length inside the class of each record."""
    kind = "lower" if records.bounded else settings.labels or "midpoint"
    edges = class_edges(labels, kind, settings.unequal_classes)
    widths, listed = np.diff(edges), len(np.unique(labels))
    if not settings.labels and not records.bounded:
        records.notes.append(_("The lengths were taken as class midpoints; labels changes that."))
    if len(widths) > listed:
        records.notes.append(_("Classes not listed were taken as empty: {count}.", count=len(widths) - listed))
    if settings.unequal_classes is None and widths.max() > 1.2 * widths.min() and not records.bounded:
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


def new_edges(edges: np.ndarray, settings: FrequencySettings, records: Records) -> np.ndarray:
    """The classes that the settings ask for."""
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
