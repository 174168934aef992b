"""The observations of a catch-at-length model, joined to its dynamics."""

from collections.abc import Iterator
from typing import Any

import casadi as ca
import numpy as np
import pandas as pd

from assessment.catch_at_length import parts
from assessment.catch_at_length.act import act
from assessment.catch_at_length.astv import astv
from assessment.catch_at_length.data import (
    Catches,
    Index,
    Specification,
    index_precedes_catches,
    indexed_entries,
    recruitment_years,
)
from assessment.catch_at_length.seasonal import actg, ast, yearly_z
from assessment.fitting import ARCSINE, PLAIN, Data, Equations, Model, Observation, Parameter, Prior, Scale
from fieldkit.core.language import N_, _

INDEX_LABELS = {
    "cpue": N_("CPUE"),
    "effort": N_("Effort"),
    "recruitment_index": N_("Recruitment index"),
    "total": N_("Total catch"),
}
_DYNAMICS = {"act": act, "actg": actg, "ast": ast, "astv": astv}
_TOTAL_CV = 0.05
_PAST_F = Prior(parts.START_F / 2, 0.5)  # weak: a short early index hardly tells past fishing


def fitted_indices(catches: Catches, specification: Specification) -> dict[str, Index]:
    """The series that the model fits, cut to the years that it can predict; "total" is the catch in numbers."""
    if specification.model == "act":
        return {}
    indices, years = dict(catches.indices), catches.years
    if not specification.exact_catch:
        needed = ~catches.sampled | (specification.composition == "arcsine")
        indices["total"] = Index(pd.Series(catches.totals, years)[needed & (catches.totals > 0)], _TOTAL_CV)
    if "cpue" in indices and specification.model != "astv":
        indices.pop("effort", None)
    spans = {"recruitment_index": recruitment_years(catches, specification), "cpue": np.r_[years, years[-1] + 1]}
    spans["effort"] = years[catches.totals > 0]
    kept = {}
    for name, index in indices.items():
        values = index.values[index.values.index.isin(spans.get(name, years))].dropna().sort_index()
        if len(values) > (name != "total"):  # one value would only set its own catchability
            kept[name] = Index(values, index.cv, index.weight)
    return kept


def build_model(catches: Catches, specification: Specification) -> Model:
    """The model, with each series' weight as the data "NAME_weight"."""
    dynamics, indices = _DYNAMICS[specification.model](catches, specification), fitted_indices(catches, specification)
    arcsine, m = specification.composition == "arcsine", specification.m
    numbers = np.where(catches.sampled[:, None], catches.numbers, np.nan)
    data = {
        "catch": numbers / numbers.sum(axis=1, keepdims=True) if arcsine else numbers,
        "catch_weight": np.ones(len(numbers)) if catches.year_weights is None else catches.year_weights,
        "landed": catches.totals,
    }
    for name, index in indices.items():
        data |= {name: index.values.to_numpy(float), f"{name}_weight": np.full(len(index.values), index.weight or 1.0)}

    def equations(p: parts.Values, d: Data) -> Equations:
        path = dynamics.run(p, d)
        catch, total = path.catch.T, ca.sum1(path.catch).T
        sd = ca.repmat(d["catch_weight"] ** -0.5, 1, catch.size2())
        if arcsine:
            shares = catch / ca.repmat(total, 1, catch.size2())
            observations = {"catch": Observation(1e-10 + (1 - 1e-9) * shares, sd, ARCSINE)}
        else:
            scale = PLAIN if specification.plain_squares else Scale("log", catches.offset)
            observations = {"catch": Observation(catch, sd, scale)}
        derived = _derived(path, p.get("next_recruits")) | parts.selectivity_constants(specification.shape, p)
        earlier = _earlier_recruits(catches, specification, p, path)
        # A season after the last catches is taken to deplete the stock as the last one did.
        next_mean = derived["next_vulnerable"] * path.mean_vulnerable[-1] / derived["vulnerable_abundance"][-1]
        series = {
            "cpue": ca.vertcat(path.mean_vulnerable, next_mean),
            "effort": path.f,
            "total": total,
            "recruitment_index": ca.vertcat(earlier, derived["recruits"], derived["next_numbers"][0]),
        }
        for name, index in indices.items():
            first = catches.years[0] - (earlier.size1() + specification.lag if name == "recruitment_index" else 0)
            predicted = series[name][(index.values.index - first).tolist(), 0]
            observations[name] = Observation(predicted * p.get(f"{name}_q", 1), d[f"{name}_weight"] ** -0.5)
        return Equations(observations, derived)

    vulnerable = catches.totals.mean() / parts.START_F
    sizes = {"cpue": vulnerable, "effort": parts.START_F, "recruitment_index": vulnerable / 2}
    catchabilities = [
        Parameter(f"{name}_q", index.values.mean() / sizes[name], label=f"q ({_(INDEX_LABELS[name])})")
        for name, index in indices.items()
        if name != "total"
    ]
    known = Parameter("m", max(m, 1e-9), fixed=True, se=specification.m_se / max(m, 1e-9), label="M")
    parameters = [*dynamics.parameters, *catchabilities, *_index_parameters(catches, specification), known]
    return Model(equations, parameters, data, least_squares=True)


def _index_parameters(catches: Catches, specification: Specification) -> Iterator[Parameter]:
    """What only a recruitment index can tell: the fishing before a free first year, and next year's recruits."""
    if specification.model == "act":
        return
    if specification.variant == 7 and index_precedes_catches(catches, specification):
        # It may fall below zero, so that an unfished past does not rest on a bound.
        start, label = _PAST_F.centre, _("historical F")
        yield Parameter("historical_f", start, -2, 10, log=False, phase=2, prior=_PAST_F, spread=0.1, label=label)
    if specification.variant > 2 and catches.years[-1] + 1 in indexed_entries(catches, specification):
        yield parts.numbers_parameter("next_recruits", catches.totals.mean(), catches, _("recruits"))


def _earlier_recruits(catches: Catches, specification: Specification, p: parts.Values, path: parts.Path) -> Any:
    """The first year's single cohorts, oldest first, taken back to their entry through M and past fishing."""
    f = p.get("historical_f", 0)
    if specification.model == "astv":
        z = p["m"] + f * path.exposure
    else:
        z = yearly_z(p["m"], f, path.exposure, catches.season_fraction[0])
    entered = path.numbers[:, 0] * ca.exp(ca.cumsum(z) - z)
    return entered[list(range(entered.size1() - 2, 0, -1))]


def _derived(path: parts.Path, next_recruits: Any) -> dict[str, Any]:
    numbers = path.numbers[:, :-1]
    recruits = numbers[0, :].T
    entering = ca.sum1(recruits) / recruits.size1() if next_recruits is None else next_recruits
    following = ca.vertcat(entering, path.numbers[1:, -1])
    return path.derived | {
        "recruits": recruits,
        "abundance": ca.sum1(numbers).T,
        "vulnerable_abundance": numbers.T @ path.exposure,
        "f": path.f,
        "numbers": numbers.T,
        "exposure": path.exposure,
        "fitted_catch": path.catch.T,
        "next_numbers": following,
        "next_vulnerable": ca.dot(following, path.exposure),
    }
