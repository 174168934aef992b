"""An exact search over whole numbers, for any cost that rises and any error that falls with each of them."""

from collections.abc import Callable

import numpy as np

from fieldkit.core.errors import InputError
from fieldkit.core.language import _

Measure = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

# Values this close are equal but for rounding.
SLACK = 1 + 1e-12
_MOST_BOXES = 1_000_000


def search(measure: Measure, low: np.ndarray, high: np.ndarray, budget: float | None) -> np.ndarray | None:
    """The point of least error within ``budget`` or, without one, the cheapest whose error is at most 1.

    ``measure`` gives the cost and the error of each row of points. Ties go to the cheaper or the more precise
    point, and None means that no point will do. This is branch and bound: nothing in a box costs less than its
    low corner or errs less than its high one, so boxes that cannot win are dropped and the rest are halved.
    """
    low, high = np.array([low], dtype=float), np.array([high], dtype=float)
    limit = (1.0 if budget is None else budget) * SLACK
    best, best_aim, best_held = None, np.inf, np.inf
    while count := len(low):
        if count > _MOST_BOXES:
            raise InputError(_("There are too many plans to compare. Narrow them with max_sizes."))
        middle = np.clip(np.floor(np.sqrt(low * (high + 1))), low, np.maximum(high - 1, low))
        points = np.concatenate([low, high, middle])
        cost, error = measure(points)
        aim, held = (cost, error) if budget is None else (error, cost)
        if (index := best_of(aim, held, limit)) is not None and wins(aim[index], held[index], best_aim, best_held):
            best, best_aim, best_held = points[index], aim[index], held[index]

        bounds = cost[:count], error[count : 2 * count]
        aim, held = bounds if budget is None else bounds[::-1]
        alive = (held <= limit) & wins(aim, held, best_aim, best_held) & (low < high).any(axis=1)
        low, high, middle = low[alive], high[alive], middle[alive]
        cut = np.eye(low.shape[1], dtype=bool)[np.argmax(high / low, axis=1)]
        low, high = np.vstack([low, np.where(cut, middle + 1, low)]), np.vstack([np.where(cut, middle, high), high])
    return best


def best_of(aim: np.ndarray, held: np.ndarray, limit: float) -> int | None:
    """Where ``aim`` is least among the points with ``held`` within ``limit``; ties go to the lesser ``held``."""
    allowed = np.flatnonzero(held <= limit)
    if not len(allowed):
        return None
    tied = allowed[aim[allowed] <= aim[allowed].min() * SLACK]
    return int(tied[np.argmin(held[tied])])


def wins(aim: np.ndarray, held: np.ndarray, best_aim: float, best_held: float) -> np.ndarray:
    return (aim * SLACK < best_aim) | ((aim <= best_aim * SLACK) & (held * SLACK < best_held))
