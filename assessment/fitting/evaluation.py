"""CasADi functions of (parameters, data), called on numpy arrays."""

import math
from typing import Any, Protocol

import casadi as ca
import numpy as np

_DIRECTIONS = 8


def inputs_of(function: ca.Function) -> list[Any]:
    return list(function.sx_in() if function.is_a("SXFunction") else function.mx_in())


class Evaluated(Protocol):
    instructions: int

    def __call__(self, x: np.ndarray, data: np.ndarray) -> list[np.ndarray]:
        """The outputs, flat and with their zeros; the next call overwrites them."""


class Buffered:
    """A function that reads and writes numpy arrays in place, for a call costs less than a conversion."""

    def __init__(self, function: ca.Function) -> None:
        outputs = range(function.n_out())
        self.function, self.instructions = function, function.n_instructions()
        self._x, self._data = np.zeros(function.nnz_in(0)), np.zeros(function.nnz_in(1))
        self._results = [np.zeros(function.numel_out(i)) for i in outputs]
        # A graph that wrote the zeros of a large Jacobian itself would be mostly zeros.
        self._sparse: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        self._buffer: Any  # CasADi's stubs describe the C++ signatures
        self._buffer, self._run = function.buffer()
        self._buffer.set_arg(0, self._x.data)
        self._buffer.set_arg(1, self._data.data)
        for i, result in enumerate(self._results):
            values = result
            if function.nnz_out(i) < len(result):
                values = np.zeros(function.nnz_out(i))
                self._sparse.append((result, np.array(function.sparsity_out(i).find(), dtype=np.intp), values))
            self._buffer.set_res(i, values.data)

    def __call__(self, x: np.ndarray, data: np.ndarray) -> list[np.ndarray]:
        self._x[:], self._data[:] = x, data
        self._run()
        for result, places, values in self._sparse:
            result[places] = values
        return self._results


class SweptHessian:
    """The upper half of the exact Hessian, a few columns at a time, from a function that gives (value, gradient).

    Its graph grows with the gradient's alone, but a call takes several times as long as with a graph of its own.
    """

    def __init__(self, with_gradient: ca.Function) -> None:
        x, given = inputs_of(with_gradient)
        self._size = x.numel()
        directions = type(x).sym("directions", self._size, _DIRECTIONS)
        columns = ca.jtimes(with_gradient(x, given)[1], x, directions)
        self._sweep = Buffered(ca.Function("sweep", [ca.vertcat(x, ca.vec(directions)), given], [columns]))
        self.instructions = self._sweep.instructions * math.ceil(self._size / _DIRECTIONS)

    def __call__(self, x: np.ndarray, data: np.ndarray) -> list[np.ndarray]:
        size = self._size
        columns = [
            self._sweep(np.append(x, np.eye(_DIRECTIONS, size, first)), data)[0].copy()
            for first in range(0, size, _DIRECTIONS)
        ]
        return [np.tril(np.concatenate(columns).reshape(-1, size)[:size]).ravel()]
