"""Which samples make up each group that is assessed."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from assessment.length.uncertainty.parts import Choice, labels
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data.lengths import LengthFrequencies

_TWO_YEARS = pd.Timedelta(days=700)


def with_year(samples: pd.DataFrame) -> pd.DataFrame:
    dated = "year" not in samples and "date" in samples
    return samples.assign(year=pd.to_datetime(samples["date"]).dt.year) if dated else samples


def memberships(samples: pd.DataFrame, by: Sequence[str] | None) -> tuple[list[dict[str, Any]], np.ndarray]:
    """The keys of each group, and which samples it has (groups x samples)."""
    samples = with_year(samples.reset_index(drop=True))
    if unknown := [name for name in by or () if name not in samples]:
        raise InputError(
            _(
                "by names {unknown}, but the samples are told apart only by: {known}.",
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


def chosen_members(
    frequencies: LengthFrequencies, keys: Sequence[dict[str, Any]], members: np.ndarray, choices: Sequence[Choice]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The ``members`` that count whole, those that count by the females' share in each class, and that share.

    A group that is itself one gear or one sex keeps it.
    """
    whole, unsexed, share = members, np.zeros_like(members), np.zeros(frequencies.counts.shape[1])
    for choice in choices:
        if not choice.left:
            continue
        own = np.array([[choice.key in each] for each in keys])
        if choice.unsexed:
            unsexed = whole * ~own * np.isin(labels(frequencies.samples, "sex"), choice.unsexed)
            share = choice.share
        whole = whole * (own | choice.rows(frequencies.samples))
    return whole, unsexed, share


def rival_members(
    samples: pd.DataFrame, members: np.ndarray, choices: Sequence[Choice]
) -> Iterator[tuple[dict[str, Any], np.ndarray]]:
    """The samples of one group under each other choice of gear or sex; None stands for the sexes pooled."""
    for choice in choices:
        rows, names = members, labels(samples, choice.key)
        for other in choices:
            if other is not choice and other.left:
                rows = rows * ~np.isin(labels(samples, other.key), other.left)
        if choice.reason == "females":
            yield {"sex": None}, rows
        for name in choice.left if choice.key == "gear" else ["female"] * (choice.reason == "sex_change"):
            yield {choice.key: name}, rows * (names == name)


def years_covered(samples: pd.DataFrame) -> int:
    """One season that runs across New Year counts as one year."""
    if "date" in samples and samples["date"].notna().all():
        dates = pd.to_datetime(samples["date"])
        return int(dates.dt.year.nunique()) if dates.max() - dates.min() > _TWO_YEARS else 1
    return max(int(samples["year"].nunique()), 1) if "year" in samples else 1
