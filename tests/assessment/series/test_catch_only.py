import numpy as np
import pandas as pd
import pytest

from assessment.series import (
    LogNormal,
    catch_series,
    catch_stages,
    cmsy_fit,
    cmsy_priors,
    panel_status,
    refit_panel,
    stock_reduction,
)
from assessment.series.cmsy.method import _pretty_width
from assessment.series.panel.method import predictors, published_panel
from fieldkit.core.errors import InputError
from tests.assessment.series.stocks import K_T, R, simulated

STOCK = simulated()
SERIES = catch_series(STOCK["year"], STOCK["catch_t"])


@pytest.fixture
def hake(shared):
    table = pd.read_csv(shared / "public" / "namibian_hake_catch.csv")
    return catch_series(table["year"], table["catch_t"])


def initials(*arguments):
    return " ".join(stage[:2] for stage in catch_stages(*arguments))


def test_stages_follow_the_published_table():
    catch = [5, 10, 50, 60, 30, 100, 50, 10, 9, 20, 70]
    assert initials(catch) == "un de de fu de fu ov ov co ov fu"
    assert initials(catch, 2012) == "un de fu fu ov fu fu ov co re fu"
    assert initials([100, 5, 15, 28], 2012) == "fu co re re"
    assert initials([100, 5, 15, 27], 2012) == "fu co ov ov"
    assert initials([12, 60, 100], 2012) == "un de de"
    assert initials([0, 0]) == "un un"


def test_cmsy_matches_datalimited2_on_hake(hake):
    ranges = {"start_depletion": (0.7, 1), "middle_depletion": (0.1, 0.5), "end_depletion": (0.25, 0.7)}
    fit = cmsy_fit(hake, cmsy_priors(hake, (0.2, 0.8), middle_year=1978, **ranges))
    found = [fit[name][-1].estimate for name in ("msy_t", "r", "depletion")]
    assert found == pytest.approx([290_673, 0.5613, 0.6232], rel=0.03)


def test_cmsy_finds_a_simulated_msy():
    ranges = {"start_depletion": (0.9, 1), "middle_depletion": (0.1, 0.5), "end_depletion": (0.3, 0.6)}
    fit = cmsy_fit(SERIES, cmsy_priors(SERIES, (0.2, 0.8), middle_year=2012, **ranges))
    assert fit["msy_t"].estimate == pytest.approx(R * K_T / 4, rel=0.15)
    assert 0.3 < fit["depletion"].lower[-1] < STOCK["truth"].iloc[-1] < fit["depletion"].upper[-1] < 0.6


@pytest.mark.parametrize(
    ("first", "catch", "expected"),
    [
        (1950, [9] * 12, ((0.5, 0.9), 1955, (0.5, 0.9), (0.4, 0.8), (22.5, 540))),
        (1980, [1, 3, 9, 9, 9, 6, 3, 1, 1, 1, 1, 1], ((0.2, 0.6), 1987, (0.01, 0.4), (0.01, 0.2), (11.25, 180))),
        (1980, [1, 1, 1, 1, 3, 6, 9, 9, 9, 6, 5, 5], ((0.2, 0.6), 1987, (0.5, 0.9), (0.2, 0.6), (11.25, 180))),
    ],
)
def test_cmsy_default_priors_worked_by_the_rules(first, catch, expected):
    priors = cmsy_priors(catch_series(first + np.arange(12), catch), (0.2, 0.8))
    assert (priors.start_depletion, priors.middle_year, priors.middle_depletion, priors.end_depletion) == expected[:4]
    assert priors.k_range_t == pytest.approx(expected[4])


def test_class_widths_are_those_of_r():
    # diff(pretty(c(0, span), 100))[1]
    assert [_pretty_width(span, 100) for span in (1.38, 1.42, 2.9, 7.1)] == pytest.approx([0.01, 0.02, 0.05, 0.1])


@pytest.mark.parametrize(
    ("ranges", "named"),
    [
        ({"k_range_t": (10, 20)}, "k_range_t"),
        (
            {"k_range_t": (1e5, 2e5), "start_depletion": (0.9, 1), "middle_depletion": (0.01, 0.1)},
            "middle_depletion asks",
        ),
        ({"middle_depletion": (0.01, 0.4), "end_depletion": (1.1, 1.2)}, "end_depletion asks"),
    ],
)
def test_cmsy_names_the_prior_that_cannot_be_met(ranges, named):
    short = catch_series(np.arange(2000, 2008), [100] * 8)
    priors = cmsy_priors(short, (0.2, 0.8), **{"middle_year": 2001, "middle_depletion": (0.1, 0.9), **ranges})
    with pytest.raises(InputError, match=named):
        cmsy_fit(short, priors)


@pytest.mark.parametrize("median", [0.3, 0.6])
def test_stock_reduction_follows_its_status_prior(median):
    fit = stock_reduction(SERIES, LogNormal(R, 0.2), end_depletion_prior=LogNormal(median, 0.15), draws=30_000)
    end = fit["depletion"][-1]
    assert [end.lower, end.estimate, end.upper] == pytest.approx(median * np.exp([-0.294, 0, 0.294]), rel=0.05)


def test_stock_reduction_finds_k_from_the_true_fishing_rate():
    fit = stock_reduction(SERIES, LogNormal(R, 0.05), f_over_fmsy_prior=LogNormal(0.8, 0.1), draws=30_000)
    assert fit["k_t"].estimate == pytest.approx(K_T, rel=0.08)


@pytest.mark.parametrize(
    ("prior", "named"),
    [
        ({"k_prior_t": LogNormal(50, 0.1)}, "k_prior_t or r_prior is too low"),
        ({"initial_depletion_prior": LogNormal(2, 0.05)}, "initial_depletion_prior"),
        ({"end_depletion_prior": LogNormal(2, 0.1)}, "meets end_depletion_prior"),
    ],
)
def test_stock_reduction_names_the_prior_that_cannot_be_met(prior, named):
    with pytest.raises(InputError, match=named):
        stock_reduction(SERIES, LogNormal(R, 0.2), draws=5000, **prior)


def test_panel_matches_datalimited_on_hake(hake):
    status = panel_status(hake, "Cods, hakes, haddocks")
    assert status.estimate[-1] == pytest.approx(0.484, abs=5e-4)
    assert status.upper[-1] / status.estimate[-1] == pytest.approx(np.exp(1.96 * 0.863), rel=0.002)


def test_panel_categories_by_number_or_word():
    model = published_panel()
    assert model.category(56) == model.category("clams") == "Clams, cockles, arkshells"
    with pytest.raises(InputError, match="32 Cods, hakes"):
        model.category("lobsters")


def test_panel_refit_recovers_its_coefficients_and_the_scatter_between_stocks(run_study, tmp_path):
    rng = np.random.default_rng(1)
    histories = [catch_series(np.arange(1990, 2005), rng.lognormal(5, 0.6, 15)) for _ in range(30)]
    truths = [np.r_[[np.nan] * 4, np.exp(0.8 * predictors(each)["scaled_catch1"] - 0.5)] for each in histories]
    exact = refit_panel([(each, truth, "") for each, truth in zip(histories, truths, strict=True)])
    assert [exact.slopes["scaled_catch1"], exact.intercepts[""], exact.sd[""]] == pytest.approx(
        [0.8, -0.5, 0], abs=1e-6
    )

    tables = [
        pd.DataFrame(
            {"stock": f"s{turn}", "year": each.years, "catch_t": each.catch_t, "B/Bmsy": truth * rng.lognormal(0, 0.3)}
        )
        for turn, (each, truth) in enumerate(zip(histories, truths, strict=True))
    ]
    pd.concat(tables[1:]).to_csv(tmp_path / "assessed.csv", index=False)
    tables[0].to_csv(tmp_path / "new.csv", index=False)
    last = run_study('[panel]\nfile = "new.csv"\nassessed = "assessed.csv"').estimate("panel", "b_over_bmsy", year=2004)
    assert last.lower < truths[0][-1] < last.upper
    assert last.se / last.estimate == pytest.approx(0.33, abs=0.08)
