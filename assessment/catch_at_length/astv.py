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
    """Each class holds a cohort for each step of the year, which starts where the one below it ends the step.

    With one step, a cohort starts the year at the lower bound of its class, and crosses that class within the year.
    """
    shape, steps, linf, k = specification.shape, specification.steps_per_year, specification.linf, specification.k
    curve = parts.selectivity_parameters(shape, catches, catches.midpoints)
    last = len(catches.edges) - 2
    classes, within = np.divmod(np.arange(last * steps + 1), steps)  # the plus group is not divided
    lower = grown(catches.edges[classes], within / steps, linf, k)
    in_class = ca.sparsify(ca.DM((classes == np.arange(last + 1)[:, None]).astype(float)))
    leaves_class = ca.DM((within == steps - 1) * (classes < last).astype(float))

    def passage(p: parts.Values) -> Passage:
        return Passage(shape, p, lower, np.full(len(lower), 1 / steps), linf, k, nodes=max(8 // steps, 3))

    def exposure(crossing: Passage) -> Any:
        return in_class @ crossing.exposure[:, -1] * ca.DM(np.r_[np.ones(last), steps])

    def run(p: parts.Values, d: Data) -> parts.Path:
        crossing, recruits = passage(p), p["recruits"]
        selected = exposure(crossing)
        alive = ca.exp(-(p["m"] + p["f"][0] * selected[classes.tolist()]) * ca.DM(within / steps))
        shares = alive / (in_class.T @ (in_class @ alive)) if steps > 1 else ca.DM.ones(len(lower))
        cohorts = ca.vertcat(recruits[0], p["first_year"])[classes.tolist()] * shares
        # Those that enter during a year make up the first class of the next 1 January.
        entering = ca.vertcat(recruits[1:], p.get("next_recruits", ca.sum1(recruits) / recruits.size1())) * shares[0]
        numbers, fates = [in_class @ cohorts], []
        for year in range(len(catches.years)):
            surviving, caught = crossing.fate(p["f"][year], p["m"])
            present = 0
            for _step in range(steps):
                present, cohorts = present + cohorts, parts.older(cohorts * surviving, entering[year])
            numbers.append(in_class @ cohorts)
            fates.append([in_class @ (present * x) for x in (caught, 1 - surviving - caught, surviving * leaves_class)])
        catch, deaths, grown_out = (ca.horzcat(*columns) for columns in zip(*fates, strict=True))
        derived = {"natural_deaths": deaths.T, "grown_out": grown_out.T}
        return parts.Path(ca.horzcat(*numbers), selected, catch, p["f"], ca.sum1(catch).T / p["f"], derived)

    start = parts.starting_numbers(catches, exposure(passage(parts.starts(curve))), specification.m)
    free = parts.free_cohorts(catches, start, parts.class_names(catches))
    return parts.Dynamics([*free, parts.fishing_parameter(catches), *curve], run)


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
