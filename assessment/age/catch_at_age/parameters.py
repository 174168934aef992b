"""The model's data and parameters in the fitting engine's terms: starts, bounds, phases and weak priors."""

from collections.abc import Iterator

import numpy as np

from assessment.age.catch_at_age.data import FISHERY, Assumptions, Fleet, StockData
from assessment.age.catch_at_age.recruitment import compensation_ratio
from assessment.biology.curves import logistic
from assessment.fitting import Parameter, Prior
from fieldkit.core.language import _

NO_FISHING = 1e-12
_START_F = 0.3
MIX_YEARS = 3


def log_sd(cv: np.ndarray | float) -> np.ndarray:
    return np.sqrt(np.log1p(np.square(cv)))


def arguments(data: StockData, assumptions: Assumptions) -> dict[str, np.ndarray]:
    typical, shape = data.typical, (len(data.years), len(data.ages))
    values = {
        **{name: np.broadcast_to(value, shape) for name, value in data.biology.arrays().items()},
        "spawning_time": data.biology.spawning_time,
        "typical_maturity": typical.maturity,
        "typical_m": typical.m,
        "typical_spawning_weight": typical.stock_weight_g * typical.maturity,
        "sigma_r": assumptions.sigma_r,
        "born": np.arange(shape[0]) <= data.span,
    }
    for end, fleet in data.fishing.items():
        free, gap = _fished(data, fleet), np.isnan(fleet.landings_t)
        values[f"linked{end}"] = free[1:] & free[:-1] & (gap[1:] | gap[:-1])
        values[f"landings{end}"] = np.where(fleet.landings_t > 0, fleet.landings_t, np.nan)
        values[f"landings_sd{end}"] = log_sd(fleet.landings_cv)
    if data.fleets:
        values["recent"] = np.isin(np.arange(shape[0]), np.flatnonzero(data.landings_t > 0)[-MIX_YEARS:])
    for i, survey in enumerate(data.surveys):
        values |= {f"index_{i}": survey.index, f"index_sd_{i}": log_sd(survey.cv), f"time_{i}": survey.time}
    for i, each in enumerate(data.compositions):
        values[f"sample_{i}"] = each.shares * each.sample_size[:, None]
    return {name: np.asarray(value, dtype=float) for name, value in values.items()}


def parameters(data: StockData, assumptions: Assumptions) -> list[Parameter]:
    """Those that set the reference points come first."""
    typical, ages = data.typical, data.ages
    mature = float(ages[np.argmax(typical.maturity >= typical.maturity.max() / 2)])
    a50, a95 = assumptions.selectivity or (mature - 0.5, mature + 0.5)
    schedule = typical.schedule(logistic(ages, a50, a95))
    r0 = np.nanmean(data.landings_t) / float(schedule.yield_per_recruit(_START_F))
    numbers = r0 * schedule.survivors(_START_F)
    found = [Parameter("r0", r0, r0 / 1e3, r0 * 1e3, label=_("mean recruitment"))]
    if m_cv := assumptions.errors.get("m"):
        found.append(Parameter("m_scale", 1.0, fixed=True, se=log_sd(m_cv), label="M"))
    if assumptions.recruitment != "mean":
        found.append(_compensation(assumptions))
    for end, fleet in data.fishing.items():
        label, given = (fleet.name, fleet.selectivity) if end else (_("fishery"), assumptions.selectivity)
        found += _selectivity(FISHERY + end, label, given, mature - 0.5, ages)
    found += yearly_parameters(data, r0)
    first = numbers[1:]
    found.append(Parameter("initial", first, first / 1e5, first * 1e4, label=_("first year's numbers"), keys=ages[1:]))
    for i, survey in enumerate(data.surveys):
        known = survey.selectivity if isinstance(survey.selectivity, tuple) else None
        # Lengths alone cannot tell young fish from a survey that sees only old, slow-growing ones.
        aged = any(each.fleet == survey.name and not each.by_length for each in data.compositions)
        if known or survey.selectivity == "logistic":
            found += _selectivity(str(i), survey.name, known, mature - 1, ages, aged or "k" in assumptions.growth)
        q, se = survey.catchability or (np.nanmean(survey.index) / (numbers @ typical.stock_weight_g), np.inf)
        prior, label = Prior(q, log_sd(se / q)) if se else None, _("catchability of {fleet}", fleet=survey.name)
        found.append(Parameter(f"q_{i}", q, q / 1e4, q * 1e4, fixed=not se, prior=prior, label=label))
    if any(each.by_length for each in data.compositions):
        found += _growth(data, assumptions)
    return found


def yearly_parameters(data: StockData, r0: float) -> list[Parameter]:
    """Recruits and F. Those of years not yet seen are held, so that one graph serves a growing series."""
    years = data.years
    unborn = np.arange(len(years)) > data.span
    return [
        Parameter(
            "recruits", np.full(len(years), r0), r0 / 1e5, r0 * 1e4, True, unborn, label=_("Recruits"), keys=years
        ),
        *(_fishing_mortality(data, end, fleet) for end, fleet in data.fishing.items()),
    ]


def _fishing_mortality(data: StockData, end: str, fleet: Fleet) -> Parameter:
    start = _START_F * (np.nansum(fleet.landings_t) / np.nansum(data.landings_t) if end else 1) or _START_F
    f = np.where(fleet.landings_t == 0, NO_FISHING, start)
    prior, label = Prior(start, np.where(np.isnan(fleet.landings_t), 3.0, np.inf)), f"F, {fleet.name}" if end else "F"
    return Parameter(f"f{end}", f, 1e-9, 10, fixed=~_fished(data, fleet), prior=prior, label=label, keys=data.years)


def _fished(data: StockData, fleet: Fleet) -> np.ndarray:
    return (np.arange(len(data.years)) < data.span + data.looks_ahead) & (fleet.landings_t != 0)


def _compensation(assumptions: Assumptions) -> Parameter:
    """The compensation ratio less 1, whose logarithm has no bound to run into."""
    steepness, se = assumptions.steepness
    centre, near = (compensation_ratio(assumptions.recruitment, steepness - step) - 1 for step in (0, 1e-6))
    prior = Prior(centre, se * np.log(centre / near) / 1e-6) if se else None
    return Parameter("compensation", centre, 1e-3, 1e7, fixed=not se, phase=2, prior=prior, label=_("steepness"))


def _selectivity(
    name: str, fleet: str, known: tuple[float, float] | None, guess: float, ages: np.ndarray, vague: bool = True
) -> list[Parameter]:
    """The priors keep a knife edge, a fleet that takes every age or an endless rise from running to a bound."""
    label, reach = _("selectivity of {fleet}", fleet=fleet), len(ages)
    width, sd = max(1, reach / 7), reach / (5 if vague else 10)
    a50, a95 = known or (guess, guess + width)
    low, high = ages[0] - 2 * reach, ages[-1] + reach
    return [
        Parameter(f"a50_{name}", a50, low, high, False, bool(known), 2, Prior(a50, sd), label=label),
        Parameter(f"width_{name}", a95 - a50, 0.01, 100, True, bool(known), 2, Prior(width, 0.5), label=label),
    ]


def _growth(data: StockData, assumptions: Assumptions) -> Iterator[Parameter]:
    """What is not known starts from the longest fish, M / K = 1.5 and t0 = -0.5, with weak priors there."""
    longest = max(
        each.classes[np.searchsorted(each.shares.sum(axis=0).cumsum() / each.sampled.sum(), 0.999)]
        for each in data.compositions
        if each.by_length
    )
    guesses = {"linf": (longest, 0.1), "k": (data.typical.m.mean() / 1.5, 0.5), "t0": (-0.5, 0.5)}
    for name, (guess, sd) in (guesses | {"length_cv": (0.12, 0.5)}).items():
        log, start = name != "t0", assumptions.growth.get(name, guess)
        se = assumptions.errors.get(name, 0.0) / (np.mean(start) if log else 1)
        if name == "length_cv" and assumptions.length_cv_by_age:
            start = np.broadcast_to(start, data.ages.shape)
        low, high = (guess / 10, guess * 10) if log else (-10, data.ages[0] + 1)
        yield Parameter(
            name, start, low, high, log, name in assumptions.growth, 2, Prior(guess, sd), sd / 3, keys=data.ages, se=se
        )
