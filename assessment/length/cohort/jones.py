"""Jones' (1984) cohort analysis on lengths, for one catch or one in each row."""

from dataclasses import dataclass, field

import numpy as np

from assessment.biology.curves import Numeric, weight_at_length
from assessment.biology.validation import unvalidated, validated
from assessment.length.uncertainty import Values
from fieldkit.core.errors import InputError
from fieldkit.core.language import _

# A class that starts nearer Linf than this cannot be aged, and joins the last one.
_NEAREST_LINF = 0.99


@dataclass(frozen=True)
class Cohort:
    """By class: ``numbers`` that reach its lower edge, ``mean_numbers`` in the sea, and ``f`` per year.

    ``last`` is the class that takes every fish from its lower edge up. Later ones have its F and no numbers.
    """

    numbers: np.ndarray
    mean_numbers: np.ndarray
    f: np.ndarray
    last: np.ndarray


@validated
def jones(
    edges: np.ndarray, catch: np.ndarray, *, linf: Numeric, k: Numeric, m: Numeric, terminal_exploitation: float = 0.5
) -> Cohort:
    """Work back from the last class with fish, whose F/Z is ``terminal_exploitation``.

    ``catch`` is in numbers a year, and ``k`` and ``m`` are per year. Classes at or beyond ``linf`` join the last
    one below it. Lengths share one unit. The method is Jones' (1984), as in Sparre & Venema (1998).

    >>> float(jones([20, 30, 40, 50], [300, 200, 50], linf=60, k=0.3, m=0.3).numbers[-1])
    100.0
    """
    if not 0 < terminal_exploitation < 1:
        raise InputError(_("terminal_exploitation is F/Z, and must be between 0 and 1."))
    linf, k, m = (np.asarray(value, float)[..., None] for value in (linf, k, m))
    position = np.arange(len(edges) - 1)
    from_here = np.cumsum(catch[..., ::-1], axis=-1)[..., ::-1]
    last = ((from_here > 0) & (edges[:-1] < _NEAREST_LINF * linf)).sum(axis=-1, keepdims=True) - 1
    with np.errstate(all="ignore"):
        h = np.where(position < last, ((linf - edges[:-1]) / (linf - edges[1:])) ** (m / (2 * k)), 1)
        # N(i) = (N(i+1) H + C) H, unrolled: each catch raised by the natural deaths of the classes before it.
        raising = np.cumprod(h**2, axis=-1) / h**2
        caught = np.where(position < last, catch, from_here * (position == last))
        owed = caught * np.where(position < last, h, 1 / terminal_exploitation) * raising
        numbers = np.cumsum(owed[..., ::-1], axis=-1)[..., ::-1] / raising
        mean_numbers = (-np.diff(numbers, append=0) - caught) / m
        terminal_f = m * terminal_exploitation / (1 - terminal_exploitation)
        f = np.where(position < last, caught / mean_numbers, terminal_f)
    sound = np.where(last >= 0, 1.0, np.nan)
    return Cohort(numbers * sound, mean_numbers * sound, f * sound, last[..., 0])


@dataclass(frozen=True)
class JonesModel:
    """Jones on rows of counts. ``weight_g`` by class stands in for ``lw_a`` and ``lw_b``."""

    edges: np.ndarray
    terminal_exploitation: float = 0.5
    open_ended: bool = False
    weight_g: np.ndarray | None = field(default=None, repr=False)

    def cohort(self, counts: np.ndarray, life: Values) -> Cohort:
        terminal = self.terminal_exploitation
        return unvalidated(jones)(
            self.edges, counts, linf=life["linf"], k=life["k"], m=life["m"], terminal_exploitation=terminal
        )

    def __call__(self, counts: np.ndarray, life: Values) -> Values:
        cohort = self.cohort(counts, life)
        # The larger half of the catch stands for the lengths that the gear takes in full.
        excess = np.cumsum(counts, axis=1) - counts.sum(axis=1, keepdims=True) / 2
        larger = np.clip(excess / np.fmax(counts, 1e-300), 0, 1)
        mean_f = np.vecdot(larger, counts) / np.vecdot(larger, cohort.mean_numbers)
        found = {
            "f_over_m": mean_f / life["m"],
            "mean_f": mean_f,
            "recruits": cohort.numbers[:, 0],
            "mean_abundance": cohort.mean_numbers.sum(axis=1),
            "f": cohort.f,
            "exploitation_rate": cohort.f / (cohort.f + life["m"][:, None]),
            "numbers": cohort.numbers,
            "mean_numbers": cohort.mean_numbers,
        }
        if (weight := self._weights(life)) is not None:
            biomass = cohort.mean_numbers * weight / 1000
            yields = np.vecdot(counts, weight) / 1000
            found |= {"biomass_kg": biomass, "mean_biomass_kg": biomass.sum(axis=1), "yield_kg": yields}
        return found

    def _weights(self, life: Values) -> np.ndarray | None:
        if "lw_a" not in life:
            return self.weight_g
        lengths = np.tile((self.edges[:-1] + self.edges[1:]) / 2, (len(life["linf"]), 1))
        if self.open_ended:
            lengths[:, -1] = np.fmax((self.edges[-2] + life["linf"]) / 2, self.edges[-2])
        return weight_at_length(lengths, life["lw_a"][:, None], life["lw_b"][:, None])
