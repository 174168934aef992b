"""A model, built once and fitted many times."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from assessment.fitting.fit import Fit
from assessment.fitting.graph import Graph, Statement
from assessment.fitting.parameters import Packed, Parameter
from assessment.fitting.problem import Problem
from assessment.fitting.random_fit import RandomFit
from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.core.parallel import parallel_map


class Model:
    """The graph of ``equations(p, d)``, which receives the parameters and the data by name, as CasADi symbols.

    Only the names, sizes and ``log`` of the parameters and the shapes of the data are built in: every value may
    change from fit to fit. With ``least_squares`` the error variance is estimated and the covariance is
    MSE (J'J)^-1; otherwise it is the inverse of the exact Hessian. Parameters that are ``random`` are integrated
    out by Laplace's approximation. With ``matrices`` the graph keeps vectors and matrices whole (CasADi's MX), which
    is quicker for a model of dense products and few states.

    >>> from assessment.fitting import PLAIN, Equations, Observation
    >>> def line(p, d):
    ...     return Equations({"y": Observation(p["slope"] * d["x"], scale=PLAIN)})
    >>> model = Model(line, [Parameter("slope", 1.0)], {"x": [1, 2, 3], "y": [2.1, 3.9, 6.0]}, least_squares=True)
    >>> round(float(model.fit()["slope"]), 2)
    1.99
    """

    def __init__(
        self,
        equations: Statement,
        parameters: Sequence[Parameter],
        data: Mapping[str, ArrayLike],
        *,
        least_squares: bool = False,
        matrices: bool = False,
    ) -> None:
        self.packed = Packed([each for each in parameters if not each.random])
        self.random = tuple(each for each in parameters if each.random)
        self.data = {name: np.asarray(value, dtype=float) for name, value in data.items()}
        joint = Packed([*self.packed.parameters, *self.random]) if self.random else self.packed
        self.graph = Graph(equations, joint, {name: value.shape for name, value in self.data.items()}, matrices)
        self.least_squares = least_squares
        if least_squares and (self.graph.has_nll or self.random):
            raise ValueError("A least-squares model has observations only, and no nll or states.")

    def fit(
        self,
        data: Mapping[str, ArrayLike] | None = None,
        parameters: Sequence[Parameter] = (),
        *,
        start: Mapping[str, ArrayLike] | None = None,
        starts: int = 1,
        seed: int = 0,
    ) -> Fit:
        """Fit phase by phase from ``starts`` points, the first as given and the rest scattered, and keep the best.

        ``data``, ``parameters`` and ``start`` replace those of the same name. A fit that fails is returned, not
        raised: see `Fit.converged` and `Fit.sound`.
        """
        limits.check("replicates", starts)
        problem = self._problem(start).changed(data, parameters)
        packed = problem.packed
        if self.least_squares and problem.freedom < 1:
            raise InputError(
                _(
                    "The model has {parameters} parameters to estimate and only {observations} observations. Add "
                    "data, or choose a simpler model.",
                    parameters=int(packed.free.sum()),
                    observations=problem.count,
                )
            )
        first = packed.starting_from(start or {})
        scatter = np.random.default_rng(seed).normal(size=(starts - 1, packed.size)) * packed.spread
        points = [first, *np.where(packed.free, np.clip(first + scatter, packed.lower, packed.upper), first)]
        solve = problem.solve_in_phases
        solutions = parallel_map(solve, points, _("Starting points")) if starts > 1 else [solve(first)]
        lowest = min(solution.value for solution in solutions)
        # An unfinished search that got clearly lower shows that no finished one found the optimum.
        best = min(solutions, key=lambda s: (s.value > lowest + 1e-3, not s.converged, s.value))
        values = tuple(solution.value for solution in solutions)
        return (
            RandomFit(replace(problem, states=best.states), best, values) if self.random else Fit(problem, best, values)
        )

    def evaluate(
        self, values: Mapping[str, ArrayLike] | None = None, data: Mapping[str, ArrayLike] | None = None
    ) -> dict[str, np.ndarray]:
        """The derived quantities at the given parameter values, without fitting."""
        problem = self._problem().changed(data)
        return problem.derived(problem.joint.starting_from(values or {}))

    def _problem(self, start: Mapping[str, ArrayLike] | None = None) -> Problem:
        states = Packed(self.random).starting_from(start or {}) if self.random else None
        return Problem(self.graph, self.packed, self.data, self.least_squares, self.random, states)
