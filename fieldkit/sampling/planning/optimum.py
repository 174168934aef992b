"""The continuous optimum, the best whole-number plan and the allocation across strata (Cochran 1977)."""

from itertools import product
from typing import Literal

import numpy as np

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.sampling.planning.programme import MOST_UNITS, Plan, Programme, Target, describe_programme
from fieldkit.sampling.planning.search import SLACK, best_of, search, wins

Allocation = Literal["cost_optimal", "neyman", "proportional"]

# Steps for each first-stage unit shared among strata: fine enough for the strata to grow one at a time.
_STEPS = 64
_NEIGHBOURS = 7_000


class OutOfReach(InputError):
    """No plan within the limits meets the budget or the target."""


def sample_size(variance: float, margin: float, *, confidence: float = 0.95, population_size: float = np.inf) -> int:
    """The fewest units of a simple random sample that give a mean to within ``margin``, by Student's t.

    For a total, divide its margin by the population size. For a proportion p the variance is p (1 - p).
    ``variance`` is in the square of the margin's unit (Cochran 1977).

    >>> sample_size(variance=25, margin=1)
    99
    """
    programme = describe_programme(["unit"], [variance], [1], population_sizes=population_size)
    return best_plan(programme, target=Target(margin, confidence)).totals[0]


def best_plan(
    programme: Programme,
    *,
    budget: float | None = None,
    target: Target | None = None,
    allocation: Allocation = "cost_optimal",
) -> Plan:
    """The most precise plan within ``budget`` or, without one, the cheapest that meets ``target``.

    With both, the variable furthest from its target is brought as near as the budget allows. Without strata the
    plan is exactly the best. With strata, the later stages have the same sizes in all of them, limits allowing,
    and the first-stage units are shared by ``allocation``. ``budget`` is in the currency of the costs (Cochran 1977).

    >>> best_plan(describe_programme(["trip", "fish"], [4, 25], [20, 0.2]), budget=500).sizes
    {'': (20, 25)}
    """
    if budget is None and target is None:
        raise InputError(_("Give a budget or a target precision."))
    target = target or Target(1.0)
    sizes = _search(programme, budget, target, programme.weights.mean(axis=0))
    if len(programme.strata) > 1 and allocation != "proportional":
        # The shares depend on the later stages, and these a little on the shares.
        for _round in range(1 if len(programme.stages) == 1 else 2):
            known = programme.min_sizes if sizes is None else sizes
            sizes = _search(programme, budget, target, _shares(programme, known, target, allocation))
        if sizes is not None and allocation == "cost_optimal":
            sizes = _exchange(programme, sizes, budget, target)
    if sizes is None:
        raise OutOfReach(_why_none(programme, budget, target))
    by_stratum = {name: tuple(map(int, row)) for name, row in zip(programme.strata, sizes, strict=True)}
    return Plan(programme.stages, by_stratum, float(programme.cost(sizes)), tuple(programme.variance(sizes).tolist()))


def continuous_optimum(
    programme: Programme,
    *,
    budget: float | None = None,
    target: Target | None = None,
    allocation: Allocation = "cost_optimal",
) -> np.ndarray:
    """The optimum by the textbook formulas, as strata x stages: neither whole nor held to any limit.

    A stage's size is sqrt(c_before S / (c S_before)). A stage without variance gets 1 and adds its cost to the
    stage before. If the first stage has no variance there is no optimum, and what depends on it is NaN. With
    several variables, the later stages suit the one that is hardest to estimate (Cochran 1977).
    """
    from scipy.optimize import brentq

    target = target or Target(1.0)
    difficulty = np.einsum("jh,jhk->j", programme.weights, np.sqrt(programme.components * programme.costs))
    components = programme.components[np.argmax(difficulty / np.asarray(target.error))]
    sizes = np.ones_like(programme.costs)
    for row, variances, costs in zip(sizes, components, programme.costs, strict=True):
        starts = np.union1d([0], np.flatnonzero(variances))
        units = np.sqrt(variances[starts] / np.add.reduceat(costs, starts))
        row[starts[1:]] = units[1:] / np.where(units[:-1] > 0, units[:-1], np.nan)
    if np.isnan(sizes).any():
        sizes[:, 0] = np.nan
        return sizes
    shares = np.maximum(_shares(programme, sizes, target, allocation), 1e-12)
    sizes[:, 0] = shares / shares.sum()
    first = np.arange(sizes.shape[1]) == 0

    def scaled(log_total: float) -> np.ndarray:
        return sizes * np.where(first, np.exp(log_total), 1)

    if budget is not None:
        return scaled(np.log(budget / programme.cost(sizes)))
    return scaled(brentq(lambda log_total: target.shortfall(programme, scaled(log_total)).max() - 1, -200, 200))


def frontier(
    programme: Programme, around: float, target: Target | None = None, allocation: Allocation = "cost_optimal"
) -> list[Plan]:
    """The best plans for budgets from a quarter of ``around`` to four times it."""
    least = float(programme.cost(programme.min_sizes))
    budgets = np.unique(np.maximum(around * 2.0 ** np.linspace(-2, 2, 9), least))
    plans = (best_plan(programme, budget=budget, target=target, allocation=allocation) for budget in budgets)
    return list({plan.cost: plan for plan in plans}.values())


def _search(programme: Programme, budget: float | None, target: Target, shares: np.ndarray) -> np.ndarray | None:
    low, high = programme.min_sizes.min(axis=0), programme.max_sizes.max(axis=0)
    scale = np.ones_like(programme.costs)
    if len(shares) > 1:
        scale[:, 0] = shares / shares.sum() / _STEPS
        low[0], high[0] = 1, MOST_UNITS * _STEPS

    def sizes_at(points: np.ndarray) -> np.ndarray:
        return np.clip(np.floor(points[..., None, :] * scale + 0.5), programme.min_sizes, programme.max_sizes)

    def measure(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        sizes = sizes_at(points)
        return programme.cost(sizes), target.shortfall(programme, sizes).max(axis=-1)

    point = search(measure, low, high, budget)
    return None if point is None else sizes_at(point)


def _shares(programme: Programme, sizes: np.ndarray, target: Target, allocation: Allocation) -> np.ndarray:
    """Each stratum's part of the first-stage units, up to a factor, given the sizes of the later stages.

    Several variables are weighed by Chromy's (1987) iteration, which moves the weight to those that bind.
    """
    if allocation == "proportional":
        return programme.weights.mean(axis=0)
    within = np.cumprod(sizes, axis=1) / sizes[:, :1]
    cost = (within * programme.costs).sum(axis=1) if allocation == "cost_optimal" else 1.0
    weighted = programme.weights[..., None] ** 2 * programme.components
    census = (weighted / np.cumprod(programme.population_sizes, axis=1)).sum(axis=(1, 2))
    need = (weighted / within).sum(axis=2) / (np.square(target.error) + census)[:, None]
    multipliers = np.ones(len(need))
    for _round in range(100 if len(need) > 1 else 1):
        shares = np.maximum(np.sqrt(multipliers @ need / cost), 1e-150)
        multipliers *= (need @ (1 / shares)) ** 2
        multipliers /= multipliers.sum()
    return shares


def _exchange(programme: Programme, sizes: np.ndarray, budget: float | None, target: Target) -> np.ndarray:
    """Move to the best nearby allocation while there is one: changes in any two strata or, if they are few, in all."""
    count = len(sizes)
    single = np.vstack([np.zeros(count), *(step * np.eye(count) for step in (1, -1, 2, -2)[: 4 if count < 30 else 2])])
    first, second = np.triu_indices(len(single))
    radius = min(int(_NEIGHBOURS ** (1 / count) - 1) // 2, 15)
    around = list(product(range(-radius, radius + 1), repeat=count))
    moves = np.vstack([single[first] + single[second], around])[..., None] * (np.arange(sizes.shape[1]) == 0)
    while True:
        tried = np.clip(sizes + moves, programme.min_sizes, programme.max_sizes)
        cost, error = programme.cost(tried), target.shortfall(programme, tried).max(axis=-1)
        aim, held = (cost, error) if budget is None else (error, cost)
        index = best_of(aim, held, (1.0 if budget is None else budget) * SLACK)
        if index is None or not wins(aim[index], held[index], aim[0], held[0]):
            return sizes
        sizes = tried[index]


def _why_none(programme: Programme, budget: float | None, target: Target) -> str:
    if budget is not None:
        return _(
            "The budget of {budget} is below the cost of the smallest plan, {cost}. Raise it, or lower min_sizes.",
            budget=budget,
            cost=float(programme.cost(programme.min_sizes)),
        )
    return _(
        "No plan within the limits meets the target: the largest has {times} times the error wanted. "
        "Relax the target or raise max_sizes.",
        times=float(np.sqrt(target.shortfall(programme, programme.max_sizes).max())),
    )
