"""A model from another package feeds `advice`, which knows nothing of it."""

import sys
from importlib.metadata import EntryPoint
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from fieldkit import InputError
from fieldkit.core import registry
from fieldkit.data import BiomassStock, StructuredStock
from fieldkit.study import Analysis, Check, Estimates, Result
from fieldkit.tables import Column, Source

SURVEY = "species,biomass_t,tows\nCorvina,1000,40\nReineta,5000,25\nJurel,7777,2\n"
ERRORS = np.linspace(0.6, 1.4, 41)


def surveyed(settings, context):
    row = context.read(settings, [Column("biomass_t"), Column("tows")]).frame.iloc[0]
    return row["biomass_t"] * np.r_[1, ERRORS], Check("Tows", row["tows"] >= 10, "Too few tows.", serious=True)


def gulland(settings, context):
    """Fmsy is half of M."""
    biomass, check = surveyed(settings, context)
    stock = BiomassStock(2025, biomass, k_t=2 * biomass, f_msy=context.species.require("m") / 2)
    return Result(Estimates(), checks=[check], output=stock)


def two_ages(settings, context):
    """The biomass is in two ages of 1 kg, both fully selected."""
    numbers = np.outer(surveyed(settings, context)[0], [500, 500])
    stock = StructuredStock(2025, [1, 2], numbers, 1, context.species.require("m"), [1], 0.1, catch_weight_g=1000)
    return Result(Estimates(), output=stock)


@pytest.fixture
def run(run_study, tmp_path, monkeypatch):
    analyses = SimpleNamespace(
        gulland=Analysis("gulland", "Gulland", "", Source, gulland, gives=[BiomassStock]),
        two_ages=Analysis("two_ages", "Two ages", "", Source, two_ages, gives=[StructuredStock], priority=1),
    )
    monkeypatch.setitem(sys.modules, "toys", analyses)
    monkeypatch.setattr(registry, "packages", list)
    for name in vars(analyses):
        monkeypatch.setitem(registry.analyses(), name, EntryPoint(name, f"toys:{name}", "fieldkit.analyses"))
    (tmp_path / "survey.csv").write_text(SURVEY)
    species = "[species.stocks]\nCorvina.m = 0.2\nReineta.m = 0.4\nJurel.m = 0.3\n"
    return lambda text, **options: run_study(f'{species}[gulland]\nfile = "survey.csv"\n{text}', **options)


def test_each_stock_gets_its_quota_unless_its_fit_is_in_doubt(run, tmp_path):
    done = run("[advice]\nstocks.Reineta.f = 0.1", write=True)
    for stock, tac in (("Corvina", 1000 * 0.2 / 2), ("Reineta", 5000 * 0.1), ("Jurel", 7777 * 0.3 / 2)):
        quota = done.estimate("advice", "tac_t", stock=stock)
        assert [quota.estimate, quota.lower, quota.upper] == pytest.approx([tac, 0.62 * tac, 1.38 * tac])
    assert done["advice"].stocks["Jurel"].findings == (
        "No quota can be advised. [gulland] failed a serious check: Too few tows.",
    )
    page = (tmp_path / "results/report.html").read_text(encoding="utf-8")
    assert "The allowable catch for 2025 is 100 t" in page and "1,167" not in page
    quotas = pd.read_csv(tmp_path / "results/stocks.csv").set_index("stock")["tac_t"]
    assert quotas.dropna().to_dict() == pytest.approx({"Corvina": 100, "Reineta": 500})


def test_the_model_is_that_of_the_highest_priority_unless_named(run):
    both = '[two_ages]\nfile = "survey.csv"\n[advice]\nf = 0.3\n'
    done = run(f'{both}stocks.Reineta.model = "gulland"\nstocks.Corvina.model = "vpa"')
    assert done.estimate("advice", "tac_t", stock="Jurel").estimate == pytest.approx(7777 / 2 * (1 - np.exp(-0.6)))
    assert "allowable catch" in done["advice"].stocks["Jurel"].findings[0]  # the doubt is of the other model
    assert done.estimate("advice", "tac_t", stock="Reineta").estimate == pytest.approx(1500)
    assert "fitted only by: two_ages, gulland" in done["advice"].skipped["Corvina"]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: BiomassStock(2025, [1, 2, 3], [5, 6], 0.2), "k_t has 2 values, but needs 3"),
        (lambda: BiomassStock(2025, [1, np.nan], 5, 0.2), "biomass_t must be numbers"),
        (lambda: BiomassStock(2025, 1, 0, 0.2), "k_t and shape must be above zero"),
        (lambda: StructuredStock(2025, [1, 2, 3], [[5, 4]], 1, 0.2, [1], 0.1), "numbers has 1 × 2 values"),
        (lambda: StructuredStock(2025, [2, 1], [5, 4], 1, 0.2, [1], 0.1), "classes must rise"),
        (lambda: StructuredStock(2025, [1, 2], [5, 4], 1, -0.2, [1], 0.1), "m must be numbers"),
    ],
)
def test_a_stock_checks_itself(make, message):
    with pytest.raises(InputError, match=message):
        make()
