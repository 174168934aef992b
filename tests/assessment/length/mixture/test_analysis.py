from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from assessment.length.mixture.analysis import MIXTURE
from benchmarks.growth_accuracy import analyse
from benchmarks.growth_stocks import Stock
from fieldkit.core.errors import InputError

EXAMPLE = Path(__file__).parents[4] / "examples" / "squat-lobster"
LENGTHS = f"[lengths]\nfile = '{EXAMPLE / 'lengths.csv'}'\nlabels = 'upper'\n"
MALES = LENGTHS + "where = { zone = 'Carranza', sex = 'male' }\n[mixture]\nreplicates = 40\n"


def test_carranza_males_as_mixdist_fits_them(run_study):
    run = run_study(MALES)
    groups = run["mixture"].tables[0].frame
    assert groups["proportion"].tolist() == pytest.approx([0.6562, 0.3438], abs=0.001)
    assert groups["mean_length"].tolist() == pytest.approx([35.2394, 39.6257], abs=0.005)
    assert groups["sd_length"].tolist() == pytest.approx([1.8301, 1.8072], abs=0.005)
    assert run.estimate("mixture", "mean_length", zone="Carranza", sex="male", group=1).se == pytest.approx(
        0.1267, 0.01
    )


def test_no_group_is_spent_on_one_stray_animal(run_study):
    """A spike on the one Achira female of 42 mm would lower the chi-square from 9.5 to 6.2."""
    females = LENGTHS + "where = { zone = 'Achira', sex = 'female' }\n[mixture]\ngroups = 3\nreplicates = 20\n"
    groups = run_study(females)["mixture"].tables[0].frame
    assert (groups["proportion"] > 0.01).all() and (groups["sd_length"] > 0.3).all()


def test_the_example_shares_each_zones_animals_among_sexes_and_ages(run_study, tmp_path):
    zones = "zone,density_t_km2,area_km2,mean_weight_g\nAchira,50,400,25\nCarranza,120,450,25\nPichilemu,15,1200,36"
    (tmp_path / "zones.csv").write_text(zones)
    study = (EXAMPLE / "study.toml").read_text()
    mixture = study[study.index("[mixture]") :]
    run = run_study(f'[biomass]\nfile = "zones.csv"\n{LENGTHS}{mixture}replicates = 60', write=True, language="es")
    page = (tmp_path / "results" / "report.html").read_text(encoding="utf-8")
    assert "Carranza hembra" in page and ">macho<" in page and ">male<" not in page
    table = run["mixture"].tables[1].frame
    assert table.groupby("zone")["estimate"].sum().tolist() == pytest.approx([800e6, 2160e6, 500e6])
    assert ((table["lower"] < table["estimate"]) & (table["estimate"] < table["upper"])).all()
    # All Pichilemu's females are of one age, so their error is that of the sex ratio: 1290 of 2061.
    females = run.estimate("mixture", "abundance", zone="Pichilemu", sex="female", age=8, group=1)
    share = 1290 / 2061
    assert females.estimate == pytest.approx(500e6 * share)
    assert females.se == pytest.approx(500e6 * np.sqrt(share * (1 - share) / 2061), rel=0.05)
    assert run.estimate("mixture", "abundance", age=7).estimate == pytest.approx(
        table.query("age == 7")["estimate"].sum()
    )


def test_a_design_sets_the_errors():
    rng = np.random.default_rng(1)
    lengths = Stock(60, 0.8, 2.5).sample([9], 2000, rng)
    replicates = 10.0 * rng.multinomial(200, lengths.counts[0] / 2000, (100, 1))
    design = replace(lengths, replicates=replicates, effective_size=np.array([200.0]), degrees_of_freedom=9)
    alone, designed = (
        analyse(MIXTURE, each, {"linf": 60, "k": 0.8, "t0": 0}, groups=2).estimates.frame().iloc[0]
        for each in (lengths, design)
    )
    assert designed["se"] / alone["se"] == pytest.approx(np.sqrt(10), rel=0.2)
    assert designed["age"] == "0"  # the youngest fish are five months old


def test_an_empty_month_is_left_whole_and_reported():
    lengths = Stock(60, 0.5, 1.5).sample([9, 10], 1500, np.random.default_rng(2))
    lengths = replace(lengths, counts=lengths.counts * [[1], [0]], measured=np.array([1500, 0]))
    result = analyse(MIXTURE, lengths, {}, method="bhattacharya", replicates=20)
    assert result.tables[0].frame["mean_length"].iloc[1] == pytest.approx(60 * (1 - np.exp(-0.5 * 1.41)), rel=0.03)
    assert any("2020-10" in check.detail and not check.passed for check in result.checks)


def test_the_guides_key_gives_the_corrected_numbers(run_study, shared):
    run = run_study(
        f"[lengths]\nfile = '{shared}/published/fao_length_sample.csv'\n[mixture]\nkey = 'equal'\nreplicates = 20\n"
        "mean_lengths = [23.34, 39.12, 48.11, 53.23, 56.14, 57.8]\nsd_lengths = [2.04, 3.78, 4.77, 5.33, 5.65, 5.84]"
    )
    numbers = run["mixture"].tables[0].frame["number"]
    assert numbers.tolist() == pytest.approx([517, 611, 159, 80, 49, 36], abs=1.5)


def test_too_many_groups_fail_a_serious_check(run_study):
    checks = run_study(MALES + "groups = 6")["mixture"].checks
    assert any(check.serious and not check.passed for check in checks)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("groups = 12", "fewer groups"),
        ("groups = { males = 2 }", "names no sample"),
        ("by = ['port']", "not a key"),
        ("segments = [[36.5, 39.5]]", "not negative"),
        ("method = 'bhattacharya'\ngroups = 2", "does not apply"),
        ("sd_lengths = [1, 2]", "one for each mean"),
    ],
)
def test_refusals(run_study, settings, message):
    with pytest.raises(InputError, match=message):
        run_study(MALES + settings)
