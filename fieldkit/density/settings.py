"""The ``[density]`` table of a study."""

from typing import Any, Literal

from pydantic import PositiveFloat, field_validator

from fieldkit.core.language import N_
from fieldkit.core.settings import Settings, setting

Method = Literal["resampling", "mean", "delta_lognormal"]


class DensitySettings(Settings):
    methods: list[Method] | None = setting(
        None, N_("The estimators to use. By default, all that the data allow."), min_length=1
    )
    cell_km: float = setting(2.0, N_("Side of a square cell, in km."), gt=0, le=1000)
    cells: int | None = setting(
        None, N_("Cells in a simulated survey. By default 70, or two thirds of those occupied if fewer."), ge=1
    )
    replicates: int = setting(1000, N_("Number of simulated surveys."), ge=2)
    area_km2: PositiveFloat | dict[str, PositiveFloat] | None = setting(
        None, N_("Area of each zone. By default, from its polygon, the logbook or the occupied cells.")
    )
    zones: str | None = setting(None, N_("A polygon file whose zones replace those of the logbook."))
    zone_field: str | None = setting(None, N_("The attribute of that file that names the zones."))

    @field_validator("methods", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value
