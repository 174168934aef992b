"""Options that several commands take."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from fieldkit.language import N_

Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help=N_("Folder for the results. By default, results beside the study file.")),
]
Language = Annotated[
    Literal["en", "es"] | None,
    typer.Option(metavar="en|es", help=N_("Language of the report and messages.")),
]
