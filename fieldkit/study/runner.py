"""Run a study's analyses in order and write the run folder."""

import shutil
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from fieldkit.core.checkpoints import use_checkpoints
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, use_language
from fieldkit.core.limits import use_limits
from fieldkit.core.parallel import use_workers
from fieldkit.core.progress import step
from fieldkit.core.settings import Settings
from fieldkit.report.labels import translated_labels
from fieldkit.report.page import write_page
from fieldkit.report.workbook import write_workbook
from fieldkit.report.writing import ChapterWriter, chapter_writer
from fieldkit.study import cache
from fieldkit.study.analysis import Analysis
from fieldkit.study.context import Context
from fieldkit.study.file import Study, read_study
from fieldkit.study.folder import refuse_inputs_within, staged_folder, unfinished_runs
from fieldkit.study.record import write_record
from fieldkit.study.results import Check, Result
from fieldkit.study.run import Chapter, Run
from fieldkit.study.species import LifeHistory, Species

_REPLICATES = ".replicates"


def run_study(
    study: str | PathLike[str] | Study,
    out: str | PathLike[str] | None = None,
    *,
    language: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Run:
    """Run the study file ``study`` and, if ``out`` is given, write the run folder there.

    An earlier run in ``out`` is replaced only when the new one is whole, and what still holds of it is not
    computed again. ``language`` ("en" or "es") overrides the study's. Replicates run on ``workers`` processes
    (by default all cores) or on the Dask cluster at ``scheduler``, with the same results.
    Raises `InputError` for data or settings that cannot be used.
    """
    if not isinstance(study, Study):
        study = read_study(Path(study), language)
    with use_language(study.language), use_limits(study.limits), use_workers(workers, scheduler):
        if out is None:
            return _run_analyses(study, None, [])
        out = Path(out).resolve()
        earlier_runs = [out, *unfinished_runs(out)]
        packages = [analysis.settings.__module__.rsplit(".", 1)[0] for analysis, _settings in study.steps]
        with staged_folder(out) as folder:
            with chapter_writer(folder, packages) as writer:
                run = _run_analyses(study, writer, earlier_runs)
                refuse_inputs_within(out, [study.path, *(Path(path) for each in run.chapters for path in each.inputs)])
                with step(_("Writing the report")):
                    write_workbook(run, folder / "results.xlsx")
                    writer.finish()
            shutil.rmtree(folder / _REPLICATES, ignore_errors=True)
            write_page(run, folder)
            write_record(run, folder)
        return run


def _run_analyses(study: Study, writer: ChapterWriter | None, earlier_runs: Sequence[Path]) -> Run:
    chapters: dict[str, Chapter] = {}
    fingerprints: dict[str, str] = {}
    for analysis, settings in study.steps:
        drawn_on = [each for each in chapters.values() if each.name in (*analysis.needs, *analysis.uses)]
        context = Context(
            analysis.name,
            study.path.parent,
            study.seed,
            LifeHistory(study.species, {name: trait for each in drawn_on for name, trait in each.traits.items()}),
            {each.name: each.output for each in drawn_on},
        )
        with step(_(analysis.title)):
            try:
                if writer is None:
                    chapter = _chapter(analysis, analysis.run(settings, context), context)
                else:
                    upstream = [fingerprints[each.name] for each in drawn_on]
                    key = cache.fingerprint(
                        analysis.name,
                        repr(settings),
                        study.species.name,
                        study.species.length_unit,
                        study.seed,
                        study.language,
                        context.folder,
                        upstream,
                    )
                    chapter = _stored_chapter(analysis, settings, context, key, writer, earlier_runs)
                    fingerprints[analysis.name] = cache.fingerprint(key, chapter.inputs, context.species.answers())
            except InputError as error:
                raise InputError(f"[{analysis.name}] {error}") from error
        chapters |= {each.name: each.without(chapter.replaces) for each in drawn_on}
        chapters[analysis.name] = chapter
    return Run(study, tuple(chapters.values()))


def _stored_chapter(
    analysis: Analysis,
    settings: Settings,
    context: Context,
    key: str,
    writer: ChapterWriter,
    earlier_runs: Sequence[Path],
) -> Chapter:
    """The chapter with its files: from an earlier run if it still holds, or else computed."""
    if chapter := cache.reuse(key, context, earlier_runs, writer.folder):
        return chapter
    replicates = [run / _REPLICATES for run in (writer.folder, *earlier_runs)]
    with use_checkpoints(
        replicates, lambda: cache.fingerprint(key, context.inputs, context.species.answers(Species.model_fields))
    ):
        result = analysis.run(settings, context)
    chapter = _chapter(analysis, result, context)
    writer.write(chapter, result, key, context)
    return chapter


def _chapter(analysis: Analysis, result: Result, context: Context) -> Chapter:
    reading_doubts = [
        Check(_("Reading {file}", file=reading.file), False, warning)
        for reading in context.readings
        for warning in reading.warnings
    ]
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
        inputs=context.inputs,
        traits_used=context.species.used,
        traits={name: trait.found_by(analysis.name) for name, trait in result.traits.items()},
        output=result.output,
        replaces=tuple(result.replaces),
    )
