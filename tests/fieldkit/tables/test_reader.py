from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from fieldkit.core.errors import InputError
from fieldkit.core.language import use_language
from fieldkit.tables import Column, Source, open_table
from fieldkit.tables.vocabulary import CATCH_KG, COUNT, DATE, DEPTH, LATITUDE, LENGTH, LONGITUDE, SITE, ZONE

HAULS = "Zona,Year,fecha,prof,captura\nNorte,2020,15/01/2020,50,1\nSur,2021,15/02/2021,100,2\nsur,2022,15/03/2022,,4\n"


@pytest.mark.parametrize(
    ("column", "header", "value", "unit"),
    [
        (CATCH_KG, "Captura (t)", 2000, "t"),
        (CATCH_KG, "CAPTURA EN TONELADAS", 2000, "t"),
        (CATCH_KG, "Desembarque (miles de t)", 2e6, "kt"),
        (CATCH_KG, "catch", 2, None),
        (LENGTH, "Comprimento [mm]", 0.2, "mm"),
        (DEPTH, "Profundidad (brazas)", 3.6576, "fathoms"),
        (Column("swept_area_km2"), "swept_area_ha", 0.02, "ha"),
        (Column("swept_area_km2"), "Swept area (m²)", 2e-6, "m2"),
        (Column("wing_spread_m"), "wingspread_m", 2, "m"),
        (Column("duration_h"), "duration_min", 1 / 30, "min"),
        (Column("speed_kn"), "speed_m_min", 120 / 1852, "m_min"),
        (Column("density_t_km2"), "Density (kg/ha)", 0.2, "kg_ha"),
    ],
)
def test_units_convert(read, column, header, value, unit):
    table = read(f"id,{header}\na,2\n", [column])
    assert table.frame[column.name][0] == pytest.approx(value, rel=1e-12)
    assert (table.headers, table.units) == ({column.name: header}, {column.name: unit})
    assert ("no unit stated" in table.readings[0].columns[column.name]) == (unit is None)


def test_headers_in_units_we_cannot_convert_are_not_matched(read):
    table = read("Captura (kg/h),Captura (cajas),Número (miles)\n1,2,3\n", [CATCH_KG, COUNT])
    assert table.headers == {}


def test_the_columns_setting(read):
    assert read("a,catch\nx,2\n", [CATCH_KG], columns={"catch_kt": "catch"}).frame.catch_kg[0] == 2e6
    assert read("a,cod_t\nx,2\n", [CATCH_KG], columns={"catch_kg": "COD_T"}).frame.catch_kg[0] == 2000
    assert read("a,catch\n1,x\n", [CATCH_KG], columns={"catch_kg": "-"}).headers == {}
    for columns, message in [
        ({"cacth_kg": "a"}, 'Did you mean "catch_kg"'),
        ({"catch_kg": "cod_tt"}, 'Did you mean "cod_t"'),
        ({"catch_g": "cod_t"}, "header says t"),
        ({"catch_g": "a", "catch_t": "cod_t"}, "twice"),
    ]:
        with pytest.raises(InputError, match=message):
            read("a,cod_t\n1,2\n", [CATCH_KG], columns=columns)


def test_rival_headers(read):
    with pytest.raises(InputError, match=r'columns = \{ catch_kg = "captura" \}'):
        read("captura,landings\n1,2\n", [CATCH_KG])
    assert read("API00,api00\n1,2\n", [Column("api00")]).frame.api00[0] == 2
    with pytest.raises(InputError, match=r"data\.csv has no column for catch_kg.*a, b.*captura"):
        read("a,b\n1,2\n", [replace(CATCH_KG, required=True)])


def test_longitud_is_a_length_unless_there_is_a_latitude(read):
    wanted = [LENGTH, LATITUDE, LONGITUDE]
    assert list(read("sexo,longitud\nm,31\n", wanted).headers) == ["length_cm"]
    assert list(read("latitud,longitud\n-3,-81\n", wanted).headers) == ["lat", "lon"]


def test_labels(read_cells):
    assert read_cells(["7", "7.0", " 7 ", "007", "1.10", "1 11", "11 1"], SITE) == (
        ["7", "7", "7", "007", "1.10", "1 11", "11 1"],
        "",
    )
    values, warning = read_cells(["san jose", "San José", "San  José ", "SanJosé.", "=1+1"], SITE)
    assert values == ["San José"] * 4 + ["=1+1"] and not warning
    values, warning = read_cells(["a", "A", "A"], SITE)
    assert values == ["A"] * 3 and '"a" → "A"' in warning


@pytest.mark.parametrize(
    ("where", "total"),
    [
        ({"Zona": "SUR"}, 6),
        ({"zone": ["Norte"]}, 1),
        ({"year": [2020, "2022"]}, 5),
        ({"Year": {"min": 2021, "below": 2022}}, 2),
        ({"depth_m": {"min": 60}}, 2),
        ({"catch_t": {"below": 0.003}}, 3),
        ({"fecha": {"min": date(2021, 2, 15)}}, 6),
        ({"date": "2020-01-15"}, 1),
        ({"zone": "sur", "Year": 2021}, 2),
    ],
)
def test_where(read, where, total):
    table = read(HAULS, [ZONE, DATE, DEPTH, CATCH_KG], where=where)
    assert table.frame.catch_kg.sum() == total
    assert (table.readings[0].rows, table.readings[0].rows_selected) == (3, len(table.frame))


def test_where_reports_what_it_does_not_find(read):
    with pytest.raises(InputError, match=r"no row is left.*Norte, Sur"):
        read(HAULS, [ZONE], where={"zone": "Este"})
    with pytest.raises(InputError, match='no column "vessel"'):
        read(HAULS, [ZONE], where={"vessel": "a"})
    assert "Este" in read(HAULS, [ZONE], where={"zone": ["Norte", "Este"]}).readings[0].warnings[0]
    assert "is empty: 1" in read(HAULS, [], where={"prof": {"min": 0}}).readings[0].warnings[0]
    assert len(read("z,catch\na,1\nb,#REF!\n", [CATCH_KG], where={"z": "a"}).frame) == 1


def test_limits_and_blanks(read):
    with pytest.raises(InputError, match=r'row 4, column "prof": a value is needed'):
        read(HAULS, [replace(DEPTH, blanks=False)])
    with pytest.raises(InputError, match=r'row 3, column "prof" \("100"\).*at most 60'):
        read(HAULS, [replace(DEPTH, maximum=60)])


def test_lenient_reading_lists_each_bad_cell(read):
    table = read("zone,catch,cpue\na,1,#¡DIV/0!\n#REF!,~30,\nb,,\n", [ZONE, CATCH_KG], lenient=True)
    listed = table.unreadable[["position", "column", "text"]].to_numpy().tolist()
    assert listed == [[1, "zone", "#REF!"], [1, "catch_kg", "~30"]]
    assert table.frame.catch_kg.isna().tolist() == [False, True, True]
    assert read(HAULS, [ZONE], lenient=True).unreadable.empty


def test_refuse_names_the_place_in_either_language(read):
    table = read(HAULS, [CATCH_KG])
    table.refuse(table.frame.catch_kg > 9, "catch_kg", "too large")
    with pytest.raises(InputError, match=r'^data\.csv, row 3, column "captura" \("2"\): too large\..*: 1\.$'):
        table.refuse(table.frame.catch_kg > 1, "catch_kg", "too large")
    with use_language("es"), pytest.raises(InputError, match="fila 3"):
        table.refuse(table.frame.catch_kg > 1, "catch_kg", "x")


@pytest.mark.parametrize("setting", [{"encoding": "rot13"}, {"separator": ";;"}, {"hemisphere": "NS"}])
def test_bad_settings(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        Source(**setting)


def test_cells_at_positions_across_files(tmp_path):
    (tmp_path / "a.csv").write_text("site;kg\nA;1,5\nB;2,5\nA;1.250\n")
    (tmp_path / "b.csv").write_text("site,kg\nA,7\nA,8\n")
    raw = open_table(Source(file="*.csv", where={"site": "A"}), folder=tmp_path)
    picked = raw.cells(np.array([3, 1]))
    assert picked.to_numpy().tolist() == [["A", "8", "b.csv", 3], ["A", "1250", "a.csv", 4]]
    assert picked.equals(raw.cells().iloc[[3, 1]])
