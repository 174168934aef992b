"""Logbooks: swept area, fishing power, and the checked hauls that later analyses receive."""

from fieldkit.logbook.power import FishingPower, power_by_experience, power_by_glm
from fieldkit.logbook.swept_area import (
    distance_from_positions,
    distance_from_speed,
    spread_from_headrope,
    spread_from_net_plan,
)

__all__ = [
    "FishingPower",
    "distance_from_positions",
    "distance_from_speed",
    "power_by_experience",
    "power_by_glm",
    "spread_from_headrope",
    "spread_from_net_plan",
]
