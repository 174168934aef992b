"""Retrospective peels and Mohn's (1999) rho, for any model, fitted by this engine or not."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldkit.core.language import _
from fieldkit.core.parallel import parallel_map


@dataclass(frozen=True)
class Retrospective:
    """``series``: peel, year, quantity, estimate. ``rho`` by quantity. ``failed``: the peels left out of both."""

    series: pd.DataFrame
    rho: Mapping[str, float]
    failed: tuple[int, ...]


def retrospective(full: pd.DataFrame, assess: Callable[[int], pd.DataFrame | None], peels: int) -> Retrospective:
    """Compare the ``full`` assessment (years as the index, one column a quantity) with those of shorter series.

    ``assess(n)`` gives the same frame from the data less their last n years, ending at its own last year, or None
    if that fit fails. Rho is the mean relative difference from ``full`` in each peel's last year.
    """
    frames = dict(enumerate([full, *parallel_map(assess, range(1, peels + 1), _("Retrospective"))]))
    kept = {peel: frame for peel, frame in frames.items() if frame is not None}
    rho = {}
    for name in full:
        ends = [frame[name].dropna().iloc[-1:] for peel, frame in kept.items() if peel]
        rho[str(name)] = float((pd.concat(ends) / full[name]).mean() - 1) if ends else np.nan
    series = pd.concat(kept, names=["peel", "year"]).reset_index()
    series = series.melt(["peel", "year"], var_name="quantity", value_name="estimate").dropna()
    return Retrospective(series, rho, tuple(peel for peel in frames if peel not in kept))
