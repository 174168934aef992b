"""From a length composition, or from a Z found on ages, to F, F/M and the harvest rate."""

from dataclasses import dataclass

import numpy as np

from assessment.biology.curves import baranov_catch, length_at_age
from assessment.biology.validation import unvalidated
from assessment.length.mortality.catch_curves import (
    CatchCurve,
    beverton_holt_z,
    length_converted_catch_curve,
    selection_ages,
)
from assessment.length.uncertainty import Values

LENGTH_METHODS = ("length_converted", "beverton_holt")
AGE_METHODS = ("regression", "weighted", "chapman_robson")


@dataclass(frozen=True)
class MortalityFromLengths:
    """Z by both length methods, and the fishing that follows from ``method``'s.

    Without ``lc``, Beverton and Holt's mean length starts where the catch curve does.
    """

    edges: np.ndarray
    method: str = "length_converted"
    length_range: tuple[float, float] | None = None
    lc: float | None = None
    least_share: float = 0.0
    open_ended: bool = False

    def curve(self, counts: np.ndarray, life: Values) -> CatchCurve:
        return unvalidated(length_converted_catch_curve)(
            self.edges,
            counts,
            linf=life["linf"],
            k=life["k"],
            length_range=self.length_range,
            least_share=self.least_share,
            open_ended=self.open_ended,
        )

    def __call__(self, counts: np.ndarray, life: Values) -> Values:
        linf, k, curve = life["linf"], life["k"], self.curve(counts, life)
        mode = (counts / np.diff(self.edges)).argmax(axis=1)
        first = np.where(curve.used.any(axis=1), curve.used.argmax(axis=1), mode)
        lc = self.edges[first] if self.lc is None else np.full(len(counts), self.lc)
        by_mean = unvalidated(beverton_holt_z)(self.edges, counts, linf=linf, k=k, lc=lc, open_ended=self.open_ended)
        z = curve.z if self.method == "length_converted" else by_mean
        sl50, sl95 = (length_at_age(age, linf, k) for age in selection_ages(curve))
        return fishing(z, life) | {
            "z_by_method": np.column_stack([curve.z, by_mean]),
            "z_over_k": z / k,
            "lc": lc,
            "sl50": np.where(sl50 > 0, sl50, np.nan),
            "sl95": np.where(sl50 > 0, sl95, np.nan),
        }


@dataclass(frozen=True)
class MortalityFromZ:
    """For a Z that was estimated on ages: the one column of ``counts`` holds it, times ``factor``."""

    factor: float = 1.0

    def __call__(self, counts: np.ndarray, life: Values) -> Values:
        return fishing(self.factor * counts[:, 0], life)


def fishing(z: np.ndarray, life: Values) -> Values:
    """F = Z - M, and zero where M is the greater; E = F/Z; and the share of the stock caught in a year."""
    if "m" not in life:
        return {"z": z}
    m = life["m"]
    f = np.maximum(z - m, 0)
    return {
        "z": z,
        "f": f,
        "f_over_m": f / m,
        "exploitation_rate": f / z,
        "harvest_rate": baranov_catch(f, m),
    }
