"""The finished replicates of a long map, kept on disk so that an interrupted run resumes."""

import itertools
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

SAVE_EVERY_SECONDS = 3.0

_opener: ContextVar[Callable[[], "Checkpoint"] | None] = ContextVar("checkpoints", default=None)


class Checkpoint:
    """The values of one map, by turn. It reads all ``folders`` and writes to the first."""

    def __init__(self, folders: Sequence[Path] = ()) -> None:
        self.values: dict[int, Any] = {}
        self._folder = folders[0] if folders else None
        self._unsaved: dict[int, Any] = {}
        self._started = self._saved = time.monotonic()
        for path in (path for folder in folders for path in folder.glob("*.zip")):
            from fieldkit.core.storage import UNREADABLE, load

            with suppress(*UNREADABLE):  # a piece cut short by a kill is computed again
                self.values |= load(path)

    def add(self, values: dict[int, Any]) -> None:
        self.values |= values
        self._unsaved |= values
        if time.monotonic() - self._saved > SAVE_EVERY_SECONDS:
            self.save()

    def save(self) -> None:
        if self._folder and self._unsaved and time.monotonic() - self._started > SAVE_EVERY_SECONDS:
            from fieldkit.core.storage import NotData, save

            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                save(self._unsaved, self._folder / f"{uuid.uuid4().hex}.zip")
            except NotData:
                self._folder = None
            self._unsaved, self._saved = {}, time.monotonic()


@contextmanager
def use_checkpoints(folders: Sequence[Path], fingerprint: Callable[[], str]) -> Iterator[None]:
    """Keep the maps of one analysis in ``folders``. ``fingerprint`` covers all that it has read so far."""
    turns = itertools.count()

    def opener() -> Checkpoint:
        name = f"{fingerprint()}-{next(turns)}"
        return Checkpoint([folder / name for folder in folders])

    token = _opener.set(opener)
    try:
        yield
    finally:
        _opener.reset(token)


@contextmanager
def next_checkpoint() -> Iterator[Checkpoint]:
    checkpoint = (_opener.get() or Checkpoint)()
    try:
        yield checkpoint
    finally:
        checkpoint.save()
