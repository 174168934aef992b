"""The fitted stock by length."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from assessment.age.catch_at_age.equations import length_key
from assessment.age.catch_at_age.model import AgeFit
from assessment.age.catch_at_age.settings import CatchAtAgeSettings
from fieldkit.core.language import _
from fieldkit.study import Context, ResultTable

_MOST_CLASSES = 100


def abundance_at_length(found: AgeFit, settings: CatchAtAgeSettings, context: Context) -> Iterator[ResultTable]:
    """Numbers at the start of each year, spread over lengths as the fit spreads each age; none without a length CV."""
    data, species = found.data, context.species
    growth: list[Any]
    if "length_cv" in found.fit.values:
        growth = [found.fit[name].tolist() for name in ("linf", "k", "t0", "length_cv")]
    elif settings.length_cv:
        growth = [species.require("linf", "cm"), species.require("k"), species.get("t0") or 0.0, settings.length_cv]
    else:
        return
    longest = growth[0] * (1 + 3 * np.max(growth[3]))
    width = next((width for width in (0.1, 0.5, 1, 2, 5) if longest / width <= _MOST_CLASSES), 10)
    lengths = np.arange(width / 2, longest, width).round(2)
    numbers = 1e6 * found.fit["numbers"][: data.span] @ np.array(length_key(data.ages, lengths, *growth))
    cells = pd.MultiIndex.from_product([data.years[: data.span], lengths], names=["year", "length_cm"])
    frame = pd.DataFrame({"abundance": numbers.ravel()}, cells).reset_index()
    yield ResultTable("abundance_at_length", _("Fish at the start of each year, by mid-length."), frame, show=False)
