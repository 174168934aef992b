import pytest

from fieldkit.core.errors import InputError
from fieldkit.recognition.assignments import assign_typed


def typed(place, *texts):
    tables = {}
    assign_typed(tables, place.split("."), texts)
    for key in place.split("."):
        tables = tables[key]
    return tables


@pytest.mark.parametrize(
    ("place", "texts", "value"),
    [
        ("lengths.where", ["Especie=Corvina"], {"Especie": "Corvina"}),
        ("lengths.where", ["Especie=Corvina, pampera"], {"Especie": "Corvina, pampera"}),
        ("lengths.where", ["Año=2020,Zona=Sur"], {"Año": 2020, "Zona": "Sur"}),
        ("lengths.where", ["Zona=Sur", "Zona=Norte", "Año=2020"], {"Zona": ["Sur", "Norte"], "Año": 2020}),
        ("lengths.where", ['{ Zona = "Sur" }'], {"Zona": "Sur"}),
        ("lengths.columns", ["length_cm=Talla (mm)", "count=2020"], {"length_cm": "Talla (mm)", "count": "2020"}),
        ("lengths.missing", ["-9", "s/d"], [-9, "s/d"]),
        ("design.costs", ["150,20,0.2"], [150, 20, 0.2]),
        ("design.costs", ["150;20;0,2"], [150, 20, 0.2]),
        ("design.costs", ["150, 20, 0,2"], [150, 20, 0.2]),
        ("design.costs", ["150", "20", "0,2"], [150, 20, 0.2]),
        ("design.costs", ["[150, 20, 0.2]"], [150, 20, 0.2]),
        ("estimate.stages", ["Caleta,Viaje de pesca"], ["Caleta", "Viaje de pesca"]),
        ("estimate.stages", ["Caleta"], ["Caleta"]),
        ("cmsy.end_depletion", ["0,2 0,6"], [0.2, 0.6]),
        ("logbook.target", ["140,141"], ["140", "141"]),
        ("logbook.target", ["Cod, Atlantic"], "Cod, Atlantic"),
        ("logbook.wing_spread_m", ["3", "12,5"], 12.5),
        ("species.m", ["0,300"], 0.3),
        ("species.stocks.Corvina.linf", ["value=60,5;se=2"], {"value": 60.5, "se": 2}),
        ("seed", ["3"], 3),
    ],
)
def test_options_take_what_people_type(place, texts, value):
    assert typed(place, *texts) == value


def test_a_comma_that_may_mark_thousands_is_refused():
    with pytest.raises(InputError, match="two ways"):
        typed("density.area_km2", "1,250")
