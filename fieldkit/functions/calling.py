"""An analysis's function: it writes a study around its arguments, and runs it."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from os import PathLike
from typing import Any

from fieldkit.core import registry
from fieldkit.core.errors import InputError
from fieldkit.core.language import LANGUAGES, _, use_language
from fieldkit.core.limits import use_limits
from fieldkit.core.parallel import use_workers
from fieldkit.functions.keywords import docstring, signature, sort_keywords
from fieldkit.functions.result import AnalysisResult, SeriousWarning
from fieldkit.functions.route import input_key, main_type, route_from, route_of_input, unused_results
from fieldkit.study.analysis import Analysis, load_analysis, providers
from fieldkit.study.chain import chain
from fieldkit.study.file import Study, python_study
from fieldkit.study.order import runs_before
from fieldkit.study.python_tables import as_written
from fieldkit.study.run import Chapter
from fieldkit.study.runner import run_analyses
from fieldkit.study.views import serious_lines
from fieldkit.tables.frames import is_frame


@cache
def function_of(name: str) -> Callable[..., AnalysisResult]:
    analysis, package = load_analysis(name), registry.analyses()[name].module.partition(".")[0]

    def function(*data: Any, workers: int | None = None, **keywords: Any) -> AnalysisResult:
        caller, language = f"{package}.{name}", keywords.get("language")
        with use_language(language if language in LANGUAGES else None), use_workers(workers, None):
            result = _call(analysis, data, as_written(keywords), caller)
        with use_language(result.run.study.language):
            for line in serious_lines(result.run.chapters):
                warnings.warn(line, SeriousWarning, stacklevel=2)
        return result

    function.__name__ = function.__qualname__ = name
    function.__module__, function.__doc__, function.__annotations__ = package, docstring(analysis), {}
    function.__signature__ = signature(analysis, AnalysisResult)  # type: ignore[attr-defined]
    return function


def _call(analysis: Analysis, data: Sequence[Any], keywords: dict[str, Any], caller: str) -> AnalysisResult:
    earlier = [each for each in data if isinstance(each, AnalysisResult)]
    given = _input([each for each in data if not isinstance(each, AnalysisResult)], caller)
    tables = _joined(earlier, caller)
    if given is not None:
        route = route_of_input(analysis, given, keywords)
    else:
        present = [load_analysis(name) for name in tables if name in registry.analyses()]
        route = route_from(analysis, present) if earlier else [analysis]
    stated = sort_keywords(keywords, route, caller)
    if given is not None:
        key = input_key(route[-1])
        if key in stated[route[-1].name] or (len(route) > 1 and route[-1].name in tables):
            raise InputError(_("{place}: {key} is given twice. Keep one.", place=caller, key=key))
        stated[route[-1].name][key] = given
    tables = tables | stated | {"species": _species(tables.get("species", {}), stated, analysis, caller)}
    needed = chain(analysis.for_table(tables[analysis.name]), tables)
    if unused := [each.name for each in earlier if each.name not in needed[:-1]]:
        raise unused_results(analysis, unused)
    # What the analysis does not draw on stays, for its checks and for whatever is passed this result.
    study = python_study(tables, caller)
    _refuse_other_data(earlier, study, caller)
    with use_language(study.language), use_limits(study.limits):
        result = AnalysisResult(analysis.name, run_analyses(study, done=_still_valid(earlier, study)), tables)
        stocks = {each.stock for each in earlier}
        return result[stocks.pop()] if len(stocks) == 1 and "" not in stocks else result


def _input(inputs: Sequence[Any], caller: str) -> Any:
    entries = [entry for each in inputs for entry in (each if isinstance(each, list | tuple) else [each])]
    for entry in entries:
        if not (is_frame(entry) or isinstance(entry, str | PathLike)):
            message = _(
                "{place}: the data must be a pandas data frame, a path or an earlier result, not {kind}.",
                place=caller,
                kind=type(entry).__name__,
            )
            raise InputError(message)
    return as_written(entries[0] if len(entries) == 1 else entries or None, "data")


def _joined(earlier: Sequence[AnalysisResult], caller: str) -> dict[str, Any]:
    """One study with the tables of all the results, which must agree wherever they meet."""
    tables: dict[str, Any] = {}
    life: dict[str, Any] = {}
    for result in earlier:
        own = dict(result.study)
        for joined, part in ((life, own.pop("species")), (tables, own)):
            for key in (key for key, value in part.items() if joined.setdefault(key, value) != value):
                raise _differing(key, caller)
    return tables | {"species": life}


def _species(before: Mapping[str, Any], stated: Mapping[str, Any], analysis: Analysis, caller: str) -> dict[str, Any]:
    """The life history of the earlier results, changed and completed by this call's."""
    life = stated["species"]
    if before.get("length_unit") and life.get("length_unit", before["length_unit"]) != before["length_unit"]:
        message = _("The earlier results have length_unit = {unit!r}. Keep it.", unit=before["length_unit"])
        raise InputError(f"{caller}: {message}")
    # M and M/K say one thing, so the later replaces both.
    replaced = ("m", "m_over_k") if life.keys() & {"m", "m_over_k"} else ()
    life = {key: value for key, value in before.items() if key not in replaced} | life
    unit = stated[analysis.name].get("length_unit")
    return {"length_unit": unit} | life if unit else life


def _refuse_other_data(earlier: Sequence[AnalysisResult], study: Study, caller: str) -> None:
    """In one study with the rest, an earlier result must not be computed again from another's lengths or hauls."""
    now = [analysis for analysis, _settings in study.steps]
    for result in earlier:
        then = [analysis for analysis, _settings in result.run.study.steps]
        for wanted in filter(None, (main_type(each) for each in then if not input_key(each))):
            given = providers(wanted, then)
            if given and given[0].name != (other := providers(wanted, now)[0].name):
                raise _differing(f"{given[0].name} / {other}", caller)


def _differing(key: str, caller: str) -> InputError:
    message = _("the results differ in {key}. Make them from the same data and settings.", key=key)
    return InputError(f"{caller}: {message}")


def _still_valid(earlier: Sequence[AnalysisResult], study: Study) -> dict[str, Chapter]:
    """The chapters of earlier results that this study would only compute again."""
    done: dict[str, Chapter] = {}
    for result in earlier:
        before = result.run.study
        if _common(before) == _common(study):
            then, now = _origins(before), _origins(study)
            done |= {name: result.run[name] for name in then if then[name] == now.get(name)}
    return done


def _common(study: Study) -> tuple[Any, ...]:
    return study.seed, study.language, study.stocks_by, study.species


def _origins(study: Study) -> dict[str, Any]:
    """For each analysis, its settings and those of all that it draws on."""
    analyses = [analysis for analysis, _settings in study.steps]
    origins: dict[str, Any] = {}
    for analysis, settings in study.steps:
        before = {each.name: origins[each.name] for each in analyses if runs_before(each, analysis, analyses)}
        by_stock = study.stock_settings.get(analysis.name), study.stock_keys.get(analysis.name)
        origins[analysis.name] = settings, by_stock, before
    return origins
