"""Run a study's analyses in order and write the run folder."""

from os import PathLike
from pathlib import Path

from fieldkit.errors import InputError
from fieldkit.language import _, use_language
from fieldkit.limits import use_limits
from fieldkit.progress import step
from fieldkit.report.files import write_chapter_files
from fieldkit.report.labels import translated_labels
from fieldkit.report.page import write_page
from fieldkit.report.workbook import write_workbook
from fieldkit.settings import Settings
from fieldkit.study.analysis import Analysis
from fieldkit.study.context import Context
from fieldkit.study.file import Study, read_study
from fieldkit.study.folder import refuse_inputs_within, staged_folder
from fieldkit.study.record import file_hash, write_record
from fieldkit.study.results import Check, Result
from fieldkit.study.run import Chapter, Run
from fieldkit.study.species import LifeHistory


def run_study(
    study: str | PathLike[str] | Study, out: str | PathLike[str] | None = None, *, language: str | None = None
) -> Run:
    """Run the study file ``study`` and, if ``out`` is given, write the run folder there.

    An earlier run in ``out`` is replaced only when the new one is whole. ``language`` ("en" or "es")
    overrides the study's. Raises `InputError` for data or settings that cannot be used.
    """
    if not isinstance(study, Study):
        study = read_study(Path(study), language)
    with use_language(study.language), use_limits(study.limits):
        if out is None:
            return _run_analyses(study, None)
        out = Path(out).resolve()
        with staged_folder(out) as folder:
            run = _run_analyses(study, folder)
            refuse_inputs_within(out, [study.path, *(Path(p) for each in run.chapters for p in each.inputs)])
            with step(_("Writing the report")):
                write_page(run, folder)
                write_workbook(run, folder / "results.xlsx")
                write_record(run, folder)
        return run


def _run_analyses(study: Study, folder: Path | None) -> Run:
    chapters: dict[str, Chapter] = {}
    for analysis, settings in study.steps:
        earlier = [each for each in chapters.values() if each.name in (*analysis.needs, *analysis.uses)]
        traits = {name: trait for each in earlier for name, trait in each.traits.items()}
        context = Context(
            analysis.name,
            study.path.parent,
            study.seed,
            LifeHistory(study.species, traits),
            {each.name: each.output for each in earlier},
        )
        with step(_(analysis.title)):
            chapters[analysis.name] = _run_analysis(analysis, settings, context, folder)
    return Run(study, tuple(chapters.values()))


def _run_analysis(analysis: Analysis, settings: Settings, context: Context, folder: Path | None) -> Chapter:
    try:
        result = analysis.run(settings, context)
        chapter = _chapter(analysis, result, context)
        if folder:
            write_chapter_files(chapter, result, folder / analysis.name)
    except InputError as error:
        raise InputError(f"[{analysis.name}] {error}") from error
    return chapter


def _chapter(analysis: Analysis, result: Result, context: Context) -> Chapter:
    reading_doubts = [
        Check(_("Reading {file}", file=reading.file), False, warning)
        for reading in context.readings
        for warning in reading.warnings
    ]
    paths = [*(Path(reading.path) for reading in context.readings), *context.paths]
    return Chapter(
        name=analysis.name,
        title=_(analysis.title),
        summary=_(analysis.summary),
        references=tuple(analysis.references),
        labels=translated_labels(analysis.labels),
        findings=tuple(result.findings),
        estimates=result.estimates.frame(),
        headline=None if result.headline is None else tuple(result.headline),
        checks=(*result.checks, *dict.fromkeys(reading_doubts)),
        assumptions=tuple(result.assumptions),
        tables=tuple(result.tables),
        figures={figure.name: figure.caption for figure in result.figures},
        files=(*(f"{name}.gpkg" for name in result.layers), *result.files),
        readings=tuple(context.readings),
        inputs={str(path): file_hash(path) for path in dict.fromkeys(paths)},
        traits_used=context.species.used,
        traits={name: trait.found_by(analysis.name) for name, trait in result.traits.items()},
        output=result.output,
    )
