"""`catch_at_length` and `ancor` from study files."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from assessment.catch_at_length.analysis import CATCH_AT_LENGTH
from assessment.catch_at_length.checks import variant_check
from assessment.catch_at_length.preparation import prepare
from assessment.catch_at_length.settings import CatchAtLengthSettings
from fieldkit.core.errors import InputError
from fieldkit.data.life_history import LifeHistory, Species
from fieldkit.data.series import AbundanceIndex, CatchSeries
from fieldkit.lengths import LengthFrequencies
from fieldkit.study import Check, Context
from tests.assessment.catch_at_length import simulator

LOCO = Path(__file__).parents[3] / "examples/loco"
NAME = "catch_at_length"
SPECIES = '[species]\nlength_unit = "mm"\nlinf = 176\nk = 0.123\nm = 0.143\nlw_a = 0.001487\nlw_b = 2.627\n'
FILE = 'file = "catch.csv"\nlabels = "lower"\nunequal_classes = true\n'
CATCH, SEASONS = pd.read_csv(LOCO / "catch.csv"), pd.read_csv(LOCO / "seasons.csv")
F_1996 = 0.49407  # from a separate implementation


def long(years, lengths, numbers):
    cells = pd.MultiIndex.from_product([years, lengths], names=["year", "length_mm"])
    return pd.DataFrame({"catch_number": np.ravel(numbers)}, cells).reset_index()


@pytest.fixture
def run(run_study, tmp_path):
    def run(keys="index_weight = 3.4", catch=CATCH, seasons=SEASONS, source=FILE, before=SPECIES, **options):
        catch.to_csv(tmp_path / "catch.csv", index=False)
        seasons.to_csv(tmp_path / "seasons.csv", index=False)
        table = f'[{NAME}]\n{source}seasons = "seasons.csv"\ncompare_variants = false\nstarts = 2\n{keys}\n'
        return run_study(before + table, **options)

    return run


def series(done, quantity="f"):
    rows = done[NAME].estimates
    return rows.loc[rows["quantity"] == quantity, "estimate"].to_numpy()


def failures(done, serious=False):
    return {c.name: c for c in done[NAME].checks if not c.passed and (c.serious or not serious)}


def test_the_loco_example_reaches_a_quota(run_study):
    done = run_study(LOCO / "study.toml")
    assert set(failures(done)) == {"Sampling design"}
    assert done[NAME].table("uncertainty")["life_history"].tolist() == [0, 0]
    assert done.estimate(NAME, "f", year=1996).estimate == pytest.approx(F_1996, 1e-3)
    assert done.estimate(NAME, "recruits", year=1995).se == pytest.approx(4_261_651, 1e-3)
    assert done.estimate(NAME, "f", year=1996, method="bootstrap").se == pytest.approx(0.24, 0.25)
    variants = done[NAME].table("variants")
    assert variants["status"].tolist() == ["absurd_f", "sound", "absurd_f", *["sound"] * 4]
    assert variants["mse"][4:].tolist() == pytest.approx([0.244225] * 3, 1e-4)
    stock, f = done[NAME].output.stock, done.estimate("advice", "f_01").estimate
    z = f * stock.selectivity[0] + 0.143
    quota = done.estimate("advice", "tac")
    assert quota.lower < quota.estimate == pytest.approx(stock.numbers[0] @ ((z - 0.143) / z * (1 - np.exp(-z))))


def test_an_error_of_growth_that_is_not_carried_is_named(run):
    species = SPECIES.replace("176", "{ value = 176, se = 5 }").replace("0.143", "{ value = 0.143, se = 0.02 }")
    done = run(before=species, seasons=SEASONS.assign(effective_size=200))
    assert set(failures(done)) == {"Errors of the life history"}
    assert "error of linf, and" in failures(done)["Errors of the life history"].detail
    table = done[NAME].table("uncertainty")
    assert table["life_history"][0] > 0 and table["model"].isna().all()
    assert "was not assessed" in done[NAME].findings[-1]


def test_macrozone_1_gets_a_sound_fit_where_the_source_printed_f_29_67(run):
    """Annex 6, Table 2 of the loco report; a few digits are doubtful in the scan."""
    numbers = [
        [57850, 74657, 32565, 11929, 3513, 943, 190, 68, 8],
        [13389, 48914, 32867, 13889, 5103, 1901, 632, 259, 52],
        [7570, 52928, 48711, 22835, 8664, 3335, 1192, 474, 120],
        [32769, 201674, 196351, 97887, 45550, 19247, 6959, 2028, 378],
    ]
    catch = long(SEASONS["year"], [88, 97, 105, 112, 118, 124, 128, 132, 135], numbers)
    seasons = SEASONS.assign(season_fraction=[0.014, 0.1973, 0.225, 0.225], cpue=[29.57, 27.12, 22.61, 46.34])
    done = run("index_weight = 3.6745", catch, seasons, before="[species]\nm = 0.168\n")
    assert series(done) == pytest.approx([0.24, 0.18, 0.14, 0.42], abs=0.006)
    assert not failures(done, serious=True) and set(failures(done)) >= {"Precision", "Fit to CPUE"}
    assert any("range was held" in text for text in done[NAME].assumptions)


def test_an_absurd_f_is_never_a_plain_result(run):
    done = run("variant = 1")
    assert {"Fishing mortality", "Parameter bounds"} <= set(failures(done, serious=True))
    assert "do not use" in done[NAME].findings[0] and not done[NAME].output.stock.sound


def test_an_equilibrium_that_contradicts_the_data_is_a_serious_failure(run):
    done = run(
        'model = "ast"\nvariant = 4\nplus_length = 159',
        pd.read_csv(LOCO / "catch_3mm.csv"),
        source='file = "catch.csv"\n',
    )
    assert "Fit to CPUE" in failures(done, serious=True)
    variants = pd.DataFrame(
        {
            "variant": [1, 4, 7],
            "status": ["absurd_f", "sound", "sound"],
            "aic": [100, 219, 194],
            "last_abundance": [4, 88, 36],
        }
    )
    check = variant_check(variants, 4)
    assert not check.passed and check.serious and check.next_step == "Use variant = 7."
    assert variant_check(variants, 7).passed


def test_act_is_near_the_published_fit_and_says_what_is_wrong_with_it(run):
    done = run('model = "act"')
    assert 'selectivity = "logistic"' in failures(done)["Selectivity parameters"].next_step
    assert "Negative cohorts" in failures(done)
    done = run('model = "act"\nselectivity = "logistic"')
    assert not failures(done, serious=True)
    assert series(done, "recruits")[0] == pytest.approx(14_556_056, 0.02)
    assert series(done) == pytest.approx([1.333, 1.418, 0.457, 0.211], 0.03)


def test_ast_on_loco_matches_a_separate_implementation(run):
    keys = 'model = "ast"\nages = [6, 18]\nplus_length = 159\nlength_sd = "constant"\nindex_weight = 3.4'
    done = run(keys, pd.read_csv(LOCO / "catch_3mm.csv"), source='file = "catch.csv"\n')
    assert series(done, "vulnerable_abundance") == pytest.approx([21_047_400, 13_178_700, 6_264_700, 7_252_700], 1e-3)
    assert "age 18" in failures(done)["Parameter bounds"].detail


def test_regular_classes_are_regrouped_and_keep_their_total(run):
    catch = pd.read_csv(LOCO / "catch_3mm.csv")
    done = run("first_length = 88\nprecision = 2\nmoving_average = 3", catch, source='file = "catch.csv"\n')
    table = done[NAME].table("catch")
    assert table["lower_length"].round().unique().tolist() == CATCH["length_mm"].unique().tolist()
    assert table.groupby("year")["observed"].sum().tolist() == pytest.approx(
        catch.groupby("year")["catch_number"].sum().tolist()
    )


def test_a_year_without_cpue(run):
    done = run(seasons=SEASONS.assign(cpue=SEASONS["cpue"].where(SEASONS["year"] != 1994)))
    assert done.estimate(NAME, "observations").estimate == 63 and not failures(done, serious=True)
    assert series(done)[-1] == pytest.approx(F_1996, 0.05)


def test_zero_catches_and_catches_in_thousands(run):
    catch = CATCH.assign(catch_number=CATCH["catch_number"].mask(CATCH["catch_number"] < 40, 0))
    animals = run(catch=catch)
    assert series(animals)[0] == pytest.approx(0.878, 0.15) and "Empty classes" in failures(animals)
    thousands = catch.assign(catch_number=catch["catch_number"] / 1000)
    unstated, stated = run(catch=thousands), run("index_weight = 3.4\nnumber_unit = 1000", thousands)
    assert series(unstated) == pytest.approx(series(animals), 1e-3) and "Unit of the catches" in failures(unstated)
    assert series(stated, "abundance") == pytest.approx(series(animals, "abundance"), 1e-3)


def test_the_error_of_m_and_the_draws_for_advice(run):
    exact, unsure = run(), run(before=SPECIES.replace("m = 0.143", "m = { value = 0.143, se = 0.08 }"))
    higher = run(before=SPECIES.replace("m = 0.143", "m = 0.151"))
    narrow, wide, moved = (done.estimate(NAME, "abundance", year=1993) for done in (exact, unsure, higher))
    assert wide.estimate == pytest.approx(narrow.estimate)
    assert np.sqrt(wide.se**2 - narrow.se**2) == pytest.approx(10 * (moved.estimate - narrow.estimate), 0.1)
    stock, wide = unsure[NAME].output.stock, unsure.estimate(NAME, "next_vulnerable_abundance")
    drawn = np.quantile((stock.numbers * stock.selectivity).sum(axis=1), [0.025, 0.975])
    assert drawn == pytest.approx([wide.lower, wide.upper], 0.12)


def test_raised_samples_with_a_closed_and_an_unsampled_season(run):
    f = [0.3, 0.6, 1e-12, 0.7, 0.4, 0.3, 0.5, 0.45]
    true = simulator.fishery("actg 7", f)
    totals, measured = true.catch.sum(axis=1), [0, 1, 3, 5, 6, 7]
    catch = long(simulator.YEARS[measured], true.edges[:-1], (1e6 * true.catch / totals[:, None])[measured])
    seasons = pd.DataFrame(
        {"año": simulator.YEARS, "phi": 0.2, "cpue": true.indices["cpue"], "catch_number": totals.round()}
    )
    done = run("peels = 0", catch, seasons, source="", before=f"{SPECIES}[lengths]\n{FILE}")
    assert series(done) == pytest.approx(f, abs=0.005)


def test_compositions_weights_and_index_come_from_earlier_analyses(tmp_path):
    true, sizes = simulator.fishery("actg 7"), np.array([20.0, 180] * 4)
    edges = np.append(true.edges[:-1], true.edges[-2] + 3)
    samples = pd.DataFrame({"year": simulator.YEARS})
    lengths = LengthFrequencies(edges, true.catch / 1000, samples, np.full(8, 1e5), "mm", effective_size=sizes)
    weights = 0.001487 * lengths.midpoints**2.627
    samples.assign(catch_t=true.catch @ weights / 1e6, season_fraction=0.2).to_csv(tmp_path / "s.csv", index=False)
    index = samples.assign(index=true.indices["cpue"].to_numpy(), cv=[0.1, 0.2] * 4)
    species = LifeHistory(Species(length_unit="mm", m=0.143, lw_a=0.001487, lw_b=2.627), {})
    context = Context(NAME, tmp_path, 1, species, {"lengths": lengths, "cpue_index": AbundanceIndex(index)})
    result = CATCH_AT_LENGTH.run(CatchAtLengthSettings(seasons="s.csv", compare_variants=False, peels=0), context)
    rows = result.estimates.frame()
    assert rows["estimate"][rows["quantity"] == "abundance"].tolist() == pytest.approx(true.truth["abundance"], 0.01)
    weight = next(table.frame["weight"] for table in result.tables if table.name == "indices")
    assert weight[0] / weight[1] == pytest.approx(np.log1p(0.2**2) / np.log1p(0.1**2))
    assert "cpue_index" in str(result.assumptions) and "from 20 to 180" in str(result.assumptions)


def test_samples_are_raised_to_the_studys_catch_and_share_its_doubts(tmp_path):
    true = simulator.fishery("actg 7")
    years = pd.DataFrame({"year": simulator.YEARS})
    edges = np.append(true.edges[:-1], true.edges[-2] + 3)
    lengths = LengthFrequencies(edges, true.catch / 1000, years, np.full(8, 1e5), "mm", relative=True)
    catches = CatchSeries(years.assign(catch_t=true.catch @ (0.001487 * lengths.midpoints**2.627) / 1e6))
    species = LifeHistory(Species(length_unit="mm", m=0.143, lw_a=0.001487, lw_b=2.627), {})
    doubts = {name: [Check("Trips", False, "Too few trips.", serious=True)] for name in ("landings", "growth")}
    context = Context(NAME, tmp_path, 1, species, {"lengths": lengths, "landings": catches}, doubts=doubts)
    prepared = prepare(CatchAtLengthSettings(), context)
    assert prepared.catches.totals == pytest.approx(true.catch.sum(axis=1))
    serious = [check.detail for check in prepared.checks if check.serious and not check.passed]
    assert serious == ["[landings] failed a serious check: Too few trips."]  # nothing came from [growth]


def test_astv_with_every_diagnostic_in_spanish(run, tmp_path):
    true = simulator.fishery("astv ramp")
    seen = true.observed(np.random.default_rng(1), sd=0.1)
    seasons = (
        pd.DataFrame({name: index.values for name, index in seen.indices.items()}).rename_axis("year").reset_index()
    )
    keys = 'model = "astv"\nselectivity = "ramp"\nself_test = 30\nprofile = true\npeels = 2'
    done = run(keys, long(seen.years, seen.edges[:-1], seen.numbers.round()), seasons, write=True, language="es")
    assert not failures(done, serious=True) and "Al inicio de 2008" in done[NAME].findings[0]
    profiled, delta = done.estimate(NAME, "f", year=2008, method="profile"), done.estimate(NAME, "f", year=2008)
    assert profiled.lower < 0.45 < profiled.upper == pytest.approx(delta.upper, 0.05)
    assert abs(done.estimate(NAME, "mohn_rho", variable="f").estimate) < 0.15
    assert done[NAME].table("self_test")["coverage"].mean() > 0.88
    assert len(list((tmp_path / "results" / NAME).glob("*.png"))) == 6


def test_ancor_smooths_the_compositions_for_the_model(run):
    sites = pd.concat([CATCH.assign(caleta=name, catch_number=CATCH["catch_number"] / 2) for name in "AB"])
    done = run(
        catch=sites,
        source="",
        before=f'{SPECIES}[ancor]\n{FILE}by = ["caleta"]\nfactors = 3\n',
        seasons=SEASONS.assign(catch_number=CATCH.groupby("year")["catch_number"].sum().to_numpy()),
    )
    assert done["ancor"].table("smoothed")["count"].sum() == pytest.approx(CATCH["catch_number"].sum())
    assert series(done)[-1] == pytest.approx(F_1996, 1e-3)  # three factors hold all that four years differ in


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seasons": SEASONS.assign(cpue=[226, 0, 95, 91])}, 'row 3, column "cpue".*blank'),
        ({"seasons": SEASONS.assign(season_fraction=[14, 72, 82, 82])}, 'row 2, column "season_fraction"'),
        ({"seasons": SEASONS.assign(year=[1993, 1993, 1995, 1996])}, "this year has an earlier row"),
        ({"seasons": SEASONS[1:]}, "no season_fraction for 1993"),
        ({"seasons": SEASONS.assign(captura=5000)}, "catch_t, catch_kg or catch_number"),
        ({"seasons": SEASONS.assign(catch_t=[5000, None, 900, 800])}, "but not of 1994"),
        ({"catch": CATCH[CATCH["year"] != 1994]}, "no lengths for 1994"),
        ({"catch": CATCH[CATCH["year"] == 1994]}, "two seasons or more"),
        ({"catch": CATCH.drop(columns="year")}, "needs its year"),
        ({"source": "", "before": f"{SPECIES}[lengths]\n{FILE}"}, "needs the whole catch"),
        ({"keys": "ages = [6, 18]"}, "ages is only for these models: ast"),
        ({"keys": 'selectivity = "ramp"'}, "one of: logistic"),
        ({"keys": 'model = "ast"\nages = [40, 60]'}, "does not suit the lengths"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(run, changes, message):
    with pytest.raises(InputError, match=message):
        run(**changes)


def simulated(true, rng=None):
    return long(simulator.YEARS, true.edges[:-1], true.observed(rng).numbers.round())


def simulated_seasons(true):
    return pd.DataFrame(
        {"year": simulator.YEARS, "season_fraction": simulator.PHI, "cpue": true.indices["cpue"].to_numpy()}
    )


def test_actgs_ogive_is_half_a_class_up_and_a_constraint_has_no_interval(run):
    true = simulator.fishery("actg 6")
    done = run("variant = 6\npeels = 0", simulated(true), simulated_seasons(true))
    half = np.interp(simulator.L50, true.edges[:-1], np.diff(true.edges) / 2)
    l50, curve = done.estimate(NAME, "retention_l50").estimate, done[NAME].output.stock.length_selectivity
    assert l50 == pytest.approx(simulator.L50 + half, 1e-4)
    assert np.interp(l50, curve.lengths, curve.selected) == pytest.approx(0.5, 0.01)
    assert np.isnan(done.estimate(NAME, "historical_f").upper)


def test_a_quotas_interval_spans_the_quotas_at_other_m(run):
    true = simulator.fishery("actg 7")

    def quota(m):
        species = SPECIES.replace("0.143", m)
        done = run("peels = 0\nindex_weight = 1\n[advice]", simulated(true), simulated_seasons(true), before=species)
        return done.estimate("advice", "tac_t", reference="f_01")

    assert quota("{ value = 0.143, se = 0.0143 }").upper == pytest.approx(quota("0.174").estimate, 0.04)


def test_one_absurd_cell_is_named(run):
    slip = CATCH.assign(catch_number=CATCH["catch_number"] * np.where(CATCH.index == 20, 100, 1))
    done = run(catch=slip, before=f"{SPECIES}[ancor]\n{FILE}")
    for name in (NAME, "ancor"):
        assert any(c.serious and not c.passed and "In 1994" in c.detail for c in done[name].checks)
