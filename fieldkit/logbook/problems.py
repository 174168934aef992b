"""The named reasons for which a haul is set aside or flagged, and the record of which haul has which."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fieldkit.core.language import N_

Mask = NDArray[np.bool_]

# In order of precedence: a haul set aside for several reasons is reported under the first.
PROBLEMS = {
    "duplicate": N_("Duplicate haul"),
    "invalid_haul": N_("Marked as not valid"),
    "negative_catch": N_("Negative catch"),
    "missing_catch": N_("Catch not recorded"),
    "position_impossible": N_("Impossible position"),
    "missing_position": N_("Position not recorded"),
    "outside_zones": N_("Outside every zone"),
    "missing_zone": N_("Zone not recorded"),
    "unknown_vessel": N_("Unknown vessel"),
    "duration_out_of_range": N_("Duration out of range"),
    "speed_out_of_range": N_("Speed out of range"),
    "ends_too_far_apart": N_("Start and end too far apart"),
    "zero_effort": N_("Effort zero or negative"),
    "missing_effort": N_("Effort not recorded"),
    "missing_wing_spread": N_("Wing spread unknown"),
    "low_experience": N_("Vessel with few hauls in the zone"),
    "power_unknown": N_("Vessel not comparable with others"),
    "position_far": N_("Position far from the rest"),
    "repeated_haul": N_("Possibly entered twice"),
    "distances_disagree": N_("Recorded distance disagrees with speed and duration"),
    "unusual_effort": N_("Effort far from the usual"),
    "unusual_catch": N_("Catch rate far above the rest"),
    "missing_date": N_("Date not recorded"),
    "unreadable_value": N_("Unreadable value"),
}
_BITS = {name: np.uint32(1 << place) for place, name in enumerate(PROBLEMS)}


class Problems:
    """One bit a problem and haul, so that a million hauls need no strings."""

    def __init__(self, hauls: int) -> None:
        self._found = np.zeros(hauls, np.uint32)
        self._fatal = np.zeros(hauls, np.uint32)

    def flag(self, name: str, where: ArrayLike) -> None:
        self._found[np.asarray(where, bool)] |= _BITS[name]

    def set_aside(self, name: str, where: ArrayLike) -> None:
        self.flag(name, where)
        self._fatal[np.asarray(where, bool)] |= _BITS[name]

    def of(self, hauls: Mask | slice) -> "Problems":
        """A copy, of some hauls."""
        part = Problems(0)
        part._found, part._fatal = self._found[hauls].copy(), self._fatal[hauls].copy()
        return part

    def has(self, name: str) -> Mask:
        return (self._found & _BITS[name]) > 0

    @property
    def used(self) -> Mask:
        return self._fatal == 0

    def count_flagged(self) -> dict[str, int]:
        """How many of the hauls that are used have each problem."""
        found = self._found[self.used & (self._found > 0)]
        return {name: int(np.count_nonzero(found & bit)) for name, bit in _BITS.items()}

    def reasons(self) -> pd.Categorical:
        """Why each haul is set aside, or ""."""
        return _named(self._first_fatal())

    def flags(self) -> pd.Categorical:
        """Each haul's other problems, joined by spaces."""
        return _named(self._found & ~self._first_fatal())

    def _first_fatal(self) -> NDArray[np.uint32]:
        return self._fatal & (~self._fatal + np.uint32(1))


def _named(bits: NDArray[np.uint32]) -> pd.Categorical:
    codes, combinations = pd.factorize(bits, size_hint=len(_BITS))
    names = [" ".join(name for name, bit in _BITS.items() if found & bit) for found in combinations]
    return pd.Categorical.from_codes(codes, names)
