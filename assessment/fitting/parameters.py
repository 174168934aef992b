"""Named parameters, and their packing into the one vector that the optimiser moves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Prior:
    """Normal on the fitting scale: for a ``log`` parameter ``centre`` is the median and ``sd`` that of the log."""

    centre: ArrayLike
    sd: ArrayLike


@dataclass(frozen=True)
class Parameter:
    """A number or a vector to estimate. ``start`` sets its size; bounds and ``fixed`` may be given by element.

    ``log``: positive, and fitted as its logarithm. Start, bounds and results are always on the natural scale.
    ``phase``: it stays at its start until that round of fitting.
    ``se``: the error of a fixed value, on the fitting scale. It widens the intervals and leaves the estimates alone.
    ``spread``: the standard deviation of further starts, on the fitting scale.
    ``label``, ``keys``: how messages name it and its elements, such as "F" and the years.
    ``random``: a vector of states, integrated out and not estimated. The model's ``nll`` gives their distribution on
    the fitting scale, and of the rest only ``start`` and ``log`` apply.
    """

    name: str
    start: ArrayLike
    lower: ArrayLike = -np.inf
    upper: ArrayLike = np.inf
    log: bool = True
    fixed: ArrayLike = False
    phase: int = 1
    prior: Prior | None = None
    spread: float = 0.5
    label: str = ""
    keys: Sequence[object] | np.ndarray | None = None
    se: ArrayLike = 0.0
    random: bool = False


class Packed:
    """The parameters end to end, on the fitting scale."""

    def __init__(self, parameters: Sequence[Parameter]) -> None:
        self.parameters = tuple(parameters)
        ends = np.cumsum([np.size(p.start) for p in parameters])
        self.places = {p.name: slice(end - np.size(p.start), end) for p, end in zip(parameters, ends, strict=True)}
        if len(self.places) < len(self.parameters):
            raise ValueError("Two parameters share a name.")
        self.size = int(ends[-1])
        self.log = self._gather([p.log for p in parameters]).astype(bool)
        self.phase = self._gather([p.phase for p in parameters])
        self.spread = self._gather([p.spread for p in parameters])
        self.lower = self._scaled([p.lower for p in parameters])
        self.upper = self._scaled([p.upper for p in parameters])
        self.free = ~self._gather([p.fixed for p in parameters]).astype(bool)
        self.se = self._gather([p.se for p in parameters]) * ~self.free
        self.varies = self.free | (self.se > 0)
        self.start = self._scaled([p.start for p in parameters])
        self.start = np.where(self.free, np.clip(self.start, self.lower, self.upper), self.start)
        self.precision = self._gather([p.prior.sd if p.prior else np.inf for p in parameters]) ** -2 * self.free
        centre = self._scaled([p.prior.centre if p.prior else 1 for p in parameters])
        self.centre = np.where(self.precision > 0, centre, 0)

    def natural(self, x: np.ndarray) -> np.ndarray:
        return np.exp(x, out=x.copy(), where=self.log)

    def unpack(self, values: np.ndarray) -> dict[str, np.ndarray]:
        return {p.name: values[self.places[p.name]].reshape(np.shape(p.start)) for p in self.parameters}

    def starting_from(self, values: Mapping[str, ArrayLike]) -> np.ndarray:
        """The start, with the free elements of the parameters named in ``values`` moved there."""
        x = self._scaled([values.get(p.name, p.start) for p in self.parameters])
        return np.where(self.free, np.clip(x, self.lower, self.upper), self.start)

    def names(self, chosen: np.ndarray) -> list[str]:
        """What messages call the ``chosen`` elements."""
        names = []
        for p in self.parameters:
            label, keys = p.label or p.name, range(1, np.size(p.start) + 1) if p.keys is None else p.keys
            names += [f"{label} ({key})" for key in keys] if np.ndim(p.start) else [label]
        return [names[place] for place in np.arange(self.size)[chosen]]

    def _gather(self, values: Sequence[ArrayLike]) -> np.ndarray:
        gathered = np.empty(self.size)
        for place, value in zip(self.places.values(), values, strict=True):
            gathered[place] = value
        return gathered

    def _scaled(self, values: Sequence[ArrayLike]) -> np.ndarray:
        gathered = self._gather(values)
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(gathered, 0), out=gathered, where=self.log)
