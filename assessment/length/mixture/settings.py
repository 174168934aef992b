"""The ``[mixture]`` table."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.core.settings import Settings, setting

Groups = Annotated[int, Field(ge=1, le=15)]
Age = Annotated[int, Field(ge=0)]


class MixtureSettings(Settings):
    method: Literal["maximum_likelihood", "bhattacharya"] = setting(
        "maximum_likelihood", N_("How the age groups are separated.")
    )
    groups: Groups | dict[str, Groups] | None = setting(
        None, N_("Number of age groups, for all samples or by name of sample; by default the best by BIC.")
    )
    max_groups: Groups = setting(6, N_("The most groups to try when their number is not given."))
    distribution: Literal["normal", "lognormal", "gamma"] = setting("normal", N_("Shape of the lengths in a group."))
    constraint: Literal["free", "equal_sd", "constant_cv"] = setting("free", N_("What ties the groups' spreads."))
    means: Literal["free", "growth_curve"] = setting("free", N_("Whether the means follow a growth curve."))
    mean_lengths: list[PositiveFloat] | None = setting(None, N_("Known mean length of each group."), min_length=1)
    sd_lengths: list[PositiveFloat] | None = setting(None, N_("Known standard deviation of each group."))
    segments: list[tuple[float, float]] | None = setting(
        None, N_("Bhattacharya: the first and last class midpoint of each group; by default chosen from the data.")
    )
    key: Literal["weighted", "equal"] = setting(
        "weighted", N_("Age-length key: weighted by the fitted proportions, or with all ages equally abundant.")
    )
    first_age: Age | dict[str, Age] | None = setting(
        None, N_("Age of the smallest group, for all samples or by name of sample; by default from linf, k and t0.")
    )
    by: list[str] | None = setting(
        None, N_("The keys of the samples to fit apart; by default zone, sex and, without [biomass], year and month.")
    )
    replicates: int | None = setting(
        None, N_("Bootstrap replicates; by default those of the sampling design, or 200."), ge=20
    )

    @property
    def by_segments(self) -> bool:
        return self.method == "bhattacharya" or bool(self.segments)

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        others = sorted(self.model_fields_set & {"groups", "distribution", "constraint", "means", "mean_lengths"})
        if self.by_segments and others:
            raise InputError(_("{key} does not apply to Bhattacharya's method. Remove it.", key=others[0]))
        if "max_groups" in self.model_fields_set and (
            self.by_segments or self.mean_lengths or isinstance(self.groups, int)
        ):
            raise InputError(_("max_groups applies only when the number of groups is chosen by BIC. Remove it."))
        if any(later <= earlier for earlier, later in pairwise(self.mean_lengths or ())):
            raise InputError(_("mean_lengths must rise."))
        known = len(self.mean_lengths or ())
        if (self.sd_lengths and len(self.sd_lengths) != known) or (known and self.groups not in (None, known)):
            raise InputError(_("mean_lengths needs one value for each group, and sd_lengths one for each mean."))
        return self
