import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fieldkit.core.errors import InputError

COSTS = "costs = [120, 15, 0.2]\n"
PILOT = '[design]\nfile = "pilot.csv"\n' + COSTS
STATED = "[design]\nvariance_components = [4, 5, 25]\n" + COSTS


def population(rng, shape):
    site, trip, fish = (rng.normal(size=shape[: k + 1] + (1,) * (2 - k)) for k in range(3))
    return 40 + 2 * site + 2.2 * trip + 5 * fish


@pytest.fixture
def pilot(tmp_path):
    def write(shape=(8, 4, 10), change=lambda frame: frame):
        lengths = population(np.random.default_rng(2), shape)
        site, trip, _fish = np.indices(shape).reshape(3, -1)
        frame = change(pd.DataFrame({"Caleta": site, "Viaje": trip, "Talla (cm)": lengths.ravel()}))
        frame.to_csv(tmp_path / "pilot.csv", index=False)
        return lengths

    return write


def value(run, quantity, **keys):
    return run.estimate("design", quantity, **keys).estimate


def failures(run):
    return {check.name: check for check in run["design"].checks if not check.passed}


def test_the_closing_sentence(run_study):
    run = run_study("[design]\nvariance_components = [0.002, 0.004, 0.054]\ncosts = [5250, 725, 3]\nbudget = 60000")
    assert run["design"].findings == (
        "Sample 7 sites, 4 trips per site and 35 fish per trip (980 fish in all), at a cost of 59,990, to estimate "
        "the mean with a standard error of 0.022 (±0.0538 with 95 % confidence).",
    )


def test_a_pilot_in_spanish_with_its_figures(run_study, pilot, tmp_path):
    pilot()
    run = run_study(PILOT + "target_cv = 0.02\nmax_sizes = { trip = 2 }", write=True, language="es")
    assert value(run, "planned_cv") <= 0.02
    assert value(run, "planned_size", stage="trip") == 2
    assert "2 viajes por sitio" in run["design"].findings[0]
    assert (tmp_path / "results/design/curves.png").exists()


@pytest.mark.parametrize(("shape", "budget"), [((12, 6, 40), 1200), ((100, 8, 30), 2500)])
def test_programmes_that_follow_the_plan_reach_its_variance(run_study, pilot, shape, budget):
    # The pilot is a census, so that the promise is tested and not the luck of a small pilot.
    lengths = pilot(shape)
    run = run_study(PILOT + f"budget = {budget}\npopulation_sizes = {list(shape)}")
    rng, times = np.random.default_rng(1), 3000
    n, m, o = run["design"].output.sizes[""]
    sites = rng.random((times, shape[0])).argsort()[:, :n]
    trips = rng.random((times, n, shape[1])).argsort()[..., :m]
    fish = rng.permuted(lengths[sites[..., None], trips], axis=-1)[..., :o]
    assert fish.mean(axis=(1, 2, 3)).var() == pytest.approx(value(run, "planned_variance"), rel=0.1)


def test_sample_size_for_a_proportion_and_a_total(run_study):
    one = '[design]\nstages = ["trip"]\n'
    run = run_study(one + 'statistic = "proportion"\nmean = 0.5\ntarget_margin = 0.05')
    assert value(run, "planned_size") == 387  # the textbook's 385, with t for z
    assert value(run, "optimal_size") == pytest.approx(386.6, abs=0.05)
    one += "variance_components = [400]\npopulation_sizes = [500]\nmean = 50\n"
    total = run_study(one + 'statistic = "total"\ntarget_margin = 2500')
    assert value(total, "expected_value") == 25_000
    assert value(total, "planned_size") == value(run_study(one + "target_relative_margin = 0.1"), "planned_size") == 57


def test_logs_and_the_share_below_a_length(run_study, pilot):
    lengths = pilot()
    logs = run_study(PILOT + "log = true")
    assert value(logs, "variance_component", stage="fish") == pytest.approx(np.log(lengths).var(axis=2, ddof=1).mean())
    small = run_study(PILOT + "below = 36\ntarget_se = 0.05")
    assert value(small, "expected_value") == pytest.approx((lengths < 36).mean())


def test_one_plan_meets_every_target(run_study):
    run = run_study(
        "[design]\nvariance_components = { hake = [9, 1, 4], bream = [0.1, 2, 90] }\nmean = { hake = 50, bream = 20 }\n"
        "target_cv = { hake = 0.03, bream = 0.02 }\n" + COSTS
    )
    assert value(run, "planned_cv", variable="hake") <= 0.03
    assert value(run, "planned_cv", variable="bream") <= 0.02


def test_a_species_in_half_the_sites_needs_twice_the_sites(run_study, pilot):
    pilot(change=lambda f: pd.concat([f.assign(Especie="a"), f.assign(Especie="b", Caleta=f.Caleta + 8)]))
    fixed = "target_se = 0.1\nmin_sizes = [2, 3, 9]\nmax_sizes = { trip = 3, fish = 9 }\n"
    both, alone = run_study(PILOT + fixed + 'by = "species"'), run_study(PILOT + fixed + 'where = { Especie = "a" }')
    for quantity in ("planned_size", "planned_cost"):
        keys = {"stage": "site"} if quantity == "planned_size" else {}
        assert value(both, quantity, **keys) == pytest.approx(2 * value(alone, quantity, **keys), rel=0.005)


def test_strata_whose_site_numbers_restart(run_study, pilot):
    def three_strata(frame):
        doubled = frame.assign(Estrato="S", **{"Talla (cm)": 2 * frame["Talla (cm)"]})
        return pd.concat([frame.assign(Estrato="N"), doubled, frame[frame.Caleta == 0].assign(Estrato="Isla")])

    pilot(change=three_strata)
    run = run_study(
        PILOT + 'strata = "stratum"\nbudget = 12000\nallocation = "Neyman"\n'
        "by_stratum = { N.weight = 10, S.weight = 10, Isla = { weight = 1, population_sizes = [1] } }"
    )
    north, south = (value(run, "variance_component", stage="site", stratum=name) for name in "NS")
    assert south == pytest.approx(4 * north)
    sites = {name: sizes[0] for name, sizes in run["design"].output.sizes.items()}
    assert sites["Isla"] == 1
    assert sites["S"] == pytest.approx(2 * sites["N"], abs=1)
    assert "Isla" in failures(run)["Strata of the pilot"].detail
    assert len(run["design"].table("allocations")) == 3


def test_a_budget_too_small_for_the_target_is_serious(run_study):
    assert failures(run_study(STATED + "target_se = 0.3\nbudget = 1000"))["Budget"].serious
    assert value(run_study(STATED + "target_se = 1\nbudget = 9000"), "planned_cost") < 1500


def test_one_site_only_if_allowed(run_study):
    run = run_study(STATED + "budget = 200\nmin_sizes = { site = 1 }")
    assert value(run, "planned_size", stage="site") == 1
    assert "Variance of the results" in failures(run)


def test_frequencies_count_zeros_count_and_blanks_are_reported(run_study, tmp_path):
    (tmp_path / "trips.csv").write_text("captura_kg,frecuencia\n0,2\n9,1\nNA,1\n")
    run = run_study('[design]\nfile = "trips.csv"\nstages = ["trip"]\nvariable = "catch_kg"')
    assert value(run, "variance_component") == pytest.approx(27)
    assert "Empty cells" in failures(run)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (STATED + "target_cv = 5", "write 0.05"),
        (STATED + "target_cv = 0.05", "Give mean"),
        (STATED + "target_se = 1\ntarget_cv = 0.1", "only one of"),
        (STATED + 'budget = 900\nstages = ["site", "trip"]', "one value for each stage"),
        (STATED + "budget = 900\nmax_sizes = { trips = 3 }", 'Did you mean "trip"'),
        (STATED + "budget = 900\npopulation_sizes = [0.2]", "not sampling fractions"),
        (STATED + 'budget = 900\nstatistic = "total"', "needs population_sizes"),
        (STATED + "budget = 900\nby_stratum = { a.weight = 1, b = {} }", "every stratum its weight"),
        (PILOT + 'statistic = "proportion"', "row 2.*from 0 to 1"),
        ('[design]\nfile = "pilot.csv"\nstages = ["site", "trip"]', "row 3.*several rows"),
    ],
)
def test_refusals(run_study, pilot, study, message):
    pilot()
    with pytest.raises(InputError, match=message):
        run_study(study)


def test_repeating_the_pilot_has_the_chi_square_limits_of_its_top_mean_square(run_study, pilot):
    # With sites this far apart, no plausible site component is cut at zero.
    lengths = pilot(change=lambda frame: frame.assign(**{"Talla (cm)": frame["Talla (cm)"] + 4 * frame["Caleta"]}))
    variance = (lengths.mean(axis=(1, 2)) + 4 * np.arange(8)).var(ddof=1) / 8
    run = run_study(PILOT + "budget = 9000\nmin_sizes = [8, 4, 10]\nmax_sizes = [8, 4, 10]")
    found = run.estimate("design", "planned_variance")[["estimate", "lower", "upper"]].tolist()
    assert found == pytest.approx([variance, *(7 * variance / stats.chi2.ppf([0.975, 0.025], 7))])


def test_the_limits_stay_in_reach_when_a_component_is_zero(run_study, pilot):
    def alike(frame):
        return frame.assign(
            **{"Talla (cm)": frame.groupby("Caleta")["Talla (cm)"].transform(lambda x: x - x.mean() + 40)}
        )

    pilot(change=alike)
    run = run_study(PILOT + "budget = 20000\nmin_sizes = { site = 8 }\nmax_sizes = { site = 8 }")
    error = run.estimate("design", "planned_se")
    assert value(run, "variance_component", stage="site") == 0
    # No wider than if the whole of the trips' mean square lay among the sites; Satterthwaite's limit is.
    trip, fish = (value(run, "variance_component", stage=stage) for stage in ("trip", "fish"))
    widest = np.sqrt((trip / 4 + fish / 40) * 7 / stats.chi2.ppf(0.025, 7) / 8)
    assert error.lower < error.estimate < error.upper < widest


def test_mixed_species_are_pointed_out(run_study, pilot):
    pilot(change=lambda frame: frame.assign(Especie=frame.Viaje % 2))
    assert "Several species" in failures(run_study(PILOT))
