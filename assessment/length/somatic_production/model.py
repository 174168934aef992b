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
    """Production by cell (a zone and sex), and summed. A row of counts has each cell's classes in turn, and then each
    zone's share of the biomass, which its cells divide by the weight of their animals.

    ``zone`` is the zone of each cell. ``weight_g`` is the mean weight in each cell and class; without it, weight goes
    as length to ``lw_b``. ``factors`` multiply linf, k and lw_b in each cell.
    """

    lengths: np.ndarray
    zone: np.ndarray
    factors: Values
    weight_g: np.ndarray | None = None

    def biomass(self, rows: np.ndarray, life: Values) -> np.ndarray:
        """Tonnes, as rows x cells x classes."""
        size = len(self.zone) * len(self.lengths)
        counts, shares = rows[:, :size].reshape(len(rows), len(self.zone), -1), rows[:, size:]
        weights = counts * (self.lengths ** life["lw_b"][:, None, None] if self.weight_g is None else self.weight_g)
        in_zone = weights.sum(axis=2) @ (self.zone[:, None] == self.zone)
        return weights * (life["biomass_t"][:, None] * shares[:, self.zone] / in_zone)[..., None]

    def growth(self, life: Values) -> Values:
        """Rows x cells."""
        return {name: life[name][:, None] * factor for name, factor in self.factors.items()}

    def __call__(self, counts: np.ndarray, life: Values) -> Values:
        biomass = self.biomass(counts, life)
        ratio = unvalidated(production_per_biomass)(self.lengths, biomass, **self.growth(life))
        production = np.where(biomass.sum(axis=2) == 0, 0, ratio * biomass.sum(axis=2))
        return {
            "production_t": production.sum(axis=1),
            "production_over_biomass": production.sum(axis=1) / life["biomass_t"],
            "biomass_t": life["biomass_t"],
            "production_by_cell": production,
            "ratio_by_cell": ratio,
            "biomass_by_cell": biomass.sum(axis=2),
        }
