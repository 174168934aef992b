"""What one analysis hands to the next, and the slips of unit and scope that would pass for a result."""

import numpy as np
import pandas as pd
import pytest

from fieldkit import InputError
from fieldkit.tables import Source
from fieldkit.tables.file_keys import stated_multiple

LOCO = '[species]\nlength_unit = "mm"\nlinf = 176\nk = 0.123\nm = 0.143\n'
FIT = "starts = 1\ncompare_variants = false\nindex_weight = 3.4\n"


@pytest.fixture
def write(tmp_path):
    def to_file(name, rows, columns=None):
        pd.DataFrame(rows, columns=columns).to_csv(tmp_path / name, index=False)

    return to_file


def doubts(run):
    return {check.name: check.serious for _chapter, check in run.doubts()}


@pytest.fixture
def port_sample(write):
    rows = [(year, site, 90 + 3 * n, 2 + n // 7) for year in (2001, 2002, 2003) for site in "ab" for n in range(21)]
    write("fish.csv", rows, ["year", "site", "length_mm", "age"])
    return '[estimate]\nfile = "fish.csv"\nstrata = "year"\nstages = ["site", "fish"]\nreplicates = 20\n'


@pytest.mark.parametrize("model", ["[catch_at_length]", '[vpa]\nage_length_key = "fish.csv"\nterminal_f = 0.5'])
def test_lengths_that_are_not_the_whole_catch_give_no_stock(run_study, port_sample, model):
    for source in (port_sample + 'population_sizes = ["unknown", 500]\n', '[lengths]\nfile = "fish.csv"\n'):
        with pytest.raises(InputError, match="not raised to each year's whole catch"):
            run_study(LOCO + source + model)


def test_lengths_raised_at_every_stage_are_the_catch_of_a_vpa(run_study, port_sample):
    vpa = 'population_sizes = [10, 2100]\n[vpa]\nage_length_key = "fish.csv"\nterminal_f = 0.5'
    run = run_study(LOCO + port_sample + "class_width = 3\n" + vpa)
    share_caught = 0.5 / 0.643 * -np.expm1(-0.643)
    assert run.estimate("vpa", "abundance", year=2003, age=3).estimate == pytest.approx(7000 / share_caught)


def test_a_group_is_no_variable(run_study, port_sample):
    with pytest.raises(InputError, match='"site" names groups'):
        run_study(port_sample + 'variables = ["site"]')


@pytest.mark.parametrize("table", ["growth", "depletion"])
def test_where_without_a_file_is_not_ignored(run_study, port_sample, table):
    with pytest.raises(InputError, match="names none: where"):
        run_study(f'[lengths]\nfile = "fish.csv"\n[{table}]\nwhere = {{ site = "a" }}')


def test_a_series_takes_one_species_and_some_years_of_the_landings(run_study, write):
    days = [(f"{year}-{month}-10", site) for year in (2001, 2002, 2003) for month in ("01", "02") for site in "ab"]
    trips = [
        (date, site, "net", f"{date}{site}", species, kg + 3 * turn)
        for turn, (date, site) in enumerate(days)
        for species, kg in (("Loco", 10), ("Erizo", 200))
    ]
    write("trips.csv", trips, ["date", "site", "gear", "trip", "species", "catch_kg"])
    write("frame.csv", [(*day, "net", 10) for day in days], ["date", "site", "gear", "boats"])
    write(
        "active.csv", [(*day, "net", 5, 10) for day in days], ["date", "site", "gear", "boats_active", "boats_checked"]
    )
    study = '[landings]\nfile = "trips.csv"\nframe = "frame.csv"\nactivity = "active.csv"\n[catch_status]\nwhere = '
    run = run_study(study + '{ species = "loco", year = { min = 2002 } }')
    assert "One species" not in doubts(run)
    assert set(run["catch_status"].estimates["year"]) == {"2002", "2003"}
    loco = [run.estimate("landings", "catch_kg", year=year, species="Loco").estimate for year in (2002, 2003)]
    assert run.estimate("catch_status", "relative_catch", year=2002).estimate == pytest.approx(loco[0] / loco[1])
    assert not {"Repeated lines of the frame", "Sites outside the frame"} & {*doubts(run)}
    write("frame.csv", [(days[0][0], "a", "net", 10)] * 2, ["date", "site", "gear", "boats"])
    assert {"Repeated lines of the frame", "Sites outside the frame"} <= {*doubts(run_study(study + "{}"))}
    for where, cause in (('{ species = "lapa" }', "Erizo"), ('{ gear = "net" }', "gear"), ("{ year = 1990 }", "2001")):
        with pytest.raises(InputError, match=cause):
            run_study(study + where)


@pytest.mark.parametrize(
    ("header", "size"), [("captura (miles)", 1000), ("catch_thousands", 1000), ("N millones", 10**6), ("familia", 1)]
)
def test_a_header_can_state_thousands(header, size):
    assert stated_multiple(Source(columns={"catch_number": header})) == size


def test_a_vpa_heeds_thousands_and_doubts_grams(run_study, write):
    def assess(catch, weight, fish, kg):
        rows = [(year, age, 5000 / age / fish, age / kg) for year in range(2001, 2005) for age in range(1, 5)]
        write("catch.csv", rows, ["year", "age", catch, weight])
        return run_study(
            f'[species]\nm = 0.3\n[vpa]\nfile = "catch.csv"\ncolumns = {{ catch_number = "{catch}" }}\n'
            "terminal_f = 0.4\n[advice]"
        )

    plain, thousands = assess("caught", "peso", 1, 1), assess("captura (miles)", "weight_g", 1000, 1e-3)
    assert thousands.estimate("advice", "tac_t").estimate == pytest.approx(plain.estimate("advice", "tac_t").estimate)
    assert "Unit of the weights" not in doubts(plain) | doubts(thousands)
    grams = assess("caught", "peso", 1, 1e-3)
    assert doubts(grams)["Unit of the weights"]
    assert "No quota" in grams["advice"].findings[0]


def test_rounded_thousands_give_one_status_whatever_the_unit(run_study, write, shared):
    catch = pd.read_csv(shared / "published" / "loco_catch_by_cohort_class.csv")
    write("catch.csv", catch.assign(miles=(catch.pop("catch_number") / 1000).round()))
    seasons = (shared / "published" / "loco_seasons.csv").as_posix()
    study = f'{LOCO}[catch_at_length]\nfile = "catch.csv"\nlabels = "lower"\nseasons = "{seasons}"\n{FIT}'
    runs = [
        run_study(study + more) for more in ('columns = { count = "miles" }', "number_unit = 1000")
    ]  # the second finds the column by itself
    assert ["Unit of the catches" in doubts(run) for run in runs] == [True, False]
    stock = [run.estimate("catch_at_length", "abundance", year=1996).estimate for run in runs]
    assert stock[1] == pytest.approx(1000 * stock[0], rel=1e-3)


def test_unequal_classes_under_an_unknown_count_are_not_single_fish(run_study, write):
    rows = [(year, length, 50) for year in (2001, 2002) for length in (88, 98, 107, 115, 122, 128, 133)]
    write("catch.csv", rows, ["year", "length_mm", "caught"])
    assert run_study('[lengths]\nfile = "catch.csv"').estimate("lengths", "fish_measured").estimate == 700


@pytest.mark.parametrize(
    ("linf", "lc", "doubt"), [(60, 30, None), (600, 30, "Largest animal"), (60, 3, "Length from which all are caught")]
)
def test_a_length_in_the_wrong_unit_is_serious(run_study, write, linf, lc, doubt):
    write("lengths.csv", [(length, (58 - length) ** 2) for length in range(31, 57, 2)], ["length_cm", "count"])
    run = run_study(
        f'[species]\nlength_unit = "cm"\nlinf = {linf}\nk = 0.5\nm = 0.1\n[lengths]\nfile = "lengths.csv"\n'
        f'[mortality]\nz_method = "beverton_holt"\nlc = {lc}\nreplicates = 20'
    )
    assert [name for name, serious in doubts(run).items() if serious] == [doubt] * bool(doubt)


def test_a_stock_fitted_far_above_its_capacity_is_doubted(run_study, shared):
    file = (shared / "public" / "namibian_hake_catch_cpue.csv").as_posix()
    study = f'[surplus_production]\nfile = "{file}"\npeels = 0\n'
    assert "First year's biomass" in doubts(run_study(study))
    assert "First year's biomass" not in doubts(run_study(study + "initial_depletion = 1"))


@pytest.mark.parametrize("slip", [1, 100])
def test_one_value_far_above_the_rest_is_doubted(run_study, write, slip):
    write("rows.csv", [(1990 + n, n % 4, (50 + n) * (slip if n == 9 else 1)) for n in range(24)], ["year", "site", "x"])
    run = run_study(
        '[catch_status]\nfile = "rows.csv"\ncolumns = { catch_t = "x" }\n'
        '[estimate]\nfile = "rows.csv"\nstages = ["site", "unit"]\nvariables = ["x"]\ndomains = []'
    )
    assert len({"One year far above the rest", "Stray values"} & {*doubts(run)}) == (2 if slip > 1 else 0)


@pytest.mark.parametrize(("number", "kg", "cause"), [(25, 1, "adds up to 1 or 100"), (900, 0, "weights is zero")])
def test_a_vpa_refuses_shares_and_weightless_fish(run_study, write, number, kg, cause):
    rows = [(year, age, number, kg) for year in range(2001, 2005) for age in range(1, 5)]
    write("catch.csv", rows, ["year", "age", "catch_number", "weight_kg"])
    with pytest.raises(InputError, match=cause):
        run_study('[species]\nm = 0.3\n[vpa]\nfile = "catch.csv"\nterminal_f = 0.4')
