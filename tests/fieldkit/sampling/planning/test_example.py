from pathlib import Path

import pandas as pd
import pytest

EXAMPLE = Path(__file__).resolve().parents[4] / "examples" / "port-sampling"
# As simulate.py prints them.
TRUE_CATCH_KG, TRUE_LENGTH_CM = 1_538_800, 48.57


def test_the_returned_forms_follow_the_plan_and_find_the_truth(run_study):
    drawn, kept = run_study(EXAMPLE / "plan.toml")["schedule"].table("visits"), pd.read_csv(EXAMPLE / "visits.csv")
    assert (drawn["site"] + drawn["date"].astype(str)).tolist() == (kept["site"] + kept["date"]).tolist()
    run = run_study(EXAMPLE / "study.toml")
    catch, length = run.estimate("landings", "catch_kg"), run.estimate("estimate", "mean", variable="length_cm")
    assert catch.lower < TRUE_CATCH_KG < catch.upper
    assert length.lower < TRUE_LENGTH_CM < length.upper


def test_returned_forms_serve_to_plan_the_next_season(run_study):
    forms = (EXAMPLE / "returned").as_posix()
    run = run_study(
        f"[strata]\nfile = '{forms}/landing_interview.xlsx'\ngroups = 3\nmax_groups = 3\n"
        f"[design]\nfile = '{forms}/biological_sample.xlsx'\nstrata = 'stratum'\npool_strata = true\n"
        "stages = ['site', 'day', 'trip', 'fish']\n"
        f"[schedule]\nfile = '{forms}/frame_survey.xlsx'\nsites = 2\nstart = 2026-03-01\nend = 2026-03-31"
    )
    assert run["strata"].table("strata")["sites"].tolist() == [3, 3, 3]
    assert run.estimate("design", "variance_component", stage="fish").estimate == pytest.approx(25, rel=0.1)
    assert run["schedule"].output["site_probability"].tolist() == pytest.approx([0.2] * 6)
