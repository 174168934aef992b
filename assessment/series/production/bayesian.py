"""The Bayesian state-space production model, with the priors and soft bounds of JABBA (Winker et al. 2018)."""

import math

import numpy as np

from assessment.series.dynamics import (
    FLOOR,
    LogNormal,
    StockFit,
    Trajectories,
    catch_variance,
    check_depletion_priors,
    check_shape,
    production,
)
from assessment.series.posterior import IndexLikelihood, catch_draws, posterior_fit
from assessment.series.sampler import sample, walkers_for
from assessment.series.series import Series
from fieldkit.core.errors import InputError
from fieldkit.core.language import _

# Shape and rate of the gamma priors on the precisions.
_PROCESS, _OBSERVATION = (4.0, 0.01), (0.001, 0.001)
_LOG_DEPLETION_BOUNDS = math.log(0.02), math.log(1.3)
_DRAWS = 4000


class StateSpace:
    """The log posterior of rows of logarithms: r, K, initial depletion, process sd, each index's sd, each B / K."""

    def __init__(self, series: Series, shape: float, priors: list[LogNormal], fixed_sd: float) -> None:
        self.series, self.shape, self.priors, self.catch = series, shape, priors, series.scaled_catch
        self.indices = [IndexLikelihood(series, name, fixed_sd**2) for name in series.indices]
        self.first_state = 4 + len(self.indices)
        self.states = len(series.index_years)
        self.uncertain_catch = bool(series.catch_cv.any())

    def step(self, x: np.ndarray, depletion: np.ndarray, years: slice) -> tuple[np.ndarray, np.ndarray]:
        """The mean and variance of the next ln(B / K) after each of ``years``."""
        taken = self.catch[years] * np.exp(-x[:, 1:2])
        left = np.maximum(depletion + production(depletion, np.exp(x[:, :1]), self.shape) - taken, FLOOR)
        variance = np.exp(2 * x[:, 3:4])
        if self.uncertain_catch:
            variance = variance + catch_variance(taken, self.series.catch_cv[years], left)
        return np.log(left), variance

    def __call__(self, x: np.ndarray) -> np.ndarray:
        states = x[:, self.first_state :]
        mean, variance = self.step(x, np.exp(states[:, :-1]), slice(self.states - 1))
        total = -0.5 * ((states[:, 1:] - mean) ** 2 / variance + np.log(variance)).sum(axis=1)
        total -= 0.5 * (states[:, 0] - x[:, 2]) ** 2 * np.exp(-2 * x[:, 3]) + x[:, 3]
        total += _sd_prior(x[:, 3], _PROCESS, 0.2)
        total -= 500 * ((states - states.clip(*_LOG_DEPLETION_BOUNDS)) ** 2).sum(axis=1)
        for column, prior in enumerate(self.priors):
            total += prior.log_density(x[:, column])
        for column, index in enumerate(self.indices, 4):
            likelihood, log_scale, spread = index.integrate(states, np.exp(2 * x[:, column]))
            # The prior is flat on q itself, which multiplies the integral by the mean of q.
            total += likelihood + log_scale + spread / 2 - x[:, 1] + _sd_prior(x[:, column], _OBSERVATION, 1.0)
        return np.asarray(total)

    def starts(self, rng: np.random.Generator) -> np.ndarray:
        """The likeliest of many trajectories drawn from the priors."""
        x = rng.standard_normal((20_000, self.first_state + self.states))
        x[:, :3] = np.log([prior.at(x[:, column]) for column, prior in enumerate(self.priors)]).T
        x[:, 3] = math.log(0.06) + 0.2 * x[:, 3]
        x[:, 4 : self.first_state] = math.log(0.2) + 0.4 * x[:, 4 : self.first_state]
        states = x[:, self.first_state :]
        states *= np.exp(x[:, 3:4])
        states[:, 0] += x[:, 2]
        for year in range(1, self.states):
            states[:, year] += self.step(x, np.exp(states[:, year - 1 : year]), slice(year - 1, year))[0][:, 0]
        count = walkers_for(x.shape[1])
        if (states.min(axis=1) > math.log(2 * FLOOR)).sum() < 10:
            raise InputError(
                _(
                    "Under these priors the catches empty the stock. k_prior_t or r_prior is too low: check them, "
                    "and that k_prior_t is in tonnes."
                )
            )
        return x[np.argsort(-np.nan_to_num(self(x), nan=-np.inf))[:count]]


def _sd_prior(log_sd: np.ndarray, gamma: tuple[float, float], most: float) -> np.ndarray:
    beyond = np.maximum(log_sd - math.log(most), 0)
    return np.asarray(-2 * gamma[0] * log_sd - gamma[1] * np.exp(-2 * log_sd) - 500 * beyond**2)


def default_k_prior(series: Series) -> LogNormal:
    return LogNormal.from_cv(8 * series.scale_t, 1)


def production_bayesian(
    series: Series,
    shape: float = 2.0,
    *,
    r_prior: LogNormal | None = None,
    k_prior_t: LogNormal | None = None,
    initial_depletion_prior: LogNormal | None = None,
    fixed_observation_sd: float = 0.05,
    seed: int = 0,
    quick: bool = False,
) -> StockFit:
    """The state-space model of Winker et al. (2018), with error in both the dynamics and the indices.

    It gives posterior medians and 95 % limits, in tonnes and years. ``shape`` is 2 for Schaefer and 1 for Fox.
    The default priors are JABBA's: r about 0.2 (for Schaefer), K about 8 times the largest catch, and B / K about
    0.9 at first. ``diagnostics`` has the worst ``r_hat`` and ``effective_sample_size``, and that of K.
    A ``quick`` run is good for medians only.
    """
    series.require(8)
    check_shape(shape)
    check_depletion_priors(initial_depletion_prior)
    if not series.indices:
        raise InputError(_("This model needs an index of abundance."))
    rng = np.random.default_rng(seed)
    priors = {
        "r": r_prior or LogNormal(0.2, 0.5).times(shape / 2),
        "k_t": k_prior_t or default_k_prior(series),
        "initial_depletion": initial_depletion_prior or LogNormal.from_cv(0.9, 0.25),
    }
    scaled = [prior.times(1 / series.scale_t if name == "k_t" else 1) for name, prior in priors.items()]
    model = StateSpace(series, shape, scaled, fixed_observation_sd)
    with np.errstate(all="ignore"):
        chains = sample(model, model.starts(rng), rng, quick)

    x = chains.pooled(_DRAWS, rng)
    depletion = np.exp(x[:, model.first_state :])
    if not series.next_indices:
        mean, variance = model.step(x, depletion[:, -1:], slice(-1, None))
        depletion = np.hstack([depletion, np.exp(rng.normal(mean, np.sqrt(variance)))])
    draws = Trajectories(
        np.exp(x[:, 0]),
        np.exp(x[:, 1]) * series.scale_t,
        depletion,
        catch_draws(series, len(x), rng),
        shape,
        np.exp(x[:, 3]),
    )
    indices = {
        name: index.fit(draws, np.exp(2 * x[:, column]), rng, flat_q=True)
        for column, (name, index) in enumerate(zip(series.indices, model.indices, strict=True), 4)
    }
    diagnostics = {
        "r_hat": float(chains.r_hat.max()),
        "effective_sample_size": float(chains.effective.min()),
        "effective_sample_size_k": float(chains.effective[1]),
    }
    return posterior_fit(draws, {name: prior.quantiles() for name, prior in priors.items()}, indices, diagnostics)
