"""The columns of yearly catches and indices, and of catch and effort through a season."""

from dataclasses import replace

from fieldkit.tables import vocabulary
from fieldkit.tables.column import known_as

STOCK = known_as("stock", "text", "stock_id stock_name población pesquería estoque species especie recurso zone zona")
YEAR = replace(vocabulary.YEAR, required=True)
CATCH = replace(vocabulary.CATCH_T, aliases=(*vocabulary.CATCH_T.aliases, "ct", "yield"), required=True)
CATCH_UNIT = known_as("catch_unit", "text", "unit units unidad unidades unidade unit_name measure medida")
RESILIENCE = known_as("resilience", "text", "resiliencia")
CATCH_CV = known_as("catch_cv", "number", "cv_catch cv_ct cv_captura cv_desembarque")
INDEX = known_as("index", "number", "cpue cpuet índice abundance_index índice_abundancia rendimiento rendimento")
INDEX_CV = known_as("index_cv", "number", "cv cv_index cv_cpue cpue_cv cv_índice")
INDEX_UPPER = known_as("index_upper", "number", "cpue_upper límite_índice")
SEASON = known_as("season", "text", "temporada safra")
SEASON_COLUMNS = (
    STOCK,
    SEASON,
    known_as("period", "number", "periodo day día week semana pass pasada"),
    vocabulary.DATE,
    replace(CATCH, required=False),
    known_as("catch_n", "number", "catch_number catch_numbers captura_n captura_número captura_unidades"),
    replace(vocabulary.EFFORT, required=True),
)
