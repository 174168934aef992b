"""The standing biomass of a stock, by zone and in all."""

from dataclasses import dataclass, field

from fieldkit.data.estimate import Estimate


@dataclass(frozen=True)
class StandingStock:
    """One zone or the total. The draws of the zones add up to those of the total, but for the cut at zero.

    ``life_history`` holds, by quantity and trait, the part of the variance that the trait's error gives.
    """

    biomass_t: Estimate
    abundance: Estimate | None = None
    exploitation_rate: Estimate | None = None
    life_history: dict[str, dict[str, float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Biomass:
    """The results of one ``method`` of density. ``zones`` has the one zone "" when there are none."""

    zones: dict[str, StandingStock]
    total: StandingStock
    method: str
