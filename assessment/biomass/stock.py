"""Zones joined into a stock, and what the biomass analysis hands to later analyses."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from assessment.biomass.field import SPATIAL
from assessment.biomass.swept_area import Season, abundance, exploitation_rate, swept_area_biomass
from fieldkit.data.biomass import Biomass, StandingStock
from fieldkit.density import Estimate, weighted_sum
from fieldkit.density.estimate import DRAWS, Seed


@dataclass(frozen=True)
class Ground:
    """One zone's inputs. ``density_t_km2`` is by method; a density from a file has the method ""."""

    density_t_km2: dict[str, Estimate]
    area_km2: float
    season: Season = field(default_factory=Season)
    catchability: float = 1.0
    mean_weight_g: float | None = None
    mean_weight_cv: float = 0.0


def estimate_stock(
    grounds: dict[str, Ground], method: str, m: float = 0.0, m_se: float = 0.0, *, rng: Seed = None
) -> Biomass:
    """Each zone and the total, by one method.

    Errors of density are independent between zones, unless they come from one spatial field. Those of M and of the
    mean weight are common to them all, so they do not average out. A zone whose biomass comes out negative is NaN,
    as is then the total.
    """
    m_shock, weight_shock = np.random.default_rng(rng).standard_normal((2, DRAWS))
    fished = any(ground.season.catch_to_midseason_t for ground in grounds.values())
    biomass = {}
    for name, ground in grounds.items():
        density = ground.density_t_km2[method]
        found = swept_area_biomass(density, ground.area_km2, ground.season, m=m, catchability=ground.catchability)
        biomass[name] = found if found.value >= 0 else Estimate(np.nan)

    add_up = _correlated_sum if method == SPATIAL else weighted_sum

    def join(names: list[str]) -> StandingStock:
        parts, inputs = [biomass[name] for name in names], [grounds[name] for name in names]
        tonnes = np.array([part.value for part in parts])
        years, catch = np.array([(g.season.years, g.season.catch_to_midseason_t) for g in inputs]).T
        m_effect = -years / 2 * (tonnes + catch) * m_se
        numbers = rate = None
        effects = {"biomass_t": {"m": m_effect.sum()}}
        if all(ground.mean_weight_g for ground in inputs):
            weights = np.array([ground.mean_weight_g for ground in inputs])
            numbers = add_up([abundance(*pair) for pair in zip(parts, weights, strict=True)])
            weight_effect = tonnes * 1e6 / weights * [ground.mean_weight_cv for ground in inputs]
            effects["abundance"] = {"m": (m_effect * 1e6 / weights).sum(), "mean_weight_g": -weight_effect.sum()}
            for effect, shock in zip(effects["abundance"].values(), (m_shock, weight_shock), strict=True):
                numbers = _with_error(numbers, effect, shock)
        if fished:
            grown_back = add_up(parts, np.exp(m * years / 2))
            rate = exploitation_rate(grown_back, Season(0, catch.sum()))
        variances = {name: {trait: float(e**2) for trait, e in each.items()} for name, each in effects.items()}
        return StandingStock(_with_error(add_up(parts), m_effect.sum(), m_shock), numbers, rate, variances)

    return Biomass({name: join([name]) for name in grounds}, join(list(grounds)), method)


def _correlated_sum(parts: list[Estimate], weights: ArrayLike = 1.0) -> Estimate:
    """`weighted_sum`, with the correlation of the parts' draws in its standard error."""
    total = weighted_sum(parts, weights)
    if len(parts) < 2 or any(part.draws is None or not np.ptp(part.draws) > 0 for part in parts):
        return total
    errors = np.multiply(weights, [part.se for part in parts])
    return replace(total, se=float(np.sqrt(errors @ np.corrcoef(np.array([part.draws for part in parts])) @ errors)))


def _with_error(estimate: Estimate, effect: float, shock: np.ndarray) -> Estimate:
    """Add, by the delta method, an error that moves the value by ``effect`` for each standard deviation."""
    if not effect:
        return estimate
    se = float(np.hypot(estimate.se, effect))
    if estimate.draws is None:
        return Estimate(estimate.value, se)
    return Estimate.from_draws(estimate.value, se, np.maximum(estimate.draws + effect * shock, 0))
