from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from assessment.length.data import FishingMortality, SpawningPotential
from assessment.status.verdict.judgement import judge
from fieldkit.data import Estimate


def with_estimate(found, quantity, value):
    """``found`` as if it had given ``value``, with a normal error of 0.05."""
    return replace(found, groups=(({}, {quantity: Estimate.from_se(value, 0.05)}),), headline=0)


@pytest.mark.parametrize(
    ("table", "kind", "quantity", "reference", "better"),
    [("lbspr", SpawningPotential, "spr", 0.4, 1), ("mortality", FishingMortality, "exploitation_rate", 0.5, -1)],
)
def test_a_verdict_leans_before_it_is_firm(study, table, kind, quantity, reference, better):
    found = study(table)[table].output
    assert isinstance(found, kind)
    # 1.28 errors are 0.064, and 1.96 errors are 0.098.
    states = {
        -0.1: "overfished",
        -0.096: "leans_overfished",
        -0.066: "leans_overfished",
        -0.062: "cannot_tell",
        0.062: "cannot_tell",
        0.066: "leans_healthy",
        0.196: "leans_healthy",
        0.2: "healthy",
    }
    for distance, state in states.items():
        moved = with_estimate(found, quantity, reference + better * distance)
        verdict = judge(moved)
        assert verdict.state == state
        assert verdict.status == ("cannot_tell" if state.startswith("leans") else state)
        assert judge(moved, doubted=True).state == "cannot_tell"


def test_a_stock_just_above_its_target_is_only_probably_healthy(study, stock):
    light = replace(stock, f_over_m=0.48)
    assert 0.44 < light.spr() < 0.5
    run = study(
        "lbspr verdict", pd.DataFrame({"length_cm": stock.edges[:-1] + 0.5, "count": np.rint(2e4 * light.shares())})
    )
    assert run.estimate("verdict", "conclusive").estimate == 0
    assert run["verdict"].status == "Probably not overfished"
    assert run["verdict"].findings[0].startswith("The stock is probably not being overfished. This is not firm")


@pytest.mark.parametrize(("guess", "level"), [("maturity_l50", "note"), ("linf", "caution")])
def test_a_guess_is_a_note_only_if_it_could_not_reverse_the_verdict(study, guess, level):
    run = study({"lbspr": "", "verdict": f'guessed = ["{guess}"]'})
    assert [check.level for check in run["verdict"].checks if check.name == "Life history"] == [level]
