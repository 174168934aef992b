"""The ``[catch_at_length]`` table."""

from typing import Literal, Self

from pydantic import model_validator

from assessment.catch_at_length.data import SHAPES, Estimator, ModelName, Shape
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, listing
from fieldkit.core.settings import setting
from fieldkit.lengths.settings import FrequencySettings
from fieldkit.tables import Source

_INDEXED = ("actg", "ast", "astv")
_MODELS_OF_KEY = {
    "variant": ("actg", "ast"),
    "historical_f": ("act", "actg", "ast"),
    "exact_catch": ("actg", "ast"),
    "precision": ("act", "actg", "astv"),
    **dict.fromkeys(("ages", "length_sd", "estimate_growth"), ("ast",)),
    **dict.fromkeys(("index_weight", "effort_weight", "recruitment_weight", "recruitment_lag"), _INDEXED),
    "composition": _INDEXED,
    "estimator": ("act",),
    "steps_per_year": ("astv",),
    "season_fraction": ("act", "actg", "ast"),
}


class CatchAtLengthSettings(FrequencySettings):
    """Without ``file`` the compositions come from ``ancor``, ``lengths`` or ``estimate``."""

    model: Literal["act", "actg", "ast", "ast1", "ast2", "astv"] = setting(
        "actg", N_("The model; ast1 is ast with exact_catch, and ast2 is ast with estimate_growth.")
    )
    seasons: Source | None = setting(
        None, N_("A table by year: season_fraction, cpue, cv, effort, recruitment_index, catch_number or catch_t.")
    )
    season_fraction: float | None = setting(
        None, N_("Part of the year that seasons last, if the table does not say."), ge=0, le=1
    )
    number_unit: float = setting(1.0, N_("Animals in one unit of the catch numbers: 1000 if they are thousands."), gt=0)
    real_steps: list[int] = setting(
        [], N_("Years in which a hundredfold step in the catch is real, not a change of unit.")
    )
    first_length: float | None = setting(None, N_("Where the first class starts; it takes in smaller animals."), ge=0)
    plus_length: float | None = setting(None, N_("Where the last, open class starts."), gt=0)
    precision: float | None = setting(
        None, N_("Narrowest cohort class; by default the width of the file's classes."), gt=0
    )
    moving_average: int = setting(1, N_("Smooth the compositions over this odd number of classes."), ge=1, le=99)
    variant: int = setting(7, N_("First year and recruits: 1 to 4 in equilibrium, 5 to 7 free."), ge=1, le=7)
    historical_f: float | None = setting(
        None, N_("F before the first year, if known (ACT; variants 2, 4, 6)."), ge=0, le=3
    )
    selectivity: Shape | None = setting(None, N_("The curve; by default power_logistic in ACT and logistic elsewhere."))
    estimator: Estimator = setting(
        "observed_plain", N_("How ACT is fitted: as in its source, or predicted_log, which is free of its bias.")
    )
    steps_per_year: int = setting(1, N_("Steps in a year of ASTV; recruits enter at each."), ge=1, le=12)
    ages: list[int] | None = setting(
        None, N_("First and last age in AST; by default from growth."), min_length=2, max_length=2
    )
    length_sd: Literal["sqrt_age", "constant"] = setting(
        "sqrt_age", N_("How the spread of length changes with age in AST.")
    )
    exact_catch: bool = setting(False, N_("Take each season's total catch as exact, and derive F from it."))
    estimate_growth: bool = setting(False, N_("Estimate linf and k in AST."))
    composition: Literal["log", "arcsine"] = setting(
        "log", N_("Fit the logarithms of the catches, or the arcsine roots of their proportions.")
    )
    catch_offset: float | None = setting(
        None, N_("Animals added to each catch before its logarithm; by default 1."), gt=0
    )
    index_weight: float | None = setting(
        None, N_("Variance of the catches over that of CPUE; by default iterated."), gt=0
    )
    effort_weight: float | None = setting(None, N_("The same ratio for effort."), gt=0)
    recruitment_weight: float | None = setting(None, N_("The same ratio for the recruitment index."), gt=0)
    recruitment_lag: int | None = setting(
        None,
        N_("Years from the recruitment index to entry; by default the first age in AST, and otherwise 0."),
        ge=0,
        le=100,
    )
    year_weights: Literal["effective_size", "equal"] = setting(
        "effective_size", N_("Weigh each year's lengths by their effective sample size, where known.")
    )
    starts: int = setting(5, N_("Starting points of the search."), ge=1, le=1000)
    compare_variants: bool | None = setting(
        None, N_("Fit all seven variants and compare them; by default in ACTG and for variants 1 to 4.")
    )
    replicates: int = setting(
        0, N_("Bootstrap refits to resampled residuals, for intervals beside the delta method's."), ge=0
    )
    self_test: int = setting(
        0, N_("Data sets simulated from the fit and refitted, to measure bias and coverage."), ge=0
    )
    peels: int = setting(5, N_("Years removed, one by one, in the retrospective analysis."), ge=0)
    profile: bool = setting(False, N_("Profile the likelihood of the last season's F."))

    @property
    def family(self) -> ModelName:
        return "ast" if self.model == "ast1" or self.model == "ast2" else self.model

    @model_validator(mode="after")
    def _suits_the_model(self) -> Self:
        fields = type(self).model_fields
        for key, models in (_MODELS_OF_KEY | {"compare_variants": ("actg", "ast")}).items():
            if getattr(self, key) not in (fields[key].default, False) and self.family not in models:
                raise InputError(
                    _("{key} is only for these models: {models}. Remove it.", key=key, models=listing(models))
                )
        if set(self.by or ()) - {"year"}:
            raise InputError(
                _("The model adds up the samples of each year. Remove by; to fit each apart, use stocks_by.")
            )
        plain = self.family == "act" and self.estimator == "observed_plain"
        if self.catch_offset and (plain or self.composition == "arcsine"):
            raise InputError(_("catch_offset is only for fits to the logarithms of the catches. Remove it."))
        if self.selectivity and self.selectivity not in SHAPES[self.family]:
            shapes = listing(SHAPES[self.family])
            raise InputError(_("The selectivity of {model} is one of: {shapes}.", model=self.model, shapes=shapes))
        if self.historical_f is not None and self.family != "act" and self.variant not in (2, 4, 6):
            raise InputError(_("historical_f needs variant 2, 4 or 6."))
        if self.ages and not 0 <= self.ages[0] <= self.ages[1] - 2 <= 98:
            raise InputError(_("ages must span three ages or more, between 0 and 100, such as [6, 18]."))
        if 0 < self.replicates < 50:
            raise InputError(_("replicates must be 0, or at least 50; 500 is usual."))
        if self.profile and (self.exact_catch or self.model == "ast1"):
            raise InputError(_("With exact catches F is not a parameter, so it has no profile. Remove profile."))
        return self
