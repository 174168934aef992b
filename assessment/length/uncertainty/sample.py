"""The length compositions that an analysis assesses, each with its replicates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from assessment.length.uncertainty.members import chosen_members, memberships, rival_members, years_covered
from assessment.length.uncertainty.parts import Choice, choose_parts, domed_gears, in_detail, part_of
from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.core.settings import Settings, setting
from fieldkit.data.lengths import LengthFrequencies
from fieldkit.lengths.sexes import coded_sexes
from fieldkit.lengths.source import length_frequencies
from fieldkit.study import Context

DEFAULT_REPLICATES = 1000
FEWEST_FISH = 100
_MOST_CELLS_DRAWN = 5e6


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
    flat_topped: bool = setting(
        False, N_("The gear is known to catch the largest animals as well as any, even if it is a gillnet or a trap.")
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

    ``choices`` say which gears and sexes the groups hold, and ``rivals`` are the headline group as other choices
    would make it. ``domed`` names its gears if they are of a kind that misses large animals.
    """

    edges: np.ndarray
    unit: str
    groups: tuple[Group, ...]
    degrees_of_freedom: float | None = None
    headline: int = 0
    open_ended: bool = False
    empty: tuple[dict[str, Any], ...] = ()
    years: int = 1
    choices: tuple[Choice, ...] = ()
    rivals: tuple[Group, ...] = ()
    domed: tuple[str, ...] = ()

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
        groups, rivals = (
            tuple(replace(g, counts=change(g.counts, g), replicates=change(g.replicates, g)) for g in each)
            for each in (self.groups, self.rivals)
        )
        return replace(self, groups=groups, rivals=rivals)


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


def judged_sample(
    frequencies: LengthFrequencies, settings: GroupedSettings, keys: tuple[str, ...] = ("gear", "sex")
) -> Sample:
    """The sample on which status is judged: the main gear and the females, where these ``keys`` differ."""
    finer, choices, by = in_detail(frequencies), choose_parts(frequencies, keys), settings.by or ()
    if all(each.reason == "alike" for each in choices) and not set(by) & (
        set(finer.samples) - set(frequencies.samples)
    ):
        # The coarser samples share their replicates with those of growth.
        sample = sample_of(frequencies, settings.by, settings.replicates)
        sample = replace(sample, choices=choices, domed=domed_gears(finer, np.ones(len(finer.counts))))
    else:
        sample = _with_own_codes(sample_of(finer, settings.by, settings.replicates, choices), frequencies.samples)
    return replace(sample, domed=()) if settings.flat_topped else sample


def _with_own_codes(sample: Sample, samples: pd.DataFrame) -> Sample:
    """With the groups of each sex named as the user's ``samples`` name them."""
    if "sex" not in samples:
        return sample
    codes = samples["sex"].dropna().drop_duplicates()
    meanings, doubts = coded_sexes(codes)
    own = {} if doubts or meanings.duplicated().any() else dict(zip(meanings, codes, strict=True))
    groups = (
        replace(g, keys={k: own.get(v, v) if k == "sex" else v for k, v in g.keys.items()}) for g in sample.groups
    )
    return replace(sample, groups=tuple(groups))


def sample_of(
    frequencies: LengthFrequencies,
    by: Sequence[str] | None = None,
    n_draws: int = DEFAULT_REPLICATES,
    choices: Sequence[Choice] = (),
) -> Sample:
    """Pool the samples that the ``choices`` keep, whole and ``by`` groups, over the classes that have fish."""
    limits.check("replicates", n_draws)
    keys, members = memberships(frequencies.samples, by)
    whole, unsexed, share = chosen_members(frequencies, keys, members, choices)
    counts = whole @ frequencies.counts + share * (unsexed @ frequencies.counts)
    filled = np.flatnonzero(counts.sum(axis=0) > 0)
    if not len(filled):
        raise InputError(_("The length sample has no fish."))
    kept = slice(filled[0], filled[-1] + 1)
    limits.check("rows", n_draws * counts[:, kept].size, "replicates, by, class_width")
    measured, replicates = whole @ frequencies.measured, _replicates(frequencies, whole, n_draws, kept)
    if unsexed.any():
        females = frequencies.counts @ share / np.fmax(frequencies.counts.sum(axis=1), 1e-300)
        measured = measured + unsexed @ (females * frequencies.measured)
        replicates = replicates + share[kept] * _replicates(frequencies, unsexed, n_draws, kept)
    groups = [Group(counts[i, kept], replicates[:, i], float(measured[i]), each) for i, each in enumerate(keys)]
    places = [i for i, group in enumerate(groups) if group.counts.any()]
    years = years_covered(frequencies.samples)
    main = headline_of(groups, years)
    edges = frequencies.edges[filled[0] : filled[-1] + 2]
    rivals = (
        Group(_within(rows @ frequencies.counts, kept), replicates[:0, 0], rows @ frequencies.measured, key)
        for key, rows in rival_members(frequencies.samples, members[main], choices)
    )
    return Sample(
        edges,
        frequencies.unit,
        tuple(groups[i] for i in places),
        None if frequencies.replicates is None else float(frequencies.degrees_of_freedom or 0),
        headline=places.index(main),
        open_ended=_is_open_ended(edges, groups[0].counts, measured[0]),
        empty=tuple(group.keys for group in groups if not group.counts.any()),
        years=years,
        choices=tuple(choices),
        rivals=tuple(each for each in rivals if each.measured >= FEWEST_FISH / 2),
        domed=domed_gears(frequencies, whole[main]),
    )


def headline_of(groups: Sequence[Group], years: int) -> int:
    """The last year with enough animals, or else all samples together."""
    recent = [i for i, group in enumerate(groups) if list(group.keys) == ["year"] and group.measured >= FEWEST_FISH]
    return recent[-1] if recent and years > 1 else 0


def _within(counts: np.ndarray, kept: slice) -> np.ndarray:
    """With the animals beyond the ``kept`` classes in the first and the last of them."""
    return np.add.reduceat(counts, np.r_[0, kept.start + 1 : kept.stop])


def class_weights(frequencies: LengthFrequencies, sample: Sample) -> np.ndarray | None:
    """The mean weight in grams in each class of ``sample``, if the table has one for every class with fish."""
    if frequencies.mean_weight_g is None:
        return None
    frequencies = part_of(frequencies, sample.choices)
    counts, starts = frequencies.counts, np.searchsorted(frequencies.edges, sample.edges[:-1])
    grams = np.add.reduceat(np.where(counts > 0, counts * frequencies.mean_weight_g, 0).sum(axis=0), starts)
    weights = grams / np.fmax(np.add.reduceat(counts.sum(axis=0), starts), 1e-300)
    return weights if np.isfinite(weights).all() else None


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


def _is_open_ended(edges: np.ndarray, counts: np.ndarray, measured: float) -> bool:
    """A tail that ends on a heap, or in a class much wider than the one before, has been pooled."""
    if len(counts) < 3:
        return False
    share, widths = counts[-1] / counts.sum(), np.diff(edges)
    heaped = counts[-1] > counts[-2] or widths[-1] > 2 * widths[-2] or share > 0.03
    return bool(heaped and share > 0.01 and share * measured >= 10)
