"""The columns of a logbook and of a list of vessels, with their Spanish, English and Portuguese headers."""

from dataclasses import replace

from fieldkit.tables import vocabulary
from fieldkit.tables.column import known_as

_START = "start inicio inicial ini i 1 calado calada shoot set"
_END = "end fin final fim termino f 2 virado virada stop"
_LAT, _LON, _TIME = "lat latitude latitud", "lon long longitude longitud", "time hora"


def _paired(stems: str, ends: str) -> str:
    """Every stem with every ending, in both orders: lat_start, start_lat."""
    pairs = [(stem, end) for stem in stems.split() for end in ends.split()]
    return " ".join(f"{stem}_{end} {end}_{stem}" if len(end) > 1 else f"{stem}_{end}" for stem, end in pairs)


WING_SPREAD = known_as(
    "wing_spread_m",
    "number",
    "apa abertura_punta_alas abertura_punta_ala abertura_alas abertura_horizontal abertura ancho_barrido "
    "ancho_red net_width swept_width abertura_asas largura_rede",
)
HEADROPE = known_as(
    "headrope_m",
    "number",
    "lrf relinga relinga_flotadores relinga_superior longitud_relinga longitud_relinga_flotadores "
    "headrope_length headline tralha_superior",
)

DEPARTURE = known_as(
    "departure_date", "date", "departure date_departure date_out sailed zarpe fecha_zarpe fecha_salida data_saída"
)
RETURN = known_as(
    "return_date",
    "date",
    "return date_return date_in arrival arrival_date recalada fecha_recalada fecha_arribo fecha_llegada fecha_regreso "
    "data_chegada",
)
DAYS_AT_SEA = (
    "days días days_fished fishing_days días_pesca días_de_pesca days_at_sea sea_days días_mar días_de_mar "
    "días_en_el_mar trip_days días_viaje días_de_viaje días_fuera_de_puerto días_marea duration_days duración_días"
)

VESSEL_COLUMNS = (replace(vocabulary.VESSEL, required=True, blanks=False), WING_SPREAD, HEADROPE)
VESSEL_TRAITS = (
    known_as("length_m", "number", "eslora eslora_total loa length_overall vessel_length comprimento"),
    known_as("gross_tonnage", "number", "trb trg grt gt ab arqueo_bruto tonelaje tonnage arqueação_bruta"),
    known_as("net_tonnage", "number", "trn nrt nt arqueo_neto arqueação_líquida"),
    known_as("hold_m3", "number", "hold hold_capacity bodega bodega_m3 capacidad_bodega cb porão"),
    known_as("year_built", "number", "built build_year year año año_construcción año_fabricación ano_construção"),
    known_as("engine_hp", "number", "hp engine engine_power horsepower motor motor_hp potencia potencia_hp cv"),
)

HAUL_COLUMNS = (
    vocabulary.ZONE,
    vocabulary.STRATUM,
    vocabulary.AREA,
    vocabulary.VESSEL,
    vocabulary.TRIP,
    known_as(
        "haul",
        "text",
        "lance tow lanço haul_id haul_no haul_number tow_id n_lance no_lance num_lance nro_lance número_lance id_lance",
    ),
    known_as("valid", "text", "haul_val haul_valid haul_validity validity válido lance_válido validez performance"),
    vocabulary.GEAR,
    vocabulary.SPECIES,
    replace(vocabulary.DATE, aliases=(*vocabulary.DATE.aliases, "start_date", "fecha_inicio", "data_inicio")),
    DEPARTURE,
    RETURN,
    known_as("end_date", "date", "date_end fecha_fin fecha_final fecha_termino data_fim"),
    vocabulary.YEAR,
    replace(vocabulary.MONTH, minimum=1, maximum=12),
    replace(vocabulary.DAY, minimum=1, maximum=31),
    known_as("start_time", "time", f"{_TIME} {_paired(_TIME, _START)}"),
    known_as("end_time", "time", _paired(_TIME, _END)),
    known_as(
        "duration_h",
        "number",
        "duración duração tow_duration haul_duration duración_lance tiempo_arrastre horas_arrastre "
        "tempo_arrasto hours_fished fishing_hours horas_pesca soak soak_time tiempo_reposo",
    ),
    vocabulary.LATITUDE,
    vocabulary.LONGITUDE,
    known_as("lat_start", "latitude", _paired(_LAT, _START)),
    known_as("lon_start", "longitude", _paired(_LON, _START)),
    known_as("lat_end", "latitude", _paired(_LAT, _END)),
    known_as("lon_end", "longitude", _paired(_LON, _END)),
    vocabulary.DEPTH,
    known_as("speed_kn", "number", "velocidad velocidade vel tow_speed towing_speed velocidad_arrastre"),
    known_as(
        "distance_km",
        "number",
        "distancia tow_distance tow_length distance_towed distancia_arrastre distancia_recorrida",
    ),
    known_as("swept_area_km2", "number", "area_swept área_barrida área_varrida"),
    WING_SPREAD,
    HEADROPE,
    vocabulary.EFFORT,
    known_as("dive_h", "number", "dive_hours dive_time buceo horas_buceo tiempo_buceo hor_buc horas_mergulho"),
    known_as("divers", "number", "buzos n_buzos número_buzos n_divers mergulhadores"),
    known_as("traps", "number", "pots trampas nasas n_trampas número_trampas n_traps covos armadilhas"),
    known_as("hooks", "number", "anzuelos n_anzuelos número_anzuelos n_hooks anzóis"),
    known_as("days", "number", DAYS_AT_SEA),
    vocabulary.CATCH_KG,
    known_as("catch_n", "number", "catch_number catch_numbers captura_n captura_número captura_unidades"),
    known_as("bycatch_kg", "number", "fauna_acompañante captura_incidental fauna_acompanhante"),
)
