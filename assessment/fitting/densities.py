"""Negative log densities for the ``nll`` of a model, on CasADi symbols."""

import math
from typing import Any

import casadi as ca

_SHIFT = 6


def normal_nll(value: Any, mean: Any, sd: Any) -> Any:
    """Summed over the elements, with its constant, which Laplace's approximation needs to match other programs."""
    scores = (value - mean) / sd
    return ca.sumsqr(scores) / 2 + ca.sum1(ca.vec(ca.log(sd * math.sqrt(2 * math.pi)) + 0 * scores))


def log_gamma(value: Any) -> Any:
    """For values above zero, to 1e-8: CasADi has none, so Stirling's series is taken six places further on."""
    shifted, product = value + _SHIFT, value
    for step in range(1, _SHIFT):
        product = product * (value + step)
    square = 1 / (shifted * shifted)
    series = (1 / 12 - square * (1 / 360 - square / 1260)) / shifted
    return (shifted - 0.5) * ca.log(shifted) - shifted + math.log(2 * math.pi) / 2 + series - ca.log(product)
