"""From the field to clean estimates: sampling plans, forms, logbooks, density and length compositions."""

import sys
from typing import TYPE_CHECKING, Any

from fieldkit.core.errors import InputError
from fieldkit.core.released import MovedModules

if TYPE_CHECKING:
    from fieldkit.running import run_study

__version__ = "0.1.0"

__all__ = ["InputError", "run_study"]

sys.meta_path.append(MovedModules())


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `fieldkit --help` does not wait for pandas.
    if name == "run_study":
        from fieldkit.running import run_study

        return run_study
    raise AttributeError(f"module 'fieldkit' has no attribute {name!r}")
