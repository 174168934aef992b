"""The equations of Artega y asociados (2017), with lognormal landings and indices and multinomial compositions."""

from typing import Any

import casadi as ca
import numpy as np

from assessment.age.catch_at_age.data import FISHERY, Composition, StockData
from assessment.age.catch_at_age.recruitment import relative_recruits
from assessment.biology.curves import baranov_catch, length_at_age, logistic
from assessment.fitting import Data, Equations, Observation

_F_STEP_SD = 0.5  # of log F between a year without landings and its neighbours
_FLOOR = 1e-6  # added to predicted shares, so that one stray fish cannot rule the fit


def equations(shape: StockData, curve: str, p: dict[str, Any], d: Data) -> Equations:
    """``shape`` gives only the structure: its values come as ``d``, so that they can change between fits."""
    years, ages = len(shape.years), ca.DM(shape.ages).T

    def selected(name: str) -> Any:
        return logistic(ages, p[f"a50_{name}"], p[f"a50_{name}"] + p[f"width_{name}"])

    fishing = shape.fishing
    gears = {fleet.name: selected(FISHERY + end) for end, fleet in fishing.items()}
    rates = {fleet.name: p[f"f{end}"] for end, fleet in fishing.items()}
    f = sum(rates[name] @ gears[name] for name in gears)
    # Reference points and advice take the fleets in their recent mix.
    selectivity = (
        {FISHERY: d["recent"].T @ f / ca.dot(d["recent"], sum(rates.values()))} if shape.fleets else dict(gears)
    )
    m = d["m"] * p.get("m_scale", 1)
    z = f + m
    numbers = _numbers(p["recruits"], p["initial"], ca.exp(-z))
    adult = numbers * d["stock_weight_g"] * d["maturity"]
    spawning = ca.sum2(adult * ca.exp(-d["spawning_time"] * z))

    seen, times = {FISHERY: numbers * baranov_catch(f, m)}, {FISHERY: 0.5}
    for fleet in shape.fleets:
        seen[fleet.name], times[fleet.name] = seen[FISHERY] * (rates[fleet.name] @ gears[fleet.name]) / f, 0.5
    observations = {
        f"landings{end}": Observation(ca.sum2(seen[fleet.name] * d["catch_weight_g"]), d[f"landings_sd{end}"])
        for end, fleet in fishing.items()
    }
    for i, survey in enumerate(shape.surveys):
        followed = (selectivity | gears)[survey.follows]
        fixed = {"fishery": followed, "all": ca.SX.ones(ages.shape), "mature": d["typical_maturity"].T}
        selectivity[survey.name] = fixed[survey.selectivity] if survey.selectivity in fixed else selected(str(i))
        share = d["maturity"] if survey.selectivity == "mature" else ca.repmat(selectivity[survey.name], years, 1)
        if survey.selectivity == "fishery" and survey.follows not in gears:
            share = f / ca.repmat(sum(rates.values()), 1, ages.numel())
        seen[survey.name] = share * numbers * ca.exp(-ca.repmat(d[f"time_{i}"], 1, ages.numel()) * z)
        times[survey.name] = float(np.median(survey.time))
        index = p[f"q_{i}"] * ca.sum2(seen[survey.name] * d[survey.weight])
        observations[f"index_{i}"] = Observation(index, d[f"index_sd_{i}"])

    expected = _expected_recruits(curve, p, d, spawning, max(int(shape.ages[0]), 1))
    equilibrium = p["r0"] * _survivors(z[0, :].T)[1:]
    deviations = ca.log(ca.vertcat(p["recruits"] / expected, p["initial"] / equilibrium)) + d["sigma_r"] ** 2 / 2
    nll = ca.sumsqr(ca.vertcat(d["born"], ca.DM.ones(equilibrium.shape)) * deviations / d["sigma_r"]) / 2
    for end in fishing:
        nll += ca.sumsqr(d[f"linked{end}"] * ca.diff(ca.log(p[f"f{end}"])) / _F_STEP_SD) / 2

    derived = {"numbers": numbers, "spawning": spawning, "expected_recruits": expected}
    derived["selectivity"] = ca.vertcat(*(selectivity | gears).values())
    if shape.fleets:
        derived |= {"f": sum(rates.values()), "f_at_age": f}
    for i, composition in enumerate(shape.compositions):
        key = _key(composition, shape.ages, times[composition.fleet], p)
        found = seen[composition.fleet] @ key
        shares = found / ca.repmat(ca.sum2(found), 1, found.size2())
        derived[f"shares_{i}"] = shares
        # Years that can never hold a sample stay out of the graph.
        rows = np.flatnonzero(composition.sample_size > 0).tolist()
        nll -= ca.dot(d[f"sample_{i}"][rows, :], ca.log(shares[rows, :] + _FLOOR))
    return Equations(observations, derived, nll)


def length_key(ages: Any, lengths: np.ndarray, linf: Any, k: Any, t0: Any, cv: Any) -> Any:
    """Ages x lengths: the share of each age in each class, normal about the growth curve."""
    mean = ca.repmat(ca.fmax(length_at_age(ca.DM(ages), linf, k, t0), 0.01 * linf), 1, len(lengths))
    cv = ca.DM(cv) if isinstance(cv, np.ndarray | list) else cv  # one value, or one an age
    sd = mean * ca.repmat(cv * ca.DM.ones(len(ages)), 1, len(lengths))
    distance = ((ca.repmat(ca.DM(lengths).T, mean.size1(), 1) - mean) / sd) ** 2 / 2
    nearest = ca.vertcat(*(ca.mmin(distance[age, :]) for age in range(mean.size1())))
    density = ca.exp(ca.repmat(nearest, 1, len(lengths)) - distance)  # no underflow for an age beyond the classes
    return density / ca.repmat(ca.sum2(density), 1, len(lengths))


def age_key(ages: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """Ages x classes: the last class takes all older fish, and fish younger than the first are not counted."""
    return (np.minimum(ages, classes[-1])[:, None] == classes).astype(float)


def _key(composition: Composition, ages: np.ndarray, time: float, p: dict[str, Any]) -> Any:
    if composition.by_length:
        return length_key(ages + time, composition.classes, p["linf"], p["k"], p["t0"], p["length_cv"])
    return ca.DM(age_key(ages, composition.classes))


def _numbers(recruits: Any, initial: Any, survival: Any) -> Any:
    rows = [ca.vertcat(recruits[0], initial).T]
    for year in range(1, recruits.numel()):
        alive = rows[-1] * survival[year - 1, :]
        rows.append(ca.horzcat(recruits[year], alive[0, :-2], alive[-2] + alive[-1]))
    return ca.vertcat(*rows)


def _survivors(z: Any) -> Any:
    """Numbers per recruit at equilibrium."""
    numbers = ca.exp(z - ca.cumsum(z))
    numbers[-1] /= -ca.expm1(-z[-1])
    return numbers


def _expected_recruits(curve: str, p: dict[str, Any], d: Data, spawning: Any, lag: int) -> Any:
    if curve == "mean":
        return ca.repmat(p["r0"], spawning.numel(), 1)
    m = d["typical_m"] * p.get("m_scale", 1)
    unfished = p["r0"] * ca.dot(_survivors(m) * ca.exp(-d["spawning_time"] * m), d["typical_spawning_weight"])
    known = relative_recruits(curve, 1 + p["compensation"], spawning / unfished)
    return p["r0"] * ca.vertcat(ca.DM.ones(lag), known)[: spawning.numel()]
