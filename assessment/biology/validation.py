"""What the array functions refuse. An argument is known by its name, which means the same in all of them."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from fieldkit.core.errors import InputError
from fieldkit.core.language import _

Arguments = ParamSpec("Arguments")
Found = TypeVar("Found")

_AXES = ("edges", "ages", "lengths")
_AMOUNTS = ("counts", "catch", "biomass")
_POSITIVE = {"linf", "k", "m", "m_over_k", "maturity_l50", "sl50", "lw_b", "cv_linf", "fecundity_exponent"}
_POSITIVE |= {"length", "weight_g"}
_OGIVES = (("maturity_l50", "maturity_l95"), ("sl50", "sl95"))
# As shares of linf. A slip between mm and cm puts most animals above the one, or all of them below the other.
_TOO_LONG, _TOO_SHORT = 1.5, 0.15


def validated(function: Callable[Arguments, Found]) -> Callable[Arguments, Found]:
    """``function``, with lists of classes and counts made arrays, and with `validate` run on its arguments."""
    names = list(inspect.signature(function).parameters)

    @wraps(function)
    def checked(*arguments: Any, **named: Any) -> Found:
        given = dict(zip(names, arguments, strict=False), **named)
        if len(given) < len(arguments) + len(named):
            return function(*arguments, **named)  # Python explains the faulty call.
        given |= {name: np.asarray(given[name], float) for name in (*_AXES, *_AMOUNTS) if name in given}
        validate(given)
        return function(**given)  # type: ignore[call-arg]

    return checked


def unvalidated(function: Callable[Arguments, Found]) -> Callable[Arguments, Found]:
    """For a study's replicates, where a draw that makes no sense counts as a failure and must not stop the rest."""
    return inspect.unwrap(function)


def validate(given: Mapping[str, Any]) -> None:
    """Raise InputError for values that no stock can have. NaN passes, and gives NaN."""
    for name, value in given.items():
        if name in _POSITIVE and value is not None and _least(value) <= 0:
            raise InputError(_("{name} must be above zero, not {value}.", name=name, value=_least(value)))
    for l50, l95 in _OGIVES:
        if l95 in given and _least(_difference(given[l95], given[l50])) <= 0:
            raise InputError(_("{l95} must be above {l50}. Check that they are not swapped.", l95=l95, l50=l50))
    linf = _mean(given["linf"]) if "linf" in given else np.nan
    for name in ("maturity_l50", "sl50", "lc"):
        ratio = np.nan if given.get(name) is None else _mean(given[name]) / linf
        if ratio >= (_TOO_LONG if name == "sl50" else 1) or (name == "maturity_l50" and ratio < 0.1):
            message = _("{name} is {ratio} times linf. Check both, and give them in one unit.", name=name, ratio=ratio)
            raise InputError(message)
    for axis in (name for name in _AXES if name in given):
        _validate_classes(axis, given, linf)


def _validate_classes(axis: str, given: Mapping[str, Any], linf: float) -> None:
    values = given[axis]
    name = next((name for name in _AMOUNTS if name in given), "")
    if values.ndim == 0 or values.shape[-1] <= (axis == "edges") or (name and values.ndim > 1):
        raise InputError(_("{name} must be one row of numbers, with at least one class.", name=axis))
    if axis != "lengths" and not (values[..., 1:] > values[..., :-1]).all():
        raise InputError(
            _("{name} must rise, with no repeats or blanks. Sort the classes and their counts.", name=axis)
        )
    if not name:
        return
    amounts, classes = given[name], len(values) - (axis == "edges")
    if amounts.shape[-1:] != (classes,):
        message = _(
            "{axis} has {classes} classes, but {name} has the shape {shape}. Give one value for each class, along "
            "the last axis; edges are one more than the classes.",
            axis=axis,
            classes=classes,
            name=name,
            shape=str(amounts.shape),
        )
        raise InputError(message)
    if _least(amounts) < 0:
        raise InputError(_("{name} has a negative value. Put 0 for an empty class.", name=name))
    if linf > 0:
        _validate_unit(values, amounts if amounts.ndim == 1 else amounts.reshape(-1, classes).sum(axis=0), linf)


def _validate_unit(lengths: np.ndarray, amounts: np.ndarray, linf: float) -> None:
    below = np.add.accumulate(amounts)
    if not below[-1] > 0:
        return
    median, longest = lengths[below.searchsorted(below[-1] / 2)], lengths[below.searchsorted(below[-1])]
    if median > _TOO_LONG * linf or max(median, longest) < _TOO_SHORT * linf:
        message = _(
            "The animals are about {median} long and linf is {linf}. Give both in one unit, mm or cm.",
            median=median,
            linf=linf,
        )
        raise InputError(message)


# Plain numbers skip numpy, whose calls would be a tenth of the time of one LB-SPR fit.
def _least(value: Any) -> float:
    return value if isinstance(value, float | int) else np.fmin.reduce(np.asarray(value, float), None, initial=np.inf)


def _mean(value: Any) -> float:
    return value if isinstance(value, float | int) else np.ma.masked_invalid(value).mean() or np.nan


def _difference(one: Any, other: Any) -> Any:
    return one - other if isinstance(one, float | int) and isinstance(other, float | int) else np.subtract(one, other)
