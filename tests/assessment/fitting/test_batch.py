import numpy as np
import pytest

from assessment.fitting import Equations, Model, Observation, Parameter
from assessment.fitting.batch import refit_together


def power_law(p, d):
    return Equations(observations={"y": Observation(p["a"] * d["x"] ** p["b"])})


def test_refits_made_together_equal_the_regression_and_respect_bounds():
    rng, x = np.random.default_rng(1), np.linspace(1, 5, 12)
    samples = [{"y": 2 * x**1.5 * rng.lognormal(0, 0.3, 12)} for _ in range(40)]
    parameters = [Parameter("a", 1), Parameter("b", 1, upper=1.6)]
    fit = Model(power_law, parameters, {"x": x, **samples[0]}, least_squares=True).fit()
    slopes = np.array([np.polyfit(np.log(x), np.log(sample["y"]), 1)[0] for sample in samples])
    refits = refit_together(fit, samples)
    assert (slopes > 1.6).any()
    assert all(refit.converged for refit in refits)
    assert [float(refit["b"]) for refit in refits] == pytest.approx(np.minimum(slopes, 1.6), abs=0.005)
