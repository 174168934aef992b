"""ACTG and AST: a season takes a share of each cohort, and natural mortality acts for the rest of the year."""

from typing import Any

import casadi as ca
import numpy as np

from assessment.biology.curves import length_at_age
from assessment.catch_at_length import parts
from assessment.catch_at_length.data import Catches, Specification, historical_f_is_imposed
from assessment.fitting import Data, Parameter
from fieldkit.core.language import _

_MOST_HARVEST = 0.95


def actg(catches: Catches, specification: Specification) -> parts.Dynamics:
    """Cohort classes, selected by their lower bound."""
    lengths = catches.edges[:-1]
    curve = parts.selectivity_parameters("logistic", catches, lengths)
    start = parts.starting_numbers(
        catches, parts.selectivity("logistic", parts.starts(curve), lengths), specification.m
    )

    def run(p: parts.Values, d: Data) -> parts.Path:
        return _seasons(catches, p, d, parts.selectivity("logistic", p, lengths))

    return parts.Dynamics([*_stock_parameters(catches, specification, start, parts.class_names(catches)), *curve], run)


def ast(catches: Catches, specification: Specification) -> parts.Dynamics:
    """Ages, seen through a normal distribution of lengths at each, and selected by the class midpoint."""
    ages, lengths = np.arange(specification.ages[0], specification.ages[1] + 1.0), catches.midpoints
    linf, k, span = specification.linf, specification.k, lengths[-1] - lengths[0]
    fixed, constant = not specification.estimate_growth, specification.length_sd == "constant"
    # The sd is fitted at the first and last age, which keeps alpha + beta sqrt(age) above zero in between.
    along = (np.sqrt(ages) - np.sqrt(ages[0])) / (np.sqrt(ages[-1]) - np.sqrt(ages[0]))
    sd = 0.04 * linf if constant else np.full(2, 0.04 * linf)
    curve = [
        *parts.selectivity_parameters("logistic", catches, lengths),
        Parameter(
            "length_sd",
            sd,
            span / 300,
            span,
            phase=2,
            spread=0.3,
            label=_("sd of length"),
            keys=ages[[0, -1]].astype(int),
        ),
        Parameter(
            "linf",
            linf,
            linf / 2,
            2 * linf,
            fixed=fixed,
            phase=3,
            spread=0.02,
            label="Linf",
            se=specification.linf_se / linf,
        ),
        Parameter("k", k, k / 4, 4 * k, fixed=fixed, phase=3, spread=0.05, label="K", se=specification.k_se / k),
    ]

    def key(p: parts.Values) -> tuple[Any, Any]:
        """The share of each age (columns) that is in each class and is selected, and the mean lengths."""
        means = length_at_age(ca.DM(ages), p["linf"], p["k"], specification.t0)
        sds = p["length_sd"] if constant else p["length_sd"][0] * ca.DM(1 - along) + p["length_sd"][1] * ca.DM(along)
        above = ca.horzcat(*(1 - ca.erf((edge - means) / sds / np.sqrt(2)) for edge in catches.edges[:-1].tolist())).T
        mass = above - ca.vertcat(above[1:, :], ca.DM.zeros(1, len(ages)))
        return parts.selectivity("logistic", p, lengths) @ (1 / (above[0, :] + 1e-12)) * mass, means

    def run(p: parts.Values, d: Data) -> parts.Path:
        seen, means = key(p)
        path = _seasons(catches, p, d, ca.sum1(seen).T, seen)
        path.derived["mean_length"] = means
        if not constant:
            beta = (p["length_sd"][1] - p["length_sd"][0]) / (np.sqrt(ages[-1]) - np.sqrt(ages[0]))
            path.derived.update(length_sd_alpha=p["length_sd"][0] - beta * np.sqrt(ages[0]), length_sd_beta=beta)
        return path

    start = parts.starting_numbers(catches, ca.sum1(key(parts.starts(curve))[0]), specification.m)
    names = [_("age {age}", age=int(age)) for age in ages]
    return parts.Dynamics([*_stock_parameters(catches, specification, start, names), *curve], run)


def _stock_parameters(
    catches: Catches, specification: Specification, start: np.ndarray, names: list[str]
) -> list[Parameter]:
    """Those of the variant: its recruits, its first year and its fishing."""
    variant = specification.variant
    recruits, first_year = parts.free_cohorts(catches, start, names)
    parameters = [parts.numbers_parameter("recruits", start[0], catches, _("recruits")) if variant < 3 else recruits]
    if variant == 7:
        parameters.append(first_year)
    elif variant > 4:
        # Free past recruitments fit as well under any historical F. Without other evidence, their mean settles it.
        count = len(start) - 1 - historical_f_is_imposed(catches, specification)
        entered = catches.years[0] - 1 - np.arange(count)
        parameters.append(parts.numbers_parameter("past", np.full(count, start[0]), catches, _("recruits"), entered))
    if variant in (2, 4, 6):
        parameters.append(parts.historical_f_parameter(specification.historical_f))
    return parameters if specification.exact_catch else [*parameters, parts.fishing_parameter(catches)]


def _first_year(p: parts.Values, recruits: Any, exposure: Any, season_fraction: float) -> tuple[Any, parts.Values]:
    """The first year's numbers, and the past recruitments behind them if those were free."""
    if "first_year" in p:
        return ca.vertcat(recruits[0], p["first_year"]), {}
    count = exposure.size1() - 1
    past = p.get("past", ca.repmat(recruits[0], count))
    if past.size1() < count:  # the oldest gives them the same geometric mean as the later recruits
        oldest = count * ca.sum1(ca.log(recruits)) / recruits.size1() - ca.sum1(ca.log(past))
        past = ca.vertcat(past, ca.exp(oldest))
    z = yearly_z(p["m"], p.get("historical_f", 0), exposure, season_fraction)
    first = ca.vertcat(recruits[0], past) * ca.exp(z - ca.cumsum(z))
    first[-1] /= -ca.expm1(-z[-1])
    return first, {"past_recruits": past} if "past" in p else {}


def yearly_z(m: Any, f: Any, exposure: Any, season_fraction: float) -> Any:
    """Each cohort's total mortality over a season of ``f`` and the rest of the year."""
    return m * (1 - season_fraction) - ca.log(1 + exposure * ca.expm1(-f))


def _seasons(catches: Catches, p: parts.Values, d: Data, exposure: Any, key: Any = None) -> parts.Path:
    recruits = p["recruits"] * ca.DM.ones(len(catches.years))
    first, derived = _first_year(p, recruits, exposure, catches.season_fraction[0])

    def fish(year: int, numbers: Any) -> tuple[Any, ...]:
        vulnerable = ca.dot(exposure, numbers)
        f = p["f"][year] if "f" in p else _f_taking(d["landed"][year] / vulnerable)
        harvest = -ca.expm1(-f)
        survivors = numbers * (1 - exposure * harvest) * ca.exp(-p["m"] * (1 - catches.season_fraction[year]))
        catch = harvest * (exposure * numbers if key is None else key @ numbers)
        return survivors, catch, f, vulnerable * (1 - harvest / 2)

    numbers, catch, f, mean_vulnerable = parts.follow(first, recruits, len(catches.years), fish)
    return parts.Path(numbers, exposure, catch, f.T, mean_vulnerable.T, derived)


def _f_taking(share: Any) -> Any:
    """-ln(1 - share), continued along its tangent where the stock is too small: a finite F that the checks refuse."""
    within = ca.fmin(share, _MOST_HARVEST)
    return -ca.log(1 - within) + (share - within) / (1 - _MOST_HARVEST) + 1e-12
