"""The keys that the analyses of this folder share."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from assessment.series.dynamics import LogNormal, depletion_range, rising_range, shape_for
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.core.settings import Settings, setting
from fieldkit.study.catch_tables import CatchTable
from fieldkit.tables.units import key

_RESILIENCE_WORDS = {
    **dict.fromkeys(["high", "alta"], "high"),
    **dict.fromkeys(["medium", "media"], "medium"),
    **dict.fromkeys(["low", "baja", "baixa"], "low"),
    **dict.fromkeys(["verylow", "muybaja", "muitobaixa"], "very_low"),
}


PositiveRange = Annotated[tuple[float, float], AfterValidator(rising_range)]
DepletionRange = Annotated[tuple[float, float], AfterValidator(depletion_range)]
Resilience = Annotated[
    Literal["high", "medium", "low", "very_low"],
    BeforeValidator(lambda word: _RESILIENCE_WORDS.get(key(str(word)), word)),
]
RESILIENCE_HELP = N_("How fast the stock can grow, as in FishBase or SeaLifeBase; or a column of that name.")


class Prior(Settings):
    """Lognormal: ``{ median = 0.3, log_sd = 0.5 }``, the same with ``cv``, or a 95 % range ``[0.1, 0.8]``."""

    median: float = setting(..., N_("The median."), gt=0)
    log_sd: float | None = setting(None, N_("The standard deviation of the logarithm."), gt=0, le=5)
    cv: float | None = setting(None, N_("The coefficient of variation, instead of log_sd."), gt=0)

    @model_validator(mode="before")
    @classmethod
    def _from_range(cls, given: Any) -> Any:
        if isinstance(given, list | tuple) and len(given) == 2 and all(isinstance(v, int | float) for v in given):
            return vars(LogNormal.from_range(*given))
        return given

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        if (self.log_sd is None) == (self.cv is None):
            raise InputError(_("A prior needs its median and either log_sd or cv."))
        return self


def lognormal(prior: Prior | None) -> LogNormal | None:
    if prior is None:
        return None
    return LogNormal(prior.median, prior.log_sd) if prior.log_sd else LogNormal.from_cv(prior.median, prior.cv or 0)


class CatchSettings(CatchTable):
    missing_catch: Literal["refuse", "interpolate", "zero"] = setting(
        "refuse", N_("What to do with a year that has no catch on record.")
    )


class ProductionSettings(CatchSettings):
    """For the models that can use indices."""

    indices: list[str] | None = setting(
        None, N_("Headers of the indices to fit, or cpue_index. By default cpue_index, or else the file's own.")
    )
    index_cvs: dict[str, str] = setting({}, N_("The column of CVs of each index, as its header = their header."))
    effort_creep: float = setting(
        0, N_("Yearly gain in efficiency of the effort column, such as 0.02."), ge=-0.2, le=0.2
    )
    shape: Literal["schaefer", "fox", "pella_tomlinson"] = setting("schaefer", N_("The production curve."))
    bmsy_over_k: float = setting(0.4, N_("Where the Pella-Tomlinson curve peaks."), ge=0.1, le=0.8)
    resilience: Resilience | None = setting(None, RESILIENCE_HELP)
    r_prior: Prior | None = setting(None, N_("The prior of the growth rate r; it replaces resilience."))
    k_prior_t: Prior | None = setting(None, N_("The prior of the carrying capacity, in tonnes."))
    initial_depletion_prior: Prior | None = setting(None, N_("The prior of B/K in the first year."))

    @model_validator(mode="after")
    def _peak_needs_its_curve(self) -> Self:
        if "bmsy_over_k" in self.model_fields_set and self.shape != "pella_tomlinson":
            raise InputError(_('bmsy_over_k needs shape = "pella_tomlinson".'))
        return self

    @property
    def exponent(self) -> float:
        return {"schaefer": 2.0, "fox": 1.0}.get(self.shape) or shape_for(self.bmsy_over_k)

    @property
    def growth_prior(self) -> LogNormal | None:
        if self.r_prior or not self.resilience:
            return lognormal(self.r_prior)
        return LogNormal.from_resilience(self.resilience, self.exponent)
