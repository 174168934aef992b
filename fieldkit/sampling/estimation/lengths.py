"""The sample's lengths in classes, and the frequencies that the assessments receive."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.lengths import LengthFrequencies
from fieldkit.data.life_history import MILLIMETRES
from fieldkit.lengths.classes import check_class_count
from fieldkit.lengths.kinds import kind_in_header, one_kind
from fieldkit.lengths.length_column import kinds_by_column
from fieldkit.sampling.estimation.bootstrap import bootstrap_totals
from fieldkit.sampling.estimation.columns import KNOWN, Columns
from fieldkit.sampling.estimation.design import Design
from fieldkit.sampling.estimation.estimators import Composition, divide, estimate_mean
from fieldkit.sampling.estimation.settings import EstimateSettings
from fieldkit.sampling.estimation.variance import evenness
from fieldkit.tables import matching
from fieldkit.tables.units import split_unit

_MOST_DEFAULT_CLASSES = 40
_LONGEST_LIKELY_CM = 200


@dataclass(frozen=True)
class Lengths:
    """``name`` is the column, and ``guessed`` says that neither it nor the study gave a unit.

    ``kinds`` names the kind of length that each fish was measured to, if the file tells.
    """

    name: str
    values: np.ndarray
    unit: str
    guessed: bool
    kinds: pd.Series | None = None


@dataclass(frozen=True)
class KnownCatch:
    """The weight of the catch of all species, with the whole sample of it and the stock's ``rows`` in that."""

    tonnes: float
    design: Design
    weight_g: np.ndarray
    rows: np.ndarray | None

    def replicates(self, cell: np.ndarray, count: int, seed: int) -> np.ndarray:
        """Numbers in the stock's cells. One seed draws the same half-samples, so each is raised by its own weight."""
        cells = np.full(len(self.weight_g), -1)
        cells[slice(None) if self.rows is None else self.rows] = cell
        numbers = bootstrap_totals(self.design, cells, replicates=count, seed=seed)
        grams = bootstrap_totals(self.design, np.zeros_like(cells), self.weight_g, replicates=count, seed=seed)
        return numbers * np.nan_to_num(divide(1e6 * np.array(self.tonnes), np.maximum(grams, 0)))


def find_lengths(settings: EstimateSettings, columns: Columns, study_unit: str | None, fill: bool) -> Lengths | None:
    """Lengths in the study's unit, or else in the file's: from a variable that is a length, or the length column.

    With ``fill``, columns of other kinds of length stand in where it is blank.
    """
    variables = settings.variables or []
    named = [name for name in variables if matching.fits(name, KNOWN["length_cm"])]
    if not named and not columns.has("length_cm"):
        if settings.class_width is None and not settings.convert_lengths:
            return None
        named = [name for name in variables if split_unit(name, "length")[1]] or variables
        if len(named) != 1:
            raise InputError(
                _('class_width needs lengths. Name their column with columns = {{ length_cm = "{name}" }}.', name="...")
            )
    if named and named[0] not in KNOWN:
        name, values = named[0], columns.numbers(named[0])
        claims = [ours for ours, theirs in settings.columns.items() if theirs == name]
        stated = next(filter(None, (split_unit(text, "length")[1] for text in (name, *claims))), None)
        own, size = (stated.name, 1000 * stated.size) if stated else (None, None)
        columns.refuse(values < 0, name, _("a length cannot be negative. Correct it"))
    else:
        name = named[0] if named else f"length_{study_unit or 'cm'}"
        values, own = columns.numbers(name), columns.table(name).units[name]
        size = MILLIMETRES[name[-2:]] if own or named else None
    kinds, header = columns.optional("length_type"), columns.table(name).headers[name]
    others = any(kind_in_header(each) for each in columns.raw.headers if each != header)
    if kinds is None and (settings.convert_lengths or (fill and others)):
        in_file = columns.table(name).frame[name].to_numpy(float)
        filled, kinds = kinds_by_column(columns.raw, header, in_file, size and size / 1000)
        rows = columns.in_file(np.arange(len(columns)))
        values, kinds = filled[rows], kinds.iloc[rows].reset_index(drop=True)
    if np.isnan(values).all():
        return None
    if size is None:
        unit = study_unit or ("mm" if np.nanmedian(values) > _LONGEST_LIKELY_CM else "cm")
    else:
        unit = study_unit or ("mm" if (own or name[-2:]) == "mm" else "cm")
        values = np.round(values * (size / MILLIMETRES[unit]), 9)
    if settings.convert_lengths:
        values = np.round(one_kind(values, kinds, settings.convert_lengths)[0], 9)
    return Lengths(name if named else f"length_{unit}", values, unit, size is None and not study_unit, kinds)


def length_classes(lengths: np.ndarray, width: float | None) -> tuple[np.ndarray, np.ndarray]:
    """Each length's class [x, x + width), or -1 if it is missing, and the edges, which are multiples of the width."""
    if width is None:
        distinct = np.unique(lengths[~np.isnan(lengths)])
        least = max(np.ptp(distinct) / _MOST_DEFAULT_CLASSES, np.diff(distinct).min()) if len(distinct) > 1 else 1
        steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(least))
        width = float(steps[steps >= least * (1 - 1e-9)][0])
    # The allowance keeps 0.3 in the class that starts at 3 x 0.1.
    index = np.floor(lengths / width + 1e-9)
    first, last = np.nanmin(index), np.nanmax(index)
    check_class_count(last - first + 1, np.nanmin(lengths), np.nanmax(lengths), width)
    return np.nan_to_num(index - first, nan=-1).astype(np.intp), np.round(np.arange(first, last + 2) * width, 9)


def frequencies(
    design: Design,
    lengths: Lengths,
    classes: tuple[np.ndarray, np.ndarray],
    domains: tuple[np.ndarray, pd.DataFrame],
    found: Composition,
    weight_g: np.ndarray | None,
    catch: KnownCatch | None,
    count: int,
    seed: int,
) -> LengthFrequencies:
    """One sample for each domain in which fish were measured, with ``count`` replicates, raised to any ``catch``."""
    (kind, edges), (domain, samples) = classes, domains
    counts, kept = found.total.value, found.measured > 0
    limits.check("replicates", count)
    limits.check("rows", count * counts.size, "replicates, domains, class_width")
    cell = np.where((kind < 0) | (domain < 0), -1, domain * counts.shape[1] + kind)

    def by_cell(values: np.ndarray) -> np.ndarray:
        missing = counts.size - values.shape[-1]
        return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, missing)]).reshape(*values.shape[:-1], *counts.shape)

    if catch:
        replicates = catch.replicates(cell, count, seed)
        counts = counts * 1e6 * catch.tonnes / np.nansum(catch.design.weight * catch.weight_g)
    else:
        replicates = bootstrap_totals(design, cell, replicates=count, seed=seed)
    mean_weight = None if weight_g is None else by_cell(estimate_mean(design, weight_g, cell).value)
    if mean_weight is not None and not (mean_weight[counts > 0] > 0).all():
        mean_weight = None
    one_year = "year" not in samples or samples["year"].nunique() < 2
    return LengthFrequencies(
        edges,
        counts[kept],
        samples[kept].reset_index(drop=True),
        found.measured[kept],
        lengths.unit,
        mean_weight_g=None if mean_weight is None else np.where(counts > 0, mean_weight, np.nan)[kept],
        replicates=np.maximum(by_cell(replicates), 0)[:, kept],
        degrees_of_freedom=float(max(np.median(found.total.degrees_of_freedom[kept]) * evenness(design, cell >= 0), 1)),
        effective_size=np.nan_to_num(found.effective_size[kept], nan=1.0),
        seed=seed,
        relative=not (design.raised or (catch and one_year)),
    )
