import numpy as np
import pandas as pd
import pytest
from scipy import stats

from assessment.series import depletion_fit
from fieldkit.core.errors import InputError
from tests.assessment.series.stocks import failed

CATCH, EFFORT = np.array([131, 69, 99, 78, 56, 76, 49, 42, 63, 47.0]), np.full(10, 7.0)


@pytest.mark.parametrize("ricker", [False, True])
@pytest.mark.parametrize("method", ["leslie", "delury"])
def test_against_the_delta_method_on_scipys_regression(method, ricker):
    spent, y = (CATCH, CATCH / EFFORT) if method == "leslie" else (EFFORT, np.log(CATCH / EFFORT))
    x = np.r_[0, np.cumsum(spent)[:-1]] + ricker * spent / 2
    line = stats.linregress(x, y)
    initial = -(line.intercept if method == "leslie" else np.exp(line.intercept)) / line.slope
    slopes = np.array([-1 / line.slope if method == "leslie" else initial, -initial / line.slope])
    between = -x.mean() * line.stderr**2
    se = np.sqrt(slopes @ [[line.intercept_stderr**2, between], [between, line.stderr**2]] @ slopes)
    fit = depletion_fit(CATCH, EFFORT, method, ricker)
    assert [fit.initial.estimate, fit.initial.se, fit.p] == pytest.approx([initial, se, line.pvalue])
    assert fit.initial.upper == pytest.approx(initial + stats.t.ppf(0.975, 8) * se)


@pytest.mark.parametrize("effort", [(1, 1, 1), (10, 8, 30), (1, 3, 12), (1, 30, 300)])
def test_catches_that_do_not_fall_give_nothing_negative(effort, run_study, tmp_path):
    pd.DataFrame({"catch_n": [100, 75, 240], "effort": effort}).to_csv(tmp_path / "season.csv", index=False)
    chapter = run_study('[depletion]\nfile = "season.csv"\nescapement = 0.4')["depletion"]
    assert not (chapter.estimates[["estimate", "lower", "upper"]] < 0).any().any()
    assert "catch_limit" not in set(chapter.estimates["quantity"])
    assert "Fall of the catch rate" in failed(chapter, serious=True)
    assert "no usable estimate" in chapter.findings[0]


def test_a_logbook_season_counts_catch_without_effort(run_study, tmp_path):
    left = 8000 * 0.8 ** np.arange(6)
    days = pd.DataFrame({"fecha": pd.date_range("2024-03-14", periods=6), "captura_kg": 0.1 * left})
    pd.concat([days.assign(horas_buceo=5), days]).to_csv(tmp_path / "dives.csv", index=False)
    run = run_study('[logbook]\nfile = "dives.csv"\n[depletion]\nescapement = 0.2')
    assert run.estimate("depletion", "initial_abundance")[["estimate", "unit"]].tolist() == [pytest.approx(8), "t"]
    assert run.estimate("depletion", "catch_limit").estimate == pytest.approx(8 * 0.8**6 - 1.6)


def test_grounds_are_ranked(run_study, tmp_path):
    grounds = {"light": 0.95, "heavy": 0.7}
    rows = [(name, day, 100 * kept**day, 2) for name, kept in grounds.items() for day in range(5)]
    pd.DataFrame([*rows, ("new", 1, 5, 1)], columns=["zona", "día", "captura", "esfuerzo"]).to_csv(tmp_path / "s.csv")
    chapter = run_study('[depletion]\nfile = "s.csv"', write=True, language="es")["depletion"]
    ranking = chapter.table("ranking")
    assert list(ranking["stock"]) == ["heavy", "light"]
    assert list(ranking["remaining_share"]) == pytest.approx([0.7**5, 0.95**5])
    assert list(chapter.table("failures")["stock"]) == ["new"]


def test_delury_refuses_a_zero_catch():
    with pytest.raises(InputError, match="leslie"):
        depletion_fit([10, 5, 0], [1, 1, 1], "delury")
