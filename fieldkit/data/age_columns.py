"""The columns of tables by year and age."""

from dataclasses import replace

from fieldkit.tables import Column, vocabulary

YEAR = replace(vocabulary.YEAR, blanks=False)
AGE = replace(vocabulary.AGE, kind="text", blanks=False)  # text, for a plus group written 6+
CATCH_NUMBER = Column(
    "catch_number",
    aliases=(*vocabulary.COUNT.aliases, "count", "catch_n", "captura_número", "catch", "captura"),
    minimum=0,
)
WEIGHT = Column("weight_kg", aliases=("peso", "peso_medio", "mean_weight", "stock_weight"), minimum=0)
NATURAL_MORTALITY = Column("natural_mortality", aliases=("m", "mortalidad_natural", "mortalidade_natural"), minimum=0)
MATURITY = Column("maturity", aliases=("madurez", "maturidade", "mature"), minimum=0, maximum=1)
STOCK_WEIGHT = Column("stock_weight_g", aliases=("weight", "peso_stock", "peso_inicial", *WEIGHT.aliases), minimum=0)
CATCH_WEIGHT = Column("catch_weight_g", aliases=("peso_captura",), minimum=0)
TERMINAL_F = Column(
    "f", aliases=("terminal_f", "f_terminal", "fishing_mortality", "mortalidad_pesca"), minimum=1e-6, maximum=20
)
FLEET = Column("fleet", "text", ("flota", "frota", "survey", "crucero", "source", "fuente", "serie"), blanks=False)
CV = Column("cv", aliases=("coeficiente_variación", "coefficient_of_variation"), minimum=0)
INDEX = Column("index", aliases=("índice", "cpue", "biomass", "biomasa", "biomass_t", "biomasa_t"), minimum=0)
TIME = Column("time", aliases=("year_fraction", "fracción_año", "timing", "momento"), minimum=0, maximum=1)
