"""Numbers at length: what `lengths` and `estimate` hand to the assessments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.core.parallel import generator


@dataclass(frozen=True)
class LengthFrequencies:
    """Counts in classes ``[edges[i], edges[i + 1])``, one row for each sample.

    ``counts`` is samples x classes, raised to the catch where that is known, and ``measured`` the number of
    fish measured in each sample. ``samples`` has a row for each, with whichever of ``date``, ``year``,
    ``month``, ``zone``, ``sex`` and other groups tell them apart. ``unit`` is "mm" or "cm".
    ``mean_weight_g``, if known, has the shape of ``counts``.

    From a sampling design come ``replicates`` (replicates x samples x classes), its ``degrees_of_freedom``
    and each sample's ``effective_size``. Without one they are None, and fish count as independent.
    ``pooled_from`` is set by `pooled` and `subset`, so that their replicates are those of the whole.
    ``relative`` says that the counts are known not to be each year's whole catch, so only their shares have meaning.

    If the file has gears or sexes, ``by_gear_and_sex`` holds the same fish in finer samples, with ``gear`` and with
    ``sex`` as "female", "male" or "undetermined". ``gear_shares`` gives each gear's share of the weight caught.

    >>> years = pd.DataFrame({"year": [2024]})
    >>> LengthFrequencies(np.array([10, 12, 14]), np.array([[3, 5]]), years, np.array([8]), "cm").frame
       year  length  length_from  length_below unit  count
    0  2024    11.0           10            12   cm      3
    1  2024    13.0           12            14   cm      5
    """

    edges: np.ndarray
    counts: np.ndarray
    samples: pd.DataFrame
    measured: np.ndarray
    unit: str
    mean_weight_g: np.ndarray | None = None
    replicates: np.ndarray | None = None
    degrees_of_freedom: float | None = None
    effective_size: np.ndarray | None = None
    seed: int = 0
    pooled_from: "tuple[LengthFrequencies, np.ndarray] | None" = None
    relative: bool = False
    by_gear_and_sex: "LengthFrequencies | None" = None
    gear_shares: dict[str, float] | None = None

    def __post_init__(self) -> None:
        check_classes(np.asarray(self.edges), np.asarray(self.counts))
        sizes = {np.size(self.measured), *([len(self.samples)] if len(self.samples.columns) else [])}
        if np.ndim(self.counts) != 2 or sizes != {len(self.counts)}:
            raise InputError(_("counts, samples and measured need one row for each sample."))
        if self.unit not in ("mm", "cm"):
            raise InputError(_('The unit of length must be "mm" or "cm", not "{unit}".', unit=self.unit))

    @property
    def frame(self) -> pd.DataFrame:
        """A row for each sample and class: the sample's keys, the class's midpoint and edges, and its ``count``.

        ``se`` comes with a sampling design's replicates, and ``mean_weight_g`` where fish were weighed.
        """
        sample, place = np.indices(self.counts.shape).reshape(2, -1)
        lengths = {"length": self.midpoints, "length_from": self.edges[:-1], "length_below": self.edges[1:]}
        se = None if self.replicates is None else self.replicates.std(axis=0, ddof=1)
        cells = {"count": self.counts, "se": se, "mean_weight_g": self.mean_weight_g}
        return (
            self.samples.iloc[sample]
            .reset_index(drop=True)
            .assign(
                **{name: values[place] for name, values in lengths.items()},
                unit=self.unit,
                **{name: values.ravel() for name, values in cells.items() if values is not None},
            )
        )

    @property
    def midpoints(self) -> np.ndarray:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def widths(self) -> np.ndarray:
        return np.diff(self.edges)

    @property
    def times(self) -> np.ndarray:
        """Each sample's decimal year: from its date, or else the middle of its month, or else of its year."""
        samples = self.samples.reindex(columns=["year", "month"]).astype(float)
        times = samples["year"].fillna(0) + ((samples["month"] - 0.5) / 12).fillna(0.5)
        if "date" in self.samples:
            dates = pd.to_datetime(self.samples["date"]).dt
            times = (dates.year + (dates.day_of_year - 1) / (365 + dates.is_leap_year)).fillna(times)
        return times.to_numpy(float)

    def weights_g(self, lw_a: float | None, lw_b: float | None) -> np.ndarray:
        """Mean weights as weighed, or else ``lw_a * midpoint ** lw_b``, or else NaN; the shape of ``counts``."""
        weights = np.full(self.counts.shape, np.nan) if self.mean_weight_g is None else self.mean_weight_g
        return np.where(np.isnan(weights), lw_a * self.midpoints**lw_b, weights) if lw_a and lw_b else weights

    def replicate(self, turn: int) -> np.ndarray:
        """The counts of bootstrap replicate ``turn``, the same for every analysis that asks."""
        if self.replicates is not None:
            return self.replicates[turn]
        if self.pooled_from is not None:
            whole, index = self.pooled_from
            return _add_rows(whole.replicate(turn), index, len(self.counts))
        rng = generator(self.seed, turn)
        totals = self.counts.sum(axis=1, keepdims=True)
        shares = self.counts / np.where(totals > 0, totals, 1)
        sizes = np.maximum(np.rint(self.measured), 1).astype(np.int64)
        return rng.multinomial(sizes, shares) * (totals / sizes[:, None])

    def pooled(self, by: Sequence[str] = ()) -> "LengthFrequencies":
        """One sample for each value of those keys in ``by`` that the samples have; with none, one in all."""
        keys = [key for key in by if key in self.samples]
        index, samples = group_rows(self.samples[keys])
        return self._joined(index, samples)

    def subset(self, rows: Sequence[int] | np.ndarray) -> "LengthFrequencies":
        """The samples at these positions, or where this mask is true."""
        positions = np.arange(len(self.counts))[np.asarray(rows)]
        index = np.full(len(self.counts), -1)
        index[positions] = np.arange(len(positions))
        return self._joined(index, self.samples.iloc[positions].reset_index(drop=True))

    def _joined(self, index: np.ndarray, samples: pd.DataFrame) -> "LengthFrequencies":
        """Add each sample to the row ``index`` of the new ``samples``; -1 leaves it out."""

        def add(values: np.ndarray) -> np.ndarray:
            return _add_rows(values, index, len(samples))

        weights = self.mean_weight_g
        if weights is not None:
            # A tiny share keeps the weight of a class without fish.
            shares = np.where(np.isnan(weights), 0, self.counts + 1e-12)
            with np.errstate(invalid="ignore"):
                weights = add(shares * np.nan_to_num(weights)) / add(shares)
        return replace(
            self,
            counts=add(self.counts),
            samples=samples,
            measured=add(self.measured),
            mean_weight_g=weights,
            replicates=None if self.replicates is None else add(self.replicates.swapaxes(0, 1)).swapaxes(0, 1),
            effective_size=None if self.effective_size is None else add(self.effective_size),
            pooled_from=(self, index) if self.replicates is None else None,
            by_gear_and_sex=None,
        )


def check_classes(edges: np.ndarray, counts: np.ndarray | None = None) -> None:
    """Refuse edges that do not rise, and ``counts`` that are negative or not one for each class."""
    if edges.ndim != 1 or len(edges) < 2 or not (edges[1:] > edges[:-1]).all():
        raise InputError(_("The edges of the length classes must rise. Sort the classes, and list each once."))
    if counts is not None and counts.shape[-1:] != (len(edges) - 1,):
        raise InputError(
            _(
                "{edges} edges make {classes} classes, and each needs one count.",
                edges=len(edges),
                classes=len(edges) - 1,
            )
        )
    if counts is not None and (counts < 0).any():
        raise InputError(_("Numbers at length cannot be negative. Correct them."))


def group_rows(keys: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """The group of each row, and the distinct rows in order. With no column, all rows are one group."""
    if keys.columns.empty:
        return np.zeros(len(keys), np.int64), pd.DataFrame(index=range(1))
    index = keys.groupby(list(keys.columns), dropna=False, observed=True).ngroup().to_numpy()
    return index, keys.iloc[np.unique(index, return_index=True)[1]].reset_index(drop=True)


def _add_rows(values: np.ndarray, index: np.ndarray, rows: int) -> np.ndarray:
    sums = np.zeros((rows + 1, *values.shape[1:]))
    np.add.at(sums, index, values)
    return sums[:-1]
