"""The array functions of the age and length models, given nonsense."""

from dataclasses import replace

import numpy as np
import pytest

from assessment.advice import BiomassStock, project
from assessment.age.catch_at_age import fit_catch_at_age
from assessment.age.vpa import CatchAtAge, back_calculate, tune_on_biomass
from assessment.age.vulnerability import fit_vulnerability
from assessment.catch_at_length import Catches, Specification, cohort_edges
from fieldkit import InputError
from tests.assessment.age.catch_at_age.stocks import simulated

ONES = np.ones((5, 4))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CatchAtAge(-ONES, ONES), "catch has values below zero"),
        (lambda: CatchAtAge(ONES, ONES.T), "m has 4 × 5 values, but needs 5 × 4"),
        (lambda: back_calculate(CatchAtAge(ONES, ONES), np.ones(3)), "each of the 4 ages"),
        (lambda: tune_on_biomass(CatchAtAge(ONES, ONES), ONES, np.ones(4)), "cpue has 4 values"),
        (lambda: fit_vulnerability(ONES, ONES, np.full(5, np.nan)), "effort has gaps"),
        (lambda: fit_catch_at_age(replace(simulated().data, ages=np.array([0, 1, 2, 4]))), "ages must follow"),
        (lambda: Catches(np.arange(5), np.array([1, 3, 2, 4, 5]), ONES, np.zeros(5)), "edges must rise"),
        (lambda: Specification("ast", 0.2), "linf and k"),
        (lambda: cohort_edges(88, 176, -0.1, 5), "linf and k"),
        (lambda: project(BiomassStock(2025, 1, 2, 0.2), -0.1, 5), "f has values below zero"),
    ],
)
def test_the_array_functions_refuse_nonsense(call, message):
    with pytest.raises(InputError, match=message):
        call()
