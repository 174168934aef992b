"""Columns that several analyses share, with their Spanish, English and Portuguese headers.

All are optional and unbounded: an analysis tightens them with `dataclasses.replace`.
"""

from fieldkit.tables.column import known_as

_CATCH = (
    "captura capturas captura_total total_catch catches catch_weight peso_captura landing landings "
    "landed_weight desembarque desembarques desembarco desembarcos peso_desembarcado"
)

YEAR = known_as("year", "integer", "año anio anno agno años yr years")
MONTH = known_as("month", "integer", "mes")
DAY = known_as("day", "integer", "día")
DATE = known_as(
    "date",
    "date",
    "fecha data fecha_lance fecha_muestreo fecha_desembarque fecha_captura haul_date sampling_date "
    "sample_date landing_date data_lance data_amostragem data_desembarque",
)
ZONE = known_as("zone", "text", "zona zona_pesca fishing_zone caladero fishing_ground pesqueiro")
VESSEL = known_as(
    "vessel",
    "text",
    "barco nave buque embarcación embarc lancha bote embarcação navio boat ship vessel_name vessel_id "
    "nombre_barco nombre_nave nombre_embarcación",
)
TRIP = known_as("trip", "text", "viaje marea viagem trip_id fishing_trip id_viaje n_viaje")
SITE = known_as(
    "site",
    "text",
    "sitio caleta puerto port porto landing_site site_id sitio_desembarque lugar_desembarque "
    "punto_desembarque local_desembarque",
)
STRATUM = known_as("stratum", "text", "estrato strata")
GEAR = known_as("gear", "text", "arte arte_pesca aparejo fishing_gear gear_type petrecho apetrecho")
SPECIES = known_as("species", "text", "especie especies recurso species_name nombre_especie")
STOCK = known_as("stock", "text", "stock_id stock_name estoque")
SEX = known_as("sex", "text", "sexo")
AGE = known_as("age", "number", "edad idade age_years edad_años idade_anos")
LATITUDE = known_as("lat", "latitude", "latitude latitud")
LONGITUDE = known_as("lon", "longitude", "longitude longitud long lng")
DEPTH = known_as("depth_m", "number", "profundidad profundidade prof")
CATCH_KG = known_as("catch_kg", "number", _CATCH)
CATCH_T = known_as("catch_t", "number", _CATCH)
AREA = known_as("area_km2", "number", "superficie zone_area área_zona stratum_area área_estrato")
LENGTH = known_as(
    "length_cm",
    "number",
    "talla tallas longitud largo comprimento tamaño tamanho size len mid_length length_class marca_clase "
    "total_length fork_length longitud_total longitud_horquilla talla_total comprimento_total lt tl",
)
WEIGHT = known_as("weight_g", "number", "peso peso_total peso_individual total_weight body_weight wt")
COUNT = known_as(
    "count",
    "number",
    "n number numbers frequency freq frecuencia frec frequência número cantidad quantidade individuos "
    "ejemplares n_individuos n_ejemplares número_individuos número_ejemplares",
)
EFFORT = known_as("effort", "number", "esfuerzo esforço fishing_effort esfuerzo_pesca")
CPUE = known_as("cpue", "number", "rendimiento rendimento")
LENGTH_TYPE = known_as(
    "length_type",
    "text",
    "length_kind type_of_length measurement_type tipo_talla tipo_longitud tipo_largo tipo_medida tipo_medición "
    "tipo_comprimento",
)
MATURE = known_as("mature", "text", "maturity madurez maduro maturidade maturity_stage estado_madurez")
