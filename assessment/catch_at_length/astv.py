"""ASTV: cohorts that grow through the selectivity curve while fishing and natural mortality act together."""

from typing import Any

import casadi as ca
import numpy as np

from assessment.biology.curves import age_at_length
from assessment.catch_at_length import parts
from assessment.catch_at_length.classes import grown
from assessment.catch_at_length.data import Catches, Shape, Specification
from assessment.fitting import Data


def astv(catches: Catches, specification: Specification) -> parts.Dynamics:
    """A cohort starts the year at the lower bound of its class, and so crosses that class within the year."""
    shape, lower = specification.shape, catches.edges[:-1]
    curve = parts.selectivity_parameters(shape, catches, catches.midpoints)

    def passage(p: parts.Values) -> Passage:
        return Passage(shape, p, lower, np.ones(len(lower)), specification.linf, specification.k, nodes=8)

    def run(p: parts.Values, d: Data) -> parts.Path:
        crossing = passage(p)

        def fish(year: int, numbers: Any) -> tuple[Any, ...]:
            return tuple(numbers * share for share in crossing.fate(p["f"][year], p["m"]))

        first = ca.vertcat(p["recruits"][0], p["first_year"])
        numbers, catch = parts.follow(first, p["recruits"], len(catches.years), fish)
        return parts.Path(numbers, crossing.exposure[:, -1], catch, p["f"], ca.sum1(catch).T / p["f"])

    start = parts.starting_numbers(catches, passage(parts.starts(curve)).exposure[:, -1], specification.m)
    cohorts = parts.free_cohorts(catches, start, parts.class_names(catches))
    return parts.Dynamics([*cohorts, parts.fishing_parameter(catches), *curve], run)


class Passage:
    """Cohorts growing from ``start`` for ``years``. ``exposure`` is the integral of selectivity over time, up to
    each Gauss-Legendre node and then to the end."""

    def __init__(
        self, shape: Shape, p: parts.Values, start: np.ndarray, years: np.ndarray, linf: float, k: float, nodes: int
    ) -> None:
        points, weights = _gauss(nodes)
        self._times, self._weights = np.outer(years, np.append(points, 1)), np.outer(years, weights)
        if shape == "ramp":
            columns = [_ramp_exposure(p, start, time, linf, k) for time in self._times.T]
        else:
            columns, before = [ca.DM.zeros(len(start))], np.zeros(len(start))
            for time in self._times.T:
                gained = sum(
                    weight * parts.selectivity(shape, p, grown(start, before + point * (time - before), linf, k))
                    for point, weight in zip(*_gauss(3), strict=True)
                )
                columns.append(columns[-1] + ca.DM(time - before) * gained)
                before = time
            del columns[0]
        self.exposure = ca.horzcat(*columns)

    def fate(self, f: Any, m: Any) -> tuple[Any, Any]:
        """The shares that survive and that are caught.

        The catch, the integral of F s times the survivors, is integrated by parts, which leaves no corner in it.
        """
        unfished = ca.exp(-m * ca.DM(self._times))
        missing = -unfished * ca.expm1(-f * self.exposure)
        survivors = unfished[:, -1] * ca.exp(-f * self.exposure[:, -1])
        return survivors, missing[:, -1] + m * ca.sum2(missing[:, :-1] * ca.DM(self._weights))


def _ramp_exposure(p: parts.Values, start: np.ndarray, years: np.ndarray, linf: float, k: float) -> Any:
    start = np.minimum(start, linf * (1 - 1e-6))
    first, last = ca.DM(start), ca.DM(grown(start, years, linf, k))
    foot, width = p["l50"] - p["selection_range"], 2 * p["selection_range"]
    enters, leaves = (ca.fmin(ca.fmax(length, first), last) for length in (foot, foot + width))
    entered, left, ended = (age_at_length(length, linf, k) for length in (enters, leaves, last))
    return ((linf - foot) * (left - entered) - (leaves - enters) / k) / width + (ended - left)


def _gauss(nodes: int) -> tuple[np.ndarray, np.ndarray]:
    points, weights = np.polynomial.legendre.leggauss(nodes)
    return (points + 1) / 2, weights / 2
