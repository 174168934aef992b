import numpy as np
import pytest
from scipy.stats import shapiro

from fieldkit.density.normality import shapiro_wilk_p


@pytest.mark.parametrize("n", [3, 4, 5, 6, 11, 12, 60, 5000])
def test_p_value_matches_scipy(n):
    rng = np.random.default_rng(n)
    for values in (rng.normal(size=n), rng.gamma(20, size=n), rng.lognormal(size=n), np.arange(n) // (n - 1) * 1.0):
        assert shapiro_wilk_p(values) == pytest.approx(shapiro(values).pvalue, rel=1e-4, abs=1e-7)
