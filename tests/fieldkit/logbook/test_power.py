import numpy as np
import pytest

from fieldkit.logbook import power_by_experience, power_by_glm


def fleet(rng, hauls):
    """The best vessel prefers the poorest grounds, so raw catch rates mislead."""
    vessel = rng.choice(3, hauls, p=[0.5, 0.3, 0.2])
    stratum = np.where((vessel == 1) & (rng.random(hauls) < 0.6), 0, rng.integers(0, 4, hauls))
    effort = rng.uniform(0.5, 2, hauls)
    mean = effort * np.array([1, 2, 0.5])[vessel] * np.array([1, 3, 6, 10])[stratum]
    return vessel, stratum, rng.gamma(2, mean / 2) * (rng.random(hauls) < 0.8), effort


def test_experience_gives_roa_table_5_for_achira():
    hauls = {"18": 62, "37": 27, "431": 11, "451": 46, "572": 10, "581": 1, "1012": 49, "1016": 10}
    vessel = np.repeat(list(hauls), list(hauls.values()))
    power = power_by_experience(vessel, ["Achira"] * 216)
    kept = power.vessels.set_index("vessel")["fishing_power"].dropna().round(2).to_dict()
    assert kept == {"18": 1, "37": 0.44, "451": 0.74, "1012": 0.79}
    assert np.isfinite(power.by_haul).sum() == 184


def test_a_vessel_exactly_at_the_threshold_is_kept():
    assert power_by_experience(["a"] * 95 + ["b"] * 38, [""] * 133).by_haul[-1] == pytest.approx(0.4)


def test_glm_matches_statsmodels_with_robust_errors():
    # statsmodels 0.15.0: Poisson GLM of catch on vessel and stratum, offset log effort, cov_type="HC0".
    ours = power_by_glm(*fleet(np.random.default_rng(1), 500)).vessels
    assert ours["fishing_power"].tolist() == pytest.approx([1, 1.67308461, 0.45317162], rel=1e-6)
    assert ours["se_log"].tolist() == pytest.approx([0, 0.22210114, 0.12677824], rel=1e-5)


def test_glm_intervals_cover_the_simulated_powers():
    rng = np.random.default_rng(2)
    fits = [power_by_glm(*fleet(rng, 600)).vessels.iloc[1:] for _ in range(150)]
    covered = [np.abs(np.log(fit["fishing_power"] / [2, 0.5])) < 1.96 * fit["se_log"] for fit in fits]
    assert 0.90 <= np.mean(covered) <= 0.98


def test_vessels_that_never_met_or_never_caught_are_not_compared():
    vessel = ["a", "a", "b", "c", "c", "d", "empty", "alone"]
    fit = power_by_glm(vessel, [0, 0, 0, 1, 1, 1, 1, 2], [2, 2, 4, 9, 9, 3, 0, 5], np.ones(8))
    assert fit.by_haul == pytest.approx([1, 1, 2, 1, 1, 1 / 3, np.nan, np.nan], nan_ok=True)
    assert set(fit.vessels["reference"]) == {"a", "c", ""}
