"""Write and cache each chapter, on a spare core if there is one, while the next analysis runs."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass, field
from pathlib import Path

from fieldkit.core.errors import InputError
from fieldkit.report.drawing import Drawings, run_drawings
from fieldkit.report.files import write_chapter_files
from fieldkit.study import cache
from fieldkit.study.context import Context
from fieldkit.study.results import Result
from fieldkit.study.run import Chapter


@dataclass(frozen=True)
class ChapterWriter:
    folder: Path
    _drawings: Drawings
    _keeper: ThreadPoolExecutor
    _kept: list[Future[None]] = field(default_factory=list)

    def write(self, chapter: Chapter, result: Result, key: str, context: Context) -> None:
        folder = self.folder / chapter.name
        folder.mkdir()
        figures = [self._drawings.add(figure, folder / f"{figure.name}.png") for figure in result.figures]
        write_chapter_files(chapter, result, folder)

        def keep() -> None:
            for figure in figures:
                figure.result()
            cache.keep(chapter, key, context, self.folder)

        self._kept.append(self._keeper.submit(copy_context().run, keep))

    def finish(self) -> None:
        self._drawings.finish()
        for kept in self._kept:
            kept.result()


@contextmanager
def chapter_writer(folder: Path, modules: Sequence[str]) -> Iterator[ChapterWriter]:
    """End the block with `ChapterWriter.finish`. However it ends, nothing is then still writing in ``folder``."""
    with ThreadPoolExecutor(1) as keeper, run_drawings() as drawings:
        drawings.prepare(folder, modules)
        writer = ChapterWriter(folder, drawings, keeper)
        try:
            yield writer
        except InputError:
            writer.finish()  # The run after the correction starts from these chapters.
            raise
