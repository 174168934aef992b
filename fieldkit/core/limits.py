"""Sizes well above real use, refused at once so that a slip cannot exhaust memory."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.core.settings import Settings, setting


class Limits(Settings):
    """The ``[limits]`` table of a study."""

    file_mb: int = setting(4_000, N_("Size of one input file, in MB."), gt=0)
    rows: int = setting(50_000_000, N_("Rows in one input."), gt=0)
    unpacked_mb: int = setting(2_000, N_("Unpacked size of a workbook or ZIP file, in MB."), gt=0)
    sheet_cells: int = setting(30_000_000, N_("Cells in a sheet of a workbook, up to its last value."), gt=0)
    grid_cells: int = setting(5_000_000, N_("Cells in a grid."), gt=0)
    length_classes: int = setting(2_000, N_("Length classes."), gt=0)
    replicates: int = setting(1_000_000, N_("Replicates of one simulation or bootstrap."), gt=0)


_limits: ContextVar[Limits | None] = ContextVar("limits", default=None)


def current_limits() -> Limits:
    return _limits.get() or Limits()


@contextmanager
def use_limits(limits: Limits) -> Iterator[None]:
    token = _limits.set(limits)
    try:
        yield
    finally:
        _limits.reset(token)


def check(name: str, value: float, subject: str = "") -> None:
    """Refuse ``value`` if it is beyond the limit ``name``; ``subject`` says which file or setting led to it."""
    limit = getattr(current_limits(), name)
    if not value <= limit:
        message = _(
            "{value} is beyond the limit {name} = {limit:d}. Check the data and the settings; if this size is "
            "intended, raise {name} in the [limits] table of the study file.",
            value=value,
            name=name,
            limit=limit,
        )
        raise InputError(f"{subject}: {message}" if subject else message)
