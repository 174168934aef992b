"""The columns of a table of densities by zone."""

from dataclasses import replace

from fieldkit.tables import Column, vocabulary

DENSITY_COLUMNS = [
    replace(vocabulary.ZONE, aliases=(*vocabulary.ZONE.aliases, "stratum", "estrato"), blanks=False),
    Column("density_t_km2", aliases=("densidad", "densidade"), required=True, minimum=0, blanks=False),
    Column("density_se_t_km2", aliases=("se", "error_estándar", "ee", "erro_padrão"), minimum=0),
    replace(vocabulary.AREA, required=True, minimum=0, blanks=False),
    Column("season_months", aliases=("temporada_meses", "meses", "months"), minimum=0, blanks=False),
    Column("catch_to_midseason_t", aliases=("captura_media_temporada",), minimum=0, blanks=False),
    Column("mean_weight_g", aliases=("peso_medio", "peso_promedio"), minimum=0),
    Column("catchability", aliases=("q", "capturabilidad", "capturabilidade"), minimum=0, blanks=False),
]
