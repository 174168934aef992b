"""Simulated trips, catches and fish in linked sheets, form exports and DATRAS records."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from fieldkit.core.errors import InputError
from fieldkit.tables import Column, Source, read_table
from fieldkit.tables.opening import linked_tables
from fieldkit.tables.vocabulary import AGE, CATCH_KG, COUNT, LENGTH, SITE, SPECIES, TRIP, WEIGHT

HOURS = Column("duration_h", aliases=("horas",))
LOGBOOK, FISH = [TRIP, SITE, HOURS, SPECIES, CATCH_KG], [SITE, SPECIES, LENGTH, COUNT, WEIGHT]


def survey(seed):
    """Twelve trips, of which the last three caught nothing."""
    rng = np.random.default_rng(seed)
    trips = pd.DataFrame({"trip": range(1, 13), "site": rng.choice(["A", "B"], 12), "horas": rng.integers(2, 9, 12)})
    catches = pd.DataFrame([(t, s) for t in range(1, 10) for s in ("scad", "hake")], columns=["trip", "species"])
    catches = catches.assign(catch_id=range(1, 19), catch_kg=rng.integers(1, 50, 18), count=rng.integers(9, 99, 18))
    trips["peso_total"] = trips["trip"].map(catches.groupby("trip")["catch_kg"].sum()).fillna(0)
    fish = pd.DataFrame({"catch_id": rng.integers(1, 19, 60), "length_cm": rng.integers(20, 50, 60)})
    return {"Trips": trips, "Catch": catches, "Fish": fish}


def workbook(folder, sheets):
    with pd.ExcelWriter(folder / "survey.xlsx", engine="openpyxl") as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
    return "survey.xlsx"


def files(folder, sheets):
    for name, frame in sheets.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    return [f"{name}.csv" for name in sheets]


def as_form(sheets, own, pointer, separator):
    names = [{"trip": own}, {"trip": pointer, "catch_id": own}, {"catch_id": pointer}]
    return {
        sheet: frame.rename(columns={header: keys.get(header, f"group{separator}{header}") for header in frame})
        for (sheet, frame), keys in zip(sheets.items(), names, strict=True)
    }


def kobo(folder, sheets):
    sheets = as_form(sheets, "_index", "_parent_index", "/")
    sheets["Catch"]["_parent_table_name"], sheets["Fish"]["_parent_table_name"] = "Trips", "Catch"
    return workbook(folder, sheets)


def central(folder, sheets):
    sheets["Catch"]["catch_id"] += 100
    sheets["Fish"]["catch_id"] += 100
    with zipfile.ZipFile(folder / "form.zip", "w") as archive:
        for name, frame in as_form(sheets, "KEY", "PARENT_KEY", "-").items():
            archive.writestr(f"form-{name}.csv", frame.to_csv(index=False))
    return "form.zip"


@pytest.mark.parametrize(("seed", "write"), list(enumerate([workbook, files, kobo, central])))
def test_trips_catches_and_fish_are_joined(tmp_path, write, seed):
    trips, catches, fish = (sheets := survey(seed)).values()
    file = write(tmp_path, sheets)
    log = read_table(Source(file=file), LOGBOOK, tmp_path)
    by_trip = log.frame.groupby(log.frame["trip"].astype(int))
    assert by_trip["catch_kg"].sum(min_count=1).tolist() == trips["peso_total"].tolist()
    assert by_trip["duration_h"].first().tolist() == trips["horas"].tolist()
    measured = read_table(Source(file=file), FISH, tmp_path)
    truth = fish.merge(catches, how="left").merge(trips, how="left")[["site", "species", "length_cm"]]
    assert measured.frame.iloc[:, :-2].to_numpy().tolist() == truth.to_numpy().tolist()
    assert log.readings[0].warnings == measured.readings[0].warnings == ()
    assert len(linked_tables(Source(file=file), tmp_path)) == 2


def test_errors_name_the_cell_in_its_own_sheet(tmp_path):
    sheets = survey(0)
    table = read_table(Source(file=workbook(tmp_path, sheets), sheet="Catch"), LOGBOOK, tmp_path)
    with pytest.raises(InputError, match=r'\[Trips\], row 4, column "horas"'):
        table.refuse(table.frame["trip"] == "3", "duration_h", "too long")
    sheets["Trips"]["horas"] = [*[1] * 4, "dawn", *[1] * 7]
    with pytest.raises(InputError, match=r'\[Trips\], row 6, column "horas" \("dawn"\)[^:]*: [^:]*$'):
        read_table(Source(file=workbook(tmp_path, sheets)), LOGBOOK, tmp_path)


def test_orphans_unlisted_catches_and_repeated_keys_are_reported(tmp_path):
    sheets = survey(0)
    sheets["Catch"].loc[0, "trip"], sheets["Trips"].loc[11, "peso_total"] = 99, 40
    table = read_table(Source(file=workbook(tmp_path, sheets)), LOGBOOK, tmp_path)
    assert table.frame["catch_kg"].sum() == sheets["Catch"]["catch_kg"].sum()
    orphans, unlisted = table.readings[0].warnings
    assert "columns: 2." in orphans
    assert "unknown: 13." in unlisted
    sheets["Trips"].loc[4, "trip"] = 2
    table = read_table(Source(file=workbook(tmp_path, sheets), sheet="Catch"), LOGBOOK, tmp_path)
    assert "repeat the trip of an earlier row, and were not used: 6." in table.readings[0].serious[0]
    assert table.frame["catch_kg"].sum() == sheets["Catch"]["catch_kg"].sum()


def test_trips_with_their_own_catch_are_read_as_they_are(tmp_path):
    sheets = survey(0)
    sheets["Trips"] = sheets["Trips"].rename(columns={"peso_total": "captura"})
    table = read_table(workbook(tmp_path, sheets), LOGBOOK, tmp_path)
    assert table.frame["catch_kg"].tolist() == sheets["Trips"]["captura"].tolist()
    assert "(Catch)" in table.readings[0].warnings[0]


def test_the_join_setting(tmp_path):
    sheets = survey(0)
    sheets["Trips"] = sheets["Trips"].rename(columns={"trip": "hoja"})
    sheets["Prices"] = pd.DataFrame({"species": ["hake", "scad", "sole"], "price": [3, 1, 9]})
    file, join = workbook(tmp_path, sheets), {"Trips": "trip = hoja", "Prices": "species"}
    frame = read_table(Source(file=file, sheet="Catch", join=join), [*LOGBOOK, Column("price")], tmp_path).frame
    assert (len(frame), frame["trip"].nunique(), frame["price"].sum()) == (21, 12, 36)
    alone = read_table(Source(file=workbook(tmp_path, survey(0)), sheet="Catch", join=False), LOGBOOK, tmp_path)
    assert (len(alone.frame), "duration_h" in alone.frame) == (18, False)


def test_rejected_submissions_are_left_out(tmp_path):
    sheets = as_form(survey(0), "KEY", "PARENT_KEY", "-")
    sheets["Trips"]["ReviewState"] = ["rejected", *[""] * 11]
    del sheets["Fish"]
    assert read_table(Source(file=files(tmp_path, sheets)), LOGBOOK, tmp_path).frame["trip"].nunique() == 11


def test_sheets_that_only_number_their_rows_alike_are_not_joined(tmp_path):
    sheets = {
        "Fish": pd.DataFrame({"sample": [1, 1, 2, 2], "length_cm": 30}),
        "Feed": pd.DataFrame({"sample": [1, 2, 3], "protein": 5, "fat": 2}),
    }
    assert linked_tables(Source(file=workbook(tmp_path, sheets)), tmp_path) == {}


EXCHANGE = """RecordType,Year,Ship,HaulNo,HaulDur,HaulVal,DataType,Depth
HH,2021,ZZ,1,30,V,R,-9
HH,2021,ZZ,2,20,V,C,80
HH,2021,ZZ,3,30,V,R,90
RecordType,Year,Ship,HaulNo,SpecCode,Sex,CatIdentifier,TotalNo,SubFactor,CatCatchWgt,LngtCode,LngtClass,HLNoAtLngt
HL,2021,ZZ,1,7,-9,1,12.5,2.500,4000,.,215,3
HL,2021,ZZ,1,7,-9,1,12.5,2.500,4000,.,220,2
HL,2021,ZZ,1,7,-9,2,1,1,900,1,50,1
HL,2021,ZZ,1,8,-9,1,6,1,300,-9,-9,-9
HL,2021,ZZ,2,7,-9,1,9,1,3000,0,305,9
RecordType,Year,Ship,HaulNo,SpecCode,LngtCode,LngtClass,AgeRings,CANoAtLngt,IndWgt
CA,2021,ZZ,1,7,.,215,2,2,-9
CA,2021,ZZ,2,7,1,30,3,1,250
"""


@pytest.mark.parametrize("apart", [False, True])
def test_datras_records(tmp_path, apart):
    parts = [f"RecordType{part}" for part in EXCHANGE.split("RecordType")[1:]] if apart else [EXCHANGE]
    for i, part in enumerate(parts):
        (tmp_path / f"{i}.csv").write_text(part)

    def read(*columns):
        return read_table("*.csv", columns, tmp_path).frame.iloc[:, :-2].to_numpy(float)

    hauls = read(Column("haul"), Column("catch_n"), CATCH_KG, Column("depth_m"))
    np.testing.assert_allclose(hauls, [[1, 13.5, 4.9, np.nan], [1, 6, 0.3, np.nan], [2, 3, 1, 80], [3, 0, 0, 90]])
    np.testing.assert_allclose(read(LENGTH, COUNT), [[21.5, 7.5], [22, 5], [50, 1], [30.5, 3]])
    np.testing.assert_allclose(read(LENGTH, AGE, WEIGHT), [[21.5, 2, np.nan], [21.5, 2, np.nan], [30, 3, 250]])


def test_a_datras_length_without_its_unit_is_refused(read):
    with pytest.raises(InputError, match=r'row 10, column "LngtCode"'):
        read(EXCHANGE.replace("3000,0,305", "3000,-9,305"), [LENGTH])
