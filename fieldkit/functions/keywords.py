"""The keywords of an analysis's function: where each goes in the study, and its signature and docstring."""

import inspect
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic.fields import FieldInfo

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, use_language
from fieldkit.core.spelling import suggestion
from fieldkit.data.life_history import Species
from fieldkit.functions.route import input_key, readers
from fieldkit.study.analysis import Analysis
from fieldkit.study.file import Heading, StockTables, takes_stock_settings
from fieldkit.study.reference import describe
from fieldkit.tables import Source

LIFE_HISTORY = {key: field for key, field in Species.model_fields.items() if key != "name"}
HEADING = ("seed", "language", "stocks_by")
_GENERAL = {
    "species": "The [species] table of a study as a dict, or a frame of life history with a row for each stock.",
    "limits": "The [limits] table of a study as a dict.",
    "workers": "The number of processes for stocks and replicates; by default, all cores.",
}


def settings_of(analysis: Analysis) -> dict[str, FieldInfo]:
    """Its keys, with those that say how to read a file last."""
    fields = analysis.settings.model_fields | (StockTables.model_fields if takes_stock_settings(analysis) else {})
    return {key: fields[key] for key in sorted(fields, key=lambda key: key in Source.model_fields) if key != "file"}


def sort_keywords(keywords: Mapping[str, Any], route: Sequence[Analysis], caller: str) -> dict[str, Any]:
    """The study that the keywords state. Each goes to the first analysis of the ``route`` that has such a key."""
    species = keywords.get("species", {})
    life = dict(species) if isinstance(species, dict) else {"file": species}
    study: dict[str, Any] = {each.name: {} for each in route}
    for key, value in keywords.items():
        takers = [each for each in route if key in settings_of(each)]
        if key in Source.model_fields:
            takers = takers[-1:]
        if key in LIFE_HISTORY and (route[0] not in takers or _has_error(value)):
            if key in life:
                raise InputError(_("{place}: {key} is given twice. Keep one.", place=caller, key=key))
            pair = isinstance(value, list) and len(value) == 2
            life[key] = dict(zip(("value", "se"), value, strict=True)) if pair else value
        elif takers:
            study[takers[0].name][key] = value
        elif key in (*HEADING, "limits"):
            study[key] = value
        elif key != "species":
            raise _unknown(key, route, caller)
    return study | {"species": life}


def _has_error(value: Any) -> bool:
    return isinstance(value, dict) and "value" in value


def _unknown(key: str, route: Sequence[Analysis], caller: str) -> InputError:
    for other in (each for each in readers(route[0]) if key in settings_of(each)):
        message = _("{key} is a setting of {name}, which this call does not run.", key=key, name=other.name)
        return InputError(f"{caller}: {message}")
    known = [*(name for each in route for name in settings_of(each)), *LIFE_HISTORY, *HEADING, *_GENERAL]
    hint = suggestion(key, dict.fromkeys(known))
    return InputError(f"{caller}: " + _("{key} is not a setting. {hint}", key=key, hint=hint))


def _sections(analysis: Analysis) -> dict[str, dict[str, FieldInfo]]:
    """Every keyword once, under its heading in the docstring."""
    sections = {
        "Settings": settings_of(analysis),
        "Life history (a number, or a pair of value and standard error)": LIFE_HISTORY,
        **{f"Settings of {each.name}, if it reads the data": settings_of(each) for each in readers(analysis)},
        "For the whole study": {key: Heading.model_fields[key] for key in HEADING}
        | {key: FieldInfo(default=None, description=meaning) for key, meaning in _GENERAL.items()},
    }
    seen: set[str] = set()
    for heading, fields in sections.items():
        sections[heading] = {key: field for key, field in fields.items() if key not in seen}
        seen |= fields.keys()
    return sections


def signature(analysis: Analysis, returns: type) -> inspect.Signature:
    """A required key has the default None too, since each stock may have its own."""
    keywords = [
        inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None if field.is_required() else field.default)
        for fields in _sections(analysis).values()
        for key, field in fields.items()
    ]
    data = inspect.Parameter("data", inspect.Parameter.VAR_POSITIONAL)
    return inspect.Signature([data, *keywords], return_annotation=returns)


def docstring(analysis: Analysis) -> str:
    with use_language("en"):
        parts = [_wrapped(f"{analysis.title}. {analysis.summary}"), _section("Data", [_wrapped(_data(analysis))])]
        for heading, fields in _sections(analysis).items():
            entries = [f"{key}\n{_wrapped(describe(field), '    ')}" for key, field in fields.items()]
            parts += [_section(heading, entries)] if entries else []
    returns = "A fieldkit.AnalysisResult. A failed serious check also gives a fieldkit.SeriousWarning."
    references = [_section("References", list(map(_wrapped, analysis.references)))] if analysis.references else []
    return "\n\n".join([*parts, _section("Returns", [returns]), *references])


def _data(analysis: Analysis) -> str:
    key, others = input_key(analysis), " or ".join(each.name for each in readers(analysis))
    if key:
        text = f"A data frame, a path or a list of them: the {key} of [{analysis.name}] in a study."
    else:
        text = f"A data frame, a path or a list of them, which {others} reads first." if others else ""
    return f"{text} {'The results of the earlier analyses that it draws on.' if analysis.takes else ''}".strip()


def _section(heading: str, entries: Sequence[str]) -> str:
    return "\n".join([heading, "-" * len(heading), *entries])


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 100, initial_indent=indent, subsequent_indent=indent)
