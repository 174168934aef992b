"""The analyses as functions give what a study of the same files gives."""

import inspect
import json
import pickle
import subprocess
import sys
from pathlib import Path

import matplotlib.figure
import pandas as pd
import pytest

import assessment
import fieldkit
from fieldkit import InputError, SeriousWarning
from fieldkit.core import registry
from fieldkit.study import chain, runner
from fieldkit.study.analysis import load_analysis

pytestmark = pytest.mark.filterwarnings("ignore::fieldkit.SeriousWarning")

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
LIFE = {"linf": 60, "m_over_k": 1.5, "maturity_l50": 36, "length_unit": "cm"}
QUICK = LIFE | {"replicates": 20}


def example(name):
    return pd.read_csv(EXAMPLES / f"{name}.csv", comment="#")


def function(name):
    return getattr(sys.modules[registry.analyses()[name].module.partition(".")[0]], name)


@pytest.fixture(scope="module")
def fish():
    return example("artisanal-fishery/pilot")


@pytest.fixture(scope="module")
def lengths(fish):
    return fish[["Talla (cm)"]]


@pytest.fixture(scope="module")
def spr(lengths):
    return assessment.lbspr(lengths, **QUICK)


def test_a_function_gives_the_numbers_and_checks_of_a_study(fish, run_study):
    before = fish.copy()
    result = assessment.lbspr(fish, **QUICK | {"linf": (60, 2)}, class_width=2)
    run = run_study(f"""
        species = {{ linf = {{ value = 60, se = 2 }}, m_over_k = 1.5, maturity_l50 = 36, length_unit = "cm" }}
        estimate = {{ file = '{EXAMPLES / "artisanal-fishery/pilot.csv"}', class_width = 2 }}
        lbspr = {{ replicates = 20 }}""")
    pd.testing.assert_frame_equal(result.estimates, run["lbspr"].estimates)
    pd.testing.assert_frame_equal(result.checks.iloc[:, :5], run.checks.iloc[:, :5])
    pd.testing.assert_frame_equal(fish, before)


def test_lengths_without_a_design_or_with_its_keys_go_through_lengths(spr, fish):
    assert [each.name for each in spr.run.chapters] == ["lengths", "lbspr"]
    assert "lengths" in assessment.indicators(fish, **QUICK, labels="midpoint").study


def test_an_earlier_result_is_not_computed_again_unless_life_history_changes(spr, monkeypatch):
    ran, original = [], runner.map_stocks
    monkeypatch.setattr(
        runner, "map_stocks", lambda s, up, *rest: ran.append(up.analysis.name) or original(s, up, *rest)
    )
    assert assessment.verdict(spr).findings
    assert ran == ["verdict"]
    changed = assessment.verdict(spr, linf=70)
    assert changed.run.estimate("lbspr", "spr").estimate < spr.estimate("spr").estimate


def test_mistakes_are_explained(spr, lengths, fish):
    other = assessment.indicators(lengths[:400], **QUICK)
    for call, message in [
        (lambda: assessment.lbspr(lengths, lin=60), 'lin is not a setting. Did you mean "linf"'),
        (lambda: assessment.lbspr(lengths, **LIFE, maturity_l95=30), "maturity_l95 must be above"),
        (lambda: assessment.lbspr(lengths, linf=60, species={"linf": 50}), "linf is given twice"),
        (lambda: assessment.lbspr(lengths.to_numpy()), "not ndarray"),
        (lambda: assessment.lbspr(lengths, language="fr"), "one of 'en', 'es'"),
        (lambda: assessment.advice(lengths), "Pass it the result of: .*vpa"),
        (lambda: assessment.cmsy(spr), "cmsy takes nothing from"),
        (lambda: assessment.verdict(spr, length_unit="mm"), "Keep it"),
        (lambda: assessment.verdict(spr, other), "results differ in lengths"),
        (lambda: assessment.verdict(other, assessment.lbspr(fish, **QUICK)), "results differ in estimate / lengths"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_a_serious_failure_warns_and_leads_the_views(lengths):
    with pytest.warns(SeriousWarning) as caught:
        result = assessment.lbspr(lengths, **QUICK | {"linf": 250})
    detail = result.checks.query("level == 'serious' and not passed")["detail"].iloc[0]
    assert caught[0].filename == __file__
    assert detail in str(caught[0].message)
    for view in (result, result.run):
        assert detail in repr(view).splitlines()[1]
        assert len(repr(view).splitlines()) < 20
        assert "Serious" in view._repr_html_()


def test_several_stocks(lengths, spr):
    name = "<b>Lisa</b>"
    frame = pd.concat([lengths.assign(especie="Corvina"), (lengths / 2).assign(especie=name)])
    life = pd.DataFrame({"species": ["Corvina", name], "linf": [60, 30], "maturity_l50": [36, 18]})
    result = assessment.lbspr(frame, species=life, m_over_k=1.5, length_unit="cm", replicates=20)
    assert sorted(result) == result.stocks["stock"].tolist() == [name, "Corvina"]
    assert result["corvina"].estimate("spr").estimate == pytest.approx(spr.estimate("spr").estimate)
    assert name not in set(result["Corvina"].checks["stock"])
    assert list(result[name].figures) == list(spr.figures)
    assert assessment.verdict(result[name]).stock == name
    for view in (result, result[name], result.run):
        assert name not in view._repr_html_()
        assert "&lt;b&gt;Lisa" in view._repr_html_()
    with pytest.raises(KeyError, match="Corvina"):
        result["Corbina"]


def test_figures_keep_their_language():
    frame = pd.DataFrame({"length_cm": [2.05, 2.15, 2.25], "count": [10, 30, 10]})
    figure, *_others = fieldkit.lengths(frame, labels="midpoint", language="es").figures.values()
    assert isinstance(figure, matplotlib.figure.Figure)
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert any("," in tick.label1.get_text() for tick in figure.axes[0].xaxis.majorTicks)


@pytest.mark.parametrize("name", registry.analyses())
def test_each_function_describes_itself(name):
    analysis, call = load_analysis(name), function(name)
    assert name in dir(fieldkit) + dir(assessment)
    assert {*analysis.settings.model_fields, "linf", "seed"} - {"file"} <= inspect.signature(call).parameters.keys()
    assert all(" ".join(text.split()[:3]) in " ".join(call.__doc__.split()) for text in analysis.references)
    assert pickle.loads(pickle.dumps(call)) is call


def test_subpackages_are_callable_in_any_order_and_nothing_loads_early():
    code = """
import sys, assessment, fieldkit
assert not {"pandas", "pydantic", "numpy"} & set(sys.modules)
import fieldkit.lengths.classes
from fieldkit import density, lengths
from fieldkit.density import plain_mean
assert callable(lengths) and callable(density) and lengths.regroup and density.plain_mean is plain_mean
assert callable(assessment.advice) and assessment.advice is sys.modules["assessment.advice"]
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr == ""


def test_the_usual_readers_are_those_of_the_highest_priority():
    assert {kind: chain.field_providers(kind)[0].name for kind in chain.READERS} == chain.READERS


def test_the_notebook_runs(monkeypatch):
    monkeypatch.chdir(EXAMPLES / "notebook")
    cells = json.loads(Path("fieldkit.ipynb").read_text(encoding="utf-8"))["cells"]
    names = {}
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        assert cell["outputs"] == []
        exec("".join(cell["source"]), names)
    truth = example("artisanal-fishery/truth")["value"].iloc[0]
    assert names["spr"].estimate("spr").lower < truth < names["spr"].estimate("spr").upper
