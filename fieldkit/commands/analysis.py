"""The subcommand of one analysis, built from its declaration."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from fieldkit.commands.options import Language, Out, Scheduler, Workers
from fieldkit.commands.run import run_and_tell
from fieldkit.core import registry
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.recognition.assignments import assign, assign_typed
from fieldkit.study.analysis import Analysis, load_analysis, providers
from fieldkit.study.chain import chain, field_providers, usual_provider
from fieldkit.study.file import FORMAT, StockTables, build_study, is_study_file, read_tables, takes_stock_settings
from fieldkit.study.reference import describe
from fieldkit.tables import Source

_File = Annotated[
    str | None,
    typer.Argument(metavar="FILE", help=N_("The data, or a study file whose settings the options then change.")),
]
_Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="TABLE.KEY=VALUE", help=N_("Any other key, such as species.m=0.3. Repeatable.")),
]


def analysis_command(name: str) -> tuple[Callable[..., None], str]:
    """A function for typer, with an option for each setting, and its summary."""
    analysis = load_analysis(name)

    def command(
        file: _File = None,
        out: Out = None,
        language: Language = None,
        workers: Workers = None,
        scheduler: Scheduler = None,
        others: _Set = None,
        **given: list[str] | None,
    ) -> None:
        tables, path = _starting_tables(analysis, file)
        for key, texts in given.items():
            if texts:
                assign_typed(tables, [name, key.removeprefix("setting_")], texts)
        for assignment in others or []:
            assign(tables, assignment)
        run_and_tell(build_study(tables, path, language), out, workers, scheduler)

    common = list(inspect.signature(command).parameters.values())[:-1]
    parameters = [*common, *_options(analysis)]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command, analysis.summary


def _options(analysis: Analysis) -> list[inspect.Parameter]:
    reading = Source.model_fields if issubclass(analysis.settings, Source) else {}
    options = []
    fields = analysis.settings.model_fields | (StockTables.model_fields if takes_stock_settings(analysis) else {})
    for key, field in sorted(fields.items(), key=lambda item: item[0] in reading):
        if key != "file":
            panel = N_("Reading the file") if key in reading else N_("Settings, written as in a study file")
            option = typer.Option(f"--{key.replace('_', '-')}", help=describe(field), rich_help_panel=panel)
            options.append(
                inspect.Parameter(
                    f"setting_{key}",
                    inspect.Parameter.KEYWORD_ONLY,
                    default=None,
                    annotation=Annotated[list[str] | None, option],
                )
            )
    return options


def _starting_tables(analysis: Analysis, file: str | None) -> tuple[dict[str, Any], Path]:
    """A study of this analysis and those before it, from a study file or around a data file."""
    if file and is_study_file(file):
        tables = read_tables(Path(file))
        wanted = chain(analysis, tables) if _can_be_fed(analysis, tables) else [analysis.name]
        kept = {key: value for key, value in tables.items() if key not in registry.analyses()}
        return kept | {name: tables.get(name, {}) for name in wanted}, Path(file)
    tables = {name: {} for name in chain(analysis, {})}
    if file:
        tables[_reader(analysis, tables)]["file"] = file
    return {"format": FORMAT, **tables}, Path(f"fieldkit {analysis.name}")


def _can_be_fed(analysis: Analysis, tables: dict[str, Any]) -> bool:
    """No model is chosen for a study that lacks one: the study's own error then names all that would do."""
    present = [load_analysis(name) for name in tables if name in registry.analyses()]
    return all(providers(need, present) or field_providers(need) for need in analysis.needs)


def _reader(analysis: Analysis, tables: dict[str, Any]) -> str:
    """The table that takes the data file. If none reads one, add what the analysis first takes, and so on back."""
    asked = analysis.name
    while not (readers := [name for name in tables if "file" in load_analysis(name).settings.model_fields]):
        source = usual_provider(analysis.takes[0]) if analysis.takes else analysis.name
        if source in tables:
            raise InputError(_("{name} cannot start from one data file. Give it a study file.", name=asked))
        tables[source], analysis = {}, load_analysis(source)
    return readers[-1]
