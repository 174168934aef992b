"""Columns that several analyses share, with their Spanish, English and Portuguese headers.

All are optional and unbounded: an analysis tightens them with `dataclasses.replace`.
"""

from fieldkit.tables.column import Column, Kind


def _column(name: str, kind: Kind, aliases: str) -> Column:
    return Column(name, kind, tuple(aliases.split()))


_CATCH = (
    "captura capturas captura_total total_catch catches catch_weight peso_captura landing landings "
    "landed_weight desembarque desembarques desembarco desembarcos peso_desembarcado"
)

YEAR = _column("year", "integer", "año anio anno agno años yr years")
MONTH = _column("month", "integer", "mes")
DAY = _column("day", "integer", "día")
DATE = _column(
    "date",
    "date",
    "fecha data fecha_lance fecha_muestreo fecha_desembarque fecha_captura haul_date sampling_date "
    "sample_date landing_date data_lance data_amostragem data_desembarque",
)
ZONE = _column("zone", "text", "zona zona_pesca fishing_zone caladero fishing_ground pesqueiro")
VESSEL = _column(
    "vessel",
    "text",
    "barco nave buque embarcación embarc lancha bote embarcação navio boat ship vessel_name vessel_id "
    "nombre_barco nombre_nave nombre_embarcación",
)
TRIP = _column("trip", "text", "viaje marea viagem trip_id fishing_trip id_viaje n_viaje")
SITE = _column(
    "site",
    "text",
    "sitio caleta puerto port porto landing_site site_id sitio_desembarque lugar_desembarque "
    "punto_desembarque local_desembarque",
)
STRATUM = _column("stratum", "text", "estrato strata")
GEAR = _column("gear", "text", "arte arte_pesca aparejo fishing_gear gear_type petrecho apetrecho")
SPECIES = _column("species", "text", "especie especies recurso species_name nombre_especie")
SEX = _column("sex", "text", "sexo")
AGE = _column("age", "number", "edad idade age_years edad_años idade_anos")
LATITUDE = _column("lat", "latitude", "latitude latitud")
LONGITUDE = _column("lon", "longitude", "longitude longitud long lng")
DEPTH = _column("depth_m", "number", "profundidad profundidade prof")
CATCH_KG = _column("catch_kg", "number", _CATCH)
CATCH_T = _column("catch_t", "number", _CATCH)
AREA = _column("area_km2", "number", "superficie zone_area área_zona stratum_area área_estrato")
LENGTH = _column(
    "length_cm",
    "number",
    "talla tallas longitud largo comprimento tamaño tamanho size len mid_length length_class marca_clase "
    "total_length fork_length longitud_total longitud_horquilla talla_total comprimento_total lt tl",
)
WEIGHT = _column("weight_g", "number", "peso peso_total peso_individual total_weight body_weight wt")
COUNT = _column(
    "count",
    "number",
    "n number numbers frequency freq frecuencia frec frequência número cantidad quantidade individuos "
    "ejemplares n_individuos n_ejemplares número_individuos número_ejemplares",
)
EFFORT = _column("effort", "number", "esfuerzo esforço fishing_effort esfuerzo_pesca")
CPUE = _column("cpue", "number", "rendimiento rendimento")
