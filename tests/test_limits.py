"""A slip in a setting or in one cell is refused at once, by the name of its limit, before memory is claimed."""

import io
import zipfile

import pytest
import xlsxwriter

from fieldkit.core.errors import InputError

BILLION = 1_000_000_000
SPECIES = '[species]\nlength_unit = "cm"\nlinf = 60\nk = 0.3\nm = 0.45\nmaturity_l50 = 36\nmaturity_l95 = 41\n'
SPECIES += "t0 = 0\nlw_a = 0.01\nlw_b = 3\n"
LENGTHS = '[lengths]\nfile = "fish.csv"\n'
HAULS = '[logbook]\nfile = "hauls.csv"\n[density]\n'
ESTIMATE = '[estimate]\nstages = ["site", "fish"]\nvariables = ["length_cm"]\n'
MSE = '[mse]\nprocedures.a = { rule = "constant_f" }\nstocks.a.life_history.selectivity = [2, 3]\n'


@pytest.fixture(autouse=True)
def files(tmp_path):
    fish = "year,site,length_cm\n" + "".join(f"2024,{n % 4},{30 + n % 7 + n % 11 + n % 13}\n" for n in range(300))
    hauls = "".join(f"{-35 - n / 50},{-73 - n % 7 / 20},0.05,{100 + n}\n" for n in range(30))
    texts = {
        "fish": fish,
        "giant": fish + "2024,1,1e9\n" * 200,
        "whale": fish + "2024,1,1900\n",
        "future": fish + "20024,1,40\n",
        "hauls": "lat,lon,swept_area_km2,catch_kg\n" + hauls,
        "catch": "year,catch_t\n" + "".join(f"{year},100\n" for year in range(2000, 2020)),
        "ages": "year,age,catch_number\n2020,1,5\n2020,9999,5\n",
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.csv").write_text(text)
    (tmp_path / "large.csv").write_text(fish * 400)
    with zipfile.ZipFile(tmp_path / "large.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("large.csv", fish * 400)
    with xlsxwriter.Workbook(plain := io.BytesIO(), {"in_memory": True}) as workbook:
        workbook.add_worksheet().write_column("A1", ["length_cm", 30, 31, 1])
    # Moved afterwards, because xlsxwriter takes a second to reach the last row.
    with zipfile.ZipFile(plain) as parts, zipfile.ZipFile(tmp_path / "stray.xlsx", "w") as archive:
        for name in parts.namelist():
            archive.writestr(name, parts.read(name).replace(b'"A4"', b'"XFD1048576"'))
    with zipfile.ZipFile(tmp_path / "stray.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table table:name="Fish"><table:table-row table:number-rows-repeated="1048575"/><table:table-row>'
            '<table:table-cell table:number-columns-repeated="80"/><table:table-cell office:value-type="float"/>'
            "</table:table-row></table:table>",
        )


@pytest.mark.parametrize(
    ("limit", "study"),
    [
        ("file_mb", '[limits]\nfile_mb = 1\n[lengths]\nfile = "large.csv"'),
        ("unpacked_mb", '[limits]\nunpacked_mb = 1\n[lengths]\nfile = "large.zip"'),
        ("rows", f"[limits]\nrows = 299\n{LENGTHS}"),
        ("rows", f"{LENGTHS}class_width = 0.1\n[lbspr]\nreplicates = 900000"),
        ("rows", f"{MSE}replicates = 900000\nyears = 200"),
        ("sheet_cells", '[lengths]\nfile = "stray.xlsx"'),
        ("sheet_cells", '[lengths]\nfile = "stray.ods"'),
        ("grid_cells", f"{HAULS}cell_km = 0.001"),
        ("length_classes", '[lengths]\nfile = "giant.csv"\nclass_width = 2'),
        ("length_classes", f"{LENGTHS}class_width = 1e-9"),
        ("length_classes", f'{ESTIMATE}file = "giant.csv"\nclass_width = 2'),
        ("replicates", f"{HAULS}replicates = {BILLION}"),
        ("replicates", f'{ESTIMATE}file = "fish.csv"\nclass_width = 2\nreplicates = {BILLION}'),
        ("replicates", f"{MSE}replicates = {BILLION}"),
        ("replicates", f'[stock_reduction]\nfile = "catch.csv"\nresilience = "medium"\ndraws = {BILLION}'),
        *(
            ("replicates", f"{LENGTHS}[{name}]\nreplicates = {BILLION}")
            for name in ("mixture", "mortality", "cohort", "lbspr", "indicators")
        ),
    ],
)
def test_a_size_beyond_its_limit_is_refused(run_study, limit, study):
    with pytest.raises(InputError, match=rf"beyond the limit {limit} = \d+.*raise {limit} in the \[limits\] table"):
        run_study(SPECIES + study)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ('[vpa]\nfile = "ages.csv"', "row 3.*9999"),
        (f"{LENGTHS}[growth]\nmoving_average = {BILLION + 1}", "moving_average.*at most"),
    ],
)
def test_a_wild_value_is_pointed_out(run_study, study, message):
    with pytest.raises(InputError, match=message):
        run_study(SPECIES + study)


def test_a_wild_year_beside_the_lengths_is_named_and_stops_nothing(run_study):
    run = run_study(SPECIES + '[lengths]\nfile = "future.csv"')
    assert any('row 302 ("20024")' in check.detail and check.level == "caution" for _chapter, check in run.doubts())
    assert run.estimate("lengths", "fish_measured").estimate == 301


def test_a_raised_limit_lets_the_study_run(run_study):
    run = run_study(f"[limits]\ngrid_cells = {10 * BILLION}\n{HAULS}cell_km = 0.001\nreplicates = 100")
    assert run.estimate("density", "occupied_cells").estimate == 30


def test_lbspr_keeps_no_cells_for_the_lengths_up_to_a_wild_fish(run_study):
    study = SPECIES + '[lengths]\nfile = "{}.csv"\n[lbspr]\nreplicates = 100'
    clean, wild = (run_study(study.format(name)).estimate("lbspr", "spr").estimate for name in ("fish", "whale"))
    assert wild == pytest.approx(clean, abs=0.05)
