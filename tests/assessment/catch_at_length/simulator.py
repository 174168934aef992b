"""Simulated fisheries with a known truth. It shares no code with the models: ASTV goes through an ODE solver."""

from dataclasses import dataclass
from math import exp, log, sqrt

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp
from scipy.stats import norm

from assessment.catch_at_length import Catches, Index, Specification

LINF, K, M, PHI, L50, RANGE, OLD_F = 176.0, 0.123, 0.143, 0.2, 103.0, 7.0, 0.3
YEARS = np.arange(2001, 2009)
F = [0.3, 0.6, 0.9, 0.7, 0.4, 0.3, 0.5, 0.45]
RECRUITS = 1e7 * np.array([1.0, 0.7, 1.3, 0.8, 1.1, 1.5, 0.6, 1.0])
AGES = (6, 12)
Q = 1e-5

SCENARIOS = {
    **{f"act {shape}": {"model": "act", "selectivity": shape} for shape in ("logistic", "power_logistic", "gillnet")},
    **{
        f"act {shape} predicted_log": {"model": "act", "selectivity": shape, "estimator": "predicted_log"}
        for shape in ("logistic", "gillnet")
    },
    **{f"actg {variant}": {"model": "actg", "variant": variant} for variant in range(1, 8)},
    "ast": {"model": "ast", "ages": AGES},
    "ast constant sd": {"model": "ast", "ages": AGES, "length_sd": "constant"},
    "ast1": {"model": "ast", "ages": AGES, "exact_catch": True},
    "ast2": {"model": "ast", "ages": AGES, "estimate_growth": True},
    "astv logistic": {"model": "astv"},
    "astv ramp": {"model": "astv", "selectivity": "ramp"},
    "astv arcsine": {"model": "astv", "composition": "arcsine"},
}


@dataclass(frozen=True)
class Fishery:
    specification: Specification
    edges: np.ndarray
    catch: np.ndarray
    indices: dict
    truth: dict

    def observed(self, rng=None, sd=0.2):
        """With errors of the kind that the model assumes; without ``rng``, exact."""

        def error(shape, size):
            return rng.normal(0, size, shape) if rng else np.zeros(shape)

        totals = self.catch.sum(axis=1, keepdims=True)
        if self.specification.composition == "arcsine":
            shares = self.catch / totals
            shares = np.array([rng.multinomial(2000, row) / 2000 for row in shares]) if rng else shares
            catch = shares * totals * np.exp(error(totals.shape, 0.05))
        else:
            catch = self.catch * np.exp(error(self.catch.shape, sd))
        if self.specification.exact_catch:
            catch *= totals / catch.sum(axis=1, keepdims=True)
        indices = {name: Index(values * np.exp(error(len(values), sd))) for name, values in self.indices.items()}
        return Catches(YEARS, self.edges, catch, np.full(len(YEARS), PHI), indices)


def fishery(name, f=F):
    specification = Specification(m=M, linf=LINF, k=K, **SCENARIOS[name])
    lower = [88.0]
    while len(lower) < 10:
        lower.append(LINF * (1 - exp(-K)) + exp(-K) * lower[-1])
    edges = np.arange(80.0, 157, 4) if specification.model == "ast" else np.array([*lower, LINF])
    constant = specification.model == "act" or specification.variant < 3
    recruits = np.full(len(YEARS), 1e7) if constant else RECRUITS
    selected, season = {"act": _act, "actg": _actg, "ast": _ast, "astv": _astv}[specification.model](
        specification, edges
    )
    numbers, rows = _first_year(specification, selected, recruits), []
    for year, rate in enumerate(f):
        numbers[0] = recruits[year]
        catch, survivors, mean = season(numbers, rate)
        rows.append((catch, mean, numbers.sum(), numbers @ selected))
        numbers = _advance(survivors, 0)
    catch, mean, abundance, vulnerable = map(np.array, zip(*rows, strict=True))
    indices = {"cpue": pd.Series(Q * mean, YEARS)}
    if specification.model in ("ast", "astv"):
        indices["recruitment_index"] = pd.Series(
            recruits * 1e-6, YEARS - (AGES[0] if specification.model == "ast" else 0)
        )
    if specification.model == "astv":
        indices["effort"] = pd.Series(np.array(f) * 5e4, YEARS)
    truth = {"recruits": recruits, "abundance": abundance, "vulnerable_abundance": vulnerable, "f": np.array(f)}
    return Fishery(specification, edges, catch, indices, truth | {"next": numbers})


def _ogive(length):
    return 1 / (1 + np.exp(2 * log(3) * (L50 - length) / RANGE))


def _advance(survivors, recruits):
    return np.array([recruits, *survivors[:-2], survivors[-2] + survivors[-1]])


def _first_year(specification, selected, recruits):
    """Reached by running the fishery forward from nothing, except in ACT, whose first year is a stated formula."""
    count, variant = len(selected), specification.variant
    if specification.model == "act":
        f = OLD_F * selected
        numbers = [exp(-sum(f[:i] + M) - (f[i] - f[0]) / 2) for i in range(count - 1)]
        return recruits[0] * np.array([*numbers, exp(-sum(f[:-1] + M) + (f[0] + M) / 2) / (f[-1] + M)])
    past = np.exp(0.3 * np.sin(2.0 * np.arange(count - 1))) if variant > 4 else np.ones(count - 1)
    past *= np.exp(np.log(recruits).mean() - np.log(past).mean()) if variant > 4 else recruits[0]
    past *= 0.8 if variant == 6 else 1  # unlike what the variant assumes when no historical F is given
    harvest, numbers = 0 if variant in (1, 3, 5) else 1 - exp(-OLD_F), np.zeros(count)
    for entering in [*[past[0]] * 300, *past, recruits[0]]:
        numbers = _advance(numbers * (1 - harvest * selected) * exp(-M * (1 - PHI)), entering)
    return numbers


def _act(specification, edges):
    middle = (edges[:-1] + edges[1:]) / 2
    middle[-1] = edges[-2] + (edges[-2] - edges[-3]) / 2
    selected = {
        "logistic": _ogive(middle),
        "power_logistic": 1 / (1 + np.exp(32.4 - 1.118 * middle**0.714)),
        "gillnet": (middle / 120) ** 60 * np.exp(-0.5 * (middle - 120)),
    }[specification.selectivity]

    def season(numbers, rate):
        f = rate * selected
        catch = numbers * f / (f + M) * (1 - np.exp(-f - M))
        return catch, (numbers - catch) * exp(-M * (1 - PHI)), catch.sum() / rate

    return selected, season


def _pulse(key):
    """``key``: the share of each cohort (rows) that is in each class and retained."""
    selected = key.sum(axis=1)

    def season(numbers, rate):
        catch = (1 - exp(-rate)) * numbers[:, None] * key
        left = numbers - catch.sum(axis=1)
        return catch.sum(axis=0), left * exp(-M * (1 - PHI)), numbers @ selected - catch.sum() / 2

    return selected, season


def _actg(specification, edges):
    return _pulse(np.diag(_ogive(edges[:-1])))


def _ast(specification, edges):
    key = []
    for age in range(AGES[0], AGES[1] + 1):
        sd = 5.0 if specification.length_sd == "constant" else 1 + 1.4 * sqrt(age)
        mass = np.diff(norm.cdf([*edges[:-1], np.inf], LINF * (1 - exp(-K * age)), sd))
        key.append(mass / mass.sum() * _ogive(edges[:-1] + 2))
    return _pulse(np.array(key))


def _astv(specification, edges):
    def retained(length):
        if specification.selectivity == "ramp":
            return np.interp(length, [L50 - 1.5 * RANGE, L50 + 1.5 * RANGE], [0, 1])
        return _ogive(length)

    def year(numbers, rate):
        def change(_time, state):
            length, alive, _seen = state.reshape(3, -1)
            return np.r_[K * (LINF - length), -(M + rate * retained(length)) * alive, retained(length) * alive]

        start = np.r_[edges[:-1], np.ones(len(numbers)), np.zeros(len(numbers))]
        _length, alive, seen = solve_ivp(change, (0, 1), start, rtol=1e-8, atol=1e-10).y[:, -1].reshape(3, -1)
        return rate * seen * numbers, alive * numbers, seen @ numbers

    times = (np.arange(500)[:, None] + 0.5) / 500
    return retained(LINF - (LINF - edges[:-1]) * np.exp(-K * times)).mean(axis=0), year
