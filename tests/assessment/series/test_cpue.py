from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit

from assessment.series.cpue import standardize_cpue
from fieldkit.core.errors import InputError
from tests.assessment.series.stocks import failed


@pytest.fixture(scope="module")
def hauls():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"year": rng.integers(4, size=900), "zone": rng.integers(2, size=900)})
    frame["vessel"] = np.minimum(rng.integers(3, size=900) + (frame["year"] > 1), 2)
    linear = -0.3 * frame["year"] + 0.5 * frame["vessel"] + 0.2 * frame["zone"]
    return frame.assign(cpue=rng.gamma(3, np.exp(linear)) * (rng.random(900) < expit(0.7 + linear)))


def dummies(frame):
    return np.hstack([np.eye(4)[frame["year"]], np.eye(3)[frame["vessel"]][:, 1:], frame[["zone"]]])


@pytest.mark.parametrize("family", ["delta_gamma", "delta_lognormal", "tweedie"])
def test_index_and_errors_match_statsmodels(hauls, family):
    design, rate, log = dummies(hauls), hauls["cpue"].to_numpy(), sm.families.links.Log()
    grid = dummies(pd.DataFrame(product(range(4), range(3), range(2)), columns=["year", "vessel", "zone"]))
    presence = sm.GLM(rate > 0, design, sm.families.Binomial()).fit()
    if family == "tweedie":
        size = sm.GLM(rate, design, sm.families.Tweedie(log, var_power=1.4)).fit(tol=1e-12)
    elif family == "delta_gamma":
        size = sm.GLM(rate[rate > 0], design[rate > 0], sm.families.Gamma(log)).fit(tol=1e-12)
    else:
        size = sm.OLS(np.log(rate[rate > 0]), design[rate > 0]).fit()

    def index(both):
        chance = 1 if family == "tweedie" else expit(grid @ both[:7])
        mean = np.exp(grid @ both[7:] + (family == "delta_lognormal") * size.scale / 2)
        return (chance * mean).reshape(4, -1).mean(axis=1)

    both = np.r_[presence.params, size.params]
    slopes = sm.tools.numdiff.approx_fprime(both, lambda x: index(x) / index(x).mean(), centered=True)
    parts = ((slopes[:, :7], presence), (slopes[:, 7:], size))
    variance = sum(np.diag(part @ fit.cov_params() @ part.T) for part, fit in parts)
    found = standardize_cpue(rate, hauls["year"], hauls[["vessel", "zone"]], family, tweedie_power=1.4).yearly
    np.testing.assert_allclose(found["index"], index(both), rtol=1e-5)
    np.testing.assert_allclose(found["relative_se"], np.sqrt(variance), rtol=1e-4)


def test_tweedie_power_is_recovered():
    rng = np.random.default_rng(2)
    year = np.arange(2000) % 2
    rate = rng.gamma(rng.poisson(1.5, 2000) * 2.0, 3.0)  # shape 2 is the power 4 / 3
    assert standardize_cpue(rate, year, family="tweedie").tweedie_power == pytest.approx(4 / 3, abs=0.04)


def test_hauls_repeated_within_a_trip_add_no_precision(hauls):
    once = standardize_cpue(hauls["cpue"], hauls["year"]).yearly["relative_se"]
    copies = hauls.loc[hauls.index.repeat(4)]
    repeated = standardize_cpue(copies["cpue"], copies["year"], trip=copies.index).yearly["relative_se"]
    np.testing.assert_allclose(repeated, once, rtol=0.15)


def test_influence_shows_the_move_to_better_vessels(hauls):
    influence = standardize_cpue(hauls["cpue"], hauls["year"], hauls[["vessel", "zone"]]).influence
    by_factor = influence.pivot(index="year", columns="factor", values="influence")
    assert by_factor["vessel"][3] > 1.1 > 0.9 > by_factor["vessel"][0]
    assert np.allclose(by_factor["zone"], 1, atol=0.03)


def test_years_with_only_zeros_or_none(hauls):
    rate = np.select([hauls["year"] == 0, hauls["year"] == 1], [0, hauls["cpue"] + 1], hauls["cpue"])
    found = standardize_cpue(rate, hauls["year"], family="delta_gamma").yearly
    np.testing.assert_allclose(found["index"], found["nominal"], rtol=1e-5)
    assert np.isnan(found["se"][0])
    assert (found["se"][1:] < 0.15 * found["index"][1:]).all()


def test_a_fleet_replaced_at_once_is_refused(hauls):
    with pytest.raises(InputError, match='apart from "vessel": 0, 1 share none'):
        standardize_cpue(hauls["cpue"], hauls["year"], pd.DataFrame({"vessel": hauls["year"] > 1}))


def test_nested_factors_keep_the_trend(hauls):
    alone = standardize_cpue(hauls["cpue"], hauls["year"], hauls[["vessel"]], "tweedie", tweedie_power=1.5)
    factors = hauls[["vessel"]].assign(port=hauls["vessel"] > 0)
    nested = standardize_cpue(hauls["cpue"], hauls["year"], factors, "tweedie", tweedie_power=1.5)
    assert (alone.aliased, nested.aliased) == (False, True)
    np.testing.assert_allclose(nested.yearly["relative_se"], alone.yearly["relative_se"], rtol=1e-5)


def test_factors_by_the_users_header_and_hauls_left_out(hauls, run_study, tmp_path):
    table = pd.DataFrame({"año": 2020 + hauls["year"], "captura_kg": hauls["cpue"], "horas_buceo": 1})
    table.assign(Traje=hauls["vessel"], Visibilidad=np.arange(900) / 100).to_csv(tmp_path / "dives.csv", index=False)
    study = '[logbook]\nfile = "dives.csv"\n[cpue_index]\nfactors = ["traje", "Visibilidad"]\n'
    chapter = run_study(study + "breaks = { Visibilidad = [1, 5, 9] }")["cpue_index"]
    assert "100 hauls were left out" in next(c.detail for c in chapter.checks if not c.passed)
    assert failed(chapter) == {"Hauls with every factor"}
    assert list(chapter.table("effects")["level"]) == ["0", "1", "2", "1–5", "5–9"]
    assert list(chapter.output.series) == ["year", "index", "cv"]
    with pytest.raises(InputError, match="Group them with breaks"):
        run_study(study)
