"""Several species in one logbook, through density, biomass and the index."""

import numpy as np
import pandas as pd
import pytest

from fieldkit import InputError
from fieldkit.data import CatchSeries
from fieldkit.logbook import analysis
from fieldkit.logbook.stocks import headers_by_species

LATER = '[density]\nmethods = ["mean"]\narea_km2 = { N = 100, S = 50 }\n[biomass]\n[cpue_index]\nfactors = ["zone"]\n'
COLUMNS = 'species_columns = ["hake", "ray", "eel"]'


@pytest.fixture
def hauls(tmp_path):
    """Simulated hauls, written with species as columns and as rows. Eel is in two hauls, and one has no area."""
    rng, size = np.random.default_rng(1), 80
    wide = pd.DataFrame(
        {
            "haul": range(size),
            "year": np.repeat([2020, 2021], size // 2),
            "zone": np.tile(["N", "S"], size // 2),
            "vessel": rng.choice(["A", "B"], size),
            "swept_area_km2": [0, *rng.uniform(0.04, 0.06, size - 1).round(4)],
            "hake": rng.lognormal(4, 0.5, size).round(1),
            "ray": (rng.lognormal(2, 0.5, size) * (rng.random(size) < 0.6)).round(1),
            "eel": np.isin(range(size), [3, 50]) * 2.0,
        }
    )
    wide.to_csv(tmp_path / "wide.csv", index=False)
    rows = wide.melt(list(wide.columns[:5]), var_name="species", value_name="catch_kg").query("catch_kg > 0")
    rows.sort_values("haul", kind="stable").to_csv(tmp_path / "rows.csv", index=False)
    return wide


def totals(run, quantity, name="logbook"):
    rows = run[name].estimates
    rows = rows[(rows["quantity"] == quantity) & (rows.get("zone", "") == "")]
    return rows.set_index("stock")["estimate"].to_dict()


@pytest.mark.parametrize("layout", ['file = "rows.csv"', f'file = "wide.csv"\n{COLUMNS}'])
def test_each_species_has_the_numbers_of_its_own_study(run_study, hauls, layout, monkeypatch):
    alone = run_study(f'[logbook]\nfile = "wide.csv"\ncolumns = {{ catch_kg = "ray" }}\nstandardize = "glm"\n{LATER}')
    screened, screen = [], analysis.screen
    monkeypatch.setattr(analysis, "screen", lambda *arguments: screened.append(1) or screen(*arguments))
    run = run_study(f'[logbook]\n{layout}\nstandardize = "glm"\n{LATER}')
    assert len(screened) == 1
    for name in ("logbook", "density", "biomass", "cpue_index"):
        own = run[name].stocks["ray"].estimates.drop(columns="stock")
        own = own[(own["quantity"] != "positive_hauls") | (name != "logbook")].reset_index(drop=True)
        pd.testing.assert_frame_equal(own, alone[name].estimates)
    assert totals(run, "catch_t") == pytest.approx(dict(hauls[["hake", "ray", "eel"]].sum() / 1000))
    assert "only 2 of 79" in run["density"].skipped["eel"] == run["cpue_index"].skipped["eel"]
    assert list(run["biomass"].stocks) == ["hake", "ray"]
    assert run.checks.query("name == 'Effort' and not passed")["stock"].tolist() == [""]


def test_a_target_is_one_stock_without_a_name(run_study, hauls):
    run = run_study('[logbook]\nfile = "rows.csv"\ntarget = ["ray", "eel"]')
    assert "stock" not in run["logbook"].estimates
    assert run.estimate("logbook", "catch_t").estimate == pytest.approx((hauls["ray"] + hauls["eel"]).sum() / 1000)


@pytest.mark.parametrize("layout", ['file = "rows.csv"', f'file = "wide.csv"\n{COLUMNS}'])
def test_stocks_by_divides_the_hauls_or_pools_the_species(run_study, hauls, layout):
    run = run_study(f'stocks_by = ["species", "zone"]\n[logbook]\n{layout}')
    south = hauls[hauls["zone"] == "S"]
    assert totals(run, "hauls")["ray / S"] == 40
    assert totals(run, "cpue")["ray / S"] == pytest.approx(south["ray"].sum() / south["swept_area_km2"].sum())
    tonnes = hauls[["hake", "ray", "eel"]].sum(axis=1) / 1000
    by_zone = run_study(f'stocks_by = "zone"\n[logbook]\n{layout}')
    assert totals(by_zone, "catch_t") == pytest.approx(dict(tonnes.groupby(hauls["zone"]).sum()))
    pooled = run_study(f"stocks_by = []\n[logbook]\n{layout}")
    assert pooled.estimate("logbook", "catch_t").estimate == pytest.approx(tonnes.sum())


def test_a_column_takes_its_unit_from_its_header_and_a_blank_is_no_zero(run_study, tmp_path):
    (tmp_path / "log.csv").write_text("days,Hake (t),ray\n1,2,30\n1,3,\n")
    run = run_study('[logbook]\nfile = "log.csv"\nspecies_columns = ["Hake (t)", "ray"]')
    assert totals(run, "cpue") == {"Hake": 2500, "ray": 30}
    assert "taken to be in kg" in " ".join(run["logbook"].stocks["ray"].assumptions)
    assert run.checks.query("name == 'Catches' and not passed")["stock"].tolist() == ["ray"]
    assert run.checks.query("level == 'serious'")[["stock", "name"]].to_numpy().tolist() == [["ray", "Blank catches"]]
    assert list(headers_by_species(["merluza_austral_kg", "congrioKg", "t"])) == ["merluza_austral", "congrio", "t"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ('species_columns = ["hake", "rya"]', "rya"),
        ('species_columns = { A = "hake", B = "hake" }', "a column of its own"),
        (f'{COLUMNS}\ntarget = "hake"', "Remove target"),
    ],
)
def test_unclear_columns_are_refused(run_study, hauls, settings, message):
    with pytest.raises(InputError, match=message):
        run_study(f'[logbook]\nfile = "wide.csv"\n{settings}')


def test_the_yearly_catch_counts_its_months_and_the_hauls_that_it_lacks(run_study, tmp_path):
    rows = ["2020-01-05,1000", "2020-03-05,500", "2021-02-01,250", "2021-02-02,-5", "2022-01-01,", ",70"]
    (tmp_path / "log.csv").write_text("date,catch_kg\n" + "\n".join(rows))
    (series,) = (each for each in run_study('[logbook]\nfile = "log.csv"')["logbook"].data if type(each) is CatchSeries)
    assert series.frame["catch_t"].tolist() == pytest.approx([1.5, 0.25, np.nan], nan_ok=True)
    assert series.frame["months"].tolist() == [2, 1, 1]
    assert series.checks[0].detail.startswith("2 hauls")


def test_a_file_of_densities_may_hold_several_species(run_study, tmp_path):
    (tmp_path / "d.csv").write_text("species,zone,density_t_km2,area_km2\nhake,N,2,10\nhake,S,3,100\nray,N,1,10\n")
    assert totals(run_study('[biomass]\nfile = "d.csv"'), "biomass_t", "biomass") == {"hake": 320, "ray": 10}


def test_three_chilean_crustaceans_have_the_biomass_that_each_has_alone(run_study, shared):
    def study(catch, columns=""):
        return run_study(
            f"[logbook]\nfile = '{shared}/public/chile_crustacean_hauls.csv'\n{catch}\n"
            f'columns = {{ swept_area_km2 = "ABkm", zone = "Region", haul = "Num"{columns} }}\n'
            'where = { Year = 2015, Region = [7, 8] }\n[density]\nmethods = ["resampling"]\ncells = 30\n[biomass]'
        )["biomass"]

    headers = ["Ycervjoh", "Ypleumon", "Yheteree"]
    together = study(f"species_columns = {headers}").stocks
    for header, tonnes in zip(headers, (1339, 12096, 1221), strict=True):
        alone = study("", f', catch_kg = "{header}"')
        pd.testing.assert_frame_equal(together[header].estimates.drop(columns="stock"), alone.estimates)
        assert round(alone.output.total.biomass_t.value) == tonnes
