"""What a catch-at-length model is fitted to, and the choices that define the model."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np
import pandas as pd

from assessment.fitting.arrays import amounts, require_rising
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing

ModelName = Literal["act", "actg", "ast", "astv"]
Shape = Literal["logistic", "power_logistic", "gillnet", "ramp"]
Estimator = Literal["observed_plain", "predicted_log"]

SHAPES: dict[str, tuple[Shape, ...]] = {
    "act": ("power_logistic", "logistic", "gillnet"),
    "actg": ("logistic",),
    "ast": ("logistic",),
    "astv": ("logistic", "ramp"),
}


@dataclass(frozen=True)
class Index:
    """Values above zero by year. ``weight`` is the variance of the catches over that of this series.

    Without a weight it is iterated, from the variance of the residuals or from ``cv`` if that is larger.
    """

    values: pd.Series
    cv: pd.Series | float = 0.2
    weight: float | None = None

    def __post_init__(self) -> None:
        if (self.values <= 0).any():
            raise InputError(_("An index must be above zero. Leave out the years without a value."))


@dataclass(frozen=True)
class Catches:
    """Catch in numbers, consecutive ``years`` by the classes of ``edges``. The last class is open.

    A row of zeros is a closed season. A row of NaN was not sampled, and needs its total in ``landed``.
    ``season_fraction`` is the part of each year that the season lasts. ``year_weights`` weigh the compositions.
    ``indices`` may hold "cpue", "effort" and "recruitment_index". ``offset`` is added before taking logarithms.
    """

    years: np.ndarray
    edges: np.ndarray
    numbers: np.ndarray
    season_fraction: np.ndarray
    indices: dict[str, Index] = field(default_factory=dict)
    landed: np.ndarray | None = None
    year_weights: np.ndarray | None = None
    offset: float = 1.0

    def __post_init__(self) -> None:
        require_rising("years", self.years, 1)
        require_rising("edges", self.edges)
        amounts("numbers", self.numbers, (len(self.years), len(self.edges) - 1), gaps=True)
        amounts("season_fraction", self.season_fraction, (len(self.years),), most=1)

    @property
    def totals(self) -> np.ndarray:
        sums = self.numbers.sum(axis=1)
        return sums if self.landed is None else np.where(np.isnan(sums), self.landed, sums)

    @property
    def sampled(self) -> np.ndarray:
        return np.asarray(self.numbers.sum(axis=1) > 0)

    @property
    def midpoints(self) -> np.ndarray:
        """The open class counts as wide as the one before it."""
        widths = np.diff(self.edges[:-1])
        return np.asarray(self.edges[:-1] + np.append(widths, widths[-1]) / 2)

    def peeled(self, years: int) -> Catches:
        """As they were ``years`` years ago."""
        kept = slice(len(self.years) - years)
        last = self.years[kept][-1]
        return replace(
            self,
            years=self.years[kept],
            numbers=self.numbers[kept],
            season_fraction=self.season_fraction[kept],
            indices={name: replace(index, values=index.values.loc[:last]) for name, index in self.indices.items()},
            landed=None if self.landed is None else self.landed[kept],
            year_weights=None if self.year_weights is None else self.year_weights[kept],
        )


@dataclass(frozen=True)
class Specification:
    """The model and what it takes as known: ``m`` and ``k`` per year, ``linf`` in the unit of the classes.

    The fields are the keys of ``[catch_at_length]`` with the same names. ``m_se`` widens the intervals, as do
    ``linf_se`` and ``k_se`` in AST. AST needs ``ages``, and AST and ASTV need growth.
    """

    model: ModelName
    m: float
    linf: float = np.nan
    k: float = np.nan
    t0: float = 0.0
    m_se: float = 0.0
    linf_se: float = 0.0
    k_se: float = 0.0
    variant: int = 7
    selectivity: Shape | None = None
    historical_f: float | None = None
    ages: tuple[int, int] = (0, 0)
    length_sd: Literal["sqrt_age", "constant"] = "sqrt_age"
    exact_catch: bool = False
    estimate_growth: bool = False
    composition: Literal["log", "arcsine"] = "log"
    recruitment_lag: int | None = None
    estimator: Estimator = "observed_plain"
    steps_per_year: int = 1

    def __post_init__(self) -> None:
        if self.model not in SHAPES or self.variant not in range(1, 8):
            raise InputError(_("model is one of {models}, and variant is from 1 to 7.", models=listing(SHAPES)))
        amounts("m", self.m)
        if self.estimator not in get_args(Estimator) or self.steps_per_year not in range(1, 13):
            raise InputError(_("estimator is observed_plain or predicted_log, and steps_per_year is from 1 to 12."))
        if self.model in ("ast", "astv") and not (self.linf > 0 and self.k > 0):
            raise InputError(_("linf and k must both be above zero."))

    @property
    def shape(self) -> Shape:
        return self.selectivity or SHAPES[self.model][0]

    @property
    def plain_squares(self) -> bool:
        """Whether this is the source's ACT, which subtracts the observed catches and fits them as they are."""
        return self.model == "act" and self.estimator == "observed_plain"

    @property
    def lag(self) -> int:
        """Years from a value of the recruitment index to its cohort's entry."""
        return self.ages[0] if self.recruitment_lag is None else self.recruitment_lag


def recruitment_years(catches: Catches, specification: Specification) -> np.ndarray:
    """The years of a recruitment index that the model can predict: from its oldest single cohort to next year's."""
    cohorts = np.ptp(specification.ages) + 1 if specification.model == "ast" else len(catches.edges) - 1
    return np.arange(catches.years[0] - cohorts + 2, catches.years[-1] + 2) - specification.lag


def indexed_entries(catches: Catches, specification: Specification) -> np.ndarray:
    """The years of entry of the cohorts whose recruitment index is fitted."""
    index = catches.indices.get("recruitment_index")
    known = [] if index is None else index.values.dropna().index
    years = np.intersect1d(known, recruitment_years(catches, specification)).astype(int)
    return years + specification.lag if len(years) > 1 else years[:0]


def index_precedes_catches(catches: Catches, specification: Specification) -> bool:
    return bool((indexed_entries(catches, specification) < catches.years[0]).any())


def historical_f_is_imposed(catches: Catches, specification: Specification) -> bool:
    """In variant 6 only an early recruitment index tells past fishing from past recruitment."""
    free = specification.variant == 6 and specification.historical_f is None
    return free and not index_precedes_catches(catches, specification)
