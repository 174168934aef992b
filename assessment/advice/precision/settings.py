"""The ``[precision]`` table. A key that ``[design]`` also has means the same in both."""

from typing import Any, Literal, Self

from pydantic import PositiveFloat, PositiveInt, field_validator, model_validator

from assessment.length.lbspr.analysis import LbsprSettings
from assessment.length.mortality.settings import MortalitySettings
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, listing
from fieldkit.core.settings import Settings, setting
from fieldkit.lengths.kinds import ConvertsLengths
from fieldkit.sampling.estimation.settings import EstimateSettings
from fieldkit.sampling.planning.design.settings import DesignSettings, Stratum
from fieldkit.tables import Source

TARGETS = ("target_cv", "target_se", "target_margin", "target_relative_margin", "target_probability")
# The keys that say how to read the pilot.
PILOT_KEYS = (*Source.model_fields, "stages", "strata", "weights", "class_width", "convert_lengths")
_QUANTITIES = {"lbspr": ("spr", "f_over_m"), "mortality": ("harvest_rate", "f_over_m")}

_Sizes = list[PositiveInt] | dict[str, PositiveInt]


def _as_in(model: type[Settings], key: str, **limits: Any) -> Any:
    known = model.model_fields[key]
    return setting(known.default, known.description or "", **limits)


class Fieldwork(Settings):
    costs: list[PositiveFloat] | None = _as_in(Stratum, "costs")
    population_sizes: list[float] | dict[str, float] = _as_in(Stratum, "population_sizes")
    min_sizes: _Sizes = setting(
        {}, N_("The fewest units to take, by stage; otherwise 5 at the first (2 in a stratum) and 1 after.")
    )
    max_sizes: _Sizes = _as_in(Stratum, "max_sizes")


class StratumFieldwork(Fieldwork):
    weight: PositiveFloat | None = setting(
        None, N_("The stratum's share of the fish landed; otherwise the share that it has in the pilot.")
    )


class PrecisionSettings(Fieldwork, ConvertsLengths, Source):
    quantity: Literal["spr", "f_over_m", "harvest_rate"] | None = setting(
        None, N_("The figure to plan for; by default spr, or harvest_rate for the mortality assessment.")
    )
    assessment: Literal["lbspr", "mortality"] | None = setting(
        None, N_("The analysis that will estimate it; by default lbspr, or mortality for harvest_rate.")
    )
    budget: PositiveFloat | None = _as_in(DesignSettings, "budget")
    target_cv: PositiveFloat | None = _as_in(DesignSettings, "target_cv")
    target_se: PositiveFloat | None = _as_in(DesignSettings, "target_se")
    target_margin: PositiveFloat | None = _as_in(DesignSettings, "target_margin")
    target_relative_margin: PositiveFloat | None = _as_in(DesignSettings, "target_relative_margin")
    target_probability: float | None = setting(
        None, N_("The chance wanted of a firm verdict on the right side of the reference point, such as 0.8."), ge=0.5
    )
    confidence: float = _as_in(DesignSettings, "confidence", ge=0.5, lt=1)
    reference: PositiveFloat | None = setting(
        None, N_("The reference point of the verdict; by default the assessment's spr_target, or 1 for f_over_m.")
    )
    assumed_value: PositiveFloat | None = setting(
        None, N_("The true value for which the verdict is to be right; by default the pilot's estimate.")
    )
    stages: list[str] | None = setting(
        None,
        N_("The stages, outermost first; by default those of site, day, trip and fish that the pilot has."),
        min_length=1,
    )
    strata: str | None = _as_in(EstimateSettings, "strata")
    weights: str | None = _as_in(EstimateSettings, "weights")
    class_width: float | None = _as_in(EstimateSettings, "class_width", gt=0)
    by_stratum: dict[str, StratumFieldwork] = _as_in(DesignSettings, "by_stratum")
    allocation: Literal["cost_optimal", "neyman", "proportional"] = _as_in(DesignSettings, "allocation")
    method: Literal["anova", "reml"] | None = _as_in(DesignSettings, "method")
    replicates: int = setting(1000, N_("Simulated samples that confirm the plan."), ge=200)
    lbspr: LbsprSettings | None = setting(None, N_("The options of [lbspr], for a pilot that is given by file."))
    mortality: MortalitySettings | None = setting(
        None, N_("The options of [mortality], for a pilot that is given by file.")
    )

    @property
    def target_key(self) -> str | None:
        return next((key for key in TARGETS if getattr(self, key) is not None), None)

    @property
    def analysis(self) -> str:
        by_mortality = self.quantity == "harvest_rate" or (self.mortality and not self.lbspr and self.quantity != "spr")
        return self.assessment or ("mortality" if by_mortality else "lbspr")

    @property
    def figure(self) -> str:
        return self.quantity or _QUANTITIES[self.analysis][0]

    @field_validator("quantity", "assessment", "method", "allocation", mode="before")
    @classmethod
    def _as_code(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        code = value.lower().replace("-", "_").replace(" ", "_")
        return {"f/m": "f_over_m", "lb_spr": "lbspr"}.get(code, code)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(given := [key for key in TARGETS if getattr(self, key) is not None]) > 1:
            raise InputError(_("Give only one of {keys}.", keys=listing(given)))
        if not given and self.budget is None:
            raise InputError(_("Give a budget, or one of {keys}.", keys=listing(TARGETS)))
        shares = ("target_se", "target_margin", "reference", "assumed_value") if self.figure != "f_over_m" else ()
        for key in ("target_cv", "target_relative_margin", "target_probability", *shares):
            if (getattr(self, key) or 0) >= 1:
                raise InputError(_("{key} is a fraction: write 0.05 for 5 %.", key=key))
        if self.figure not in _QUANTITIES[self.analysis]:
            message = _(
                "{assessment} does not estimate {quantity}. Remove assessment, or choose among: {known}.",
                assessment=self.analysis,
                quantity=self.figure,
                known=listing(_QUANTITIES[self.analysis]),
            )
            raise InputError(message)
        if self.figure == "harvest_rate" and self.reference is None and (self.target_probability or self.assumed_value):
            raise InputError(_("A verdict on the harvest rate needs its reference point. Give reference."))
        if other := next((key for key in _QUANTITIES if key != self.analysis and getattr(self, key)), None):
            message = _(
                "The plan is for {assessment}, so the options in {other} have no use. Remove them, or set assessment.",
                assessment=self.analysis,
                other=other,
            )
            raise InputError(message)
        if not self.file and (unused := sorted(self.model_fields_set & {*PILOT_KEYS} - {"file"})):
            raise InputError(_('A pilot is needed for {keys}. Add file = "...".', keys=listing(unused)))
        return self
