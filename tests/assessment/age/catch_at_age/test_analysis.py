from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from assessment.age.catch_at_age import Assumptions, fit_catch_at_age
from assessment.age.catch_at_age.uncertainty import summarise
from assessment.fitting import optimiser
from tests.assessment.age.catch_at_age.stocks import frames, simulated, study


def test_a_study_goes_from_files_to_advice_in_spanish(run_study, tmp_path):
    more = 'peels = 2\nrecruitment = "beverton_holt"\ncatchability = { acoustic = 0.7 }\n[advice]'
    run = run_study(study(tmp_path, "{ value = 0.8, se = 0.05 }", more), write=True, language="es")
    last, chapter = run.estimate("catch_at_age", "spawning_biomass_t", year=2014), run["catch_at_age"]
    assert last.lower < simulated().spawning_t[-1] < last.upper
    assert run.estimate("catch_at_age", "catchability", fleet="acoustic").estimate == pytest.approx(0.7)
    assert run.estimate("catch_at_age", "steepness").upper < 1
    assert "biomasa desovante" in chapter.findings[0] and "fuente de incertidumbre" in chapter.findings[2]
    assert not [check for check in chapter.checks if check.serious and not check.passed]
    assert (tmp_path / "results" / "catch_at_age" / "kobe.png").exists()

    stock = chapter.output.stock
    fish = run.estimate("catch_at_age", "abundance", year=2014, age=0).estimate
    f = run.estimate("catch_at_age", "f", year=2014, age=0).estimate
    assert stock.year == 2015 and stock.numbers[0, 1] == pytest.approx(fish * 2.718281828 ** -(f + 0.8))
    assert stock.f_msy == run.estimate("catch_at_age", "f_msy").estimate
    assert "2015" in run["advice"].findings[0]


def test_a_fit_that_does_not_converge_says_so_and_gives_no_verdict(run_study, tmp_path, monkeypatch):
    monkeypatch.setattr(optimiser, "_MOST_STEPS", 2)
    chapter = run_study(study(tmp_path))["catch_at_age"]
    assert "did not converge" in next(check for check in chapter.checks if check.serious and not check.passed).detail
    assert len(chapter.findings) == 1 and "do not use" in chapter.findings[0]
    assert not chapter.output.stock.sound


ACOUSTIC = '["reclas_summer_acoustic", "pelaces_autumn_acoustic"]'


@pytest.mark.parametrize(
    ("stock", "lengths", "since", "within"),
    [("sardine", False, 2000, 0.15), ("anchovy", False, 1997, 0.15), ("anchovy", True, 1997, 0.25)],
)
def test_ifop_2022_spawning_biomass(run_study, shared, stock, lengths, since, within):
    folder = (shared / "public" / f"chile_{stock}").as_posix()
    weights = '{ catch_weight_g = "weight_mid_year_g", stock_weight_g = "weight_start_year_g" }'
    text = f"""[catch_at_age]
        landings = "{folder}/landings.csv"
        biology = {{ file = "{folder}/biology_at_age.csv", columns = {weights} }}
        indices = {{ file = "{folder}/surveys.csv", where = {{ survey = {ACOUSTIC} }} }}
        compositions.file = "{folder}/age_compositions.csv"
        spawning_time = 0.16
        weighting = "given"
        starts = {5 if lengths else 1}
        peels = 0
    """
    if lengths:
        text += f'compositions.where.source = "fishery"\nlength_compositions = "{folder}/length_compositions.csv"'
    chapter = run_study(text)["catch_at_age"]
    ours = chapter.estimates.query("quantity == 'spawning_biomass_t'")["estimate"].to_numpy()
    theirs = pd.read_csv(f"{folder}/published_series.csv")
    assert_allclose((ours / theirs["ssb_t"])[theirs["year"] >= since], 1, atol=within)
    assert chapter.output.stock.sound
    assert ("Early years" in [check.name for check in chapter.checks]) == (stock == "sardine")


def test_the_parts_of_m_and_steepness_are_what_refits_with_other_values_show():
    assumptions = Assumptions("beverton_holt", 0.5, (0.75, 0.1), weighting="given", errors={"m": 0.1})
    found = fit_catch_at_age(simulated().data, assumptions, starts=1)
    given, step = {p.name: p for p in found.fit.problem.packed.parameters}, 0.05
    m, curve = given["m_scale"], given["compensation"]
    moved = {
        "m": replace(m, start=np.exp(step * m.se)),
        "steepness": replace(curve, prior=replace(curve.prior, centre=curve.start * np.exp(step * curve.prior.sd))),
    }
    summary, parts = summarise(found), {}
    for trait, parameter in moved.items():
        refit = replace(found, fit=found.fit.refit(parameters=[parameter]))
        ratio = refit.yearly()["f"][-1] / refit.productivity.f_msy()
        parts[trait] = (np.log(ratio / summary.values["f_over_target"][-1]) / step) ** 2
    split = summary.split("f_over_target")
    assert split.life_history == pytest.approx(sum(parts.values()), 0.05)
    assert split.trait == max(parts, key=parts.get)


def test_compositions_without_sample_sizes_are_warned_of(run_study, tmp_path):
    text = study(tmp_path, more="peels = 0")
    frames()["compositions"].drop(columns="sample_size").to_csv(tmp_path / "compositions.csv", index=False)
    assert "Sampling design" in [check.name for check in run_study(text)["catch_at_age"].checks if not check.passed]
