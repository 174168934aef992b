"""The estimated landings of a whole fleet."""

from dataclasses import dataclass

import pandas as pd

from fieldkit.data.series import require_columns


@dataclass(frozen=True)
class Landings:
    """``catch``: year, month, species ("" if none is recorded), catch_t and se_t; months are independent.

    ``yearly``, for all species together: year, catch_t, se_t, the number of ``months`` covered, and the share of
    the fleet's boat-days in them that has an estimate (``coverage``).
    """

    catch: pd.DataFrame
    yearly: pd.DataFrame

    def __post_init__(self) -> None:
        require_columns(self.catch, ["year", "species", "catch_t", "se_t"])
        require_columns(self.yearly, ["year", "catch_t", "se_t"])
