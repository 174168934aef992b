"""Blanks, counts, invalid hauls, numbers of the wrong size, and the fleet. The hauls are simulated."""

import numpy as np
import pandas as pd
import pytest

from fieldkit import run_study
from fieldkit.logbook.fleet import regress_power
from fieldkit.logbook.magnitudes import absurd
from fieldkit.logbook.stocks import columns_by_species


def logbook(frame, **settings):
    return run_study({"logbook": {"file": pd.DataFrame(frame), **settings}})


def failures(run):
    return {check.name: check.level for _chapter, check in run.doubts()}


def value(run, quantity, **keys):
    return run.estimate("logbook", quantity, **keys).estimate


SPARSE = {"days": 1, "catch_kg": [10, None] * 6, "ray": [None, 5] * 6}


def test_blanks_are_zeros_where_the_file_shows_it_and_otherwise_a_doubt():
    beside = logbook(SPARSE, bycatch="ray")
    assert (value(beside, "cpue"), failures(beside)) == (5, {"Blanks as zeros": "note"})
    alone = logbook(SPARSE)
    assert (value(alone, "cpue"), failures(alone)["Blank catches"]) == (10, "serious")
    assert value(logbook(SPARSE, blank_catch="zero"), "cpue") == 5
    coded = logbook(SPARSE | {"catch_kg": ["10", "NA"] * 6}, bycatch="ray")
    assert (value(coded, "cpue"), failures(coded)["Blank catches"]) == (10, "serious")


def test_a_year_in_which_a_species_was_not_recorded_is_no_zero():
    run = logbook(SPARSE | {"year": [2020, 2021] * 6}, bycatch="ray")
    assert (value(run, "cpue"), failures(run)["Blank catches"]) == (10, "serious")


def test_species_in_numbers_and_invalid_hauls():
    frame = {"traps": 10, "HaulVal": ["V", "N", "I"], "Jaiba (kg)": [4, 2, 9], "Jaiba (n)": [8, 4, 9], "N° locos": 5}
    run = logbook(frame, species_columns=["Jaiba (kg)", "Jaiba (n)", "N° locos"])
    assert (value(run, "cpue", stock="Jaiba"), value(run, "catch_n", stock="Jaiba")) == (0.3, 21)
    assert (value(run, "cpue_n", stock="locos"), value(run, "hauls_used", stock="locos")) == (0.5, 2)
    assert list(columns_by_species(["N. norvegicus", "cod_n", "salmon"])) == ["N. norvegicus", "cod", "salmon"]


def test_days_at_sea_come_from_the_dates():
    frame = {"Fecha zarpe": ["2024-03-01", "2024-03-10"], "Fecha arribo": ["2024-03-05", "2024-03-12"], "catch_kg": 40}
    assert value(logbook(frame), "cpue") == 10


def test_a_change_of_unit_and_an_absurd_cell_are_serious():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"year": np.repeat([2020, 2021, 2022], 30), "days": 1, "catch_kg": rng.lognormal(4, 1, 90)})
    tonnes = frame.assign(catch_kg=frame["catch_kg"] / np.where(frame["year"] == 2022, 1000, 1))
    assert failures(logbook(tonnes)) == {"Unit of the catch": "serious"}
    frame.loc[7, "catch_kg"] = 99999
    assert failures(logbook(frame))["Extreme catch rates"] == "serious"
    assert sum(absurd(rng.lognormal(0, 1.5, 200)).any() for _ in range(300)) <= 6


def test_the_regression_matches_statsmodels_and_finds_the_true_trait():
    import statsmodels.api as sm

    rng = np.random.default_rng(2)
    traits = pd.DataFrame({"engine_hp": rng.uniform(200, 900, 20), "length_m": rng.uniform(15, 30, 20)})
    power = traits["engine_hp"] ** 0.7 * rng.lognormal(0, 0.1, 20)
    ours = regress_power(power, traits).query("model == 'stepwise'").set_index("trait")
    theirs = sm.OLS(np.log(power), sm.add_constant(np.log(traits[ours.index]))).fit()
    assert ours["se"].tolist() == pytest.approx(theirs.bse[1:].tolist())
    assert ours["estimate"].tolist() == pytest.approx(theirs.params[1:].tolist())
    assert ours.loc["engine_hp", "lower"] < 0.7 < ours.loc["engine_hp", "upper"]


def test_the_fleet_of_1995_has_the_published_ranges():
    # Roa, Pool & Rivera (1996), Table 1: "between 20 and 28 m, and 31 and 60 net tons".
    fleet = pd.DataFrame(
        {
            "BARCO": list("ABCDEFGHIJ"),
            "ESLORA": ["•", 23.81, 20.40, 21.95, 22.00, 23.81, 25.19, 27.67, 21.98, 21.90],
            "TRN": ["•", 47.16, 36.00, 31.60, 44.00, 47.16, 42.49, 59.05, 47.16, 44.00],
            "MOTOR (HP)": ["•", 425, 342, 380, 310, 425, 460, 600, 425, 425],
        }
    )
    hauls = {"vessel": fleet["BARCO"][1:], "days": 1, "catch_kg": fleet["MOTOR (HP)"][1:].astype(float) ** 0.5}
    run = logbook(hauls, vessels=fleet)
    summary = next(table.frame for table in run["logbook"].tables if table.name == "fleet_summary")
    assert summary[["least", "most"]].to_numpy()[:2].tolist() == [[20.4, 27.67], [31.6, 59.05]]
    assert value(run, "power_slope", trait="engine_hp", model="stepwise") == pytest.approx(0.5)
