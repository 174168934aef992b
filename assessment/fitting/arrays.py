"""Checks on the arrays that a program passes to a model."""

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.core.errors import InputError
from fieldkit.core.language import _


def amounts(
    name: str, values: ArrayLike, shape: tuple[int, ...] | None = None, *, gaps: bool = False, most: float = np.inf
) -> np.ndarray:
    """``values`` as numbers from 0 to ``most``, spread over ``shape`` if given. With ``gaps`` they may be NaN."""
    array = np.asarray(values, dtype=float)
    try:
        array = array if shape in (None, array.shape) else np.broadcast_to(array, shape or ())
    except ValueError:
        found, wanted = (" × ".join(map(str, each)) for each in (array.shape, shape or ()))
        message = _("{name} has {found} values, but needs {wanted}.", name=name, found=found, wanted=wanted)
        raise InputError(f"{message} {_('Years run down the rows, and classes across.')}") from None
    known = array[~np.isnan(array)] if gaps else array
    if not np.isfinite(known).all():
        raise InputError(_("{name} has gaps or infinite values. Fill in every one.", name=name))
    if (known < 0).any():
        raise InputError(_("{name} has values below zero. Look for a code that stands for no data.", name=name))
    if (known > most).any():
        raise InputError(_("{name} has values above {most}. Check its unit.", name=name, most=most))
    return array


def catch_table(name: str, values: ArrayLike, *, gaps: bool = False) -> np.ndarray:
    """Catches by year and class."""
    table = amounts(name, values, gaps=gaps)
    if table.ndim != 2 or table.shape[1] < 2 or not (table > 0).any():
        raise InputError(_("{name} must be a table of years by two or more classes, with some catch.", name=name))
    return table


def require_rising(name: str, values: ArrayLike, step: float | None = None) -> None:
    """With ``step``, by exactly that much."""
    steps = np.diff(np.asarray(values, dtype=float))
    if not (steps > 0).all():
        raise InputError(_("{name} must rise. Sort them, and the data with them.", name=name))
    if step and not np.allclose(steps, step):
        raise InputError(_("{name} must follow one another. Add those that are missing.", name=name))
