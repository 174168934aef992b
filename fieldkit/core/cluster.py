"""Batches of work on a Dask cluster, with a plain message for each way in which the cluster can fail."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib import metadata
from typing import Any, TypeVar

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing

Value = TypeVar("Value")

# Long enough for a worker to be restarted, or for a queue to start the first.
PATIENCE_SECONDS = 60.0
_CONNECT_SECONDS = 15.0
_DISTRIBUTION = "fisheries-fieldkit"


def on_cluster(task: Callable[[Any], Value], batches: list[Any], scheduler: str) -> Iterator[Value]:
    """``task`` of each batch, in the order in which they finish."""
    try:
        from distributed import KilledWorker, wait
        from distributed.comm import CommClosedError
    except ImportError:
        raise InputError(_('--scheduler needs Dask: install fieldkit with its "cluster" extra.')) from None
    resume = _("Run the same command again: what was finished is kept.")
    with _client(scheduler) as client:
        try:
            _await_workers(client, scheduler)
            _refuse_other_programs(client)
            waiting = set(client.map(task, batches, pure=False))
            while waiting:
                with suppress(TimeoutError):
                    wait(waiting, timeout=1, return_when="FIRST_COMPLETED")
                if not (done := {future for future in waiting if future.done()}):
                    _await_workers(client, scheduler)
                waiting -= done
                yield from (future.result() for future in done)
        except KilledWorker:
            cause = _("The cluster's workers keep dying. Look at their logs.")
            raise InputError(f"{cause} {resume}") from None
        except (CancelledError, OSError) as error:
            if client.status == "running" and not isinstance(error, CancelledError | CommClosedError | ConnectionError):
                raise
            cause = _("The connection to the Dask scheduler at {address} was lost.", address=scheduler)
            raise InputError(f"{cause} {resume}") from None
        except RuntimeError as error:
            if "deserializ" not in str(error):
                raise
            raise InputError(_("The Dask scheduler cannot load the work. Install the same fieldkit there.")) from None


@contextmanager
def _client(scheduler: str) -> Iterator[Any]:
    from distributed import Client

    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        message = _(
            "No Dask scheduler answers at {address} ({cause}). Check the address.", address=scheduler, cause=error
        )
        raise InputError(message) from None
    # Dask would print tracebacks of its own about a lost connection.
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL + 1)
    try:
        with client.as_current():
            yield client
    finally:
        with suppress(OSError, CancelledError):
            client.close(timeout=2)
        log.setLevel(level)


def _await_workers(client: Any, scheduler: str) -> None:
    start = time.monotonic()
    while True:
        if client.status != "running":
            raise ConnectionError
        if client.nthreads():
            return
        if time.monotonic() - start > PATIENCE_SECONDS:
            message = _(
                "The Dask scheduler at {address} has no workers. Start some, or leave out --scheduler.",
                address=scheduler,
            )
            raise InputError(f"{message} {_('Run the same command again: what was finished is kept.')}")
        time.sleep(0.2)


def _refuse_other_programs(client: Any) -> None:
    ours = metadata.version(_DISTRIBUTION)
    theirs = client.run(metadata.version, _DISTRIBUTION, on_error="return")
    if others := [worker for worker, version in theirs.items() if version != ours]:
        message = _(
            "These Dask workers lack fieldkit {version}: {workers}. Install it there, and start them again.",
            version=ours,
            workers=listing(others, 4),
        )
        raise InputError(message)
