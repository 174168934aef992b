"""What the four models share: selectivity, starting values, and the path of a stock through the years."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import casadi as ca
import numpy as np

from assessment.biology.curves import LN_19, logistic
from assessment.biology.selectivity import gillnet, power_logistic
from assessment.catch_at_length.data import Catches, Shape
from assessment.fitting import Data, Parameter
from fieldkit.core.language import _

START_F = 0.4
_NO_F = 1e-12  # of a closed season: CPUE is catch over F, which needs F above zero
Values = dict[str, Any]


@dataclass(frozen=True)
class Path:
    """One column for each year. ``numbers`` has one more: next 1 January, whose first class is not used.

    ``numbers`` and ``exposure`` (selectivity) go by the model's cohorts; ``catch`` goes by length class.
    ``mean_vulnerable`` is what CPUE is proportional to.
    """

    numbers: Any
    exposure: Any
    catch: Any
    f: Any
    mean_vulnerable: Any
    derived: Values = field(default_factory=dict)


@dataclass(frozen=True)
class Dynamics:
    parameters: list[Parameter]
    run: Callable[[Values, Data], Path]


def selectivity(shape: Shape, p: Values, length: Any) -> Any:
    """The share retained. The logistic goes from 25 % to 75 % over ``selection_range``; the ramp takes twice that."""
    length = ca.DM(length)
    if shape == "gillnet":
        return gillnet(length, *selectivity_constants(shape, p).values())
    if shape == "power_logistic":
        return power_logistic(length, *selectivity_constants(shape, p).values())
    if shape == "ramp":
        return ca.fmin(ca.fmax(0.5 + (length - p["l50"]) / (2 * p["selection_range"]), 0), 1)
    return logistic(length, p["l50"], p["l50"] + p["selection_range"] * LN_19 / np.log(9))


def selectivity_constants(shape: Shape, p: Values) -> Values:
    """The usual a, b and c, which are too nearly confounded to be fitted as they are."""
    if shape == "gillnet":
        a = (p["modal_length"] / p["selection_range"]) ** 2
        return {"selectivity_a": a, "selectivity_b": a / p["modal_length"]}
    if shape == "power_logistic":
        a = np.log(9) * p["l50"] / p["selection_range"] / p["power"]
        return {"selectivity_a": a, "selectivity_b": a / p["l50"] ** p["power"], "selectivity_c": p["power"]}
    return {}


def selectivity_parameters(shape: Shape, catches: Catches, lengths: np.ndarray) -> list[Parameter]:
    """Started from the rising limb of the pooled catch, with its classes placed at ``lengths``."""
    density = np.nansum(catches.numbers, axis=0)[:-1] / np.diff(catches.edges[:-1])
    peak, span = int(density.argmax()), lengths[-1] - lengths[0]
    half = np.interp(0.5 * density[peak], np.maximum.accumulate(density[: peak + 1]), lengths[: peak + 1])
    half, width = max(half, 1e-3 * span), max(lengths[peak] - half, (lengths[1] - lengths[0]) / 2)
    bounds: Values = {"lower": max(lengths[0] - span / 2, half / 10), "upper": lengths[-1], "phase": 2}
    bounds["spread"] = min(width / half / 2, 0.3)
    # A ramp starts wide, because a class below its foot gives the optimiser no slope.
    reach = max(width, half - lengths[0]) if shape == "ramp" else width
    spread = Parameter("selection_range", reach, span / 500, 2 * span, phase=2, label=_("selection range"))
    if shape == "gillnet":
        return [Parameter("modal_length", lengths[peak], label=_("best retained length"), **bounds), spread]
    power = [Parameter("power", 1.0, 0.02, 30, phase=3, label=_("selectivity c"))] if shape == "power_logistic" else []
    return [Parameter("l50", half, label="L50", **bounds), spread, *power]


def fishing_parameter(catches: Catches) -> Parameter:
    closed = catches.totals == 0
    start = np.where(closed, _NO_F, START_F)
    return Parameter("f", start, 1e-5, 10, fixed=closed, phase=2, label="F", keys=catches.years)


def historical_f_parameter(given: float | None) -> Parameter:
    start = START_F / 2 if given is None else max(given, _NO_F)
    return Parameter("historical_f", start, 1e-5, 10, fixed=given is not None, phase=2, label=_("historical F"))


def numbers_parameter(name: str, start: Any, catches: Catches, label: str, keys: Any = None) -> Parameter:
    size = catches.totals.max()
    return Parameter(name, start, 1e-10 * size, 1e5 * size, label=label, keys=keys)


def starting_numbers(catches: Catches, exposure: Any, m: float) -> np.ndarray:
    """Numbers by cohort in equilibrium under `START_F`, of the size that gives the mean catch."""
    exposure = exposure.full().ravel()
    z = m + START_F * exposure
    numbers = np.exp(z - np.cumsum(z))
    return np.asarray(numbers * catches.totals[catches.totals > 0].mean() / (START_F * exposure @ numbers))


def starts(parameters: list[Parameter]) -> Values:
    return {p.name: p.start for p in parameters}


def older(survivors: Any, recruits: Any) -> Any:
    """Each cohort a class up, the last one accumulating, and ``recruits`` in the first."""
    return ca.vertcat(recruits, survivors[:-2], survivors[-2] + survivors[-1])


def follow(first: Any, recruits: Any, years: int, fish: Callable[[int, Any], tuple[Any, ...]]) -> list[Any]:
    """The numbers, and whatever else ``fish(year, numbers)`` gives after the survivors, a column for each year."""
    numbers, rest = [first], []
    for year in range(years):
        survivors, *others = fish(year, numbers[-1])
        numbers.append(older(survivors, recruits[year + 1] if year + 1 < years else 0))
        rest.append(others)
    return [ca.horzcat(*columns) for columns in (numbers, *zip(*rest, strict=True))]


def free_cohorts(catches: Catches, start: np.ndarray, keys: Any) -> list[Parameter]:
    """Recruits by year, and every older cohort of the first year."""
    return [
        numbers_parameter("recruits", np.full(len(catches.years), start[0]), catches, _("recruits"), catches.years),
        numbers_parameter("first_year", start[1:], catches, _("first-year numbers"), keys[1:]),
    ]


def class_names(catches: Catches) -> list[str]:
    return [_("{value:.4g}", value=edge) for edge in catches.edges[:-1]]
