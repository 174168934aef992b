"""Somatic production from lengths and growth (PAGAS; Roa, Pool & Rivera 1996)."""

from dataclasses import dataclass

import numpy as np

from assessment.biology.curves import Numeric
from assessment.biology.validation import unvalidated, validated
from assessment.length.uncertainty import Values


@validated
def production_per_biomass(
    lengths: np.ndarray, biomass: np.ndarray, *, linf: Numeric, k: Numeric, lw_b: Numeric
) -> np.ndarray:
    """P/B per year: the mean of ``K b (Linf / L - 1)``, weighted by the ``biomass`` at each of the ``lengths``.

    Animals beyond Linf do not grow, and do not shrink. ``biomass`` may have any unit, and a row for each stock.
    Lengths share one unit, and ``k`` is per year. After Roa, Pool & Rivera (1996).

    >>> float(production_per_biomass([30, 40], [1, 1], linf=60, k=0.2, lw_b=3).round(2))
    0.45
    """
    room = np.maximum(np.asarray(linf)[..., None] / lengths - 1, 0)
    return k * lw_b * np.vecdot(biomass, room) / biomass.sum(axis=-1)


@dataclass(frozen=True)
class ProductionModel:
    """``weight_g`` is each class's mean weight; without it, weight goes as length to ``lw_b``."""

    lengths: np.ndarray
    weight_g: np.ndarray | None = None

    def __call__(self, counts: np.ndarray, life: Values) -> Values:
        weights = self.lengths ** life["lw_b"][:, None] if self.weight_g is None else self.weight_g
        ratio = unvalidated(production_per_biomass)(
            self.lengths, counts * weights, linf=life["linf"], k=life["k"], lw_b=life["lw_b"]
        )
        return {
            "production_t": ratio * life["biomass_t"],
            "production_over_biomass": ratio,
            "biomass_t": life["biomass_t"],
        }
