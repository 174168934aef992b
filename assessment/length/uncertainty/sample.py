"""The length compositions that an analysis assesses, each with its replicates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, listing
from fieldkit.core.settings import Settings, setting
from fieldkit.data.lengths import LengthFrequencies
from fieldkit.lengths.source import length_frequencies
from fieldkit.study import Context

DEFAULT_REPLICATES = 1000
FEWEST_FISH = 100
_MOST_CELLS_DRAWN = 5e6
_TWO_YEARS = pd.Timedelta(days=700)


class ReplicateSettings(Settings):
    replicates: int = setting(
        DEFAULT_REPLICATES,
        N_("Replicates for the intervals; no more are used than the sampling design or the growth analysis made."),
        ge=20,
    )


class GroupedSettings(ReplicateSettings):
    by: list[str] | None = setting(
        None, N_('Groups to assess apart, besides all together, such as ["zone"]. By default, the years.')
    )


@dataclass(frozen=True)
class Group:
    """The numbers at length of the samples that have these ``keys``; with none, of all samples."""

    counts: np.ndarray
    replicates: np.ndarray
    measured: float
    keys: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Sample:
    """All samples pooled, then each group. The findings speak of ``groups[headline]``.

    ``degrees_of_freedom`` is None without a sampling design. ``open_ended`` says that the last class is a plus
    group. ``empty`` holds the keys of groups with no fish, and ``years`` is how many were pooled.
    """

    edges: np.ndarray
    unit: str
    groups: tuple[Group, ...]
    degrees_of_freedom: float | None = None
    headline: int = 0
    open_ended: bool = False
    empty: tuple[dict[str, Any], ...] = ()
    years: int = 1

    @property
    def midpoints(self) -> np.ndarray:
        return (self.edges[:-1] + self.edges[1:]) / 2

    def first(self, n_draws: int) -> "Sample":
        """With no more than ``n_draws`` replicates. Copies, so that the rest are freed."""
        groups = (replace(each, replicates=each.replicates[:n_draws].copy()) for each in self.groups)
        return replace(self, groups=tuple(groups))

    def by_year(self) -> "Sample":
        """With the groups that span several years brought to one year's mean."""
        return self._changed(lambda counts, group: counts if "year" in group.keys else counts / self.years)

    def joined_from(self, length: float) -> "Sample":
        """With the class that holds ``length``, and all above it, as a plus group."""
        last = max(int(np.searchsorted(self.edges, length * (1 + 1e-9))) - 1, 0)
        if last >= len(self.edges) - 1:
            return self
        joined = self._changed(lambda counts, _group: np.add.reduceat(counts, np.arange(last + 1), axis=-1))
        return replace(joined, edges=self.edges[: last + 2], open_ended=True)

    def _changed(self, change: Callable[[np.ndarray, Group], np.ndarray]) -> "Sample":
        groups = (replace(g, counts=change(g.counts, g), replicates=change(g.replicates, g)) for g in self.groups)
        return replace(self, groups=tuple(groups))


def enough_lengths(context: Context) -> LengthFrequencies:
    """The stock's numbers at length. Among several stocks, one with a handful of fish is set aside."""
    frequencies = length_frequencies(context)
    if context.common and context.common.several and (fish := frequencies.measured.sum()) < FEWEST_FISH / 2:
        message = _(
            "Too few animals were measured: {fish}. At least {fewest} are needed, and {better} are better.",
            fish=round(fish),
            fewest=FEWEST_FISH // 2,
            better=2 * FEWEST_FISH,
        )
        raise InputError(message)
    return frequencies


def sample_of(
    frequencies: LengthFrequencies, by: Sequence[str] | None = None, n_draws: int = DEFAULT_REPLICATES
) -> Sample:
    """Pool the samples, whole and ``by`` groups, from the first class with fish to the last."""
    limits.check("replicates", n_draws)
    filled = np.flatnonzero(frequencies.counts.sum(axis=0) > 0)
    if not len(filled):
        raise InputError(_("The length sample has no fish."))
    kept = slice(filled[0], filled[-1] + 1)
    keys, members = _memberships(frequencies.samples, by)
    counts, measured = members @ frequencies.counts[:, kept], members @ frequencies.measured
    limits.check("rows", n_draws * counts.size, "replicates, by, class_width")
    replicates = _replicates(frequencies, members, n_draws, kept)
    groups = [Group(counts[i], replicates[:, i], float(measured[i]), each) for i, each in enumerate(keys)]
    found = tuple(group for group in groups if group.counts.any())
    years = _years_covered(frequencies.samples)
    recent = [i for i, group in enumerate(found) if list(group.keys) == ["year"] and group.measured >= FEWEST_FISH]
    edges = frequencies.edges[filled[0] : filled[-1] + 2]
    return Sample(
        edges,
        frequencies.unit,
        found,
        None if frequencies.replicates is None else float(frequencies.degrees_of_freedom or 0),
        headline=recent[-1] if recent and years > 1 else 0,
        open_ended=_is_open_ended(edges, counts[0], measured[0]),
        empty=tuple(group.keys for group in groups if not group.counts.any()),
        years=years,
    )


def class_weights(frequencies: LengthFrequencies, sample: Sample) -> np.ndarray | None:
    """The mean weight in grams in each class of ``sample``, if the table has one for every class with fish."""
    if frequencies.mean_weight_g is None:
        return None
    counts, starts = frequencies.counts, np.searchsorted(frequencies.edges, sample.edges[:-1])
    grams = np.add.reduceat(np.where(counts > 0, counts * frequencies.mean_weight_g, 0).sum(axis=0), starts)
    weights = grams / np.fmax(np.add.reduceat(counts.sum(axis=0), starts), 1e-300)
    return weights if np.isfinite(weights).all() else None


def _memberships(samples: pd.DataFrame, by: Sequence[str] | None) -> tuple[list[dict[str, Any]], np.ndarray]:
    """The keys of each group, and which samples it has (groups x samples)."""
    samples = samples.reset_index(drop=True)
    if "year" not in samples and "date" in samples:
        samples = samples.assign(year=pd.to_datetime(samples["date"]).dt.year)
    if unknown := [name for name in by or () if name not in samples]:
        raise InputError(
            _(
                "by names {unknown}, but the length samples are told apart only by: {known}.",
                unknown=listing(unknown),
                known=listing(samples.columns) or "–",
            )
        )
    if by is None:
        by = ["year"] if "year" in samples and samples["year"].nunique() > 1 else []
    keys: list[dict[str, Any]] = [{}]
    members = [np.ones(len(samples))]
    if names := list(dict.fromkeys(by)):
        for values, rows in samples.groupby(names, observed=True):
            keys.append(dict(zip(names, values, strict=True)))
            members.append(samples.index.isin(rows.index).astype(float))
    return keys, np.array(members)


def _replicates(frequencies: LengthFrequencies, members: np.ndarray, n_draws: int, kept: slice) -> np.ndarray:
    """Replicates x groups x classes."""
    if frequencies.replicates is not None:
        return members @ frequencies.replicates[:n_draws, :, kept]
    if frequencies.counts.size * n_draws > _MOST_CELLS_DRAWN:
        # Too many samples to redraw one by one: redraw each group, at Kish's effective size.
        totals = frequencies.counts.sum(axis=1)
        variance = members @ (totals**2 / np.fmax(frequencies.measured, 1))
        sizes = (members @ totals) ** 2 / np.fmax(variance, 1e-300)
        frequencies = replace(
            frequencies,
            counts=members @ frequencies.counts,
            samples=pd.DataFrame(index=range(len(members))),
            measured=sizes,
            mean_weight_g=None,
            effective_size=None,
        )
        members = np.eye(len(members))
    return np.array([members @ frequencies.replicate(i)[:, kept] for i in range(n_draws)])


def _years_covered(samples: pd.DataFrame) -> int:
    """One season that runs across New Year counts as one year."""
    if "date" in samples and samples["date"].notna().all():
        dates = pd.to_datetime(samples["date"])
        return int(dates.dt.year.nunique()) if dates.max() - dates.min() > _TWO_YEARS else 1
    return max(int(samples["year"].nunique()), 1) if "year" in samples else 1


def _is_open_ended(edges: np.ndarray, counts: np.ndarray, measured: float) -> bool:
    """A tail that ends on a heap, or in a class much wider than the one before, has been pooled."""
    if len(counts) < 3:
        return False
    share, widths = counts[-1] / counts.sum(), np.diff(edges)
    heaped = counts[-1] > counts[-2] or widths[-1] > 2 * widths[-2] or share > 0.03
    return bool(heaped and share > 0.01 and share * measured >= 10)
