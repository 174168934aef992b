"""95 % intervals cover a simulated truth 90-98 % of the time where their assumptions hold."""

import numpy as np
import pytest

from assessment.biomass import Season
from assessment.biomass.stock import Ground, estimate_stock
from fieldkit.density import bootstrap_mean, delta_lognormal, plain_mean

SURVEYS = 500
M, SEASON = 0.6, Season(years=0.5, catch_to_midseason_t=400)
# hauls or cells, share with catch, mean and sd of the logs, area in km2
ZONES = {"A": (100, 0.9, 3.5, 0.8, 400), "B": (60, 0.7, 4.0, 0.7, 300), "C": (80, 0.5, 2.5, 0.9, 1200)}


@pytest.mark.parametrize("estimator", [bootstrap_mean, plain_mean, delta_lognormal])
def test_density_and_total_biomass_cover_the_truth(estimator):
    rng = np.random.default_rng(1)
    truth = {name: share * np.exp(mu + sd**2 / 2) for name, (_, share, mu, sd, _) in ZONES.items()}
    truth["total"] = sum(ZONES[name][4] * density * np.exp(-0.15) - 400 for name, density in truth.items())
    covered = dict.fromkeys(truth, 0)
    for _ in range(SURVEYS):
        found, grounds = {}, {}
        for name, (n, share, mu, sd, area) in ZONES.items():
            found[name] = estimator(rng.lognormal(mu, sd, n) * (rng.random(n) < share), draws=600, rng=rng)
            grounds[name] = Ground({"": found[name]}, area, SEASON)
        found["total"] = estimate_stock(grounds, "", M, rng=rng).total.biomass_t
        for name, estimate in found.items():
            covered[name] += estimate.lower <= truth[name] <= estimate.upper
    coverage = {name: int(count) / SURVEYS for name, count in covered.items()}
    print(estimator.__name__, coverage)
    assert all(0.90 <= share <= 0.98 for share in coverage.values()), coverage
