import numpy as np
import pytest

from assessment.length.uncertainty.life import draw_life
from fieldkit.study import Trait


def test_an_error_that_the_replicates_do_not_show_reaches_the_draws():
    resampled = np.random.default_rng(1).normal(60, 1, 4000)
    traits = {"linf": Trait(60, 5, draws=resampled), "k": Trait(60, resampled.std(), draws=resampled)}
    draws = draw_life(traits, seed=1, n_draws=4000).draws
    assert draws["linf"].std() == pytest.approx(5, rel=0.05)
    np.testing.assert_array_equal(draws["k"], resampled)
