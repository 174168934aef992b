"""Samples that are not what the methods assume, simulated with a known truth."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from assessment.length.age_key import is_by_class
from assessment.length.mortality.catch_curves import chapman_robson
from benchmarks.checks_lengths import Fishery
from fieldkit import InputError, run_study

LIFE = {"length_unit": "cm", "linf": 60, "k": 0.2, "m": 0.3, "maturity_l50": 33, "maturity_l95": 38}
LIGHT, HEAVY = Fishery(60, 0.2, 1.5, 0.55, 0.47, 0.4), Fishery(60, 0.2, 1.5, 0.55, 0.4, 3)
FEW = {"replicates": 20}


@dataclass(frozen=True)
class Netted(Fishery):
    def selected(self):
        return np.exp(-(((self.lengths * self.linf - 34) / 6) ** 2) / 2)


NETTED = Netted(60, 0.2, 1.5, 0.55, 0.47, 0.4)


def fish(fishery, seed=1, **columns):
    return fishery.sample(np.random.default_rng(seed)).assign(**columns)


def study(*frames, species=LIFE, **tables):
    lengths = {"lengths": {"file": pd.concat(frames, ignore_index=True)}} if frames else {}
    return run_study({"species": species, **lengths, **tables}, language="en")


def serious(run):
    return {check.name for _chapter, check in run.doubts() if check.serious}


def test_the_females_are_judged_and_the_unsexed_young_shared_out():
    both = pd.concat([fish(LIGHT, sexo="hembra"), fish(Fishery(42, 0.3, 1.3, 0.55, 0.67, 0.4), sexo="macho")])
    both["sexo"] = both["sexo"].where(both["length_cm"] > 29)
    run = study(both, lbspr=FEW, indicators=FEW, verdict={})
    females = study(fish(LIGHT), lbspr=FEW).estimate("lbspr", "spr")
    assert run.estimate("lbspr", "spr").estimate == pytest.approx(females.estimate, abs=0.02)
    assert run.estimate("lbspr", "sl50").estimate == pytest.approx(0.47 * 60, abs=1.5)
    assert "not being overfished" in run["verdict"].findings[0]
    assert run["indicators"].findings[0].startswith("Females: ")


def test_a_species_that_changes_sex_is_pooled():
    one = fish(LIGHT)
    one["sex"] = np.where(one["length_cm"] + np.random.default_rng(1).logistic(0, 2, len(one)) > 43, "M", "F")
    assert study(one, lbspr=FEW).estimate("lbspr", "spr").estimate == pytest.approx(LIGHT.spr(), abs=0.08)


def test_gears_that_differ_are_not_pooled_and_those_alike_are():
    run = study(fish(LIGHT, arte="espinel"), fish(NETTED, arte="nasa"), fish(NETTED, 2, arte="nasa"), lbspr=FEW)
    assert run.estimate("lbspr", "spr").estimate == pytest.approx(LIGHT.spr(), abs=0.08)
    assert serious(run) == {"Gears"}
    run = study(fish(HEAVY, gear="trawl", sex="F"), fish(HEAVY, 2, gear="gillnet", sex="M"), lbspr=FEW, verdict={})
    assert not serious(run)
    assert run.estimate("verdict", "conclusive").estimate == 1


def test_a_dome_is_named_until_its_curve_is_given():
    netted, dome = fish(NETTED, gear="red de enmalle"), {"Dome-shaped selection"}
    assert serious(study(netted, mortality=FEW)) == serious(study(netted.drop(columns="gear"), lbspr=FEW)) == dome
    known = FEW | {"selectivity": {"shape": "normal", "mode": 34, "sd": 6}}
    run = study(netted, mortality=FEW, lbspr=known, verdict={})
    assert run.estimate("lbspr", "spr").estimate == pytest.approx(NETTED.spr(), abs=0.1)
    assert "not being overfished" in run["verdict"].findings[0]


def test_a_default_that_decides_is_named_with_the_other_answer():
    run = study(fish(Fishery(60, 0.2, 1.5, 0.55, 0.47, 0.8)), species=LIFE | {"m": None}, mortality=FEW)
    assert any("m was not given" in check.detail for _chapter, check in run.doubts())


@pytest.fixture(scope="module")
def aged():
    """Z is 0.9 from age 2. ``picked`` marks the first 20 in each class of 2 cm."""
    rng = np.random.default_rng(1)
    age = 1 + rng.geometric(1 - np.exp(-0.9), 6000)
    frame = pd.DataFrame({"age": age, "length_cm": (60 * -np.expm1(-0.2 * age) * rng.normal(1, 0.1, 6000)).round(1)})
    return frame.assign(picked=frame.groupby(frame["length_cm"] // 2).cumcount() < 20)


def test_otoliths_by_length_class_go_through_a_key(aged):
    picked, everyone = aged[aged["picked"]][["age", "length_cm"]], aged[["length_cm"]]
    in_mm = picked.assign(length_mm=10 * picked["length_cm"]).drop(columns="length_cm")
    run = study(everyone, mortality=FEW | {"ages": in_mm}, growth=FEW | {"file": picked}, species={"m": 0.3})
    assert run.estimate("mortality", "z").estimate == pytest.approx(0.9, abs=0.12)
    alone = study(growth=FEW | {"file": picked}, mortality=FEW | {"ages": picked}, species={"m": 0.3})
    assert abs(run.estimate("growth", "linf").estimate - 60) < abs(alone.estimate("growth", "linf").estimate - 60)
    assert "Age-length key" in serious(alone)
    one_file = everyone.assign(age=aged["age"].where(aged["picked"]))
    assert study(mortality=FEW | {"ages": one_file}).estimate("mortality", "z").estimate == pytest.approx(0.9, abs=0.12)


def test_mean_lengths_at_age_make_no_key(aged):
    means = aged.groupby("age", as_index=False).agg(count=("age", "size"), length_cm=("length_cm", "mean"))
    with_means, without = (
        study(aged[["length_cm"]], mortality=FEW | {"ages": each}) for each in (means, means[["age", "count"]])
    )
    assert with_means.estimate("mortality", "z").estimate == without.estimate("mortality", "z").estimate


def test_a_random_sample_is_seldom_taken_for_one_by_length_class(aged):
    samples = np.array_split(aged["length_cm"].to_numpy(), 60)
    assert sum(is_by_class(each, np.ones(len(each))) for each in samples) <= 1


def test_each_year_has_its_own_z_and_plus_group():
    rows = [
        (
            year,
            f"{age}{mark}" if age == plus else str(age),
            1e5 * np.exp(-z * age) * (1 if age == plus else -np.expm1(-z)),
        )
        for year, z, plus, mark in ((2020, 0.4, 5, "+"), (2021, 0.8, 7, " y más"), (2022, 0.3, 6, ""))
        for age in range(1, plus + 1)
    ]
    run = study(mortality=FEW | {"ages": pd.DataFrame(rows, columns=["año", "edad", "n"])})
    for year, z in ((2020, 0.4), (2021, 0.8), (2022, 0.3)):
        for method in ("chapman_robson", "regression"):
            assert run.estimate("mortality", "z", year=year, method=method).estimate == pytest.approx(z)


def test_the_error_of_a_censored_z_is_that_of_repeated_samples():
    shares = np.r_[0.4 * 0.6 ** np.arange(4), 0.6**4]
    samples = np.random.default_rng(1).multinomial(500, shares, 400)
    curves = [chapman_robson(np.arange(5), each, plus_group=True) for each in samples]
    assert np.median([each.se for each in curves]) == pytest.approx(np.std([each.z for each in curves]), rel=0.15)


def test_growth_is_that_of_the_females_and_a_bad_cell_stops_nothing(aged):
    frame = aged[["age", "length_cm"]][:600].assign(sex=["F", "M"] * 300)
    frame["length_cm"] *= np.where(frame["sex"] == "M", 0.7, 1)
    frame = frame.astype({"age": str})
    frame.loc[3, "age"] = "broken"
    run = study(growth=FEW | {"file": frame}, species={"t0": 0})
    assert run.estimate("growth", "linf").estimate == pytest.approx(60, rel=0.1)
    assert "broken" in " ".join(run.checks["detail"])


def test_production_goes_by_zone_and_sex():
    lengths = pd.DataFrame(
        [("S", "F", 25, 80), ("S", "M", 26, 0), ("N", "F", 40, 500), ("N", "M", 40, 1500)],
        columns=["zone", "sex", "length_mm", "count"],
    )
    density = pd.DataFrame({"zone": ["S", "N"], "density_t_km2": [9, 1], "density_se_t_km2": 0.1, "area_km2": 100})
    species = {"length_unit": "mm", "linf": 50, "k": 0.2, "lw_a": 0.0005, "lw_b": 3}
    tables = {"biomass": {"file": density}, "somatic_production": FEW | {"sexes": {"male": {"linf": 60}}}}
    run = study(lengths, species=species, **tables)
    by_hand = 0.6 * (900 * (50 / 25 - 1) + 25 * (50 / 40 - 1) + 75 * (60 / 40 - 1))
    assert run.estimate("somatic_production", "production_t").estimate == pytest.approx(by_hand)
    assert run.estimate("somatic_production", "biomass_t", zone="N", sex="male").estimate == pytest.approx(75)


def test_a_selectivity_in_another_unit_is_refused():
    with pytest.raises(InputError, match="catches almost none"):
        study(fish(NETTED), lbspr=FEW | {"selectivity": {"shape": "normal", "mode": 340, "sd": 60}})
