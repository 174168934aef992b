"""The ``[per_recruit]`` table."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from assessment.biology.selectivity import Selectivity
from assessment.length.uncertainty.sample import ReplicateSettings
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, listing
from fieldkit.core.settings import setting


class PerRecruitSettings(ReplicateSettings):
    model: Literal["thompson_bell", "beverton_holt"] = setting(
        "thompson_bell", N_("By length classes, under selectivity or the F of [cohort]; or with knife-edge capture.")
    )
    selectivity: Selectivity | None = setting(None, N_("Selectivity at length, in place of the F of [cohort]."))
    recruit_length: float | None = setting(None, N_("Length at which animals count as recruits; by default 0."), ge=0)
    class_width: float | None = setting(None, N_("Width of the classes; by default a hundredth of linf."), gt=0)
    lc: float | None = setting(None, N_("Length at first capture, for beverton_holt."), gt=0)
    tc: float | None = setting(None, N_("Age at first capture in years, in place of lc."))
    tr: float | None = setting(None, N_("Age at recruitment in years, in place of recruit_length."))
    f: list[Annotated[float, Field(ge=0)]] | None = setting(
        None, N_("Values of F to tabulate; with [cohort], multiples of today's."), min_length=1, max_length=500
    )
    current_f: float | None = setting(None, N_("Today's F per year; by default that of [mortality]."), ge=0)
    effort_change: list[Annotated[float, Field(ge=-100)]] = setting(
        [-50, -25, 25], N_("Changes of effort to try, in per cent."), max_length=50
    )
    minimum_size: list[Annotated[float, Field(gt=0)]] | None = setting(
        None, N_("Minimum sizes to try; by default the length at maturity."), max_length=50
    )
    spr_target: float = setting(0.4, N_("Spawning potential ratio to aim for."), gt=0, lt=1)

    @model_validator(mode="after")
    def _keys_suit_the_model(self) -> Self:
        if self.model == "beverton_holt":
            if (self.lc is None) == (self.tc is None):
                raise InputError(
                    _('model = "beverton_holt" needs either lc or tc: the length or the age at first capture.')
                )
            unused = ["selectivity", "class_width", *(["recruit_length"] if self.tr is not None else [])]
        else:
            unused = ["lc", "tc", "tr", *([] if self.selectivity else ["recruit_length", "class_width", "current_f"])]
        if given := [name for name in unused if getattr(self, name) is not None]:
            message = _(
                "{keys} would have no effect here. Remove them, or set model or selectivity.", keys=listing(given)
            )
            raise InputError(message)
        return self
