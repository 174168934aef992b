import io
import json
import os
import subprocess
import sys
from importlib.metadata import EntryPoint
from types import SimpleNamespace

import pytest

from fieldkit.commands.main import main
from fieldkit.core import registry


def test_run_prints_the_answer_and_the_failed_checks(mean_catch, capsys):
    assert main(["run", str(mean_catch.parent)]) == 0
    printed = capsys.readouterr().out
    assert "The mean catch is 30 kg." in printed
    assert "The mean rests on 3 rows." in printed
    assert (mean_catch.parent / "results/report.html").exists()


@pytest.mark.parametrize("file", ["catch.csv", "study.toml"])
def test_an_analysis_is_a_command_with_its_settings_as_options(mean_catch, monkeypatch, file):
    monkeypatch.chdir(mean_catch.parent)
    assert main(["mean_catch", file, "--least-rows", "2", "--set", "species.m=0.3", "--out", "o"]) == 0
    settings = json.loads((mean_catch.parent / "o/run.json").read_text(encoding="utf-8"))["settings"]
    assert (settings["mean_catch"]["least_rows"], settings["species"]["m"]["value"]) == (2, 0.3)


@pytest.mark.parametrize("name", registry.analyses())
def test_every_analysis_has_help_in_spanish(name, capsys):
    assert main([name, "--language", "es", "--help"]) == 0
    assert capsys.readouterr().out.startswith(f"Uso: fieldkit {name}")


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["run", "nowhere.toml"], 1, "no study file"),
        (["rnu"], 1, 'Did you mean "run"'),
        (["run"], 2, "STUDY is missing"),
        (["run", "a", "--outt", "b", "--language", "es"], 2, "--outt no es una opción"),
    ],
)
def test_errors_go_to_stderr_without_a_traceback(capsys, arguments, code, message):
    assert main(arguments) == code
    assert message in capsys.readouterr().err


def test_help_loads_no_heavy_library_and_survives_a_narrow_code_page():
    code = "import sys; from fieldkit.commands.main import main; main(['--help']); "
    code += "print({'numpy', 'pydantic'} & set(sys.modules))"
    environment = os.environ | {"PYTHONIOENCODING": "ascii", "FIELDKIT_LANGUAGE": "es"}
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=environment, check=True)
    assert done.stdout.startswith("Uso:")
    assert done.stdout.endswith("set()\n")


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal(mean_catch, monkeypatch, capsys, terminal):
    monkeypatch.setenv("TTY_COMPATIBLE", str(int(terminal)))
    monkeypatch.setenv("TTY_INTERACTIVE", str(int(terminal)))
    monkeypatch.setenv("TERM", "xterm")
    main(["run", str(mean_catch)])
    assert ("Writing the report" in capsys.readouterr().err) == terminal


@pytest.mark.parametrize(
    ("page", "expected"),
    [("cp850", "Año: F <= 0.3 -> -2 km²..."), ("ascii", "Ano: F <= 0.3 -> -2 km2...")],
)
def test_symbols_that_a_code_page_lacks_are_spelled_out(monkeypatch, page, expected):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), page))
    main(["--version"])
    print("Año: F ≤ 0.3 → −2 km²…", flush=True)
    assert sys.stdout.buffer.getvalue().decode(page).splitlines()[-1] == expected


@pytest.mark.parametrize(
    ("name", "reader"),
    [("lbspr", "lengths"), ("verdict", "lengths"), ("growth", "growth"), ("density", "logbook"), ("cmsy", "cmsy")],
)
def test_a_data_file_goes_to_the_table_that_reads_it(name, reader, monkeypatch):
    studies = []
    monkeypatch.setattr("fieldkit.commands.analysis.run_and_tell", lambda study, *_options: studies.append(study))
    assert main([name, "data.csv"]) == 0
    files = {each.name: settings.file for each, settings in studies[0].steps if getattr(settings, "file", None)}
    assert (files, studies[0].steps[-1][0].name) == ({reader: "data.csv"}, name)


def test_a_plug_in_adds_a_command_but_replaces_none(monkeypatch, capsys):
    stale = EntryPoint("new", "no.such.module:NEW", "fieldkit.commands")
    extra = SimpleNamespace(load=lambda: (lambda: print("hola"), "Greets."))
    monkeypatch.setattr("fieldkit.core.registry.commands", lambda: {"new": stale, "greet": extra})
    assert main(["greet"]) == 0
    assert capsys.readouterr().out == "hola\n"
