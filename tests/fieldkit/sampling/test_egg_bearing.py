"""The share of egg-bearing females, from each layout."""

import numpy as np
import pandas as pd
import pytest

from fieldkit import run_study
from fieldkit.sampling.egg_bearing.share import clustered_share

# Made-up counts in the proportions of Roa, Pool & Rivera (1996), Table 9.
SHARES = {"Achira": 0.976, "Carranza": 0.875, "Pichilemu": 0.829}
ROWS = pd.DataFrame(
    [(zone, 8, count) for zone, share in SHARES.items() for count in (900, 1000 * share, 1000 - 1000 * share)],
    columns=["zona", "mes", "count"],
)
LAYOUTS = [
    ROWS.assign(sexo=["Macho", "Hembra ovífera", "Hembra no ovífera"] * 3),
    ROWS.assign(sex=["male", "female", "female"] * 3, berried=[None, "yes", "no"] * 3),
    pd.DataFrame({"zona": list(SHARES), "mes": 8, "hembras": 1000, "ovíferas": [976, 875, 829]}),
]


@pytest.mark.parametrize("frame", LAYOUTS)
def test_the_share_is_of_the_females(frame):
    run = run_study({"egg_bearing": {"file": frame}})
    found = {zone: run.estimate("egg_bearing", "egg_bearing_share", zone=zone, month=8).estimate for zone in SHARES}
    assert found == pytest.approx(SHARES)


def test_the_interval_allows_for_likeness_within_samples():
    rng = np.random.default_rng(1)
    found = [clustered_share(rng.binomial(50, rng.beta(6, 2, 12)), np.full(12, 50)) for _ in range(600)]
    assert 0.92 < np.mean([each.lower < 0.75 < each.upper for each in found]) < 0.98
