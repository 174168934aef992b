"""The array functions refuse what no stock can have."""

import numpy as np
import pytest

from assessment.length.cohort import jones
from assessment.length.growth import Elefan, fit_age_length, fit_length_weight, fit_maturity
from assessment.length.indicators import length_indicators
from assessment.length.lbspr import fit_lbspr, simulate_lbspr
from assessment.length.mixture import MixtureModel, fit_mixture
from assessment.length.mortality import chapman_robson, length_converted_catch_curve
from fieldkit import InputError

EDGES = np.arange(0, 76.0, 3)
LIFE = {"linf": 60, "m_over_k": 1.5, "maturity_l50": 32, "maturity_l95": 37}
COUNTS = np.rint(1000 * simulate_lbspr(EDGES, f_over_m=1, sl50=28, sl95=34, **LIFE)[0])


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"maturity_l95": 30}, "must be above maturity_l50"),
        ({"edges": EDGES[::-1]}, "must rise"),
        ({"edges": 10 * EDGES}, "one unit"),
        ({"linf": 600, "maturity_l50": 320, "maturity_l95": 370}, "one unit"),
        ({"maturity_l50": 320, "maturity_l95": 370}, "times linf"),
        ({"edges": EDGES[1:]}, "one value for each class"),
        ({"counts": COUNTS - 1}, "negative"),
        ({"m_over_k": 0}, "above zero"),
        ({"linf": [60, 61]}, "one for each row"),
        ({"structure": "ages"}, "structure must be"),
        ({"cv_linf": 10}, "a share"),
    ],
)
def test_lbspr_refuses(changed, message):
    with pytest.raises(InputError, match=message):
        fit_lbspr(**{"edges": EDGES, "counts": COUNTS, **LIFE, **changed})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: jones(10 * EDGES, COUNTS, linf=60, k=0.3, m=0.4), "one unit"),
        (lambda: length_indicators(EDGES, COUNTS, linf=60, lc=280), "times linf"),
        (lambda: length_converted_catch_curve(EDGES, COUNTS, linf=60, k=-0.3), "above zero"),
        (lambda: chapman_robson([3, 2, 4], [9, 5, 2]), "must rise"),
        (lambda: fit_mixture(EDGES, COUNTS[1:], MixtureModel(2)), "one value for each class"),
        (lambda: Elefan(EDGES, COUNTS[None], np.array([0.1, 0.5])), "one row for each"),
        (lambda: fit_age_length([1, 2, 3, np.nan], [10, 18, 24, 28]), "blank"),
        (lambda: fit_length_weight([10, 20, 30], [9, 0, 250]), "above zero"),
        (lambda: fit_maturity([10, 20, 30], [1, 2, 4]), "0 or 1"),
    ],
)
def test_the_others_refuse(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_failed_replicate_gives_nan_and_spares_the_rest():
    spr = fit_lbspr(EDGES, [COUNTS, 0 * COUNTS, COUNTS], **LIFE | {"linf": np.array([60, 60, 60.0])}).spr
    assert np.isnan(spr).tolist() == [False, True, False]
