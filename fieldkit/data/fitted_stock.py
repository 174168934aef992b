"""A fitted stock: what any model gives, and `advice` takes.

In every array that starts with ``draws``, row 0 is the estimate and the other rows, if any, are draws from its
uncertainty (500 to 2,000 are enough).
"""

from dataclasses import dataclass

import numpy as np


class FittedStock:
    """A stock as a model estimates it, ready to be projected: a `StructuredStock` or a `BiomassStock`."""


@dataclass(frozen=True)
class LengthSelectivity:
    """Selectivity by length, for reference points by Thompson & Bell. Recruits enter at ``lengths[0]``."""

    lengths: np.ndarray
    selected: np.ndarray
    unit: str


@dataclass(frozen=True)
class StructuredStock(FittedStock):
    """Numbers by age or by length class at the start of ``year``, the first year without data.

    ``classes`` are ages, or mid-lengths in ``length_unit``. ``numbers`` and ``selectivity`` are draws x classes;
    ``numbers`` includes that year's recruits, at their recent mean if nothing is known of them. ``recruits``
    (draws x years) are the past recruitments from which later ones are drawn. ``m`` is per year, by class.

    Survivors move up one class a year and recruits enter the first. The last class accumulates if ``plus_group``.

    Weights are grams by class; ``spawning_weight_g`` is weight x maturity at ``spawning_time`` (fraction of the
    year). Without them, a length stock is weighed by the species' ``lw_a`` and ``lw_b``.
    ``f_last`` is the last year's fully selected F; ``f_msy`` comes from a stock-recruit
    curve, if the model has one. ``sound`` is false if the fit failed a serious check.
    """

    year: int
    classes: np.ndarray
    numbers: np.ndarray
    selectivity: np.ndarray
    m: np.ndarray
    recruits: np.ndarray
    f_last: float
    sound: bool = True
    plus_group: bool = True
    catch_weight_g: np.ndarray | None = None
    spawning_weight_g: np.ndarray | None = None
    spawning_time: float = 0.0
    f_msy: float | None = None
    length_unit: str | None = None
    length_selectivity: LengthSelectivity | None = None


@dataclass(frozen=True)
class BiomassStock(FittedStock):
    """Biomass at the start of ``year``, the first year without data, under Pella-Tomlinson production.

    ``biomass_t``, ``k_t`` and ``f_msy`` (MSY / Bmsy) have one value for each draw. Production is
    ``f_msy * shape / (shape - 1) * B * (1 - (B / K) ** (shape - 1))``: ``shape`` is 2 for Schaefer and
    1 for Fox. ``process_sd`` is the yearly error of log biomass. Both may vary by draw.
    ``catch_only`` says that no index of abundance informed the estimates.
    """

    year: int
    biomass_t: np.ndarray
    k_t: np.ndarray
    f_msy: np.ndarray
    shape: np.ndarray | float = 2.0
    process_sd: np.ndarray | float = 0.0
    sound: bool = True
    catch_only: bool = False
