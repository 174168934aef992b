"""Options that several commands take."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from fieldkit.core.language import N_

Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help=N_("Folder for the results. By default, results beside the study file.")),
]
Workers = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, help=N_("Processes for simulations and bootstraps. By default, all cores.")),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help=N_("Send simulations and bootstraps to this Dask cluster.")),
]
Language = Annotated[
    Literal["en", "es"] | None,
    typer.Option(metavar="en|es", help=N_("Language of the report and messages.")),
]
