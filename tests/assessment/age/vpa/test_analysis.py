from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fieldkit import InputError
from tests.assessment.age.simulated_cohorts import long_table, simulate

TRUTH = simulate(years=10, ages=7)
YEARS = 2001 + np.arange(10)
STUDY = '[species]\nm = 0.3\n[vpa]\nfile = "catch.csv"\noldest_ages = 2\npeels = 0\n'


@pytest.fixture(autouse=True)
def _files(tmp_path):
    long_table(catch_number=TRUTH.catch, weight_g=1000 * TRUTH.weight).to_csv(tmp_path / "catch.csv", index=False)
    pd.DataFrame({"age": range(1, 8), "f": TRUTH.f[-1]}).to_csv(tmp_path / "f.csv", index=False)


def lowestoft(values, first_year=2001, layout=1, years=None):
    rows = "\n".join(" ".join(map(str, row)) for row in values)
    return (
        f"title\n1 2\n{first_year} {first_year + (years or len(values)) - 1}\n1 {values.shape[1]}\n{layout}\n{rows}\n"
    )


def recovers(run, scale=1):
    found = run.estimate("vpa", "abundance", year=2009, age=3).estimate
    return found * scale == pytest.approx(TRUTH.numbers[8, 2], rel=1e-5)


@pytest.mark.parametrize("layout", ["ages across", "years across", "from R"])
def test_wide_tables_read_like_the_long_one(run_study, tmp_path, layout):
    wide = pd.DataFrame(TRUTH.catch, pd.Index(YEARS, name="Año"), pd.Index(range(1, 8), name="Edad"))
    wide = {"ages across": wide.add_prefix("edad "), "years across": wide.T, "from R": wide.rename_axis(None)}[layout]
    wide.to_csv(tmp_path / "catch.csv", sep=";", decimal=",", encoding="cp1252")
    assert recovers(run_study(STUDY + 'terminal_f = "f.csv"'))


def test_lowestoft_files_with_biology_a_year_past_the_catch(run_study, tmp_path):
    (tmp_path / "catch.csv").write_text(lowestoft(TRUTH.catch / 1000))
    (tmp_path / "sw.dat").write_text(lowestoft(np.vstack([TRUTH.weight, 9 * TRUTH.weight[0]])))
    (tmp_path / "nm.dat").write_text(lowestoft(TRUTH.m[:1], layout=2, years=11))
    rows = "\n".join("2 " + " ".join(map(str, row)) for row in 2 * TRUTH.survey(0.25)[2:, :6])
    (tmp_path / "survey.dat").write_text(f"surveys\n101\nspring\n2003 2010\n1 1 0.25 0.25\n1 6\n{rows}\n")
    run = run_study(STUDY + 'index = "survey.dat"\nweights = "sw.dat"\nnatural_mortality = "nm.dat"')
    assert recovers(run, 1000)
    assert run.estimate("vpa", "biomass_t", year=2010).estimate == pytest.approx(
        TRUTH.numbers[-1] @ TRUTH.weight[-1] / 1e3
    )


@pytest.mark.parametrize("column", ["cpue", "effort"])
def test_tuning_on_a_yearly_series(run_study, tmp_path, column):
    pd.DataFrame({"year": YEARS, column: getattr(TRUTH, column)}).to_csv(tmp_path / "index.csv", index=False)
    run = run_study(STUDY.replace("peels = 0", "peels = 1") + 'index = "index.csv"')
    assert recovers(run)
    assert run.estimate("vpa", "mohn_rho", variable="biomass_t").estimate == pytest.approx(0, abs=1e-4)


def test_lengths_become_ages_through_a_key(run_study, tmp_path):
    # Each age spreads over two length classes; each year's key is its catch, scaled down.
    cells = long_table(count=TRUTH.catch)
    aged = pd.concat([cells.assign(length_cm=10 * cells["age"] + more, count=cells["count"] / 2) for more in (5, 15)])
    aged.assign(count=aged["count"] / 1e4).to_csv(tmp_path / "aged.csv", index=False)
    aged.groupby(["year", "length_cm"])["count"].sum().to_csv(tmp_path / "lengths.csv")
    study = STUDY.replace('file = "catch.csv"', 'age_length_key = "aged.csv"') + 'terminal_f = "f.csv"\n'
    assert recovers(run_study(study + '[lengths]\nfile = "lengths.csv"\nlabels = "midpoint"'))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table[table["year"] != 2004], "no catch at age in 2004"),
        (lambda table: table.drop(9), "2002/3"),
        (lambda table: pd.concat([table, table[:1]]), "row 72.*appear twice"),
        (lambda table: table.assign(catch_number=-table["catch_number"]), "row 2.*catch_number"),
    ],
)
def test_a_faulty_catch_table_is_refused(run_study, tmp_path, change, message):
    change(pd.read_csv(tmp_path / "catch.csv")).to_csv(tmp_path / "catch.csv", index=False)
    with pytest.raises(InputError, match=message):
        run_study(STUDY + "terminal_f = 0.4")


def test_a_short_lowestoft_row_names_its_line(run_study, tmp_path):
    (tmp_path / "catch.csv").write_text(lowestoft(TRUTH.catch).rsplit(" ", 1)[0])
    with pytest.raises(InputError, match=r"catch\.csv, line 15: 7 numbers"):
        run_study(STUDY + "terminal_f = 0.4")


def test_north_sea_cod_follows_sam(run_study, shared):
    files = {"file": "cn", "natural_mortality": "nm", "weights": "sw", "maturity": "mo", "index": "survey"}
    keys = "\n".join(f'{key} = "{shared.as_posix()}/public/north_sea_cod/{name}.dat"' for key, name in files.items())
    ours = run_study(f"[vpa]\n{keys}\nplus_group = true\npeels = 0\nreplicates = 0")["vpa"].estimates
    sam = pd.read_csv(shared / "public/north_sea_cod_sam_summary.csv")["ssb_t"].to_numpy()[:-1]
    ratio = ours.query("quantity == 'spawning_biomass_t'")["estimate"].to_numpy() / sam
    assert np.median(np.abs(ratio - 1)) < 0.15


def test_the_hake_example_reaches_a_quota_and_holds_its_truth(run_study):
    folder = Path(__file__).resolve().parents[4] / "examples/hake"
    run = run_study(folder / "study.toml", write=True, language="es")
    truth = pd.read_csv(folder / "truth.csv", comment="#").iloc[-1]
    for analysis in ("vpa", "vulnerability"):
        found = run.estimate(analysis, "biomass_t", year=truth["year"])
        assert found.lower < truth["biomass_t"] < found.upper
    quota = run.estimate("advice", "tac_t")
    assert 0 < quota.lower < quota.estimate < quota.upper


@pytest.mark.parametrize("analysis", ["vpa", "vulnerability"])
def test_the_error_of_m_gives_the_interval_that_other_values_of_m_give(run_study, tmp_path, analysis):
    pd.DataFrame({"year": YEARS, "effort": TRUTH.effort}).to_csv(tmp_path / "effort.csv", index=False)
    other = '[species]\nm = 0.3\n[vulnerability]\nfile = "catch.csv"\neffort = "effort.csv"'
    study = STUDY + 'index = "effort.csv"\nreplicates = 4000' if analysis == "vpa" else other

    def first_biomass(m):
        return run_study(study.replace("0.3", str(m))).estimate(analysis, "biomass_t", year=2001)

    unsure, factor = first_biomass("{ value = 0.3, se = 0.015 }"), np.exp(1.96 * 0.05)
    moved = np.log(first_biomass(0.3 * factor).estimate / first_biomass(0.3 / factor).estimate)
    own = first_biomass(0.3)
    assert unsure.estimate == pytest.approx(own.estimate)
    expected = np.hypot(moved, np.log(own.upper / own.lower))
    assert np.log(unsure.upper / unsure.lower) == pytest.approx(expected, 0.1)


def test_without_tuning_the_error_of_m_is_said_to_be_left_out(run_study):
    run = run_study(STUDY.replace("0.3", "{ value = 0.3, se = 0.05 }") + 'terminal_f = "f.csv"')
    assert any("standard error of m," in check.detail for check in run["vpa"].checks if not check.passed)
