"""The one map that bootstraps, simulations and many-stock runs go through.

Its values are the same on one core, on many and on a cluster: each item carries its own seed, and linear
algebra runs on one thread.
"""

import math
import os
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import Context, ContextVar
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from fieldkit.core import limits
from fieldkit.core.checkpoints import next_checkpoint
from fieldkit.core.cluster import on_cluster
from fieldkit.core.language import current_language, use_language
from fieldkit.core.progress import step

Item = TypeVar("Item")
Value = TypeVar("Value")

# A worker takes seconds to import the libraries, so a shorter job stays in this process.
_WORTH_WORKERS_SECONDS = 6.0
_TRIAL_SECONDS = 0.5
_BATCH_SECONDS = 2.0
# A Dask worker may have several threads, and the batches of one process share their models' buffers.
_one_batch_at_a_time = threading.Lock()


@dataclass(frozen=True)
class _Workers:
    count: int | None = None
    scheduler: str | None = None


_workers: ContextVar[_Workers | None] = ContextVar("workers", default=None)


@contextmanager
def use_workers(count: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    """Map on ``count`` processes, or on the Dask cluster at ``scheduler``; by default on all local cores."""
    token = _workers.set(_Workers(count, scheduler) if count or scheduler else _workers.get())
    try:
        yield
    finally:
        _workers.reset(token)


def replicate(function: Callable[[np.random.Generator], Value], count: int, seed: int, label: str = "") -> list[Value]:
    """Call ``function`` ``count`` times, each with a random generator that depends only on ``seed`` and its turn."""
    limits.check("replicates", count)
    return parallel_map(partial(_seeded, function, seed), range(count), label)


def parallel_map(function: Callable[[Item], Value], items: Sequence[Item], label: str = "") -> list[Value]:
    """``[function(item) for item in items]``, with progress under ``label``, on as many workers as pays.

    ``function`` is sent to other processes, and must not depend on the items before. Values that are data (see
    `fieldkit.core.storage`) are kept as they finish, so that an interrupted run resumes.
    """
    with next_checkpoint() as checkpoint, step(label, len(items)) as advance:
        advance(len(checkpoint.values))
        waiting = {turn: item for turn, item in enumerate(items) if turn not in checkpoint.values}
        for batch in _batches(function, waiting):
            checkpoint.add(batch)
            advance(len(batch))
        return [checkpoint.values[turn] for turn in range(len(items))]


def has_spare_core() -> bool:
    """Whether a second process may work beside this one."""
    # Not _cores(): this is asked at start-up, and joblib is slow to import.
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return _chosen_workers().count != 1 and cores > 1


def generator(seed: int, turn: int) -> np.random.Generator:
    """The random numbers of one replicate."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(turn,)))


def _seeded(function: Callable[[np.random.Generator], Value], seed: int, turn: int) -> Value:
    return function(generator(seed, turn))


def _batches(function: Callable[[Any], Any], waiting: dict[int, Any]) -> Iterator[dict[int, Any]]:
    """Values by turn, first from this process, which times them, and then from the workers if they are due."""
    workers = _chosen_workers()
    task = partial(_run_batch, function, current_language(), limits.current_limits())
    pairs, done, each, after_first = list(waiting.items()), 0, 0.0, 0.0
    with threadpool_limits(1):
        while done < len(pairs):
            start = time.perf_counter()
            yield task(pairs[done : done + 1])
            seconds, done = time.perf_counter() - start, done + 1
            # The first item may build a model that the rest share, so it says little of them.
            if done == 1:
                each, long_job = seconds, seconds > _WORTH_WORKERS_SECONDS
            else:
                after_first += seconds
                each = after_first / (done - 1)
                long_job = after_first > _TRIAL_SECONDS and each * (len(pairs) - done) > _WORTH_WORKERS_SECONDS
            if workers.scheduler or (long_job and (workers.count or _cores()) > 1):
                break
    if rest := pairs[done:]:
        count = workers.count or _cores()
        size = max(1, min(math.ceil(len(rest) / (4 * count)), int(_BATCH_SECONDS / max(each, 1e-6))))
        batches = [rest[first : first + size] for first in range(0, len(rest), size)]
        task = partial(_on_one_thread, task)
        yield from (
            on_cluster(task, batches, workers.scheduler) if workers.scheduler else _on_cores(task, batches, count)
        )


def _run_batch(
    function: Callable[[Any], Any], language: str, bounds: limits.Limits, pairs: list[tuple[int, Any]]
) -> dict[int, Any]:
    def run() -> dict[int, Any]:
        with use_language(language), limits.use_limits(bounds), use_workers(1):
            return {turn: function(item) for turn, item in pairs}

    # An empty context: a map within a map runs in place, with no progress or checkpoint of its own.
    return Context().run(run)


def _on_one_thread(task: Callable[[Any], Value], batch: Any) -> Value:
    with _one_batch_at_a_time, threadpool_limits(1):
        return task(batch)


def _on_cores(task: Callable[[Any], Value], batches: list[Any], count: int) -> Iterator[Value]:
    from joblib import Parallel, delayed, parallel_config

    # joblib takes the graphs that a worker keeps for a leak, and replaces the worker. No work is lost.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs were given", UserWarning)
    with parallel_config("loky", inner_max_num_threads=1):
        run = Parallel(count, return_as="generator_unordered", batch_size=1, max_nbytes=None)
        yield from run(delayed(task)(batch) for batch in batches)


def _cores() -> int:
    from joblib import cpu_count

    return int(cpu_count())


def _chosen_workers() -> _Workers:
    text = os.environ.get("FIELDKIT_WORKERS", "")
    return _workers.get() or _Workers(int(text) if text.isdigit() and int(text) else None)
