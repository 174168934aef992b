"""Known lengths, written in the shapes that people keep them in, and read back. All data are simulated."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fieldkit import InputError
from fieldkit.lengths.sexes import coded_sexes

STARTS = np.arange(10, 50, 5)
RANGES = {
    "whole": lambda low: f"{low}-{low + 4}",
    "touching": lambda low: f"[{low}; {low + 5})",
    "tenths": lambda low: f"{low}-{low + 4}.9",
    "spanish": lambda low: f"{low} a {low + 4} cm",
}


@pytest.fixture
def read(run_study, tmp_path):
    def run(table, more="", analysis="lengths"):
        pd.DataFrame(table).to_csv(tmp_path / "fish.csv", index=False)
        return run_study(f'[{analysis}]\nfile = "fish.csv"\n{more}')

    return run


def output(run, analysis="lengths"):
    found = run[analysis].output
    return found.frequencies if analysis == "estimate" else found


def failed(run, analysis, level):
    return " ".join(check.detail for check in run[analysis].checks if not check.passed and check.level == level)


@pytest.mark.parametrize(
    ("style", "first", "last"),
    [("whole", "<10", "50+"), ("touching", "< 10", ">= 50"), ("tenths", "under 10", "≥50"), ("spanish", "≤9", ">49")],
)
@pytest.mark.parametrize("across", [False, True])
def test_classes_as_text_keep_their_limits(read, style, first, last, across):
    rng = np.random.default_rng(len(style))
    labels, counts = [first, *map(RANGES[style], STARTS), last], rng.integers(1, 60, 10)
    order = rng.permutation(10)
    long = {"length_cm": np.array(labels)[order], "count": counts[order]}
    found = output(read({"year": [2020], **dict(zip(labels, counts, strict=True))} if across else long))
    assert found.edges.tolist() == list(range(5, 60, 5))
    assert found.counts[0] == approx(counts)


def test_exact_lengths_and_overlapping_ranges_join_the_classes_and_an_unreadable_row_is_listed(read):
    texts = ["20-24", "25-29", "30-34", "57", ">34: 41.5", "22", "20-29", "31-25", *["25-29"] * 20]
    run = read({"length_cm": texts, "count": [30, 20, 20, 1, 2, 3, 4, 9, *[1] * 20]})
    assert output(run).edges.tolist() == list(range(20, 65, 5))
    assert output(run).counts[0] == approx([35, 42, 20, 0, 2, 0, 0, 1])
    assert '9 ("31-25")' in failed(run, "lengths", "caution")


@pytest.mark.parametrize("header", ["MOTE_{}", "L{}*", "cm {}", "Talla (cm) | {}", "n.{}"])
def test_class_headers_with_words_and_marks(read, header):
    counts, classes = np.random.default_rng(2).integers(0, 40, (3, 6)), np.arange(9, 12, 0.5)
    names = [header.format(f"{each:g}".replace(".", "_" if "_" in header else ".")) for each in classes]
    table = pd.DataFrame(counts, columns=names).assign(year=[2020, 2021, 2022])
    found = output(read(table, 'length_unit = "cm"'))
    assert found.midpoints == approx(classes)
    assert found.counts == approx(counts)


@pytest.mark.parametrize(
    "headers",
    [
        ["2019", "#2020", "2021*"],
        ["2019 (p)", "[2020]", "X2021"],
        ["Año 2019", "Año 2020", "Año 2021"],
        ["X2019-31-01", "X2020-09-08", "X2021-15-10"],
        ["2019 | Ene", "2020 | Ene", "2021 | Feb"],
        ["2019 | Machos", "2020 | Hembras", "2021 | Machos"],
    ],
)
def test_year_headers_with_words_and_marks(read, headers):
    counts = np.random.default_rng(3).integers(0, 40, (3, 8))
    found = output(read({"Talla (cm)": STARTS, **dict(zip(headers, counts, strict=True))}))
    assert found.samples["year"].tolist() == [2019, 2020, 2021]
    assert found.counts == approx(counts)


def test_classes_listed_again_for_each_species_or_sex(read):
    counts = np.random.default_rng(4).integers(1, 40, (2, 8))

    def table(*groups):
        cells = {f"{name}_{low}": n for name, row in zip(groups, counts) for low, n in zip(STARTS, row)}  # noqa: B905
        return {"year": [2020], **cells}

    run = read(table("JUREL", "CABALLA"))
    assert run.estimate("lengths", "fish_measured", stock="CABALLA").estimate == counts[1].sum()
    finer = output(read(table("Machos", "Hembras"))).by_gear_and_sex
    assert finer.subset(finer.samples["sex"] == "female").counts[0] == approx(counts[1])


def test_numbered_hauls_are_not_classes(read):
    with pytest.raises(InputError, match="no column for length"):
        read({"year": [2020], **{f"Lance {number}": 5 for number in range(10, 20)}})


@pytest.mark.parametrize("analysis", ["lengths", "estimate"])
def test_a_bad_cell_beside_the_lengths_is_named_and_stops_nothing(read, analysis):
    table = pd.DataFrame({"date": "2022-03-01", "length_cm": [31, 25, 40, 33, 28, 36] * 2, "weight_g": "300"})
    table.loc[3, "date"], table.loc[7, "weight_g"] = "2022-13-45", "lost"
    run = read(table, analysis=analysis)
    assert run.estimate(analysis, "fish_measured").estimate == 12
    told = " ".join(check.detail for check in run[analysis].checks if not check.passed)
    assert "2022-13-45" in told
    assert "lost" in told


@pytest.mark.parametrize("analysis", ["lengths", "estimate"])
@pytest.mark.parametrize("in_columns", [False, True])
def test_kinds_of_length_are_converted_or_fail_a_serious_check(read, analysis, in_columns):
    rng = np.random.default_rng(5)
    total, kind = rng.normal(40, 6, 300), rng.choice(["LT", "LE", "LH"], 300)
    measured = np.select([kind == "LE", kind == "LH"], [total / 1.25, (total - 1) / 1.1], total).round(1)
    table = {"Tipo de talla": kind, "Talla (cm)": measured}
    if in_columns:
        headers = {"LT": ("total_length_cm", 1), "LE": ("SL (mm)", 10), "LH": ("Fork length (cm)", 1)}
        table = {name: np.where(kind == each, measured * by, np.nan).round(1) for each, (name, by) in headers.items()}
    assert "kinds of length" in failed(read(table, analysis=analysis), analysis, "serious")
    run = read(table, "convert_lengths = { SL = 1.25, fork = { slope = 1.1, intercept = 1 } }", analysis)
    assert run.estimate(analysis, "fish_measured").estimate == 300
    assert run.estimate(analysis, "mean_length").estimate == approx(total.mean(), abs=0.01)
    assert not failed(run, analysis, "serious")


@pytest.mark.parametrize("analysis", ["lengths", "estimate"])
def test_each_stock_has_its_own_kind_and_factor(read, analysis):
    table = {"species": ["Crab"] * 4 + ["Hake"] * 4, "length_type": ["CW"] * 4 + ["TL", "SL"] * 2}
    table["length_cm"] = [9, 12, 10, 13, 30, 20, 45, 40]
    run = read(table, f"[{analysis}.stocks.Hake]\nconvert_lengths = {{ standard = 1.25 }}", analysis)
    assert run.estimate(analysis, "mean_length", stock="Crab").estimate == approx(11)
    assert run.estimate(analysis, "mean_length", stock="Hake").estimate == approx(37.5)
    assert "kinds of length" not in failed(run, analysis, "serious")


def test_classes_of_another_kind_are_shared_among_those_of_the_main_kind(read):
    table = {"length_type": ["TL"] * 3 + ["SL"] * 2, "length_cm": [15, 25, 35, 15, 25], "count": [1, 2, 3, 30, 60]}
    found = output(read(table, "convert_lengths = { standard = 1.5 }"))
    assert found.edges.tolist() == [10, 20, 30, 40, 50]
    assert found.counts[0] == approx([11, 22, 43, 20], abs=0.01)


@pytest.mark.parametrize(
    ("codes", "sexes", "doubt"),
    [
        ("H M I", "female male undetermined", False),
        ("f m U", "female male undetermined", False),
        ("Fêmea MACHO Indet.", "female male undetermined", False),
        ("1 2 3", "male female undetermined", True),
        ("0 1", "undetermined undetermined", True),
        ("M V", "undetermined undetermined", True),
    ],
)
def test_codes_of_sex(codes, sexes, doubt):
    coded, checks = coded_sexes(pd.Series(codes.split()))
    assert (coded.tolist(), bool(checks)) == (sexes.split(), doubt)


@pytest.mark.parametrize(("analysis", "more"), [("lengths", "raise_to_catch = true"), ("estimate", "replicates = 20")])
def test_gears_and_sexes_are_handed_on_with_the_shares_of_the_catch(read, analysis, more):
    table = pd.DataFrame({"trip": np.repeat([1, 2, 3, 4], 4), "length_cm": [20, 31, 31, 20] * 4, "sex": [1, 2] * 8})
    table = table.assign(gear=np.where(table["trip"] < 3, "line", "trap"), sample_weight_kg=2)
    table["catch_kg"] = table["trip"].map({1: 50, 2: 30, 3: 10, 4: 10})
    run = read(table, more + "\nsex_codes = { female = 1, male = 2 }", analysis)
    found = output(run, analysis)
    finer = found.by_gear_and_sex.pooled(["gear", "sex"])
    assert found.gear_shares == approx({"line": 0.8, "trap": 0.2})
    assert finer.samples.to_numpy().tolist()[:2] == [["line", "female"], ["line", "male"]]
    assert finer.counts.sum(axis=1) == approx([80, 80, 20, 20])
    assert "gear" not in run[analysis].estimates


@pytest.mark.parametrize(
    ("file", "fish"),
    [
        ("peru_bonito_lengths_by_year.xlsx", 78_689),
        ("peru_bonito_samples.csv", 184_003),
        ("chile_clam_lengths.csv", 11_786),
        ("chile_urchin_lengths.csv", 2_567_630),
        ("norway_haddock_port_samples.csv", 2_050),
    ],
)
def test_real_files_give_their_known_totals(run_study, shared, file, fish):
    run = run_study(f"[lengths]\nfile = '{shared / 'public' / file}'")
    assert run.estimate("lengths", "fish_measured").estimate == approx(fish, abs=0.5)


def test_the_lengths_of_a_datras_file_are_lower_bounds(run_study, shared):
    run = run_study(f"[lengths]\nfile = '{shared / 'cases/files-record-types-in-one-file/Exchange.zip'}'")
    assert output(run).measured.sum() == 350
    assert (output(run).edges % 5 == 0).all()


def test_two_header_rows_with_percentages_totals_or_species_under_each_year(read):
    counts = np.random.default_rng(6).integers(1, 40, (2, 2, 8))

    def table(*names):
        columns = {f"{2020 + y} | {name}": counts[y, n] for y in range(2) for n, name in enumerate(names)}
        return {"Talla (cm)": STARTS, **columns}

    assert output(read(table("N", "%"))).counts == approx(counts[:, 0])
    run = read(table("Machos", "Hembras") | {f"{2020 + y} | Total": counts[y].sum(axis=0) for y in range(2)})
    assert "totals" not in failed(run, "lengths", "caution")
    run = read(table("Jurel", "Caballa"))
    assert run.estimate("lengths", "fish_measured", stock="Caballa", year=2021).estimate == counts[1, 1].sum()


def test_ranges_under_an_unknown_header_are_the_classes(read):
    found = output(read({"Rango": list(map(RANGES["whole"], STARTS)), "Cantidad": [3, 9, 4, 2, 1, 1, 0, 1]}))
    assert (found.edges[0], found.measured.sum()) == (10, 21)


def test_fine_lengths_that_each_count_one_are_single_fish(read):
    lengths = np.random.default_rng(1).normal(30, 5, 300).round(3)
    run = read({"length_cm": lengths, "count": 1})
    assert run.estimate("lengths", "mean_length").estimate == approx(lengths.mean())
    assert output(run).counts.sum() == 300
    assert "unequal" not in failed(run, "lengths", "caution")


@pytest.mark.parametrize(("lengths", "doubted"), [([150, 100, 150, 300, 50], True), ([31, 44, 28, 35, 39], False)])
def test_round_lengths_beside_a_mesh_may_be_those_of_nets(read, lengths, doubted):
    run = read({"mesh": 5.5, "length": lengths * 4})
    assert ("length of the net" in failed(run, "lengths", "caution")) == doubted
