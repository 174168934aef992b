"""The one declaration from which an analysis gets its study table, command, chapter and reference page."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fieldkit import registry
from fieldkit.settings import Settings
from fieldkit.study.context import Context
from fieldkit.study.results import Result


@dataclass(frozen=True)
class Analysis:
    """An analysis, registered under the entry-point group ``fieldkit.analyses``.

    ``title``, ``summary`` and the values of ``labels`` are marked with `N_`.
    ``needs``: analyses that the study must have. ``uses``: those that run first if it has them, whether for
    their output or for the life history that they estimate.
    ``labels``: how the report names each quantity, table column and coded value.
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


def load_analysis(name: str) -> Analysis:
    analysis: Analysis = registry.analyses()[name].load()
    return analysis
