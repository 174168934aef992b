"""Empirical estimators of natural mortality. Lengths are in centimetres, ages in years and rates per year."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from assessment.biology.curves import age_at_length


def _alagaraja(linf: Any, k: Any, t0: Any) -> Any:
    # 5 % survive to the age at half a centimetre short of Linf.
    return 3 / age_at_length(linf - 0.5, linf, k, t0)


def _pauly(linf: Any, k: Any, temperature_c: Any) -> Any:
    return 10**-0.0066 * linf**-0.279 * k**0.6543 * temperature_c**0.4634


ESTIMATORS: dict[str, Callable[..., Any]] = {
    "alagaraja": _alagaraja,
    "ralston": lambda k: -0.1778 + 3.1687 * k,
    "djabali": lambda linf, k: 10**0.0278 * linf**-0.1172 * k**0.5092,
    "frisk": lambda k: np.exp(-0.83) * k**0.42,
    "cubillos": lambda k, t0: 4.31 * age_at_length(0.95, 1.0, k, t0) ** -1.01,
    "jensen": lambda k: 1.5 * k,
    "pauly": _pauly,
    "then_growth": lambda linf, k: 4.118 * k**0.73 * linf**-0.33,
    "then_tmax": lambda max_age: 4.899 * max_age**-0.916,
    "hoenig": lambda max_age: 4.22 * max_age**-0.982,
    "hoenig_fish": lambda max_age: np.exp(1.46) * max_age**-1.01,
    "hamel_cope": lambda max_age: 5.4 / max_age,
}
ESTIMATORS_AT_LENGTH: dict[str, Callable[..., Any]] = {
    "gislason": lambda length, linf, k: 1.73 * length**-1.61 * linf**1.44 * k,
    "charnov": lambda length, linf, k: k * (length / linf) ** -1.5,
}
_SCHOOLING = 0.8


def needs_of(method: str) -> tuple[str, ...]:
    """The values that an estimator takes."""
    return tuple(inspect.signature((ESTIMATORS | ESTIMATORS_AT_LENGTH)[method]).parameters)


def estimate_m(values: Mapping[str, ArrayLike], *, schooling: bool = False) -> dict[str, np.ndarray]:
    """M per year by every estimator that ``values`` allow; NaN where a formula gives no positive number.

    ``values`` holds numbers or arrays for any of ``linf`` (cm), ``k``, ``t0`` (0 if absent), ``max_age``,
    ``temperature_c`` and ``length`` (cm). ``schooling`` lowers Pauly's by a fifth. The formulas are those of
    Arreguín-Sánchez (2021), Pauly (1980), Hoenig (1983), Then et al. (2015) and Hamel & Cope (2022).

    >>> float(estimate_m({"k": 0.4})["jensen"].round(3))
    0.6
    """
    known = {name: np.asarray(value, float) for name, value in {"t0": 0.0, **values}.items()}
    found = {}
    for method, formula in (ESTIMATORS | ESTIMATORS_AT_LENGTH).items():
        if known.keys() >= set(needs := needs_of(method)):
            with np.errstate(all="ignore"):
                m = formula(*(known[name] for name in needs)) * (_SCHOOLING if schooling and method == "pauly" else 1)
            found[method] = np.where(np.isfinite(m) & (m > 0), m, np.nan)
    return found
