"""The base of every table in a study file."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field


class Settings(BaseModel):
    """Validated, unchangeable settings. An unknown key is an error.

    A validator that refuses a value raises `InputError`; the study reader adds the file and the table.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def setting(default: Any, help: str, **limits: Any) -> Any:
    """One key: its default (``...`` if required), its help marked with `N_`, and limits such as ``gt=0``."""
    return Field(default, description=help, **limits)
