"""The analyses that are installed, found by entry point and imported only when used."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from pathlib import Path


@cache
def analyses() -> dict[str, EntryPoint]:
    """Each analysis's entry point, by the name of its table in the study file."""
    return {entry.name: entry for entry in entry_points(group="fieldkit.analyses")}


@cache
def commands() -> dict[str, EntryPoint]:
    """Commands of other packages. Each loads as a function for typer and its summary, and must import little."""
    return {entry.name: entry for entry in entry_points(group="fieldkit.commands")}


def packages() -> list[str]:
    """The top-level packages that provide analyses."""
    return sorted({entry.module.partition(".")[0] for entry in analyses().values()})


def package_folders() -> list[Path]:
    """Where fieldkit and then those packages are installed."""
    specs = map(find_spec, dict.fromkeys(["fieldkit", *packages()]))
    return [Path(folder) for spec in specs if spec for folder in spec.submodule_search_locations or []]
