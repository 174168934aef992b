"""No setting escapes the sweeps."""

from importlib import import_module
from pathlib import Path

import pytest

from fieldkit.core import registry
from fieldkit.study.analysis import load_analysis
from fieldkit.tables import Source

# It changes only a drawing, which the sweeps do not compare; the tests of maps cover it.
ONLY_DRAWN = {"logbook": {"coastline"}}


@pytest.mark.parametrize("name", sorted(registry.analyses()))
def test_every_setting_is_swept(name):
    modules = [import_module(f"tests.settings.{path.stem}") for path in Path(__file__).parent.glob("test_*.py")]
    sweeps = [sweep for module in modules for sweep in getattr(module, "SWEEPS", ()) if sweep.analysis == name]
    swept = {key for sweep in sweeps for key in sweep.changes} | ONLY_DRAWN.get(name, set())
    assert set(load_analysis(name).settings.model_fields) - {*Source.model_fields, "stocks"} - swept == set()
