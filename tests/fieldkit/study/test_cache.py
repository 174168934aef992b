"""Second runs and resumed runs, on two small analyses that count their work."""

import sys
from collections import Counter
from contextlib import nullcontext
from importlib.metadata import EntryPoint
from types import SimpleNamespace

import pytest

from fieldkit import InputError, run_study
from fieldkit.core import checkpoints, registry
from fieldkit.core.parallel import replicate
from fieldkit.core.settings import Settings
from fieldkit.study import Analysis, Estimates, Result, cache, folder
from fieldkit.tables import Source, open_table, vocabulary


class Draws(Settings):
    count: int = 10


@pytest.fixture
def study(tmp_path, monkeypatch):
    work, stop = Counter(), {}

    def total(settings, context):
        work["total"] += 1
        catch = context.read(settings, [vocabulary.CATCH_KG]).frame["catch_kg"].sum()
        return Result(Estimates(), output=float(catch) + (context.species.get("max_age") or 0))

    def draws(settings, context):
        def draw(rng):
            if work["draws"] == stop.get("after"):
                raise KeyboardInterrupt
            work["draws"] += 1
            return context.output("total") + rng.random()

        estimates = Estimates()
        estimates.add("estimate", sum(replicate(draw, settings.count, context.seed())))
        estimates.add("z", context.species.get("m") or 0)
        return Result(estimates)

    analyses = SimpleNamespace(
        total=Analysis("total", "Total", "", Source, total),
        draws=Analysis("draws", "Draws", "", Draws, draws, ["total"]),
    )
    monkeypatch.setitem(sys.modules, "counting", analyses)
    monkeypatch.setattr(registry, "packages", list)
    for name in vars(analyses):
        monkeypatch.setitem(registry.analyses(), name, EntryPoint(name, f"counting:{name}", "fieldkit.analyses"))
    (tmp_path / "a.csv").write_text("trip,catch_kg\n1,100\n")

    def run(settings="", out="out", stop_after=None):
        """The result, and the work that it took."""
        work.clear()
        stop["after"] = stop_after
        (tmp_path / "study.toml").write_text(f'format = 1\n[total]\nfile = "*.csv"\n[draws]\n{settings}')
        done = run_study(tmp_path / "study.toml", tmp_path / out)
        return done.estimate("draws", "estimate").estimate, dict(work)

    return run


def test_only_what_changed_is_computed_again(study, tmp_path, monkeypatch):
    first, work = study()
    assert work == {"total": 1, "draws": 10}
    assert study() == study() == (first, {})
    assert (tmp_path / "out/draws/estimates.csv").exists()
    assert study("count = 3")[1] == {"draws": 3}
    (tmp_path / "a.csv").write_text("trip,catch_kg\n1,200\n")
    assert study()[0] == pytest.approx(first + 1000)
    (tmp_path / "b.csv").write_text("trip,catch_kg\n2,50\n")
    assert study()[0] == pytest.approx(first + 1500)
    monkeypatch.setattr(cache, "_program", lambda: "a later version")
    assert study()[1] == {"total": 1, "draws": 10}


def test_life_history_reaches_only_the_analyses_that_ask_for_it(study):
    first, _work = study()
    assert study("[species]\nt0 = -0.5") == (first, {})
    for life in ("m = 0.3", "m = { value = 0.3, se = 0.1 }", "m_over_k = 1\nk = 0.3", "m_over_k = 1\nk = 0.4", ""):
        assert study(f"[species]\n{life}") == (first, {"draws": 10})
    assert study("[species]\nmax_age = 5") == (pytest.approx(first + 50), {"total": 1, "draws": 10})


@pytest.mark.parametrize("name", ["a.csv", "b.csv"])
def test_an_input_saved_during_a_run_is_not_taken_as_read(study, tmp_path, monkeypatch, name):
    def read_then_save(*arguments):
        table = open_table(*arguments)
        (tmp_path / name).write_text("trip,catch_kg\n2,5000\n")
        return table

    with monkeypatch.context() as patch:
        patch.setattr("fieldkit.study.context.open_table", read_then_save)
        with pytest.raises(InputError, match="changed while") if name == "a.csv" else nullcontext():
            study()
    assert study() == study(out="fresh")


def test_an_edited_result_or_a_damaged_cache_is_computed_again(study, tmp_path):
    first, _work = study()
    (tmp_path / "out/draws/estimates.csv").write_text("edited")
    next((tmp_path / "out/.cache").glob("total-*")).write_bytes(b"PK damaged")
    assert study() == (first, {"total": 1, "draws": 10})


@pytest.mark.parametrize("data_change", [False, True])
def test_an_interrupted_run_resumes_from_its_finished_replicates(study, tmp_path, monkeypatch, data_change):
    monkeypatch.setattr(checkpoints, "SAVE_EVERY_SECONDS", 0)
    monkeypatch.setattr(folder, "_WORTH_RESUMING_SECONDS", 0)
    for more in (4, 3):
        with pytest.raises(KeyboardInterrupt):
            study(stop_after=more)
    if data_change:
        (tmp_path / "a.csv").write_text("trip,catch_kg\n1,200\n")
    resumed, work = study()
    assert work == ({"total": 1, "draws": 10} if data_change else {"draws": 3})
    assert resumed == study(out="fresh")[0]
    assert not list(tmp_path.glob(".out*"))
