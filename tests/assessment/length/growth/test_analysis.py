from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from assessment.biology.curves import length_at_age, logistic
from assessment.length.growth.analysis import GROWTH
from benchmarks.growth_accuracy import analyse
from benchmarks.growth_stocks import Stock
from fieldkit.core.errors import InputError


def sample(stock, months, fish):
    return stock.sample(months, fish, np.random.default_rng(1))


def failed(result):
    return {check.name for check in result.checks if not check.passed}


def test_a_year_of_samples_with_an_empty_month_and_a_file_of_fish(run_study, tmp_path):
    lengths = sample(Stock(60, 0.5, 1), [1, 3, 5, 7, 9, 11], 300)
    months = ["ene-20", "mar-20", "may-20", "jul-20", "sep-20", "nov-20"]
    table = pd.DataFrame(lengths.counts.T, pd.Index(lengths.midpoints, name="talla_cm"), months)
    table.assign(**{"dic-20": 0}).to_csv(tmp_path / "lengths.csv")
    rng = np.random.default_rng(2)
    length = rng.uniform(150, 550, 600)
    weight, ripe = 1e-5 * length**3 * rng.lognormal(-0.02, 0.2, 600), rng.random(600) < logistic(length, 300, 380)
    pd.DataFrame({"talla_mm": length, "peso": weight, "madurez": 1 + 2 * ripe}).to_csv(tmp_path / "fish.csv")
    study = '[lengths]\nfile = "lengths.csv"\n[growth]\nfile = "fish.csv"\nmature_stages = [3, 4]\nreplicates = 40'
    run = run_study(study, write=True, language="es")
    growth = run["growth"]
    assert (growth.output.method, growth.output.reliable) == ("elefan", True)
    for name, truth in {"linf": 60, "k": 0.5, "lw_b": 3, "maturity_l50": 30}.items():
        assert run.estimate("growth", name).lower < truth < run.estimate("growth", name).upper
        assert len(growth.traits[name].draws) == 40
    assert growth.traits["lw_a"].value * 30 ** growth.traits["lw_b"].value == pytest.approx(270, rel=0.015)
    assert "t0" not in growth.traits
    assert len(list((tmp_path / "results/growth").glob("*.png"))) == 3


def test_a_species_that_lives_under_a_year():
    result = analyse(GROWTH, sample(Stock(18, 3.5, 6), list(range(1, 13)), 150), {}, replicates=20)
    assert result.traits["k"].value == pytest.approx(3.5, rel=0.35)
    assert result.traits["linf"].value == pytest.approx(18, rel=0.15)


def test_millimetres_and_centimetres_agree():
    cm = sample(Stock(60, 0.5, 1), [9], 1500)
    one, other = (
        analyse(GROWTH, each, {}, replicates=20) for each in (cm, replace(cm, edges=10 * cm.edges, unit="mm"))
    )
    assert one.output == other.output
    assert other.traits["linf"].value == pytest.approx(10 * one.traits["linf"].value, rel=1e-3)
    assert other.traits["k"].draws == pytest.approx(one.traits["k"].draws, rel=1e-2)


def test_a_stock_without_cohorts_cannot_tell_growth():
    result = analyse(GROWTH, sample(Stock(60, 0.5, 1, spawning_sd=0.5), [9], 1500), {}, replicates=20)
    assert not result.output.reliable
    assert "Modes stand out" in failed(result)
    assert "cannot tell" in result.findings[0]


def test_a_given_linf_is_held_even_with_longer_fish_and_later_maturity():
    lengths = sample(Stock(60, 0.5, 1), [9], 1500)
    result = analyse(GROWTH, lengths, {"linf": 40, "maturity_l50": 45}, replicates=20)
    assert (result.traits["linf"].value, result.traits["linf"].draws) == (40, None)
    assert {"Fish longer than Linf", "Maturity below Linf"} <= failed(result)
    result = analyse(GROWTH, lengths, {"linf": 40}, linf_range=(60, 70), k_range=(0.55, 0.6), replicates=20)
    assert {"Inside the bounds", "Values in use"} <= failed(result)


def test_draws_follow_the_replicates_of_a_design():
    rng = np.random.default_rng(3)
    slow, fast = (Stock(60, k, 1).sample([9], 1500, rng) for k in (0.42, 0.55))
    replicates = np.array([slow.counts, fast.counts] * 10 + [0 * slow.counts])
    result = analyse(GROWTH, replace(slow, replicates=replicates, degrees_of_freedom=4), {"linf": 60})
    draws = result.traits["k"].draws
    assert draws[:20] == pytest.approx([0.42, 0.55] * 10, rel=0.1)
    assert np.isnan(draws[20])
    assert "Replicates" in failed(result)
    assert "Sampling design" not in failed(result)
    assert result.estimates.frame().set_index("quantity").loc["k", "upper"] > 1.05 * np.nanmax(draws)


def test_aged_fish_give_a_true_t0(run_study, tmp_path):
    age = np.repeat(np.arange(1, 9), 20)
    length = length_at_age(age, 60, 0.4, -0.3) + np.random.default_rng(4).normal(0, 2, len(age))
    pd.DataFrame({"edad": age, "talla_cm": length}).to_csv(tmp_path / "ages.csv", index=False)
    growth = run_study('[growth]\nfile = "ages.csv"')["growth"]
    assert (growth.output.method, growth.output.reliable) == ("age_length", True)
    assert growth.traits["t0"].value == pytest.approx(-0.3, abs=2.5 * growth.traits["t0"].se)
    assert np.corrcoef(growth.traits["linf"].draws, growth.traits["k"].draws)[0, 1] < -0.7


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("", "Lengths are needed"),
        ("k_range = [2, 1]", "lower first"),
        ('method = "nslca"\nseasonal = true', "only to"),
        ('linf_range = [500, 700]\n[lengths]\nfile = "a.csv"', "Check its unit"),
        ('file = "a.csv"', "age, weight or maturity"),
    ],
)
def test_refusals(run_study, tmp_path, settings, message):
    (tmp_path / "a.csv").write_text("length_cm,count\n50,3\n52,4")
    with pytest.raises(InputError, match=message):
        run_study(f"[growth]\n{settings}")


def abra(run_study, shared, settings):
    return run_study(f"[lengths]\nfile = '{shared}/public/abra_alba_lengths.csv'\n[growth]\n{settings}")


@pytest.mark.parametrize(
    ("curve", "options", "score"),
    [
        ((10.12, 1.3, 0.57, 0.91, 0.2), "moving_average = 5", 0.160099124),
        ((15.19, 2.85, 0.66, 0, 0.63), "moving_average = 7", 0.1214311603),
        ((8.49, 0.86, 0.18, 0.69, 0.38), "moving_average = 3", 0.07470134799),
        ((11.04, 2.4, 0.93, 0.21, 0.65), "moving_average = 7\nflagging_out = false", 0.07438272782),
        ((11.06, 2.65, 0.34, 0.48, 0.6), "moving_average = 5\nmax_age = 2", 0.1056397772),
    ],
)
def test_scores_equal_those_of_tropfishr_1_6_5(run_study, shared, curve, options, score):
    ranges = zip(("linf", "k", "t_anchor", "c", "ts"), curve, strict=True)
    run = abra(run_study, shared, "".join(f"{name}_range = [{value}, {value}]\n" for name, value in ranges) + options)
    assert run.estimate("growth", "score").estimate == pytest.approx(score, rel=1e-7)


def test_the_search_beats_tropfishr_and_shows_its_rivals(run_study, shared):
    run = abra(run_study, shared, "linf_range = [8, 16]\nk_range = [0.5, 3]\nreplicates = 20")
    assert run.estimate("growth", "score").estimate >= 0.3705
    assert not run["growth"].output.reliable
