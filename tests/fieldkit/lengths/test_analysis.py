import numpy as np
import pytest

from fieldkit.core.errors import InputError

COUNTS = [[3, 9, 4, 0, 1], [0, 2, 8, 5, 2]]


@pytest.fixture
def read(run_study, tmp_path):
    def run(text, settings="", name="lengths.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return run_study(f'[lengths]\nfile = "{name}"\n{settings}', **options)["lengths"]

    return run


def doubts(chapter):
    return " ".join(check.detail for check in chapter.checks if not check.passed)


def long_table(header="year,length_cm,count"):
    rows = (f"{2020 + i},{11 + 2 * j},{n}" for i, row in enumerate(COUNTS) for j, n in enumerate(row) if n)
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "text",
    [
        long_table(),
        long_table("Año,Talla (cm),catch_number"),
        "Talla (cm);2020;2021;Total\n11;3;;3\n13;9;2;11\n15;4;8;12\n17;;5;5\n19;1;2;3\nTotal;17;17;34\n\nFuente: IFOP",
        "LONG (mm),X2020,X2021\n110,3,0\n130,9,2\n150,4,8\n170,0,5\n190,1,2",
        ",11 cm,13 cm,15 cm,17 cm,19 cm\n2020,3,9,4,,1\n2021,,2,8,5,2",
        "year,10-12 cm,12-14 cm,14-16 cm,16-18 cm,18+ cm\n2020,3,9,4,,1\n2021,,2,8,5,2",
        "clase (cm),2020,2021\n10-12,3,0\n12-14,9,2\n14-16,4,8\n16-18,0,5\n18-20,1,2",
    ],
)
def test_every_layout_gives_the_same_frequencies(read, text):
    chapter = read(text, '[species]\nlength_unit = "cm"')
    assert chapter.output.counts.tolist() == COUNTS
    assert chapter.output.edges.tolist() == [10, 12, 14, 16, 18, 20]
    assert chapter.output.samples["year"].tolist() == [2020, 2021]
    assert doubts(chapter).partition(" Classes such as <10 or 50+ hold 9 %")[0] == "34 animals were measured."


@pytest.mark.parametrize(
    ("headers", "times"),
    [
        ("01/02/2021,13/02/2021", [2021 + 31 / 365, 2021 + 43 / 365]),
        ("02/01/2021,02/13/2021", [2021 + 31 / 365, 2021 + 43 / 365]),
        ("ene-21,2021-07", [2021 + 0.5 / 12, 2021 + 6.5 / 12]),
        ("44228,44240", [2021 + 31 / 365, 2021 + 43 / 365]),
        ("Enero,Julio", [0.5 / 12, 6.5 / 12]),
    ],
)
def test_dates_and_months_as_headers(read, headers, times):
    assert read(f"length_cm,{headers}\n11,3,1\n13,9,2\n15,4,8").output.times == pytest.approx(times, abs=1e-9)


def test_wrong_totals_and_an_empty_month_are_reported_and_drawn(read, tmp_path):
    text = "talla_cm,ene,feb,mar\n11,3,,1\n13,9,,2\n15,4,,8\nTotal,16,0,12"
    chapter = read(text, write=True, language="es")
    assert chapter.output.measured.tolist() == [16, 0, 11]
    assert '"mar" dice 12 en vez de 11' in doubts(chapter)
    assert "no tienen ejemplares" in doubts(chapter)
    again = read((tmp_path / "results/lengths/frequencies.csv").read_text(encoding="utf-8"))
    assert again.output.counts.tolist() == chapter.output.counts.tolist()


def test_single_fish_by_sex_with_weights(read):
    text = "N,sexo,talla_mm,peso\n" + "\n".join(f"{i + 1},{'MH'[i % 2]},{100 + i},{i + 1}" for i in range(20))
    chapter = read(text + "\n21,M,,", "class_width = 10")
    assert chapter.output.edges.tolist() == [100, 110, 120]
    assert chapter.output.counts.tolist() == [[5, 5], [5, 5]]
    assert chapter.output.mean_weight_g == pytest.approx(np.array([[6, 16], [5, 15]]))
    assert chapter.estimates.query("quantity == 'mean_length'")["estimate"].tolist() == [109.5, 110, 109]
    assert "row 22" in doubts(chapter)
    assert "number the fish" in " ".join(chapter.readings[-1].notes)


@pytest.mark.parametrize(("labels", "edges"), [("lower", [10, 12, 14]), ("midpoint", [9.5, 11.5, 13.5])])
def test_single_fish_on_an_edge(read, labels, edges):
    found = read("length_cm\n12\n10\n11\n11\n13", f'class_width = 2\nlabels = "{labels}"').output
    assert (found.edges.tolist(), found.counts.tolist()) == (edges, [[3, 2]])


def test_columns_of_sexes_are_not_taken_for_single_fish(read):
    found = read("talla_mm,Machos,Hembras\n11,3,1\n12,9,2\n13,4,8\n14,1,1").output
    assert found.samples["sex"].tolist() == ["Hembras", "Machos"]
    assert found.measured.tolist() == [12, 17]


def test_a_table_whose_counts_are_not_recognised_is_doubted(read):
    text = "puerto,talla_cm,abs\n" + "\n".join(f"{port},{10 + i},7" for port in "AB" for i in range(8))
    assert "list of classes" in doubts(read(text))
    assert read(text, 'by = ["puerto"]\ncolumns = { count = "abs" }').output.measured.tolist() == [56, 56]


def test_a_class_whose_header_is_not_understood_is_reported(read):
    assert "name no class or period: 9 or 10" in doubts(read("year,9 or 10,11,12,13\n2020,5,1,2,3\n2021,4,3,2,1"))


def test_regrouping_and_a_large_plus_group(read):
    assert read(long_table(), "class_edges = [10, 12, 16, 20]").output.counts.tolist() == [[3, 13, 1], [0, 10, 7]]
    cut = read(long_table(), "class_width = 2.95")
    assert cut.output.counts.sum() == pytest.approx(34)
    assert "cut through" in doubts(cut)
    assert read(long_table(), "plus_group = 14").output.counts.tolist() == [[3, 9, 5], [0, 2, 15]]
    assert "plus group" in doubts(read("length_cm,count\n10,5\n11,9\n12,4\n13,30"))


@pytest.mark.parametrize(
    ("name", "settings", "scale", "unit"),
    [
        ("a.csv", "", 1, "cm"),
        ("almejas.csv", "", 1, "mm"),
        ("a.csv", "", 30, "mm"),
        ("almejas.csv", '[species]\nlength_unit = "cm"', 1, "cm"),
    ],
)
def test_a_missing_unit_is_assumed_aloud(read, name, settings, scale, unit):
    chapter = read(f"talla,n\n{11 * scale},3\n{12 * scale},4", settings, name)
    assert chapter.output.unit == unit
    assert f"were taken as {unit}" in doubts(chapter)


def test_raising_each_sample_to_its_catch_and_all_to_the_total(read):
    text = "viaje,length_cm,count,captura_kg,peso_muestra_kg\nA,10,2,100,10\nA,11,4,100,10\nB,10,6,20,10"
    found = read(text, "raise_to_catch = true").output
    assert (found.counts.tolist(), found.measured.tolist()) == ([[20, 40], [12, 0]], [6, 6])
    assert read(text, "raise_to_catch = true\ntotal_catch_t = 1.2").output.counts.sum() == pytest.approx(720)
    found = read(long_table(), 'total_catch_t = 2\n[species]\nlength_unit = "cm"\nlw_a = 0.01\nlw_b = 3').output
    assert (found.counts @ (0.01 * found.midpoints**3)).sum() == pytest.approx(2e6)


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("length_cm,2020,2021\n11,3,-1\n12,1,2\n13,1,-2", "", 'row 2, column "2021".*negative'),
        ("length_cm,count\n11,3\n,4\n12,1", "", "row 3.*no length"),
        ("length_cm,count\n11,0\n12,0", "", "no fish"),
        ("zone,count\nA,1", "", "no column for length"),
        (long_table(), "class_width = 0.0001", "length_classes"),
        (long_table(), "class_edges = [12, 14, 16]", "must cover"),
        (long_table(), 'length_unit = "mm"', "in cm"),
        (long_table(), "total_catch_t = 1", "lw_a"),
        ("length_cm,count,catch_kg\n10,1,5\n11,1,6", "raise_to_catch = true", "one weight"),
    ],
)
def test_refusals(read, text, settings, message):
    with pytest.raises(InputError, match=message):
        read(text, settings)


@pytest.mark.parametrize(
    ("file", "shape", "fish", "unit"),
    [
        ("chile_clam_lengths.csv", (4, 35), 11_786, "mm"),
        ("chile_urchin_lengths.csv", (17, 52), 2_567_630, "mm"),
        ("peru_bonito_lengths_by_year.xlsx", (43, 71), 78_689, "cm"),  # 70 classes and one that it skips
        ("peru_bonito_samples.csv", (2730, 68), 184_003, "cm"),
    ],
)
def test_real_files_read_unedited(run_study, shared, file, shape, fish, unit):
    chapter = run_study(f"[lengths]\nfile = '{shared / 'public' / file}'")["lengths"]
    assert (chapter.output.counts.shape, chapter.output.counts.sum(), chapter.output.unit) == (shape, fish, unit)
    assert ("30,333 instead of 78,689" in doubts(chapter)) == file.endswith("xlsx")
