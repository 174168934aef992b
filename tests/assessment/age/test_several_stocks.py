"""Each of several stocks gets the numbers that it gets alone."""

import numpy as np
import pandas as pd
import pytest

from fieldkit import InputError
from tests.assessment.age.catch_at_age.stocks import frames
from tests.assessment.age.simulated_cohorts import long_table, simulate
from tests.assessment.age.vpa.test_analysis import lowestoft
from tests.assessment.catch_at_length.test_analysis import CATCH, SEASONS

TRUTHS = {"Hake": simulate(1, years=10, ages=7), "Sardine": simulate(2, years=9, ages=6)}
M = "[species.stocks]\nHake.m = {0}\nSardine.m = {0}\n"


def cohort_tables(name):
    truth = TRUTHS[name]
    effort = pd.DataFrame({"year": 2001 + np.arange(len(truth.effort)), "effort": truth.effort})
    return {"catch": long_table(catch_number=truth.catch, weight_kg=truth.weight), "effort": effort}


def age_tables(name):
    tables = frames()
    if name == "Sardine":
        tables["landings"] = tables["landings"].assign(landings_t=lambda rows: 3 * rows["landings_t"]).iloc[1:]
    return tables


def length_tables(name):
    scale = 1 if name == "Hake" else 1 + (CATCH["year"] - 1993) / 10
    return {"catch": CATCH.assign(catch_number=CATCH["catch_number"] * scale), "seasons": SEASONS}


LENGTHS = 'file = "catch.csv"\nlabels = "lower"\nunequal_classes = true\n'
AGES = "".join(f'{name} = "{name}.csv"\n' for name in ("landings", "biology", "indices", "compositions"))
STUDIES = {
    "vpa": (
        cohort_tables,
        0.3,
        'file = "catch.csv"\nindex = "effort.csv"\noldest_ages = 2\nreplicates = 50\npeels = 0\n[advice]',
    ),
    "vulnerability": (cohort_tables, 0.3, 'file = "catch.csv"\neffort = "effort.csv"'),
    "catch_at_age": (age_tables, 0.8, f"{AGES}spawning_time = 0.2\nstarts = 1\npeels = 0\n"),
    "catch_at_length": (
        length_tables,
        0.143,
        f'{LENGTHS}seasons = "seasons.csv"\ncompare_variants = false\nstarts = 1',
    ),
    "ancor": (length_tables, 0.143, LENGTHS),
}


def write(folder, tables, names):
    for file in tables(names[0]):
        pd.concat(tables(name)[file].assign(species=name) for name in names).to_csv(folder / f"{file}.csv", index=False)


@pytest.mark.parametrize("analysis", STUDIES)
def test_a_stock_among_others_equals_that_stock_alone(run_study, tmp_path, analysis):
    tables, m, keys = STUDIES[analysis]
    write(tmp_path, tables, list(TRUTHS))
    both = run_study(f"{M.format(m)}[{analysis}]\n{keys}")
    for file, frame in tables("Sardine").items():
        frame.to_csv(tmp_path / f"{file}.csv", index=False)
    for chapter in run_study(f"[species]\nm = {m}\n[{analysis}]\n{keys}").chapters:
        hake, sardine = (both[chapter.name].stocks[name].estimates.drop(columns="stock") for name in TRUTHS)
        pd.testing.assert_frame_equal(sardine, chapter.estimates)
        assert not hake.equals(sardine)


def test_wide_tables_and_lowestoft_files_serve_their_own_stocks(run_study, tmp_path):
    wide = pd.concat(
        pd.DataFrame(t.catch, pd.RangeIndex(2001, 2001 + len(t.f), name="year"), range(1, t.f.shape[1] + 1)).assign(
            species=name
        )
        for name, t in TRUTHS.items()
    )
    wide.to_csv(tmp_path / "wide.csv")
    study, own = f"{M.format(0.3)}[vpa]\nterminal_f = 0.4\nnumber_unit = 1\n", ""
    for name, truth in TRUTHS.items():
        (tmp_path / f"{name}.dat").write_text(lowestoft(truth.catch))
        own += f'stocks.{name}.file = "{name}.dat"\n'
    from_wide = run_study(f'{study}file = "wide.csv"')["vpa"].estimates
    pd.testing.assert_frame_equal(run_study(study + own)["vpa"].estimates, from_wide)
    assert set(from_wide["stock"]) == set(TRUTHS)
    with pytest.raises(InputError, match=r"Hake\.dat does not say which stock"):
        run_study(f'{study}{own}weights = "Hake.dat"')


def test_the_closed_loop_manages_every_fitted_stock(run_study, tmp_path):
    write(tmp_path, age_tables, list(TRUTHS))
    loop = '[mse]\nyears = 2\nreplicates = 2\nprocedures.f = { rule = "constant_f", estimator = "perfect" }\n'
    study = f"{M.format(0.8)}[catch_at_age]\n{STUDIES['catch_at_age'][2]}{loop}"
    catch = run_study(study)["mse"].table("performance").set_index("stock")["mean_catch_t"]
    assert list(catch.index) == list(TRUTHS) and 2 < catch["Sardine"] / catch["Hake"] < 4.5
    with pytest.raises(InputError, match='Did you mean "Sardine"'):
        run_study(f"{study}stocks.Sardina = {{}}")
