"""The one map that bootstraps, simulations and many-stock runs go through."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from fieldkit import limits
from fieldkit.progress import step

Item = TypeVar("Item")
Value = TypeVar("Value")


def parallel_map(function: Callable[[Item], Value], items: Sequence[Item], label: str = "") -> list[Value]:
    values = []
    with step(label, len(items)) as advance:
        for item in items:
            values.append(function(item))
            advance(1)
    return values


def replicate(function: Callable[[np.random.Generator], Value], count: int, seed: int, label: str = "") -> list[Value]:
    """Call ``function`` ``count`` times, each with a random generator that depends only on ``seed`` and its turn."""
    limits.check("replicates", count)
    return parallel_map(partial(_seeded, function, seed), range(count), label)


def _seeded(function: Callable[[np.random.Generator], Value], seed: int, turn: int) -> Value:
    return function(np.random.default_rng([seed, turn]))
