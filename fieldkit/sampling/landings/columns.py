"""The columns of the four inputs, under our forms' names, artfishr's and the usual Spanish ones."""

from dataclasses import replace

from fieldkit.logbook.columns import DAYS_AT_SEA, DEPARTURE, RETURN
from fieldkit.tables import Column, vocabulary


def _also(column: Column, *aliases: str) -> Column:
    return replace(column, aliases=(*column.aliases, *aliases))


def _amount(name: str, aliases: str, *, required: bool = False) -> Column:
    return Column(name, aliases=tuple(aliases.split()), required=required, minimum=0)


_PLACE = (
    vocabulary.DATE,
    replace(vocabulary.YEAR, minimum=1800, maximum=2200),
    replace(vocabulary.MONTH, minimum=1, maximum=12),
    replace(vocabulary.DAY, minimum=1, maximum=31),
    _also(vocabulary.STRATUM, "minor_stratum", "estrato_menor"),
    vocabulary.SITE,
    _also(vocabulary.GEAR, "fishing_unit", "unidad_pesca"),
)
_DAYS_UNIT = Column("effort_unit", "text", ("effort_fishing_duration_unit",))

FRAME = (
    *_PLACE,
    _amount(
        "boats",
        "fleet_engagement_number vessels n_boats number_boats active_vessels embarcaciones número_embarcaciones "
        "n_embarcaciones botes lanchas barcos embarcações",
        required=True,
    ),
)
ACTIVITY = (
    *_PLACE,
    _amount("boats_active", "fleet_engagement_number active_boats embarcaciones_activas botes_activos activas"),
    _amount(
        "boats_checked",
        "fleet_engagement_max boats_total total_boats boats_examined embarcaciones_revisadas embarcaciones_totales "
        "total_embarcaciones botes_totales",
    ),
    _amount("days_fished", "effort_fishing_duration fishing_days días_pesca días_pescados días_trabajados"),
    _amount("days_recalled", "effort_fishing_reference_period reference_days días_referencia días_recordados"),
    _DAYS_UNIT,
)
ACTIVE_DAYS = (
    *_PLACE,
    Column(
        "active_days",
        aliases=(
            "effort_fishable_duration",
            "fishable_days",
            "fishing_days",
            "días_activos",
            "días_hábiles",
            "días_pesca",
        ),
        required=True,
        minimum=0,
        blanks=False,
    ),
)
LANDINGS = (
    *_PLACE,
    vocabulary.TRIP,
    vocabulary.VESSEL,
    vocabulary.SPECIES,
    replace(_also(vocabulary.CATCH_KG, "catch_nominal_landed", "peso", "weight"), required=True, minimum=0),
    Column("catch_unit", "text", ("catch_nominal_landed_unit",)),
    _amount("trip_days", f"effort_fishing_duration effort_days {DAYS_AT_SEA}"),
    DEPARTURE,
    RETURN,
    _amount("trip_h", "trip_duration hours_at_sea duration duración duración_viaje horas_viaje horas_mar duração"),
    _DAYS_UNIT,
    _amount("trip_weight_kg", "peso_total_viaje"),
    _amount("boats_landed", "embarcaciones_que_desembarcaron"),
    _amount("catch_n", "catch_number número_capturado"),
    _amount("value", "trade_value valor ingreso revenue"),
    _amount("price", "price_per_kg precio precio_kg preço"),
    Column("currency", "text", ("trade_value_unit", "moneda", "moeda")),
)
