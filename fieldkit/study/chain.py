"""The analyses that must run before one that is asked for alone, as a command or as a function."""

from collections.abc import Iterable

from fieldkit.core import registry
from fieldkit.data.hauls import Hauls
from fieldkit.data.lengths import LengthFrequencies
from fieldkit.study.analysis import Analysis, Wanted, load_analysis, providers
from fieldkit.study.order import runs_before

# Finding these by loading every analysis would add half a second to a command.
READERS: dict[Wanted, str] = {Hauls: "logbook", LengthFrequencies: "lengths"}


def chain(analysis: Analysis, tables: Iterable[str]) -> list[str]:
    """The analyses that it draws on, directly or not, in the order of the study's ``tables``; and last itself."""
    present = [load_analysis(name) for name in tables if name in registry.analyses()]
    found, waiting = {analysis.name}, [analysis]
    while waiting:
        later = waiting.pop()
        lacking = [usual_provider(need) for need in later.needs if not providers(need, present)]
        present += map(load_analysis, lacking)
        earlier = [each for each in present if each.name not in found and runs_before(each, later, [*present, later])]
        found |= {each.name for each in earlier}
        waiting += earlier
    return [*(each.name for each in present if each.name in found - {analysis.name}), analysis.name]


def field_providers(wanted: Wanted) -> list[Analysis]:
    """Those of fieldkit's own analyses that give a type, from the highest priority."""
    entries = registry.analyses().values()
    return providers(wanted, (entry.load() for entry in entries if entry.module.startswith("fieldkit.")))


def usual_provider(wanted: Wanted) -> str:
    """The name of the analysis that usually gives a type."""
    if wanted in READERS:
        return READERS[wanted]
    return wanted if isinstance(wanted, str) else (field_providers(wanted) or providers(wanted))[0].name
