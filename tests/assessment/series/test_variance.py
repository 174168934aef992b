import numpy as np
import pytest

from assessment.series import LogNormal, catch_series
from assessment.series.dynamics import IndexFit, Trajectories
from assessment.series.posterior import posterior_fit
from assessment.series.production.variance import posterior_splits
from tests.assessment.series.stocks import simulated


def test_a_normal_posterior_splits_as_the_closed_form_says():
    """ln B/K is ln r times a slope plus process error, seen through an index of unknown level."""
    years, r_sd, process_sd, index_sd = 8, 0.5, 0.1, 0.2
    path = np.c_[np.linspace(0, 1, years), np.tril(np.ones((years, years)))]
    centred = path - path.mean(axis=0)
    first = np.arange(years + 1) == 0
    precisions = centred.T @ centred / index_sd**2, np.diag(first / r_sd**2), np.diag(~first / process_sd**2)
    covariance = np.linalg.inv(sum(precisions))
    expected = [path[-1] @ covariance @ part @ covariance @ path[-1] for part in precisions]

    x = np.random.default_rng(1).multivariate_normal(np.zeros(years + 1), covariance, 20_000)
    ones = np.ones(years)
    draws = Trajectories(np.exp(x[:, 0]), np.ones(len(x)), np.exp(x @ path[[*range(years), -1]].T), ones, 2, x[:, 0])
    index = {"cpue": IndexFit(None, ones, index_sd * ones)}
    fit = posterior_fit(draws, {"r": LogNormal(1, r_sd).quantiles()}, index, {})
    split = posterior_splits(fit, catch_series(2000 + np.arange(years), ones, {"cpue": ones}))["b_over_bmsy"]
    assert [split.sampling, split.life_history, split.model] == pytest.approx(expected, 0.06)


def test_by_likelihood_the_models_part_is_the_change_under_the_other_curve(run_study, tmp_path):
    simulated(index_sd=0.05).drop(columns="truth").to_csv(tmp_path / "series.csv", index=False)
    study = '[surplus_production]\nfile = "series.csv"\ninitial_depletion = 1\npeels = 0\n'
    runs = run_study(study), run_study(study + 'shape = "fox"')
    schaefer, fox = (run.estimate("surplus_production", "b_over_bmsy", year=2019) for run in runs)
    model, sampling = np.log(fox.estimate / schaefer.estimate) ** 2, (schaefer.se / schaefer.estimate) ** 2
    chapter = runs[0]["surplus_production"]
    assert chapter.table("uncertainty")["model"][0] == pytest.approx(100 * model / (model + sampling), abs=0.1)
    assert "largest source of uncertainty" in chapter.findings[-1]
