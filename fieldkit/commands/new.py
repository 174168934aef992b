"""`fieldkit new`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fieldkit.commands.examples import copy_example, example_names
from fieldkit.commands.inspect import Columns, Sheet, Where, source_of
from fieldkit.commands.options import Language
from fieldkit.commands.run import wrapped
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, listing


def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help=N_("Folder for the study. Nothing is overwritten."))],
    more_files: Annotated[
        list[str] | None, typer.Argument(metavar="FILE...", help=N_("More files, after --from."))
    ] = None,
    files: Annotated[
        list[str] | None,
        typer.Option("--from", metavar="FILE", help=N_("Your data: files, a pattern such as *.xlsx, or a folder.")),
    ] = None,
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help=N_("Copy an example instead, such as squat-lobster."))
    ] = None,
    sheet: Sheet = None,
    columns: Columns = None,
    where: Where = None,
    language: Language = None,
) -> None:
    entries = [*(files or []), *(more_files or [])]
    if bool(entries) == bool(example):
        message = _(
            "Give either --from with your files, or --example with one of: {names}.", names=listing(example_names(), 40)
        )
        raise InputError(message)
    if folder.is_file():
        raise InputError(_("{folder} is a file. Name the folder for the study first.", folder=folder))
    if example:
        copy_example(example, folder)
        print(_("The example is in {folder}.", folder=folder))
    elif not _write_study(entries, folder / "study.toml", {"sheet": sheet, "columns": columns, "where": where}):
        print(_("Open it in Notepad and give what it asks for."))
    print(_("Next: fieldkit run {folder}", folder=f'"{folder}"'))


def _write_study(entries: list[str], path: Path, reading: dict[str, Any]) -> bool:
    """Say what the files are and write their study. Returns whether any of it runs as it is."""
    from fieldkit.core.progress import show_progress
    from fieldkit.recognition.files import listed_files, recognise_sheets
    from fieldkit.recognition.studies import draft_study

    for taken in (path, path.with_name(f"{path.name}.txt")):
        if taken.exists():
            raise InputError(_("{file} already exists. Choose another folder.", file=taken))
    sources = [source_of(file, reading) for file in listed_files(entries)]
    found = [each for source in sources for each in recognise_sheets(source, Path(), guess=True)]
    if all(each.error for each in found):
        raise InputError("\n".join(dict.fromkeys(each.error for each in found)))
    for each in found:
        print(wrapped(each.summary()))
        if each.stocks:
            print(wrapped(each.species_in_words(12), "  "))
        if each.kind.analyses:
            print(wrapped(_("It can serve: {names}.", names=listing(each.kind.analyses.split(), 20)), "  "))
    draft = draft_study(found, path.resolve())
    path.parent.mkdir(parents=True, exist_ok=True)
    with show_progress():
        draft.try_out()
    draft.add_blank_table()
    with path.open("x", encoding="utf-8") as file:
        file.write(draft.text())
    print(f"\n{_('Study file: {file}', file=path)}")
    for name, section in draft.sections.items():
        state = _("Not yet. {reason}", reason=section.waiting) if section.waiting else _("Ready.")
        lines = section.notes if name == "species" and draft.blank_table else [state, *section.notes]
        print(wrapped(f"[{name}] {lines[0]}", "  ", "  "), *(wrapped(note, "    ") for note in lines[1:]), sep="\n")
    print(*map(wrapped, draft.remarks), sep="\n")
    return bool(draft.analyses)
