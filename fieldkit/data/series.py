"""Yearly series of one stock: its catch, and an index of its abundance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data.checks import Check

LARGEST_CV = 2


@dataclass(frozen=True)
class CatchSeries:
    """``frame`` has ``year`` and ``catch_t``, by rising year.

    Where known it also has ``catch_cv``, the number of ``months`` with records, and ``coverage``, the share of the
    fleet that the catch covers. ``notes`` say where the catches come from, and ``checks`` what is doubtful in them;
    an analysis that uses the series repeats both.
    """

    frame: pd.DataFrame
    notes: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()

    def __post_init__(self) -> None:
        _check_yearly(self.frame, ["catch_t"])


@dataclass(frozen=True)
class AbundanceIndex:
    """``frame`` has ``year``, ``index`` (proportional to abundance, in any unit) and ``cv``, by rising year.

    A year in which nothing was caught has an index of 0, and its 95 % upper limit in a column ``upper``.
    """

    frame: pd.DataFrame
    notes: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()

    def __post_init__(self) -> None:
        _check_yearly(self.frame, ["index", "cv"])

    @property
    def series(self) -> pd.DataFrame:
        """The released name of ``frame``."""
        return self.frame


def seem_percentages(cvs: ArrayLike) -> bool:
    """Most CVs large means percentages. A few may be meant, to take the weight off poor years."""
    given = np.asarray(cvs, float)
    return bool((given > 0).any() and np.median(given[given > 0]) >= LARGEST_CV)


def require_columns(frame: pd.DataFrame, names: Sequence[str]) -> None:
    if missing := [name for name in names if name not in frame]:
        raise InputError(_("The data lack these columns: {names}.", names=listing(missing)))


def _check_yearly(frame: pd.DataFrame, amounts: Sequence[str]) -> None:
    require_columns(frame, ["year", *amounts])
    if not (frame["year"].is_unique and frame["year"].is_monotonic_increasing):
        raise InputError(_("The years must rise, with one row for each."))
    for name in amounts:
        if len(years := frame["year"][frame[name] < 0]):
            raise InputError(_("{name} is below zero in {years}.", name=name, years=listing(years)))
