"""The keys of the [logbook] table."""

from typing import Any, Literal, Self

from pydantic import PositiveFloat, field_validator, model_validator

from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.core.settings import Settings, setting
from fieldkit.tables import Source

EffortKind = Literal[
    "auto", "swept_area", "recorded", "dive_hours", "hooks", "traps", "trap_hours", "days", "hours", "hauls"
]


class NetPlan(Settings):
    """The measures from which `spread_from_net_plan` derives a wing spread."""

    headrope_m: float = setting(..., N_("The length of the headrope."), gt=0)
    square_meshes: float = setting(..., N_("The meshes across the square."), gt=0)
    square_mesh_m: float = setting(..., N_("The mesh size of the square."), gt=0)
    panel_lengths_m: list[PositiveFloat] = setting(..., N_("The length of each panel."), min_length=1)
    panel_tapers: list[float] = setting(..., N_("The taper ratio of each panel."))
    wing_tip_meshes: float = setting(..., N_("The meshes along the wing tip."), ge=0)
    mean_mesh_m: float = setting(..., N_("The mean mesh size of the panels."), gt=0)
    net_length_m: float | None = setting(None, N_("The net's length, if not the sum of its panels."), gt=0)

    @model_validator(mode="after")
    def _one_taper_a_panel(self) -> Self:
        tapers = self.panel_tapers
        if len(tapers) != len(self.panel_lengths_m) or min(tapers) < 0 or max(tapers) == 0:
            raise InputError(_("panel_tapers needs one ratio for each panel: none negative, not all zero."))
        return self


class LogbookSettings(Source):
    effort: EffortKind = setting("auto", N_("The measure of effort; auto takes the best one recorded."))
    effort_unit: str | None = setting(None, N_("The name of the unit of your own effort column."))
    distance: Literal["auto", "recorded", "speed", "positions"] = setting(
        "auto", N_("Where the distance towed comes from; auto takes each haul's first usable one, in order.")
    )
    vessels: Source | None = setting(None, N_("A table of vessels with their wing spread, headrope or traits."))
    wing_spread_m: float | None = setting(None, N_("The wing spread of hauls that have no other."), gt=0)
    net_plan: NetPlan | None = setting(None, N_("A net plan from which to derive the wing spread."))
    standardize: Literal["none", "experience", "glm"] = setting(
        "none", N_("How effort is corrected for differences between vessels.")
    )
    min_experience: float = setting(
        0.4, N_("The least share of the busiest vessel's hauls with which a vessel is kept."), ge=0, le=1
    )
    speed_range_kn: tuple[float, float] = setting((0.5, 7), N_("The lowest and highest credible speed."))
    duration_range_h: tuple[float, float] | None = setting(
        None, N_("The shortest and longest credible haul; for swept area, 0 and 12 unless given.")
    )
    target: list[str] = setting([], N_("The species to assess as one stock; by default each species is a stock."))
    blank_catch: Literal["auto", "zero", "unknown"] = setting(
        "auto", N_("What a blank catch means; auto takes it as zero only where the file plainly leaves zeros out.")
    )
    species_unit: Literal["kg", "t", "n"] | None = setting(
        None, N_("The unit of the species_columns whose headers name none: kg, t, or n for numbers.")
    )
    species_columns: list[str] | dict[str, str] = setting(
        [], N_("The columns of catch, if each species has one: a list of headers, or a table of name = header.")
    )
    bycatch: list[str] = setting([], N_("The headers of the columns that hold other species' catch."))
    zones: str | None = setting(None, N_("A polygon file that gives each haul its zone."))
    zone_field: str | None = setting(None, N_("The attribute of the polygons that names the zones."))
    coastline: str | None = setting(None, N_("A map file of the coast, to draw on the maps."))
    depth_band_m: float | None = setting(None, N_("The width of the depth bands in summaries."), ge=1)
    write_hauls: bool | None = setting(
        None, N_("Write every haul as a table and a map layer; unless set, up to 100,000 rows.")
    )

    @field_validator("distance", mode="before")
    @classmethod
    def _geodesic_is_positions(cls, value: Any) -> Any:
        return "positions" if value == "geodesic" else value

    @field_validator("target", "bycatch", mode="before")
    @classmethod
    def _names(cls, value: Any) -> Any:
        names = value if isinstance(value, list | tuple) else [value]
        return list(dict.fromkeys(str(name) for name in names))

    @field_validator("species_columns", mode="before")
    @classmethod
    def _one_column_or_many(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        named = any(name.startswith(("catch", "bycatch")) for name, header in self.columns.items() if header != "-")
        if self.species_columns and (self.target or self.bycatch or named):
            raise InputError(_("species_columns names all the catch. Remove target, bycatch and the catch in columns."))
        if self.species_unit and not self.species_columns:
            raise InputError(
                _("{key} applies only with {other}. Remove it.", key="species_unit", other="species_columns")
            )
        return self

    @model_validator(mode="after")
    def _nothing_idle(self) -> Self:
        swept = self.effort in ("auto", "swept_area"), 'effort = "swept_area"'
        needs = {
            "min_experience": (self.standardize == "experience", 'standardize = "experience"'),
            "zone_field": (bool(self.zones), "zones"),
            **dict.fromkeys(("distance", "wing_spread_m", "net_plan"), swept),
        }
        for key, (met, other) in needs.items():
            if not met and getattr(self, key) != type(self).model_fields[key].default:
                raise InputError(_("{key} applies only with {other}. Remove it.", key=key, other=other))
        return self

    @field_validator("speed_range_kn", "duration_range_h")
    @classmethod
    def _rising(cls, value: tuple[float, float] | None) -> tuple[float, float] | None:
        if value and not 0 <= value[0] < value[1]:
            raise InputError(_("A range is two numbers from 0 up, the lower first, such as [1, 5]."))
        return value
