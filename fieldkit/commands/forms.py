"""`fieldkit forms`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from fieldkit.commands.run import wrapped
from fieldkit.core.language import N_, _, current_language, listing


def _names(summary: str) -> Any:
    return typer.Option(metavar="NAMES|FILE", help=summary)


def forms(
    species: Annotated[
        list[str] | None,
        _names(N_("Species, joined by commas; or a table with a species column; or a .txt file with one a line.")),
    ] = None,
    sites: Annotated[list[str] | None, _names(N_("Landing sites, likewise. A table may add a stratum column."))] = None,
    gears: Annotated[list[str] | None, _names(N_("Gears, likewise. Without a list, the answer is typed."))] = None,
    form: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help=N_(
                "Only this form: frame_survey, boat_activity, landing_interview, biological_sample, trawl_logbook."
            ),
        ),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help=N_("Folder for the forms. By default, forms."))] = Path(
        "forms"
    ),
    language: Annotated[
        Literal["en", "es"] | None,
        typer.Option(metavar="en|es", help=N_("Language of the sheets and workbooks. An XLSForm has both.")),
    ] = None,
) -> None:
    from fieldkit.collection.names import read_lists
    from fieldkit.collection.writing import write_forms

    lists = read_lists(species or (), sites or (), gears or ())
    chosen = [name.strip() for entry in form or () for name in entry.split(",")]
    written = write_forms(out, lists, language or current_language(), chosen)
    for option, names in (("--species", lists.species), ("--sites", lists.sites), ("--gears", lists.gears)):
        shown = listing(f'"{name}"' for name in names) or _("no list, so the answer is typed")
        print(wrapped(f"{option} ({len(names)}): {shown}"))
    print(_("{count} files are in {folder}:", count=len(written), folder=out))
    print("  *_xlsform.xlsx ", _("upload to KoboToolbox or ODK Central"))
    print("  *_print.html   ", _("open in a browser and print"))
    print("  *_typing.xlsx  ", _("type the filled sheets into it"))
