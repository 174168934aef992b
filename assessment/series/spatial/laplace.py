"""Fit one field: the Laplace approximation over its states, with the exact gradient in its parameters.

The parameters are the logs of the range (km), of the shared field's standard deviation and of the yearly one's, and
then those of the family. The effects are integrated out with the fields, as in restricted maximum likelihood.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from assessment.series.spatial.blocks import Design, Hessian
from assessment.series.spatial.families import Likelihood
from assessment.series.spatial.mesh import Floats, Mesh

# A weak normal penalty on each parameter keeps a field that the data do not show from drifting without end.
PENALTY_SD = 2.0
_DIFFERENCE = 1e-3


@dataclass(frozen=True)
class Mode:
    """The likeliest ``states`` for some ``parameters``. Their mean is ``states - skew``, to second order."""

    parameters: Floats
    value: float
    gradient: Floats
    states: Floats
    skew: Floats
    hessian: Hessian


@dataclass(frozen=True)
class FieldFit:
    """``spread`` (state, parameter) is a square root of the covariance that the parameters' error gives the states."""

    family: Likelihood
    design: Design
    mode: Mode
    converged: bool
    spread: Floats


class Marginal:
    """The negative log marginal likelihood, less a constant. Each search for the states starts from the best so far."""

    def __init__(self, mesh: Mesh, design: Design, family: Likelihood, usual_range_km: float) -> None:
        self.mesh, self.design, self.family = mesh, design, family
        self.centre = np.array([np.log(usual_range_km), 0, 0, *np.zeros(family.parameters)])
        self.best: Mode | None = None

    def at(self, parameters: Floats) -> Mode:
        design, shape = self.design, parameters[3:]
        unit, unit_slope, log_det, log_det_slope = self.mesh.precision(np.exp(parameters[0]))
        scales, copies = np.exp(-2 * parameters[1:3]), np.array([1, design.years])
        constant, constant_slope = self.family.constant(shape)
        states, joint, hessian = self._likeliest(unit * scales[0], unit * scales[1], shape)
        eta, variance = design.matrix @ states, hessian.variances(design)
        skew = hessian.solve(design.matrix.T @ (variance * self.family.terms(eta, shape)[3]) / 2)
        squares = self._expected_squares(states, skew, hessian) * scales[:, None, None]
        by_range = (np.sum(squares * unit_slope) - copies.sum() * log_det_slope) / 2
        by_sd = copies * design.size - (squares * unit).sum(axis=(1, 2))
        weights = np.array([np.ones(len(eta)), -(design.matrix @ skew), variance / 2])
        by_shape = np.tensordot(self.family.slopes(eta, shape), weights, 2) + constant_slope
        off_centre = (parameters - self.centre) / PENALTY_SD
        value = joint + constant + (hessian.log_det - copies.sum() * log_det + off_centre @ off_centre) / 2
        value += design.size * copies @ parameters[1:3]
        gradient = np.array([by_range, *by_sd, *by_shape]) + off_centre / PENALTY_SD
        mode = Mode(parameters, value, gradient, states, skew, hessian)
        if self.best is None or value < self.best.value:
            self.best = mode
        return mode

    def _likeliest(self, shared: Floats, yearly: Floats, shape: Floats) -> tuple[Floats, float, Hessian]:
        """Newton's method, halving any step that does not descend."""
        design, effect_sd = self.design, self.family.effect_sd

        def joint(states: Floats) -> tuple[float, Floats, Floats]:
            fields, common, effects = design.split(states)
            pull = (fields - common) @ yearly
            prior = np.concatenate([pull.ravel(), shared @ common - pull.sum(axis=0), effects / effect_sd**2])
            terms = self.family.terms(design.matrix @ states, shape)
            return terms[0].sum() + states @ prior / 2, design.matrix.T @ terms[1] + prior, terms[2]

        states = self.best.states if self.best else np.zeros(design.matrix.shape[1])
        value, gradient, curvature = joint(states)
        for _iteration in range(100):
            hessian = Hessian(design, curvature, yearly, shared, effect_sd)
            step = hessian.solve(gradient)
            if gradient @ step < 1e-11:
                return states, value, hessian
            # A factor costs far more than a step, so each serves for several.
            for _reuse in range(4):
                for _halving in range(40):
                    if (trial := joint(states - step))[0] <= value + 1e-11 * abs(value):
                        break
                    step = step / 2
                else:
                    raise FloatingPointError
                states, (value, gradient, curvature) = states - step, trial
                step = hessian.solve(gradient)
        raise FloatingPointError

    def _expected_squares(self, states: Floats, skew: Floats, hessian: Hessian) -> Floats:
        """E[u u'] of the shared field, and its sum over the yearly departures: what multiplies a change in Q."""
        size, (own, with_common) = self.design.size, hessian.covariances
        (fields, shared, _effects), (field_skew, shared_skew, _skew) = map(self.design.split, (states, skew))
        of_shared, departures = hessian.common[:size, :size], fields - shared
        of_years = own.sum(axis=0) - 2 * with_common[:, :, :size].sum(axis=0) + len(fields) * of_shared
        of_years += departures.T @ (departures - 2 * (field_skew - shared_skew))
        return np.array([of_shared + np.outer(shared, shared - 2 * shared_skew), of_years])


def fit_field(marginal: Marginal, start: Floats | None = None, *, search: bool = True, errors: bool = True) -> FieldFit:
    """Without ``search`` the parameters stay at ``start``. Raises FloatingPointError if no states fit the start."""
    first = marginal.at(marginal.centre if start is None else start)
    # Rough standard errors, which put the parameters on one scale.
    steps = np.array([0.15, 0.15, 0.1, *[2 / np.sqrt(len(marginal.design.year))] * marginal.family.parameters])

    def objective(moved: Floats) -> tuple[float, Floats]:
        try:
            mode = marginal.at(origin + moved * steps) if moved.any() else marginal.best
        except FloatingPointError:
            return np.inf, np.zeros(len(moved))
        assert mode
        return mode.value, mode.gradient * steps

    origin = first.parameters
    del first
    if search:
        scipy.optimize.minimize(objective, 0 * steps, jac=True, method="BFGS", options={"gtol": 0.01, "maxiter": 100})
    mode = marginal.best
    assert mode
    converged = not search or bool(np.abs(mode.gradient * steps).max() < 0.1)
    spread = _spread(marginal, mode) if errors else None
    no_spread = np.zeros((len(mode.states), 0))
    sound = converged and (spread is not None or not errors)
    return FieldFit(marginal.family, marginal.design, mode, sound, no_spread if spread is None else spread)


def _spread(marginal: Marginal, mode: Mode) -> Floats | None:
    """From differences of the gradient and of the states; None unless the parameters are at a minimum."""
    curvature, response = [], []
    try:
        for step in _DIFFERENCE * np.eye(len(mode.parameters)):
            near = marginal.at(mode.parameters + step)
            curvature.append((near.gradient - mode.gradient) / _DIFFERENCE)
            response.append((near.states - mode.states) / _DIFFERENCE)
        factor = np.linalg.cholesky((np.array(curvature) + np.transpose(curvature)) / 2)
    except (FloatingPointError, np.linalg.LinAlgError):
        return None
    return np.linalg.solve(factor, np.array(response)).T
