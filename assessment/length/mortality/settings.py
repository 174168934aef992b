"""The ``[mortality]`` table."""

from typing import Literal, Self

from pydantic import model_validator

from assessment.length.mortality.models import AGE_METHODS
from assessment.length.uncertainty.sample import GroupedSettings
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, listing
from fieldkit.core.settings import setting
from fieldkit.tables import Source

MMethod = Literal[
    "median", "alagaraja", "ralston", "djabali", "frisk", "cubillos", "jensen", "pauly",
    "then_growth", "then_tmax", "hoenig", "hoenig_fish", "hamel_cope",
]  # fmt: skip


class MortalitySettings(GroupedSettings):
    z_method: Literal["length_converted", "beverton_holt", "regression", "weighted", "chapman_robson"] | None = setting(
        None, N_("The Z from which F follows; by default length_converted, or chapman_robson when ages are given.")
    )
    m_method: MMethod = setting(
        "median", N_("The M to use when [species] gives none; median is that of the estimators not above Z.")
    )
    length_range: list[float] | None = setting(
        None, N_("First and last class midpoints of the catch curve; by default chosen."), min_length=2, max_length=2
    )
    lc: float | None = setting(
        None, N_("Length from which all animals are caught, for beverton_holt; by default the curve's start."), gt=0
    )
    ages: Source | None = setting(
        None, N_("A table of ages, with counts or one animal a row, and lengths if known; else those of [mixture].")
    )
    age_range: list[float] | None = setting(
        None, N_("First and last age of the catch curve; by default from the peak on."), min_length=2, max_length=2
    )
    schooling: bool = setting(False, N_("Lower Pauly's M by a fifth, as for schooling fish."))

    @model_validator(mode="after")
    def _ranges_rise(self) -> Self:
        for name, ends in (("length_range", self.length_range), ("age_range", self.age_range)):
            if ends and ends[0] >= ends[1]:
                raise InputError(_("{name} must run from the smaller value to the larger.", name=name))
        unused = ("length_range", "lc") if self.on_ages else ("ages", "age_range")
        if given := [name for name in unused if getattr(self, name) is not None]:
            raise InputError(_("{keys} would have no effect with this z_method. Change one.", keys=listing(given)))
        return self

    @property
    def on_ages(self) -> bool:
        return self.z_method in AGE_METHODS or (self.z_method is None and self.ages is not None)
