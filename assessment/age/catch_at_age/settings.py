"""The ``[catch_at_age]`` table."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from assessment.age.catch_at_age.data import FISHERY
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.core.settings import Settings, setting
from fieldkit.data.life_history import Uncertain
from fieldkit.tables import Source

_Cv = Annotated[float, Field(gt=0, lt=1)]


class CatchAtAgeSettings(Settings):
    landings: Source | None = setting(None, N_("Year, landings, and any fleet and CV. By default, from [landings]."))
    real_steps: list[int] = setting(
        [], N_("Years in which a hundredfold step in the catch is real, not a change of unit.")
    )
    biology: Source | None = setting(
        None, N_("Stock and catch weight, maturity and M by age, or by year and age. By default, from [species].")
    )
    indices: Source | None = setting(
        None, N_("Fleet, year, index of biomass, CV and time (fraction of the year). By default, from [cpue_index].")
    )
    compositions: Source | None = setting(None, N_("Fleet, year, age or length, count and sample size."))
    length_compositions: Source | None = setting(
        None, N_("Fleet, year, mid-length, count and sample size. By default, the fishery's from [estimate].")
    )
    age_length_key: Source | None = setting(None, N_("Aged fish, which turn the study's lengths into fishery ages."))
    fishery: str = setting(FISHERY, N_("The fishery's name in the fleet column, if it is not recognised."))
    ages: tuple[int, int] | None = setting(None, N_("First age and plus group. By default, those of the data."))
    spawning_time: float = setting(0.0, N_("When the fish spawn, as a fraction of the year."), ge=0, le=1)
    recruitment: Literal["mean", "beverton_holt", "ricker"] = setting("mean", N_("What recruitment varies about."))
    sigma_r: float = setting(0.6, N_("Standard deviation of log recruitment."), gt=0, le=3)
    steepness: Uncertain | None = setting(
        None, N_("Steepness of the curve: fixed if a number, a prior if it has se. By default, 0.75 with se 0.15.")
    )
    selectivity: dict[str, Literal["logistic", "fishery", "mature", "all"] | tuple[float, float]] = setting(
        {}, N_("By fleet: logistic (estimated), fishery, mature, all, or the ages at 50 % and 95 %.")
    )
    catchability: dict[str, Uncertain] = setting({}, N_("By survey: fixed if a number, a prior if it has se."))
    extra_cv: float = setting(0.0, N_("Error of the indices beyond their own CV, added in quadrature."), ge=0, le=3)
    length_cv: _Cv | list[_Cv] | Literal["by_age"] | None = setting(
        None, N_("CV of length at age: one, or a list by age. By default one is estimated; by_age estimates each.")
    )
    weighting: Literal["francis", "given"] = setting("francis", N_("Where the compositions' sample sizes come from."))
    spr_target: float | None = setting(
        None, N_("Spawning potential ratio at the target. By default 0.4, or MSY with a curve."), gt=0, lt=1
    )
    starts: int = setting(5, N_("Starting points of the search."), ge=1, le=1000)
    peels: int = setting(5, N_("Years removed, one by one, in the retrospective analysis."), ge=0)

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if self.steepness and self.recruitment == "mean":
            raise InputError(_('steepness needs a curve: add recruitment = "beverton_holt" or "ricker".'))
        if self.steepness and not 0.21 <= self.steepness.value < (5 if self.recruitment == "ricker" else 1):
            raise InputError(_("steepness must be at least 0.21, and below 1 for Beverton-Holt or 5 for Ricker."))
        if any(isinstance(ages, tuple) and ages[1] <= ages[0] for ages in self.selectivity.values()):
            raise InputError(_("In selectivity, the age at 95 % must be above the age at 50 %."))
        if any(q.value <= 0 for q in self.catchability.values()):
            raise InputError(_("catchability must be above zero."))
        if self.ages and not 0 <= self.ages[0] <= self.ages[1] - 2 <= 98:
            raise InputError(_("ages must span at least three ages from 0 to 100, such as [0, 4]."))
        return self
