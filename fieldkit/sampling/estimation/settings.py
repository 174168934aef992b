"""The ``[estimate]`` table of a study."""

from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.core.settings import setting
from fieldkit.lengths.kinds import ConvertsLengths
from fieldkit.lengths.sexes import SexCodes
from fieldkit.sampling.estimation.design import SingleUnit
from fieldkit.tables import Source

UNKNOWN = ("", "-", "?", "unknown", "desconocido")


class EstimateSettings(ConvertsLengths, Source):
    strata: list[str] | None = setting(
        None, N_("The column or columns that name the stratum; by default the one headed stratum, if any.")
    )
    stages: list[str | list[str]] | None = setting(
        None,
        N_(
            "The column that names the unit of each stage, from the largest; the last needs none if each row is a "
            "unit. By default site, trip and fish, as far as the file has them."
        ),
        min_length=1,
    )
    population_sizes: list[float | str] = setting(
        [], N_('For each stage, how many units there were to choose from: a column, a number or "unknown".')
    )
    probabilities: list[float | str] = setting(
        [], N_('For each stage, the inclusion probability of its units: a column, a number or "unknown".')
    )
    weights: str | None = setting(None, N_("A column with the number of units that each row stands for."))
    schedule: Source | None = setting(
        None, N_("The visits.csv that schedule wrote, for the probabilities of sites and days.")
    )
    missed_visits: Literal["raise", "no_landings"] | None = setting(
        None,
        N_("What a scheduled visit with no record means; by default the others stand for it if the file is a form."),
    )
    single_unit: SingleUnit = setting(
        "adjust", N_("The variance of a stratum or site with one sampled unit; adjust errs on the high side.")
    )
    variables: list[str] | None = setting(None, N_("The columns to estimate; by default length and weight."))
    ratios: list[tuple[str, str]] = setting([], N_('Ratios of two columns, such as "catch_kg/hours".'))
    domains: list[str] | None = setting(
        None, N_("Columns such as sex or month whose groups get their own estimates; by default the year.")
    )
    sex_codes: SexCodes = setting(
        {}, N_('The codes of each sex, where they are not plain, such as { female = "2", male = "1" }.')
    )
    class_width: float | None = setting(None, N_("The width of the length classes."), gt=0)
    total_catch_t: float | None = setting(
        None, N_("The known weight of the whole catch, all species together, to turn into numbers."), gt=0
    )
    total_catch_se_t: float = setting(0.0, N_("The standard error of that weight."), ge=0)
    replicates: int = setting(500, N_("Bootstrap replicates of the length composition, for later analyses."), ge=2)

    @field_validator("strata", "stages", "population_sizes", "probabilities", "variables", "domains", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        return value if value is None or isinstance(value, list | tuple) else [value]

    @field_validator("ratios", mode="before")
    @classmethod
    def _split_ratios(cls, value: Any) -> Any:
        ratios = value if isinstance(value, list | tuple) else [value]
        return [[part.strip() for part in one.split("/")] if isinstance(one, str) else one for one in ratios]

    @model_validator(mode="after")
    def _stages_are_coherent(self) -> Self:
        if not all(self.stages or ()):
            raise InputError(_("Every one of the stages needs a name."))
        if self.schedule and self.stages and (self.stages[:2] != ["site", "date"] or len(self.stages) < 3):
            raise InputError(_('With schedule, stages must begin with "site" and "date", and go on from there.'))
        if self.missed_visits and not self.schedule:
            raise InputError(_("missed_visits needs the schedule of the visits. Give schedule too."))
        if self.total_catch_se_t and not self.total_catch_t:
            raise InputError(_("total_catch_se_t is the error of total_catch_t. Give that too."))
        if self.schedule and any(str(each).lower() not in UNKNOWN for each in self.probabilities[:2]):
            raise InputError(_('schedule gives the first two probabilities. Write "unknown" for them.'))
        return self
