"""The order in which a study's analyses run: each after those whose data it takes."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.study.analysis import Analysis, providers


def in_order(analyses: Sequence[Analysis], file: str) -> list[Analysis]:
    """The analyses in the file's order, except that each comes after those that it draws on."""
    by_name = {each.name: each for each in analyses}
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for analysis in analyses:
        for need in analysis.needs:
            if not providers(need, analyses):
                name = need if isinstance(need, str) else "] / [".join(each.name for each in providers(need))
                message = _(
                    "{file}: [{name}] needs a [{need}] table. Add one.", file=file, name=analysis.name, need=name
                )
                raise InputError(message)
        sorter.add(analysis.name, *(each.name for each in analyses if runs_before(each, analysis, analyses)))
    try:
        sorter.prepare()
    except CycleError as error:
        names = listing(dict.fromkeys(error.args[1]))
        message = _("{file}: these analyses each wait for another: {names}. Remove one.", file=file, names=names)
        raise InputError(message) from None
    ready: list[str] = []
    ordered = []
    while sorter.is_active():
        ready = sorted([*ready, *sorter.get_ready()], key=list(by_name).index)
        ordered.append(by_name[ready[0]])
        sorter.done(ready.pop(0))
    return ordered


def runs_before(first: Analysis, second: Analysis, analyses: Sequence[Analysis]) -> bool:
    """Of two that both give and take a type, as methods that are compared do, the higher priority runs last."""
    for wanted in filter(first.provides, second.takes):
        if not (wanted in first.takes and second.provides(wanted)):
            return first is not second
        if (first.priority, analyses.index(first)) < (second.priority, analyses.index(second)):
            return True
    return False
