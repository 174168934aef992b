import pytest

from fieldkit import InputError
from fieldkit.data.life_history import LifeHistory, Species
from fieldkit.study import Trait


def test_the_study_file_outranks_an_earlier_analysis_and_origins_are_kept():
    estimated = {"linf": Trait(550, 10, "mm", "growth"), "k": Trait(0.4, origin="growth")}
    life = LifeHistory(Species(length_unit="cm", linf={"value": 58, "se": 3}), estimated)
    assert life.trait("linf", "mm") == Trait(580, 30, "mm", "species")
    assert life.require("k") == 0.4
    assert {name: trait.origin for name, trait in life.used.items()} == {"linf": "species", "k": "growth"}


def test_a_fish_weighs_the_same_in_either_unit():
    life = LifeHistory(Species(length_unit="cm", lw_a=0.0062, lw_b=2.92), {})
    assert life.require("lw_a", "mm") * 400**2.92 == pytest.approx(0.0062 * 40**2.92)


def test_m_and_its_ratio_to_k_give_each_other():
    assert LifeHistory(Species(m=0.6, k=0.4), {}).require("m_over_k") == pytest.approx(1.5)
    life = LifeHistory(Species(m_over_k=1.5, k={"value": 0.4, "se": 0.04}), {"m": Trait(9)})
    assert (life.trait("m").value, life.trait("m").se) == pytest.approx((0.6, 0.06))


def test_a_missing_value_says_where_to_give_it():
    with pytest.raises(InputError, match=r"linf is needed.*\[species\]"):
        LifeHistory(Species(), {}).require("linf")
