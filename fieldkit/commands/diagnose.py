"""`fieldkit diagnose`."""

from pathlib import Path
from typing import Annotated

import typer

from fieldkit.commands.options import Language, Workers
from fieldkit.commands.run import run_and_tell
from fieldkit.core.language import N_, _


def diagnose(
    file: Annotated[Path, typer.Argument(metavar="FILE", help=N_("Lengths: one animal a row, or a table of counts."))],
    life_history: Annotated[
        Path | None, typer.Option(metavar="FILE", help=N_("A table of life history, with a row for each species."))
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help=N_("Folder for the results; the study file is written beside it.")),
    ] = None,
    language: Language = None,
    workers: Workers = None,
    others: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="TABLE.KEY=VALUE", help=N_("What you know, such as species.linf=60. Repeatable.")
        ),
    ] = None,
) -> None:
    from fieldkit.core.parallel import use_workers
    from fieldkit.core.progress import show_progress
    from fieldkit.recognition.diagnosis_file import write_study
    from fieldkit.study.file import read_study

    with show_progress(), use_workers(workers):
        path = write_study(file, out.resolve().parent if out else Path(), others or [], life_history)
    print(_("Study file: {file}. Put in it what you know of the species, then use: fieldkit run", file=path))
    run_and_tell(read_study(path, language), out or path.with_name(f"{path.stem}-results"), workers)
