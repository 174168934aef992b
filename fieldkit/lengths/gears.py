"""What each gear takes of the catch."""

from dataclasses import replace

import pandas as pd
from numpy.typing import ArrayLike

from fieldkit.core.errors import InputError
from fieldkit.tables import RawTable, vocabulary

NO_GEAR = "?"
_LANDING = (
    vocabulary.GEAR,
    vocabulary.DATE,
    vocabulary.YEAR,
    vocabulary.MONTH,
    vocabulary.SITE,
    vocabulary.VESSEL,
    vocabulary.TRIP,
    replace(vocabulary.CATCH_KG, minimum=0),
)


def shares_by_gear(gears: pd.Series, weights: ArrayLike) -> dict[str, float] | None:
    """Each gear's share of the ``weights``; None unless every named gear has some."""
    sums = pd.Series(weights, index=gears.index).groupby(gears.fillna(NO_GEAR)).sum()
    if not (sums.drop(NO_GEAR, errors="ignore") > 0).all() or not sums.sum() > 0:
        return None
    return {str(gear): float(share) for gear, share in (sums / sums.sum()).items()}


def shares_of_landings(raw: RawTable) -> dict[str, float] | None:
    """By the catch of the landings that were sampled, which is repeated on the row of each of their fish."""
    try:
        if not raw.headers_for(vocabulary.CATCH_KG):
            return None
        frame = raw.take().select(_LANDING, lenient=True).frame
    except InputError:
        return None
    if not {"gear", "catch_kg"} <= set(frame):
        return None
    landings = frame.drop(columns="source_row").drop_duplicates()
    return shares_by_gear(landings["gear"], landings["catch_kg"])
