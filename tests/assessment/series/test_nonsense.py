import numpy as np
import pytest

from assessment import series as s
from fieldkit.core.errors import InputError

YEARS, CATCH = np.arange(2010, 2020), np.linspace(100, 10, 10)
SERIES = s.catch_series(YEARS, CATCH, {"cpue": CATCH})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: s.catch_series(YEARS + 0.5, CATCH), "years must rise"),
        (lambda: s.catch_series(YEARS, CATCH, {"cpue": CATCH[:5]}), "for each year"),
        (lambda: s.catch_series(YEARS, CATCH, catch_cv=15), "0.2 for 20"),
        (lambda: s.catch_series(YEARS, CATCH, {"cpue": CATCH}, index_cvs={"survey": 0.2}), "survey"),
        (lambda: s.catch_stages([10, -5, 3]), "zero or more"),
        (lambda: s.catch_stages(CATCH, 2010), "2002 or 2012"),
        (lambda: s.cmsy_priors(SERIES, (0.8, 0.2)), "the lower first"),
        (lambda: s.cmsy_priors(SERIES, (0.2, 0.8), end_depletion=(20, 60)), "two rising shares"),
        (lambda: s.LogNormal(-0.3, 0.5), "above zero"),
        (lambda: s.shape_for(40), "a share"),
        (lambda: s.production_likelihood(s.catch_series(YEARS, CATCH)), "needs an index"),
        (lambda: s.production_likelihood(SERIES, initial_depletion=80), "a share"),
        (lambda: s.production_bayesian(SERIES, shape=0), "Schaefer"),
        (lambda: s.stock_reduction(SERIES, s.LogNormal(0.3, 0.5), end_depletion_prior=s.LogNormal(40, 0.2)), "80 %"),
        (lambda: s.refit_panel([(SERIES, np.ones(4), "")]), "for each year"),
        (lambda: s.depletion_fit(CATCH, [1, 1, 1]), "one effort for each"),
        (lambda: s.depletion_fit(CATCH, np.ones(10), "Leslie"), '"leslie" or'),
    ],
)
def test_the_array_functions_refuse_nonsense(call, message):
    with pytest.raises(InputError, match=message):
        call()
