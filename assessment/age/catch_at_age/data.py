"""What the model is fitted to. Arrays run over ``years``, and NaN is a gap. Millions of fish times grams are tonnes."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np

from assessment.biology.reference_points import AgeSchedule
from assessment.fitting.arrays import amounts, require_rising
from fieldkit.core.errors import InputError
from fieldkit.core.language import _

FISHERY = "fishery"
Selectivity = Literal["logistic", "fishery", "mature", "all"] | tuple[float, float]


@dataclass(frozen=True)
class Biology:
    """Years x ages, or one value an age. ``m`` is per year; ``spawning_time`` a fraction of the year."""

    m: np.ndarray
    stock_weight_g: np.ndarray
    catch_weight_g: np.ndarray
    maturity: np.ndarray
    spawning_time: float = 0.0

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: value for name, value in vars(self).items() if name != "spawning_time"}

    def mean(self, years: slice = slice(None)) -> "Biology":
        return replace(self, **{name: np.atleast_2d(v)[years].mean(axis=0) for name, v in self.arrays().items()})

    def schedule(self, selectivity: np.ndarray) -> AgeSchedule:
        """Per-recruit quantities, in grams, for a biology that has one value an age."""
        spawning = self.stock_weight_g * self.maturity
        return AgeSchedule(selectivity, self.m, self.catch_weight_g, spawning, self.spawning_time)


@dataclass(frozen=True)
class Survey:
    """An index of biomass with its CV, taken at ``time`` (fraction of the year), each by year.

    ``selectivity``: "logistic" is estimated; "fishery", "mature" and "all" are those fish; a pair is the ages at
    50 % and 95 %. ``catchability`` is a value and its standard error, if known. With "fishery", ``follows`` may name
    one of several fishing fleets.
    """

    name: str
    index: np.ndarray
    cv: np.ndarray
    time: np.ndarray
    selectivity: Selectivity = "logistic"
    catchability: tuple[float, float] | None = None
    follows: str = FISHERY

    @property
    def weight(self) -> str:
        """The weights nearest in date: the stock's are for the start of the year, the catch's for its middle."""
        early = self.selectivity == "mature" or np.median(self.time) < 0.25
        return "stock_weight_g" if early else "catch_weight_g"


@dataclass(frozen=True)
class Fleet:
    """One of several fishing fleets. ``selectivity`` fixes its ages at 50 % and 95 %, which are otherwise estimated."""

    name: str
    landings_t: np.ndarray
    landings_cv: np.ndarray
    selectivity: tuple[float, float] | None = None


@dataclass(frozen=True)
class Composition:
    """Numbers or shares (years x ``classes``) of the "fishery", a fleet or a survey; a year without a sample is all 0.

    ``classes`` are consecutive ages, the last holding all older fish, or with ``by_length`` mid-lengths in cm.
    ``sample_size`` is by year. ``sizes`` says if those were "given", come from a sampling "design" or are a "guess".
    """

    fleet: str
    classes: np.ndarray
    counts: np.ndarray
    sample_size: np.ndarray
    by_length: bool = False
    sizes: Literal["given", "design", "guess"] = "given"

    @property
    def sampled(self) -> np.ndarray:
        return (self.counts.sum(axis=1) > 0) & (self.sample_size > 0)

    @property
    def shares(self) -> np.ndarray:
        return self.counts / np.where(self.sampled, self.counts.sum(axis=1), np.inf)[:, None]


@dataclass(frozen=True)
class StockData:
    """One stock's record. ``years`` run at least one past the last landings; the last of ``ages`` is a plus group.

    With ``fleets``, each has its own F and selectivity, and ``landings_t`` is the sum of their known landings.
    """

    years: np.ndarray
    ages: np.ndarray
    landings_t: np.ndarray
    landings_cv: np.ndarray
    biology: Biology
    surveys: tuple[Survey, ...]
    compositions: tuple[Composition, ...]
    fleets: tuple[Fleet, ...] = ()

    @property
    def fishing(self) -> dict[str, Fleet]:
        """The fleets or the one fishery, by the ending of their names in the fit. An idle fleet stays idle."""
        if not self.fleets:
            return {"": Fleet(FISHERY, self.landings_t, self.landings_cv)}
        later = np.arange(len(self.years)) >= self.span
        return {
            f"_{i}": replace(
                each, landings_t=np.where(later & (each.landings_t[self.span - 1] == 0), 0, each.landings_t)
            )
            for i, each in enumerate(self.fleets)
        }

    @property
    def selecting(self) -> list[str]:
        """Whose selectivity each row of the fit's is."""
        return [FISHERY, *(each.name for each in self.surveys), *(each.name for each in self.fleets)]

    @property
    def span(self) -> int:
        """How many years there are up to the last with landings."""
        return int(np.flatnonzero(np.isfinite(self.landings_t))[-1]) + 1

    @property
    def looks_ahead(self) -> bool:
        """Whether something was observed in the year after the last landings."""
        indexed = any(np.isfinite(survey.index[self.span]) for survey in self.surveys)
        return indexed or any(each.sampled[self.span] for each in self.compositions)

    @property
    def typical(self) -> Biology:
        """The mean over the years up to the last landings, which the reference points use."""
        return self.biology.mean(slice(self.span))

    def check(self) -> None:
        """Refuse what cannot be fitted. A closed loop makes thousands of records, so only a first fit asks."""
        by_year, grid = np.shape(self.years), (len(self.years), len(self.ages))
        require_rising("years", self.years, 1)
        require_rising("ages", self.ages, 1)
        landings = amounts("landings_t", self.landings_t, by_year, gaps=True)
        if not (landings > 0).any() or np.isfinite(landings[-1]):
            raise InputError(_("landings_t needs some catch, and NaN in the last year, which is the one to advise on."))
        amounts("landings_cv", self.landings_cv, by_year, gaps=True)
        for fleet in self.fleets:
            amounts(f"{fleet.name}: landings_t", fleet.landings_t, by_year, gaps=True)
            amounts(f"{fleet.name}: landings_cv", fleet.landings_cv, by_year, gaps=True)
        for name, values in self.biology.arrays().items():
            amounts(name, values, grid, most=1 if name == "maturity" else np.inf)
        amounts("spawning_time", self.biology.spawning_time, most=1)
        for survey in self.surveys:
            for name, most in (("index", np.inf), ("cv", np.inf), ("time", 1)):
                amounts(f"{survey.name}: {name}", getattr(survey, name), by_year, gaps=True, most=most)
        for each in self.compositions:
            require_rising(f"{each.fleet}: classes", each.classes)
            amounts(f"{each.fleet}: counts", each.counts, (*by_year, len(each.classes)))
            amounts(f"{each.fleet}: sample_size", each.sample_size, by_year)

    def until(self, year: int) -> Self:
        """What was known at the end of ``year``: a survey part-way through the next one was not."""
        known = self.years <= year
        return replace(
            self,
            landings_t=np.where(known, self.landings_t, np.nan),
            fleets=tuple(replace(each, landings_t=np.where(known, each.landings_t, np.nan)) for each in self.fleets),
            surveys=tuple(replace(each, index=np.where(known, each.index, np.nan)) for each in self.surveys),
            compositions=tuple(replace(each, counts=each.counts * known[:, None]) for each in self.compositions),
        )


@dataclass(frozen=True)
class Assumptions:
    """What the data do not decide.

    ``steepness`` is a value and its standard error: fixed if that is 0, and otherwise a prior. ``selectivity`` fixes
    the fishery's ages at 50 % and 95 %. ``growth`` holds those of linf (cm), k, t0 and length_cv that are known.
    length_cv may have a value for each age, and ``length_cv_by_age`` estimates one for each.
    ``errors`` has the standard errors of "m" (as a share of it) and of those: they only widen the intervals.
    The target is the F that leaves ``spr_target``: if None, Fmsy with a curve and 0.4 about a mean.
    """

    recruitment: Literal["mean", "beverton_holt", "ricker"] = "mean"
    sigma_r: float = 0.6
    steepness: tuple[float, float] = (0.75, 0.15)
    selectivity: tuple[float, float] | None = None
    growth: dict[str, Any] = field(default_factory=dict)
    weighting: Literal["francis", "given"] = "francis"
    spr_target: float | None = None
    errors: dict[str, float] = field(default_factory=dict)
    length_cv_by_age: bool = False

    def __post_init__(self) -> None:
        if self.selectivity and self.selectivity[1] <= self.selectivity[0]:
            raise InputError(_("In selectivity, the age at 95 % must be above the age at 50 %."))
        if self.spr_target is not None and not 0 < self.spr_target < 1:
            raise InputError(_("spr_target is a share between 0 and 1, such as 0.4."))
