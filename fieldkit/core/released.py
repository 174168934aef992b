"""Import paths that a release documented, kept working after their modules moved."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "fieldkit.cli": "fieldkit.commands.main",
    "fieldkit.errors": "fieldkit.core.errors",
    "fieldkit.language": "fieldkit.core.language",
    "fieldkit.limits": "fieldkit.core.limits",
    "fieldkit.parallel": "fieldkit.core.parallel",
    "fieldkit.settings": "fieldkit.core.settings",
    "assessment.age.mse": "assessment.advice.mse",
    "assessment.variance_sources": "assessment.fitting.variance_sources",
}


class MovedModules:
    """An import finder that gives the module itself under its former name, so both share their state."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
