import re
import sys
from importlib.metadata import EntryPoint
from pathlib import Path
from types import ModuleType

import pytest

from fieldkit.core import registry

GUIDE = Path(__file__).resolve().parents[2] / "docs" / "adding-a-method.md"


@pytest.fixture
def mean_catch(monkeypatch, tmp_path):
    """Register the analysis that the guide shows, and give a study that runs it."""
    module = ModuleType("guide_example")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    exec(re.search(r"```python\n(.*?)```", GUIDE.read_text(encoding="utf-8"), re.S)[1], vars(module))
    entry = EntryPoint("mean_catch", "guide_example:MEAN_CATCH", "fieldkit.analyses")
    monkeypatch.setitem(registry.analyses(), "mean_catch", entry)
    monkeypatch.setattr(registry, "packages", lambda packages=("assessment", "fieldkit"): list(packages))
    (tmp_path / "catch.csv").write_text("trip,catch_kg\n1,10\n2,20\n3,60\n")
    study = tmp_path / "study.toml"
    study.write_text('format = 1\nseed = 7\n\n[mean_catch]\nfile = "catch.csv"\n')
    return study
