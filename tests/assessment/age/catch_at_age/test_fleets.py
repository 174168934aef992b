"""Several fishing fleets, on a stock simulated with loops and none of the model's code."""

import numpy as np
import pandas as pd
import pytest

from assessment.advice.mse import from_fit
from fieldkit import InputError, run_study

M, YEARS, AGES = 0.25, np.arange(2001, 2015), np.arange(1, 8)
WEIGHT_G, MATURITY = 2000 * (1 - np.exp(-0.3 * AGES)) ** 3, np.minimum(1, (AGES - 1) / 3)
SELECTED = {"trawl": 1 / (1 + np.exp(-2.5 * (AGES - 2))), "longline": 1 / (1 + np.exp(-2 * (AGES - 4.5)))}
F = {"trawl": np.linspace(0.4, 0.1, len(YEARS)), "longline": np.r_[0, 0, np.linspace(0.1, 0.45, len(YEARS) - 2)]}


def simulate():
    rng, rows, fish, spawning = np.random.default_rng(1), [], [], []
    numbers = 10 * np.exp(-0.55 * (AGES - 1))
    for t, year in enumerate(YEARS):
        z = M + sum(F[fleet][t] * SELECTED[fleet] for fleet in F)
        for fleet in F:
            caught = numbers * F[fleet][t] * SELECTED[fleet] / z * (1 - np.exp(-z))
            cpue = (numbers * np.exp(-z / 2) * SELECTED[fleet]) @ WEIGHT_G * rng.lognormal(0, 0.05)
            rows.append((fleet, year, caught @ WEIGHT_G, cpue))
            if caught.any():
                counts = rng.multinomial(300, caught / caught.sum())
                fish += [(fleet, year, age, count, 300) for age, count in zip(AGES, counts, strict=True)]
        spawning.append(numbers @ (WEIGHT_G * MATURITY))
        alive = numbers * np.exp(-z)
        numbers = np.r_[10 * rng.lognormal(0, 0.4), alive[:-2], alive[-2:].sum()]
    yearly = pd.DataFrame(rows, columns=["fleet", "year", "landings_t", "index"])
    return yearly, pd.DataFrame(fish, columns=["fleet", "year", "age", "count", "sample_size"]), np.array(spawning)


YEARLY, FISH, SPAWNING_T = simulate()
LANDINGS = YEARLY.drop(columns="index")
KEYS = {
    "landings": LANDINGS,
    "biology": pd.DataFrame({"age": AGES, "stock_weight_g": WEIGHT_G, "maturity": MATURITY}),
    "indices": YEARLY.drop(columns="landings_t").assign(cv=0.05),
    "compositions": FISH,
    "weighting": "given",
    "starts": 1,
    "peels": 0,
}


def run(**keys):
    return run_study({"species": {"m": M}, "catch_at_age": KEYS | keys})["catch_at_age"]


def estimates(chapter, quantity, fleet=None):
    rows = chapter.estimates.query("quantity == @quantity")
    return (rows[rows["fleet"] == fleet] if fleet else rows)["estimate"].to_numpy()


@pytest.fixture(scope="module")
def found():
    return run(peels=1)


def test_each_fleet_has_its_selectivity_and_f(found):
    assert estimates(found, "spawning_biomass_t") == pytest.approx(SPAWNING_T, rel=0.15)
    for fleet in F:
        assert estimates(found, "selectivity", fleet) == pytest.approx(SELECTED[fleet], abs=0.07)
        assert estimates(found, "fleet_f", fleet) == pytest.approx(F[fleet], rel=0.2, abs=1e-9)
        assert (estimates(found, "selectivity", f"{fleet}_cpue") == estimates(found, "selectivity", fleet)).all()
    assert np.abs(estimates(found, "mohn_rho")).max() < 0.3


def test_advice_takes_the_recent_mix_of_fleets(found):
    stock = found.output.stock
    recent = sum(F[fleet][-3:].mean() * SELECTED[fleet] for fleet in F)
    assert stock.sound and stock.f_last == pytest.approx(0.55, rel=0.15)
    assert stock.selectivity[0] == pytest.approx(recent / recent.max(), abs=0.05)


def test_the_closed_loop_refuses_several_fleets(found):
    with pytest.raises(InputError, match="one fishery"):
        from_fit(found.output.restored())


def test_a_fleet_without_compositions_needs_its_selectivity():
    trawled = FISH.query("fleet == 'trawl'")
    with pytest.raises(InputError, match="selectivity of longline is unknown"):
        run(compositions=trawled)
    given = run(compositions=trawled, selectivity={"longline": [4.5, 5.97]})
    assert estimates(given, "selectivity", "longline") == pytest.approx(SELECTED["longline"], abs=0.01)


def test_missing_years_of_a_fleet_and_a_row_of_totals_are_not_passed_over():
    checks = run(landings=LANDINGS.query("fleet == 'trawl' or year > 2004")).checks
    assert any(check.serious and "longline: There are no landings" in check.detail for check in checks)
    with pytest.raises(InputError, match="all the fleets together"):
        run(landings=LANDINGS.replace({"longline": "fishery"}))
