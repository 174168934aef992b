import numpy as np
import pytest

from assessment.biology import Selectivity, estimate_m


def test_m_matches_table_2_of_the_fao_guide():
    found = estimate_m({"linf": 60, "k": 0.563, "t0": 0.125})
    published = {
        "alagaraja": 0.348,
        "ralston": 1.606,
        "djabali": 0.492,
        "frisk": 0.343,
        "cubillos": 0.778,
        "jensen": 0.845,
    }
    assert {name: found[name] for name in published} == pytest.approx(published, abs=0.001)
    assert "pauly" not in found


def test_m_follows_the_formulas_as_their_authors_print_them():
    values = {"linf": 80, "k": 0.5, "temperature_c": 25, "max_age": 10, "length": 20}
    found = estimate_m(values)
    pauly = -0.0066 - 0.279 * np.log10(80) + 0.6543 * np.log10(0.5) + 0.4634 * np.log10(25)
    assert np.log10(found["pauly"]) == pytest.approx(pauly)
    assert estimate_m(values, schooling=True)["pauly"] == pytest.approx(0.8 * 10**pauly)
    by_hand = {"then_tmax": 0.5944, "hoenig": 0.4399, "hoenig_fish": 0.4208, "hamel_cope": 0.54, "charnov": 4.0}
    by_hand |= {"then_growth": 0.5847, "gislason": 3.826}
    assert {name: found[name] for name in by_hand} == pytest.approx(by_hand, rel=1e-3)


def test_a_formula_that_turns_negative_gives_no_m():
    assert np.isnan(estimate_m({"k": 0.05})["ralston"])


@pytest.mark.parametrize(
    ("keys", "lengths", "shares"),
    [
        ({"l50": 30, "l95": 36}, [30, 36], [0.5, 0.95]),
        ({"shape": "knife_edge", "l50": 30}, [29.9, 30], [0, 1]),
        ({"shape": "power_logistic", "a": 12, "b": 2, "c": 0.5}, [36], [0.5]),
        ({"shape": "gillnet", "a": 4, "b": 0.1}, [40, 80], [1, 16 / np.e**4]),
        ({"shape": "normal", "mode": 40, "sd": 5}, [40, 45], [1, np.exp(-0.5)]),
    ],
)
def test_selectivity_shapes(keys, lengths, shares):
    assert Selectivity(**keys).at(lengths) == pytest.approx(shares)


def test_a_knife_edge_cuts_its_class():
    assert Selectivity(shape="knife_edge", l50=13).in_classes(np.array([8, 12, 16, 20])) == pytest.approx([0, 0.75, 1])


@pytest.mark.parametrize("keys", [{"l50": 30}, {"l50": 30, "l95": 20}, {"shape": "knife_edge", "l50": 3, "sd": 1}])
def test_a_selectivity_with_the_wrong_keys_is_refused(keys):
    with pytest.raises(ValueError, match="l50"):
        Selectivity(**keys)
