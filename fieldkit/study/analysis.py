"""The one declaration from which an analysis gets its study table, command, chapter and reference page."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fieldkit.core import registry
from fieldkit.core.settings import Settings
from fieldkit.study.context import Context
from fieldkit.study.results import Result


@dataclass(frozen=True)
class Analysis:
    """An analysis, registered under the entry-point group ``fieldkit.analyses``.

    ``title``, ``summary`` and the values of ``labels`` are marked with `N_`.
    ``needs``: analyses that the study must have. ``uses``: those that run first if it has them, whether for
    their output or for the life history that they estimate.
    ``without_file``: those of ``uses`` that stand in for its input, and are left aside when it names a file.
    ``labels``: how the report names each quantity, table column and coded value.
    ``concludes``: its findings are what a study is run for, so they come first in the report.
    """

    name: str
    title: str
    summary: str
    settings: type[Settings]
    run: Callable[[Any, Context], Result]
    needs: Sequence[str] = ()
    uses: Sequence[str] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    references: Sequence[str] = ()
    concludes: bool = False
    without_file: Sequence[str] = ()

    def for_table(self, table: Mapping[str, Any]) -> "Analysis":
        """The analysis as this table of a study runs it."""
        if not (self.without_file and table.get("file")):
            return self
        return replace(self, uses=[name for name in self.uses if name not in self.without_file])


def load_analysis(name: str) -> Analysis:
    analysis: Analysis = registry.analyses()[name].load()
    return analysis
