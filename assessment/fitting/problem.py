"""A graph with one set of parameters and data: what is minimised."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from assessment.fitting.graph import Graph
from assessment.fitting.laplace import Laplace
from assessment.fitting.objective import LeastSquares, Likelihood
from assessment.fitting.optimiser import Solution, minimise
from assessment.fitting.parameters import Packed, Parameter


@dataclass(frozen=True)
class Problem:
    graph: Graph
    packed: Packed
    data: Mapping[str, np.ndarray]
    least_squares: bool
    random: tuple[Parameter, ...] = ()
    # Where the search for the random states starts, on the fitting scale.
    states: np.ndarray | None = None

    @cached_property
    def joint(self) -> Packed:
        """The parameters and then the states, as the graph takes them."""
        return Packed([*self.packed.parameters, *self.random]) if self.random else self.packed

    def changed(self, data: Mapping[str, ArrayLike] | None = None, parameters: Sequence[Parameter] = ()) -> Problem:
        arrays = {name: np.asarray(value, dtype=float) for name, value in (data or {}).items()}
        new = {p.name: p for p in parameters}
        if unknown := (arrays.keys() - self.data.keys()) | (new.keys() - self.packed.places.keys()):
            raise ValueError(f"The model has no {sorted(unknown)}.")
        packed = Packed([new.get(p.name, p) for p in self.packed.parameters]) if new else self.packed
        if new and (packed.places != self.packed.places or (packed.log != self.packed.log).any()):
            raise ValueError("The size and scale of a parameter are built into the model.")
        return replace(self, packed=packed, data={**self.data, **arrays})

    @cached_property
    def argument(self) -> np.ndarray:
        return self.graph.argument(self.data)

    @cached_property
    def count(self) -> int:
        """Known values among the observations."""
        return sum(int(np.isfinite(self.data[name]).sum()) for name in self.graph.scales)

    @property
    def freedom(self) -> int:
        return self.count - int(self.packed.free.sum())

    def objective(self) -> Likelihood:
        if self.states is not None:
            return Laplace(self.graph, self.packed, self.argument, self.states)
        if self.least_squares:
            return LeastSquares(self.graph, self.packed, self.argument, self.freedom)
        return Likelihood(self.graph, self.packed, self.argument)

    def solve_in_phases(self, x: np.ndarray) -> Solution:
        objective, packed, steps = self.objective(), self.packed, 0
        for phase in np.unique(packed.phase[packed.free]) if packed.free.any() else [0]:
            solution = minimise(objective, x, packed.free & (packed.phase <= phase))
            x, steps = solution.x, steps + solution.steps
        return with_states(replace(solution, steps=steps), objective)

    def derived(self, x: np.ndarray) -> dict[str, np.ndarray]:
        return self.graph.derived.unpack(self.graph["derived"](x, self.argument)[0].copy())


def with_states(solution: Solution, objective: Likelihood) -> Solution:
    return replace(solution, states=objective.states) if isinstance(objective, Laplace) else solution
