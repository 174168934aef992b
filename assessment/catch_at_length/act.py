"""ACT: constant recruitment, a first year in equilibrium, and cohorts reduced by their catch."""

from typing import Any

import casadi as ca

from assessment.biology.curves import baranov_catch
from assessment.catch_at_length import parts
from assessment.catch_at_length.data import Catches, Specification
from assessment.fitting import Data
from fieldkit.core.errors import InputError
from fieldkit.core.language import _


def act(catches: Catches, specification: Specification) -> parts.Dynamics:
    if (catches.totals[~catches.sampled] > 0).any():
        raise InputError(_('ACT needs the lengths of every season. For seasons without them, use model = "actg".'))
    shape, lengths = specification.shape, catches.midpoints
    curve = parts.selectivity_parameters(shape, catches, lengths)
    start = parts.starting_numbers(catches, parts.selectivity(shape, parts.starts(curve), lengths), specification.m)
    rounding = 1e-5 * catches.totals.max()

    def run(p: parts.Values, d: Data) -> parts.Path:
        selected, m = parts.selectivity(shape, p, lengths), p["m"]
        f = selected * p["historical_f"]
        z = f + m
        reached = p["recruits"] * ca.exp(z - ca.cumsum(z))
        first = ca.vertcat(reached[:-1] * ca.exp(-(f[:-1] - f[0]) / 2), reached[-1] * ca.exp(z[0] / 2) / z[-1])

        def fish(year: int, numbers: Any) -> tuple[Any, ...]:
            catch = numbers * baranov_catch(selected * p["f"][year], m)
            unfished = ca.exp(-m * (1 - catches.season_fraction[year]))
            if not specification.plain_squares:
                return (numbers - catch) * unfished, catch, numbers - catch
            left = numbers - (d["catch"][year, :] * d.known["catch"][year, :]).T
            # No cohort goes below zero. The corner is rounded, so that the optimiser keeps a slope.
            alive = (left + ca.sqrt(left**2 + rounding**2)) / 2
            return alive * unfished, catch, left

        years = len(catches.years)
        numbers, catch, left = parts.follow(first, ca.repmat(p["recruits"], years), years, fish)
        return parts.Path(numbers, selected, catch, p["f"], ca.sum1(catch).T / p["f"], {"escapement": left.T})

    recruits = parts.numbers_parameter("recruits", start[0], catches, _("recruits"))
    fishing = [parts.historical_f_parameter(specification.historical_f), parts.fishing_parameter(catches)]
    return parts.Dynamics([recruits, *fishing, *curve], run)
