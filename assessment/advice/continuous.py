"""A stock that is fished all through the year, and ICES's rule for its catch."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import boxcox, ndtri

from fieldkit.data.fitted_stock import STEPS, ContinuousStock

# Shares of Bmsy: F falls in proportion to the biomass below the trigger, and is zero below the limit.
_TRIGGER, _LIMIT = 0.5, 0.3
_UNCERTAIN = ("biomass_t", "k_t", "f_msy", "shape", "f")
_NUDGE = 1e-5


def year_of_fishing(
    stock: ContinuousStock, biomass_t: np.ndarray, f: ArrayLike, errors: ArrayLike = 0.0, draws: slice = slice(None)
) -> tuple[np.ndarray, np.ndarray]:
    """The catch and the biomass left, by draw. ``f`` and the standard normal ``errors`` may be steps x draws."""
    biomass, k, f_msy, shape, sd = (
        np.asarray(each)[draws] for each in (biomass_t, stock.k_t, stock.f_msy, stock.shape, stock.process_sd)
    )
    catch, size = np.zeros(len(biomass)), (STEPS, len(biomass))
    with np.errstate(all="ignore"):
        for rate, error in zip(np.broadcast_to(f, size), np.broadcast_to(errors, size), strict=True):
            catch += rate * biomass / STEPS
            gap = np.log(np.maximum(biomass / k, 1e-12))
            growth = -f_msy * shape * boxcox(np.exp(gap), shape - 1) / STEPS
            # A draw of very fast growth must not leap past the carrying capacity in one step.
            growth = growth.clip(-np.abs(gap), np.abs(gap))
            biomass = biomass * np.exp(growth - (rate + sd**2 / 2) / STEPS + sd * error / math.sqrt(STEPS))
    return catch, biomass


def continuous_steps(
    stock: ContinuousStock, f: ArrayLike, years: int, rng: np.random.Generator
) -> list[dict[str, np.ndarray]]:
    biomass, rows = stock.biomass_t, []
    for _year in range(years):
        errors = rng.standard_normal((STEPS, len(biomass)))
        errors[:, 0] = 0
        catch, left = year_of_fishing(stock, biomass, f, errors)
        rows.append({"catch_t": catch, "biomass_t": biomass, "b_over_bmsy": biomass / stock.stochastic_bmsy_t})
        biomass = left
    return rows


def share_of_f_msy(stock: ContinuousStock) -> float:
    """The target of ICES's rule, from the estimated biomass at the start of the year."""
    status = float(stock.biomass_t[0] / stock.stochastic_bmsy_t[0])
    return 0.0 if status < _LIMIT else min(status / _TRIGGER, 1.0)


def ices_catch(stock: ContinuousStock, percentile: float = 35) -> float:
    """A percentile of next year's catch in tonnes, when F is scaled to the rule's target and then walks on.

    The catch is lognormal, with the delta method's variance: that of the draws, and of the year's own errors.
    """
    if not (target := share_of_f_msy(stock) * stock.stochastic_f_msy[0]) > 0:
        return 0.0
    logs = np.log([getattr(stock, name) for name in _UNCERTAIN])
    covariance = np.cov(logs[:, 1:]) if logs.shape[1] > 2 else np.zeros((len(logs), len(logs)))
    # The first column is the estimate. Each of the others nudges one input, or one step of B or of F.
    count = len(logs) + 2 * STEPS
    inputs, errors, walk = np.split(_NUDGE * np.eye(count, count + 1, 1), [len(logs), len(logs) + STEPS])
    values = dict(zip(_UNCERTAIN, np.exp(logs[:, :1] + inputs), strict=True))
    rest = {name: getattr(stock, name)[:1] for name in ("process_sd", "stochastic_f_msy", "stochastic_bmsy_t")}
    nudged = replace(stock, **values, **rest)
    walk[0] = 0  # the first step's F is already among the inputs
    f = target * nudged.f / stock.f[0] * np.exp(stock.f_sd * walk.cumsum(axis=0) / math.sqrt(STEPS))
    catch = year_of_fishing(nudged, nudged.biomass_t, f, errors)[0]
    of_inputs, of_steps = np.split(np.log(catch[1:] / catch[0]) / _NUDGE, [len(logs)])
    log_sd = np.sqrt(of_inputs @ covariance @ of_inputs + of_steps @ of_steps)
    return float(catch[0] * np.exp(ndtri(percentile / 100) * log_sd))
