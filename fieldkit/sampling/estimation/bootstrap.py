"""The rescaled multistage bootstrap of Preston (2009), Survey Methodology 35: 227-234."""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from fieldkit.core import limits
from fieldkit.core.language import _
from fieldkit.core.parallel import replicate
from fieldkit.sampling.estimation.design import Design, Level
from fieldkit.sampling.estimation.variance import add_up, unit_totals

_BATCH_VALUES = 1_000_000
_MOST_EXACT_DRAWS = 5_000_000
_LEAST_HALF_SAMPLES = 1_000


def bootstrap_totals(
    design: Design, cell: ArrayLike, values: ArrayLike = 1.0, *, replicates: int = 500, seed: int = 0
) -> np.ndarray:
    """Replicates x cells totals of ``values``; ``cell`` numbers each row's cell from 0, or is negative for none.

    Each stage keeps half of its units, without replacement, and is rescaled so that the replicates have the
    design's variance. With large sampling fractions a total can come out below zero. In a large sample several
    replicates share a half-sample of the last stage, each parent's with a random sign: the variance is the same.
    """
    limits.check("replicates", replicates)
    cell = np.asarray(cell, dtype=np.intp)
    weighted = np.where(cell < 0, 0.0, design.weight * np.nan_to_num(np.asarray(values, dtype=float)))
    totals = unit_totals(design, np.maximum(cell, 0), weighted, max(int(cell.max()), 0) + 1)
    depth = max((k + 1 for k, level in enumerate(design.levels) if level.spread.any()), default=1)
    last = design.levels[depth - 1]
    half_samples = max(_MOST_EXACT_DRAWS // len(last.parent), math.ceil(_LEAST_HALF_SAMPLES / last.parents))
    shared = half_samples < replicates
    size = min(replicates, max(_BATCH_VALUES // (last.parents if shared else len(last.parent)), 1))
    if shared:
        size = min(size, math.ceil(replicates / half_samples))
    batch = partial(_deviations, design.levels[:depth], totals[:depth], size, shared)
    batches = replicate(batch, math.ceil(replicates / size), seed, _("Bootstrap of the design"))
    return totals[0].sum(axis=0) + np.concatenate(batches)[:replicates]


def _deviations(
    levels: tuple[Level, ...], totals: list[sparse.csr_array], size: int, shared: bool, rng: np.random.Generator
) -> np.ndarray:
    found, carried = np.zeros((totals[0].shape[1], size)), np.ones((levels[0].parents, size))
    for level, total in zip(levels, totals, strict=True):
        if shared and level is levels[-1]:
            contrast = add_up(total, level.parent, level.parents, _half_samples(level, 1, rng)[0][:, 0])
            found += contrast.T @ (carried * rng.choice([-1.0, 1.0], carried.shape))
        else:
            change, kept = _half_samples(level, size, rng)
            found += total.T @ (carried[level.parent] * change)
            carried = carried[level.parent] * kept
    return found.T


def _half_samples(level: Level, size: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Units x draws: the relative change of each weight, and the factor on the changes of the stages below."""
    drawn = np.flatnonzero(level.peers > 1)
    parent, n = level.parent[drawn], level.peers[drawn, None]
    order = np.argsort(parent + rng.random((size, len(drawn))), axis=1)
    in_order = np.sort(parent)
    rank = np.empty_like(order)
    np.put_along_axis(rank, order, np.arange(len(drawn)) - np.searchsorted(in_order, in_order), axis=1)
    half = n // 2
    raised = (_listed_in_half(level, drawn, size, rng) > rank.T) * (n / half)
    change, kept = np.zeros((len(level.parent), size)), np.ones((len(level.parent), size))
    change[drawn] = np.sqrt(level.spread[drawn, None] * (n - 1) / n * half / (n - half)) * (raised - 1)
    kept[drawn] = np.sqrt(raised)
    change[level.single] = np.sqrt(level.spread[level.single, None]) * rng.choice([-1, 1], (level.single.sum(), size))
    return change, kept


def _listed_in_half(level: Level, drawn: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
    """How many of the listed units of each unit's parent are in the half-sample; a `restricted` design lists some."""
    parent, peers = level.parent[drawn], np.zeros(level.parents, np.intp)
    peers[parent] = level.peers[drawn]
    listed = np.bincount(parent, minlength=level.parents)
    if (listed == peers).all():
        return peers[parent, None] // 2
    return rng.hypergeometric(listed, peers - listed, peers // 2, (size, level.parents)).T[parent]
