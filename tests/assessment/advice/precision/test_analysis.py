import numpy as np
import pandas as pd
import pytest
from scipy.stats import t

from benchmarks.loop_landings import STOCKS, Landings
from fieldkit.core.errors import InputError

SPECIES = "[species]\nlength_unit = 'cm'\nlinf = {linf}\nk = 0.3\nm = {m}\nmaturity_l50 = 36\n"
PILOT = "file = 'pilot.csv'\nweights = 'raising'\nclass_width = 2\n"
FIELDWORK = "costs = [150, 20, 0.2]\nmax_sizes = { fish = 60 }\nreplicates = 300\n"
SCHEDULE = "[schedule]\nfile = 'sites.csv'\nstart = 2025-01-01\nend = 2025-12-31\n"


@pytest.fixture(scope="module")
def fish():
    rng = np.random.default_rng(3)
    return Landings.simulate(STOCKS["M/K 1.5"], 0.3, rng).sample((20, 3, 25), rng)


@pytest.fixture
def plan(run_study, tmp_path, fish):
    def run(keys, *, linf=60, m=0.45, pilot=PILOT, data=fish, **options):
        data.to_csv(tmp_path / "pilot.csv", index=False)
        return run_study(f"{SPECIES.format(linf=linf, m=m)}[precision]\n{pilot}{FIELDWORK}{keys}", **options)

    return run


def found(run, quantity):
    return run.estimate("precision", quantity).estimate


def serious(run):
    return [check.name for check in run["precision"].checks if check.serious and not check.passed]


def test_the_plan_is_the_cheapest_that_meets_the_margin_and_goes_into_the_calendar(plan, tmp_path, fish):
    pd.DataFrame({"site": range(80)}).to_csv(tmp_path / "sites.csv", index=False)
    run = plan(f"target_margin = 0.07\n{SCHEDULE}", write=True, language="es")
    site, trip, one = (
        run.estimate("precision", "variance_component", stage=s).estimate for s in ("site", "trip", "fish")
    )
    n, m, k = np.mgrid[5:81, 1:21, 1:61]
    landed = fish.groupby("site")["raising"].sum()
    evenness = (landed**2).mean() ** 2 / (landed**4).mean()
    margins = t.ppf(0.975, evenness * np.arange(4, 80))[:, None, None] * np.sqrt((site + (trip + one / k) / m) / n)
    assert found(run, "planned_cost") == pytest.approx((n * (150 + m * (20 + 0.2 * k)))[margins <= 0.07].min())
    sites, trips, measured = run["precision"].output.sizes[""]
    visits = run["schedule"].output
    assert (len(visits), set(visits["trips"]), set(visits["fish"])) == (sites, {trips}, {measured})
    assert found(run, "simulated_se") == pytest.approx(found(run, "planned_se"), rel=0.15)
    assert {"curves.png", "frontier.png"} <= {path.name for path in (tmp_path / "results" / "precision").iterdir()}


def test_a_plan_like_the_pilot_promises_the_error_that_the_pilots_bootstrap_has(plan):
    run = plan("budget = 4500\nmin_sizes = [20, 3, 25]\nquantity = 'F/M'")
    assert run["precision"].output.sizes[""] == (20, 3, 25)
    promised = run.estimate("precision", "planned_se")
    assert promised.estimate == pytest.approx(run.estimate("precision", "f_over_m").se, rel=0.1)
    assert promised.lower < promised.estimate < promised.upper < 2 * promised.estimate


def test_simulated_verdicts_are_right_as_often_as_planned(plan):
    run = plan("target_probability = 0.8\nassumed_value = 0.32", linf="{ value = 60, se = 0.5 }")
    assert found(run, "planned_probability") == pytest.approx(0.8, abs=0.01)
    assert found(run, "simulated_probability") == pytest.approx(0.8, abs=0.07)


def test_life_history_can_put_the_target_out_of_reach(plan):
    run = plan("target_se = 0.02\nassessment = 'mortality'", linf="{ value = 60, se = 3 }")
    assert found(run, "life_history_se") > 0.02
    assert serious(run) == ["Target"]
    assert run["precision"].findings[0].startswith("No sampling can reach the target")
    assert "linf" in run["precision"].findings[0]
    assert found(run, "planned_margin") == pytest.approx(1.1 * 1.96 * found(run, "life_history_se"), rel=0.02)


def test_a_budget_too_small_for_the_target_is_spent_and_reported(plan):
    run = plan("quantity = 'harvest_rate'\ntarget_cv = 0.02\nbudget = 4000")
    assert 3900 < found(run, "planned_cost") <= 4000
    assert serious(run) == ["Budget"]


def test_a_loose_target_still_measures_enough_fish_for_a_verdict(plan):
    assert plan("target_se = 0.5\nassessment = 'mortality'")["precision"].output.totals[-1] >= 100


def test_the_studys_own_sample_and_assessment_serve_as_the_pilot(plan):
    keys, options = "budget = 5000\nassessment = 'mortality'\n", "z_method = 'beverton_holt'\nlc = 34\n"
    own = plan(f"{keys}[precision.mortality]\n{options}[estimate]\nfile = 'pilot.csv'")
    shared = plan(f"{keys}[estimate]\n{PILOT}[mortality]\n{options}", pilot="")
    assert [each.name for each in own.chapters] == ["precision", "estimate"]
    assert found(shared, "expected_value") == pytest.approx(shared.estimate("mortality", "harvest_rate").estimate)
    for quantity in ("expected_value", "planned_se"):
        assert found(own, quantity) == pytest.approx(found(shared, quantity), rel=0.01)


def test_strata_share_the_sites_by_their_weight_and_reach_the_calendar(plan, fish, tmp_path):
    frame = pd.DataFrame({"site": range(80), "stratum": ["north", "south"] * 40})
    frame.to_csv(tmp_path / "sites.csv", index=False)
    weights = "by_stratum.north.weight = 3\nby_stratum.south.weight = 1\n"
    data = fish.assign(stratum=np.where(fish.index < 750, "south", "north"))
    run = plan(f"budget = 6000\nassessment = 'mortality'\n{weights}{SCHEDULE}", data=data)
    sites = {name: sizes[0] for name, sizes in run["precision"].output.sizes.items()}
    assert sites["north"] / sites["south"] == pytest.approx(3, abs=0.5)
    assert run["schedule"].output.groupby("stratum").size().to_dict() == sites


@pytest.mark.parametrize(
    ("keys", "options", "message"),
    [
        ("", {}, "Give a budget"),
        ("target_margin = 5", {}, "is a fraction"),
        ("target_cv = 0.1\ntarget_se = 0.1", {}, "only one"),
        ("budget = 1\nquantity = 'spr'\nassessment = 'mortality'", {}, "does not estimate"),
        ("target_probability = 0.8\nquantity = 'harvest_rate'", {}, "Give reference"),
        ("budget = 5000", {"pilot": ""}, "pilot with lengths"),
        ("budget = 5000\nstages = ['site', 'fish']\nassessment = 'mortality'", {}, "one value for each stage"),
        ("budget = 5000\nby_stratum.east.weight = 1\nassessment = 'mortality'", {}, "strata is needed for by_stratum"),
        ("budget = 50\nassessment = 'mortality'", {}, "smallest plan"),
        ("budget = 5000\nassessment = 'mortality'", {"m": 3}, "no fishing"),
    ],
)
def test_what_cannot_be_planned_is_explained(plan, keys, options, message):
    with pytest.raises(InputError, match=message):
        plan(keys, **options)


def test_each_stock_has_its_plan_and_the_calendar_follows_the_costliest_or_the_one_named(plan, tmp_path, fish):
    pd.DataFrame({"site": range(80)}).to_csv(tmp_path / "sites.csv", index=False)
    both = pd.concat([fish.assign(species="A"), fish.assign(species="B")])
    keys = f"target_margin = 0.1\n[precision.stocks.B]\ntarget_margin = 0.07\n{SCHEDULE}"
    run = plan(keys, data=both)
    plans = {name: chapter.output for name, chapter in run["precision"].stocks.items()}
    assert plans["A"] == plan("target_margin = 0.1")["precision"].output
    assert run.estimate("schedule", "sites").estimate == plans["B"].totals[0] > plans["A"].totals[0]
    named = plan(f"{keys}stock = 'a'", data=both)
    assert named.estimate("schedule", "sites").estimate == plans["A"].totals[0]
    assert any(check.detail.endswith("stage: B.") for check in named["schedule"].checks)


def test_the_plan_is_for_the_gear_and_sex_that_the_assessment_judges(plan, fish):
    rng, length = np.random.default_rng(1), fish.filter(like="length").columns[0]
    sex, gear = rng.choice(["F", "M"], len(fish), p=[0.6, 0.4]), np.where(fish["site"] % 5, "line", "seine")
    mixed = fish.assign(sex=np.where(rng.random(len(fish)) < 0.4, "", sex), gear=gear)
    mixed[length] *= np.where(sex == "M", 0.8, 1) * np.where(gear == "seine", 0.7, 1)
    run = plan("budget = 4500", data=mixed)
    assert found(run, "expected_value") == pytest.approx(found(run, "spr"), rel=0.02)
    assert "judges (line and females)" in " ".join(run["precision"].findings).replace(",", " and")


@pytest.mark.parametrize(("reference", "said"), [("", True), ("reference = 0.5", False)])
def test_a_plan_for_a_healthy_stock_says_what_more_the_verdict_asks(plan, reference, said):
    run = plan(f"budget = 4500\nassumed_value = 0.6\n{reference}")
    assert ("wholly above 0.5" in " ".join(run["precision"].findings)) == said
