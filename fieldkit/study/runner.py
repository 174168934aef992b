"""Run a study's analyses in order, reusing what an earlier run still holds."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from fieldkit.core.checkpoints import use_checkpoints
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.core.progress import step
from fieldkit.core.settings import Settings
from fieldkit.data.life_history import Species
from fieldkit.study import cache
from fieldkit.study.context import Common, Context
from fieldkit.study.file import Study
from fieldkit.study.mapping import Draw, Mapped, map_stocks
from fieldkit.study.results import Figure
from fieldkit.study.run import Chapter, Run
from fieldkit.study.upstream import Upstream

REPLICATES = ".replicates"


class Writer(Protocol):
    """Puts chapters in the run ``folder``. `write` calls ``then`` when a chapter's last file is there."""

    @property
    def folder(self) -> Path: ...

    @property
    def draw(self) -> Draw: ...

    def write(self, mapped: Mapped, then: Callable[[], None]) -> None: ...


def run_analyses(
    study: Study,
    writer: Writer | None = None,
    earlier_runs: Sequence[Path] = (),
    done: Mapping[str, Chapter] | None = None,
) -> Run:
    """Without a ``writer``, the chapters in ``done`` are taken as they are."""
    chapters: dict[str, Chapter] = {}
    figures: dict[str, Sequence[Figure]] = {}
    fingerprints: dict[str, str] = {}
    for analysis, settings in study.steps:
        if done and analysis.name in done:
            chapters[analysis.name] = done[analysis.name]
            continue
        upstream = Upstream(study, analysis, list(chapters.values()))
        with step(_(analysis.title)):
            try:
                if writer is None:
                    mapped = map_stocks(settings, upstream, None, None)
                    chapter = mapped.chapter
                    figures |= {folder: files.figures for folder, files in mapped.files.items()}
                else:
                    key = _fingerprint(settings, upstream, fingerprints)
                    chapter, answers = _stored_chapter(settings, upstream, key, writer, earlier_runs)
                    fingerprints[analysis.name] = cache.fingerprint(key, chapter.inputs, answers)
            except InputError as error:
                raise InputError(f"[{analysis.name}] {error}") from error
        for earlier in upstream.drawn_on:
            if chapter.stocks and earlier.stocks:
                overall = replace(chapters[earlier.name], stocks={}, checks=()).without(chapter.replaces)
                chapters[earlier.name] = replace(chapters[earlier.name], figures=overall.figures, tables=overall.tables)
            for stock, each in (chapter.stocks or {chapter.stock: chapter}).items():
                if earlier.stocks or not chapter.stocks or earlier.stock == stock:
                    chapters[earlier.name] = chapters[earlier.name].without(each.replaces, stock)
        chapters[analysis.name] = chapter
    return Run(study, tuple(chapters.values()), figures)


def _fingerprint(settings: Settings | None, upstream: Upstream, earlier: Mapping[str, str]) -> str:
    study, name = upstream.study, upstream.analysis.name
    return cache.fingerprint(
        name,
        repr((settings, study.stock_settings.get(name), upstream.naming, upstream.several, upstream.stocks(False))),
        [study.species.name, upstream.species.length_unit, study.seed, study.language, study.all_figures],
        {stock: sorted(keys) for stock, keys in study.stock_keys.get(name, {}).items()},
        study.path.parent,
        [earlier[each.name] for each in upstream.drawn_on],
    )


def _stored_chapter(
    settings: Settings | None, upstream: Upstream, key: str, writer: Writer, earlier_runs: Sequence[Path]
) -> tuple[Chapter, cache.Answers]:
    """The chapter with its files, from an earlier run if it still holds; and the life history that it rests on."""

    def answers(asked: Mapping[str, Iterable[str]]) -> cache.Answers:
        common = Common(several=upstream.several or len(asked) > 1)
        return {stock: upstream.context(stock, common).species.answers(names) for stock, names in asked.items()}

    def resumable(context: Context) -> Any:
        life = context.species.answers(Species.model_fields), repr(upstream.species)
        replicates = [run / REPLICATES for run in (writer.folder, *earlier_runs)]
        return use_checkpoints(replicates, lambda: cache.fingerprint(key, context.stock, context.inputs, life))

    name, inputs = upstream.analysis.name, upstream.study.path.parent
    if found := cache.reuse(name, key, answers, inputs, earlier_runs, writer.folder):
        return found
    mapped = map_stocks(settings, upstream, writer.draw, resumable)
    life = answers(mapped.asked)
    writer.write(mapped, partial(cache.keep, mapped.chapter, key, mapped.reads, life, writer.folder))
    return mapped.chapter, life
