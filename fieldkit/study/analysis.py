"""The one declaration from which an analysis gets its study table, command, function, chapter and reference page."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from fieldkit.core import registry
from fieldkit.core.settings import Settings
from fieldkit.study.context import Context
from fieldkit.study.results import Result

if TYPE_CHECKING:
    from fieldkit.study.run import Chapter

# A type of data. The name of an analysis, as released declarations give it, stands for all that it gives.
Wanted = type | str


@dataclass(frozen=True)
class Analysis:
    """An analysis, registered under the entry-point group ``fieldkit.analyses``.

    ``title``, ``summary`` and the values of ``labels`` are marked with `N_`.
    ``run`` assesses one stock, and the study calls it for each, unless it is about all of them ``together``.
    ``needs``: the types of data that another analysis of the study must give. ``uses``: those that it takes if one
    does. ``without_file``: those of ``uses`` that stand in for its input, and are left aside when it names a file;
    an analysis of several inputs gives them by the key of each.
    ``gives``: the types in its output. Where several analyses give a type, that of the highest ``priority`` is taken.
    ``labels``: how the report names each quantity, table column and coded value.
    ``concludes``: its findings are what a study is run for, so they come first in the report.
    ``key_quantities``: those that the table of all stocks shows.
    ``across_stocks``: given the chapter of each of several stocks, what there is to say of them side by side.
    """

    name: str
    title: str
    summary: str
    settings: type[Settings]
    run: Callable[[Any, Context], Result]
    needs: Sequence[Wanted] = ()
    uses: Sequence[Wanted] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    references: Sequence[str] = ()
    concludes: bool = False
    without_file: Sequence[Wanted] | Mapping[str, Sequence[Wanted]] = ()
    gives: Sequence[type] = ()
    priority: int = 0
    together: bool = False
    key_quantities: Sequence[str] = ()
    across_stocks: Callable[[Mapping[str, Chapter]], Result] | None = None

    @property
    def takes(self) -> tuple[Wanted, ...]:
        return (*self.needs, *self.uses)

    def provides(self, wanted: Wanted) -> bool:
        return wanted == self.name if isinstance(wanted, str) else any(issubclass(each, wanted) for each in self.gives)

    def for_table(self, table: Mapping[str, Any]) -> Analysis:
        """The analysis as this table of a study runs it."""
        by_key = self.without_file if isinstance(self.without_file, Mapping) else {"file": self.without_file}
        aside = [wanted for key, kinds in by_key.items() if table.get(key) for wanted in kinds]
        return replace(self, uses=[wanted for wanted in self.uses if wanted not in aside]) if aside else self


def load_analysis(name: str) -> Analysis:
    analysis: Analysis = registry.analyses()[name].load()
    return analysis


def providers(wanted: Wanted, among: Iterable[Analysis] | None = None) -> list[Analysis]:
    """The analyses that give a type, from the highest priority; by default among all that are installed."""
    among = map(load_analysis, registry.analyses()) if among is None else among
    return sorted((each for each in among if each.provides(wanted)), key=lambda each: -each.priority)
