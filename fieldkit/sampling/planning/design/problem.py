"""The settings and the pilot, turned into a programme and a target."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.core.spelling import suggestion
from fieldkit.data.estimate import TAILS
from fieldkit.sampling.planning.design.pilot import Pilot, Variable
from fieldkit.sampling.planning.design.settings import DesignSettings, by_name
from fieldkit.sampling.planning.programme import Plan, Programme, Target, describe_programme


@dataclass(frozen=True)
class Problem:
    """``expected`` is each variable's mean or total, and an error over ``scales`` is a CV; NaN if unknown.

    Without a target in the settings, ``target`` only weighs the variables against each other.
    """

    programme: Programme
    variables: list[Variable]
    expected: np.ndarray
    scales: np.ndarray
    target: Target

    def error_limits(self, plan: Plan, index: int) -> np.ndarray:
        """95 % limits of a variable's planned standard error, from the pilot's own luck; NaN without a pilot."""
        variable, programme = self.variables[index], self.programme
        if not variable.fits:
            return np.full(2, np.nan)
        coefficients = programme.coefficients(plan.array) * programme.weights[index, :, None] ** 2
        coefficients /= np.where(variable.presence > 0, variable.presence, 1)
        source = np.array([name if name in variable.fits else "" for name in programme.strata])
        rng = np.random.default_rng(0)  # a plan is the same whatever the study's seed
        draws = [fit.plausible(rng) @ coefficients[source == name].sum(axis=0) for name, fit in variable.fits.items()]
        return np.sqrt(np.quantile(sum(draws), TAILS))


def stated_pilot(settings: DesignSettings, site_strata: Mapping[str, str]) -> Pilot:
    """What a pilot would give, from the settings instead."""
    strata = list(settings.by_stratum) or sorted(set(site_strata.values())) or [""]
    tables = [settings.in_stratum(name, key) for name in strata for key in ("variance_components", "mean")]
    names = list(dict.fromkeys(name for table in tables if isinstance(table, dict) for name in table)) or [""]
    variables = []
    for name in names:
        means = np.array([_lookup(settings.in_stratum(each, "mean"), name) for each in strata], dtype=float)
        components = [_stated_components(settings, each, name, mean) for each, mean in zip(strata, means, strict=True)]
        variables.append(Variable(name, "", "", np.array(components), means, np.ones_like(components)))
    return Pilot(strata, variables)


def pose(settings: DesignSettings, pilot: Pilot, site_strata: Mapping[str, str]) -> Problem:
    strata, variables = pilot.strata, pilot.variables
    population = _sizes(settings, strata, "population_sizes", np.inf)
    for name, sites in Counter(site_strata.values()).items():
        population[strata.index(name), 0] = sites
    least = _sizes(settings, strata, "min_sizes", np.nan)
    least[:, 0] = np.where(np.isnan(least[:, 0]), np.clip(np.floor(population[:, 0]), 1, 2), least[:, 0])

    presence = np.array([variable.presence for variable in variables])
    weights = _weights(settings, strata, population) * presence[..., -1]
    if settings.statistic != "total":
        weights /= weights.sum(axis=1, keepdims=True)
    # A species found in half the trips is sampled in half as many.
    components = np.array([variable.components for variable in variables]) / np.where(presence > 0, presence, 1)
    costs = np.array([_costs(settings, name) for name in strata])
    if settings.by and len(settings.stages) > 1:
        costs[:, -1] *= presence[:: len(settings.variable), :, -1].sum(axis=0)
    programme = describe_programme(
        settings.stages,
        components,
        costs,
        population_sizes=population,
        min_sizes=np.nan_to_num(least, nan=1),
        max_sizes=_sizes(settings, strata, "max_sizes", np.inf),
        strata=strata,
        weights=weights,
    )
    means = np.array([_means(settings, strata, variable) for variable in variables])
    expected = (weights * means).sum(axis=1)
    scales = np.ones_like(expected) if settings.log else np.where(expected != 0, np.abs(expected), np.nan)
    return Problem(programme, variables, expected, scales, _target(settings, variables, scales))


def _lookup(value: Any, *names: str) -> Any:
    table = by_name(value)
    return next((table[name] for name in (*names, "") if name in table), None)


def _means(settings: DesignSettings, strata: list[str], variable: Variable) -> np.ndarray:
    given = [_lookup(settings.in_stratum(name, "mean"), variable.name, variable.group) for name in strata]
    return np.where([each is None for each in given], variable.means, np.array(given, dtype=float))


def _stated_components(settings: DesignSettings, stratum: str, name: str, mean: float) -> list[float]:
    if settings.statistic == "proportion" and not 0 < mean < 1:
        raise InputError(_("Give the proportion expected as mean, between 0 and 1; use 0.5 if it is unknown."))
    if components := _lookup(settings.in_stratum(stratum, "variance_components"), name):
        return components
    if settings.statistic == "proportion" and len(settings.stages) == 1:
        size = settings.by_stage(stratum, "population_sizes").get(settings.stages[0], np.inf)
        return [mean * (1 - mean) / (1 - 1 / max(size, 2))]
    message = _('Give a pilot with file = "...", or variance_components with one value for each stage.')
    raise InputError(f"{stratum} {name}: {message}".strip(" :"))


def _costs(settings: DesignSettings, stratum: str) -> list[float]:
    if costs := settings.in_stratum(stratum, "costs"):
        return costs
    if len(settings.stages) == 1 and not any(each.costs for each in settings.by_stratum.values()):
        return [1.0]
    raise InputError(f"{stratum}: {_('Give costs, with the cost of one unit at each stage.')}".strip(" :"))


def _sizes(settings: DesignSettings, strata: list[str], key: str, default: float) -> np.ndarray:
    given = [settings.by_stage(name, key) for name in strata]
    return np.array([[sizes.get(stage, default) for stage in settings.stages] for sizes in given], dtype=float)


def _weights(settings: DesignSettings, strata: list[str], population: np.ndarray) -> np.ndarray:
    known = np.isfinite(population)
    if settings.statistic == "total":
        if not known.all():
            raise InputError(_("A total needs population_sizes for every stage and stratum."))
        return population.prod(axis=1)
    if len(strata) == 1:
        return np.ones(1)
    given = np.array([getattr(settings.by_stratum.get(name), "weight", None) for name in strata], dtype=float)
    if not np.isnan(given).any():
        return given
    if not np.isnan(given).all() or not known[:, 0].all():
        raise InputError(_("Give every stratum its weight, or every stratum its population_sizes, in by_stratum."))
    return population[:, known.all(axis=0)].prod(axis=1)


def _target(settings: DesignSettings, variables: list[Variable], scales: np.ndarray) -> Target:
    key = settings.target_key
    if np.isnan(scales).any() and (key in ("target_cv", "target_relative_margin") or (not key and len(scales) > 1)):
        raise InputError(_("A relative precision needs a mean other than zero for every variable. Give mean."))
    if key is None:
        # Several variables get the least worst CV; 5 % is only a size at which to weigh them.
        return Target(tuple(0.05 * np.nan_to_num(scales, nan=1.0)))
    given = getattr(settings, key)
    names = [name for each in variables for name in (each.name, each.group, each.column) if name]
    for name in by_name(given).keys() - {"", *names}:
        hint = suggestion(name, dict.fromkeys(names))
        raise InputError(_("{key} names {name}, which is not known. {hint}", key=key, name=name, hint=hint))
    wanted = np.array([_lookup(given, each.name, each.group, each.column) for each in variables], dtype=float)
    for index in np.flatnonzero(np.isnan(wanted)):
        raise InputError(_("{key} has no value for {name}. Add one.", key=key, name=variables[index].name))
    errors = {"target_cv": wanted * scales, "target_relative_margin": wanted * scales, "target_variance": wanted**0.5}
    return Target(tuple(errors.get(key, wanted)), settings.confidence if key.endswith("margin") else None)
