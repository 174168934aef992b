"""The one growth curve, selectivity and catch equation. They take numbers, arrays or CasADi expressions."""

import sys
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

if TYPE_CHECKING:
    import casadi

Numeric = float | np.ndarray
Operand: TypeAlias = "Numeric | casadi.DM"  # CasADi's symbols do as well

LN_19 = float(np.log(19))


def length_at_age(age: Operand, linf: Operand, k: Operand, t0: Operand = 0.0) -> np.ndarray:
    """Von Bertalanffy (1938) length, in the unit of ``linf``; ``age`` and ``t0`` in years, ``k`` per year.

    >>> float(length_at_age(3, linf=60, k=0.3).round(1))
    35.6
    """
    power = -k * (age - t0)
    return linf * (1 - maths_for(power).exp(power))


def age_at_length(length: Operand, linf: Operand, k: Operand, t0: Operand = 0.0) -> np.ndarray:
    """The inverse of `length_at_age`, in years, for lengths below ``linf``."""
    left = 1 - length / linf
    return t0 - maths_for(left).log(left) / k


def weight_at_length(length: Operand, a: Operand, b: Operand) -> np.ndarray:
    """``a * length**b``, in grams when ``a`` is for grams and the unit of ``length``."""
    return a * length**b  # type: ignore[return-value]


def logistic(x: Operand, x50: Operand, x95: Operand) -> np.ndarray:
    """The share selected or mature at a length or age: 50 % at ``x50`` and 95 % at ``x95``."""
    power = -LN_19 * (x - x50) / (x95 - x50)
    maths = maths_for(power)
    return 1 / (1 + maths.exp(maths.fmin(power, 200)))


def baranov_catch(f: Operand, m: Operand) -> np.ndarray:
    """Baranov's (1918) catch equation: the share of the starting numbers caught, with ``f`` and ``m`` per period.

    >>> float(baranov_catch(0.3, 0.2).round(3))
    0.236
    """
    maths = maths_for(f + m)
    z = maths.fmax(f + m, 1e-12)
    return -f / z * maths.expm1(-z)


harvested_share = baranov_catch  # its released name


def survivors_at_age(numbers: np.ndarray, z: np.ndarray, plus_group: bool) -> np.ndarray:
    """Next year's numbers by age (the last axis of these arrays), with no recruits."""
    alive = numbers * np.exp(-z)
    older = np.concatenate([np.zeros_like(alive[..., :1]), alive[..., :-1]], axis=-1)
    older[..., -1] += plus_group * alive[..., -1]
    return older


def maths_for(value: Any) -> Any:
    """CasADi for its own values, on which numpy's functions are deprecated; otherwise numpy."""
    return sys.modules["casadi"] if type(value).__module__.startswith("casadi") else np
