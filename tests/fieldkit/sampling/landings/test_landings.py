from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fieldkit.collection.definitions import FORMS
from fieldkit.collection.workbook import typing_workbook
from fieldkit.core.errors import InputError
from fieldkit.sampling.landings import expand_landings
from tests.fieldkit.sampling.landings.simulated import month_of_boats, survey

# 20 boats x 30 days x 0.5 active = 300 days, at 40 kg in 4 trips.
FILES = {
    "frame": "site,gear,boats\nA,net,12\nB,net,8\n",
    "activity": "date,site,gear,boats_active,boats_checked\n2025-04-13,A,net,4,10\n2025-04-14,B,net,6,10\n",
    "file": "date,site,gear,trip,species,catch_kg,price\n"
    "2025-04-13,A,net,1,hake,6,2\n2025-04-13,A,net,1,bream,4,5\n2025-04-13,A,net,2,,0,\n"
    "2025-04-14,B,net,1,hake,10,2\n2025-04-14,B,net,2,hake,20,2\n",
}


@pytest.fixture
def landings(run_study, tmp_path):
    def run(write=False, **changes):
        files = FILES | changes
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text)
        study = "[landings]\n" + "".join(f'{name} = "{name}.csv"\n' for name in files)
        return run_study(study, write=write, language="es" if write else None)

    return run


def doubts(run):
    return {check.name: check for _, check in run.doubts()}


def test_a_worked_month_with_an_empty_trip_and_restarting_numbers(landings):
    run = landings()
    catch = run.estimate("landings", "catch_kg")
    # The two site-days alone give 0.4 and 0.6 active, 5 and 15 kg: errors of 20 % and 50 % that move together.
    assert (catch.estimate, catch.se) == approx((3000, 3000 * 0.7))
    assert run.estimate("landings", "effort_days").se == approx(60)
    assert run.estimate("landings", "cpue_kg_day").se == approx(5)
    assert run.estimate("landings", "catch_kg", species="bream").estimate == approx(300)
    assert run.estimate("landings", "value").estimate == approx(2700 * 2 + 300 * 5)
    output = run["landings"].output
    assert output.catch.set_index("species")["catch_t"].to_dict() == approx({"bream": 0.3, "hake": 2.7})
    assert output.yearly.iloc[0].tolist() == approx([2025, 3, 2.1, 1, 1])


def test_a_closed_month_stays_zero(landings, tmp_path):
    may = {
        name: text + text.split("\n", 1)[1].replace("-04-", "-05-") for name, text in FILES.items() if name != "frame"
    }
    run = landings(**may, active_days="year,month,active_days\n2025,4,20\n2025,5,0\n2025,6,0\n2025,7,25\n", write=True)
    months = run["landings"].table("months").set_index("month")
    assert months["estimate"].to_dict() == approx({4: 2000, 5: 0, 6: 0})
    assert months.loc[5, "upper"] == 0
    assert run["landings"].output.yearly["months"].tolist() == [3]
    assert "quedan en cero" in (tmp_path / "results/report.html").read_text(encoding="utf-8")


def test_days_recalled_and_the_latest_frame(landings):
    frame = "year,month,site,gear,boats\n2024,1,A,net,99\n2025,2,A,NET,12\n2025,9,A,net,99\n2025,8,B,net,8\n"
    activity = "date,site,gear,days_fished,days_recalled\n2025-04-13,A,net,1,7\n2025-04-14,B,net,6,7\n"
    assert landings(frame=frame, activity=activity).estimate("landings", "effort_days").estimate == approx(300)


def test_gaps_in_the_sample_or_the_frame_are_serious(landings):
    run = landings(frame=FILES["frame"] + "A,trap,20\n", file=FILES["file"] + "2025-04-14,B,dive,3,hake,9,2\n")
    assert run.estimate("landings", "catch_kg").estimate == approx(3000)
    found = doubts(run)
    assert found["Coverage of the fleet"].serious and "50 %" in found["Coverage of the fleet"].detail
    assert "2025-04 dive" in found["Samples outside the frame"].detail


def test_one_site_day_is_not_taken_as_exact(landings):
    run = landings(file=FILES["file"].replace("14,B,net,", "13,A,net,9"))
    assert run.estimate("landings", "catch_kg").se == approx(np.hypot(3000, 600))
    assert "Single site-days" in doubts(run)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"activity": FILES["activity"].replace("6,10", "16,10")}, "row 3.*more than boats_checked"),
        ({"file": FILES["file"].replace("hake,6", "hake,")}, "row 2.*Write 0"),
        ({"frame": FILES["frame"].replace("net", "red")}, "Check their names"),
        ({"active_days": "month,active_days\n4,31\n"}, "fewer days"),
        ({"active_days": "month,active_days\n4,20\n4,21\n"}, "row 3.*Keep one"),
    ],
)
def test_bad_input_is_refused(landings, change, message):
    with pytest.raises(InputError, match=message):
        landings(**change)


def test_returned_forms_need_no_settings(run_study, tmp_path):
    def trip(total, hake):
        catches = [{"species": "Hake", "catch_kg": hake}] if hake else []
        return {"vessel": "V", "gear": "Net", "trip_days": 1, "trip_weight_kg": total, "catches": catches}

    a, b, c = ({"site": site, "date": date(2025, 4, day)} for site, day in (("A", 13), ("B", 14), ("B", 20)))
    forms = {
        "frame_survey": [visit | {"stratum": "N", "fleet": [{"gear": "Net", "boats": 10}]} for visit in (a, b)],
        "boat_activity": [
            visit | {"activity": [{"gear": "Net", "boats_checked": 10, "boats_active": active}]}
            for visit, active in ((a, 2), (b, 7), (c, 0))
        ],
        "landing_interview": [
            a | {"boats_landed": 2, "trips": [trip(0, 0), trip(10, 10)]},
            b | {"boats_landed": 6, "trips": [trip(20, 20), trip(30, 20)]},
            c | {"boats_landed": 0},
        ],
    }
    for name, submissions in forms.items():
        (tmp_path / f"{name}.xlsx").write_bytes(typing_workbook(FORMS[name], submissions=submissions))
    run = run_study('[landings]\nfile = "landing*.xlsx"\nframe = "frame*.xlsx"\nactivity = "boat*.xlsx"')
    assert run.estimate("landings", "catch_kg", stratum="N").estimate == approx(180 * (10 + 3 * 50) / 8)
    assert run.estimate("landings", "catch_kg", species="unspecified").estimate == approx(180 * 3 * 10 / 8)


def test_intervals_cover_the_total_catch():
    rng = np.random.default_rng(1)
    boats = month_of_boats(rng)
    # Each survey is its own month, so that one expansion holds them all.
    surveys = [[table.assign(year=turn) for table in survey(boats, rng)] for turn in range(120)]
    found = expand_landings(*(pd.concat(tables, ignore_index=True) for tables in zip(*surveys, strict=True))).summary(
        ["year"]
    )
    catch, truth = found.query("quantity == 'catch_kg'"), boats["catch_kg"].sum()
    assert 0.90 <= ((catch["lower"] < truth) & (truth < catch["upper"])).mean() <= 0.98
    assert catch["estimate"].mean() == approx(truth, rel=0.06)


def test_artfishr_sample_files(run_study, shared):
    names = {"file": "landings", "frame": "active_vessels", "activity": "effort", "active_days": "active_days"}
    run = run_study("[landings]\n" + "".join(f"{k} = '{shared}/public/artfishr/{v}.csv'\n" for k, v in names.items()))
    assert run.estimate("landings", "catch_kg").estimate == approx(1344306.39, rel=1e-8)  # artfishr


def test_repeated_rows_are_doubted_and_species_cannot_be_chosen(landings, run_study, tmp_path):
    run = landings(file=FILES["file"] + "2025-04-14,B,net,2,hake,20,2\n")
    assert "row 7" in doubts(run)["Repeated catches"].detail
    study = tmp_path / "study.toml"
    study.write_text(study.read_text() + 'where = { species = "bream" }')
    with pytest.raises(InputError, match="caught none"):
        run_study(study)


def test_each_species_gets_its_own_catch_series(landings, run_study):
    series = landings()["landings"].data[1].outputs
    assert set(series) == {"bream", "hake"}
    hake = landings().estimate("landings", "catch_kg", species="hake")
    assert series["hake"].frame.iloc[0].to_dict() == approx(
        {"year": 2025, "catch_t": 2.7, "catch_cv": hake.se / hake.estimate, "months": 1, "coverage": 1}
    )
    study = "[landings]\n" + "".join(f'{name} = "{name}.csv"\n' for name in FILES)
    assert run_study(f"stocks_by = []\n{study}")["landings"].data[1].frame["catch_t"].tolist() == approx([3])
    by_gear = run_study(f'stocks_by = ["species", "gear"]\n{study}')["landings"].data[1].outputs
    assert by_gear["bream / net"].frame["catch_t"].tolist() == approx([0.3])
    assert len(run_study(f'stocks_by = "zone"\n{study}')["landings"].data) == 1
