"""What the logbook analysis hands to later analyses."""

from dataclasses import dataclass, field

import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.series import require_columns
from fieldkit.tables import Source

# Among several stocks, one that was caught in fewer hauls gets no density or index.
FEWEST_HAULS_WITH_CATCH = 5


@dataclass(frozen=True)
class Hauls:
    """Checked hauls with their standardised effort, and the catch of one stock.

    ``hauls`` has one row a haul and a plain 0..n-1 index. It always holds

    - ``zone`` (text; "" without zones), ``catch_kg`` (NaN where unknown, as when only numbers are recorded),
    - ``used`` (gives a density or CPUE), ``counted`` (its catch counts in totals),
    - ``reason`` (why it is not used, or ""), ``flags`` (what is suspicious, joined by spaces),
    - ``source_file``, ``source_row`` and ``source_position``;

    and, where known, ``vessel``, ``trip``, ``haul``, ``date``, ``year``, ``month``, ``lat`` and ``lon`` (the
    middle of the tow), ``depth_m``, ``duration_h``, ``catch_n``, ``swept_area_km2``, ``nominal_effort`` and
    ``effort`` (standardised; both in ``effort_unit``), ``cpue`` (kg per unit of ``effort``), ``cpue_n``
    (individuals per unit), ``density_t_km2``, ``density_n_km2`` and ``area_km2`` (the zone's). Zones,
    vessels and reasons are categorical. ``effort`` and what follows from it are NaN where ``used`` is false.

    ``source`` reaches the file's other columns: a haul is row ``source_position`` of the table that it opens,
    so ``context.open(source, shared=True).parse(header, "text").iloc[hauls["source_position"]]`` lines up.
    ``standardize`` names the method that gave ``effort``.
    """

    hauls: pd.DataFrame
    effort_unit: str = "km2"
    coastline: str | None = None
    zone_areas_km2: dict[str, float] = field(default_factory=dict)
    source: Source | None = None
    standardize: str = "none"

    def __post_init__(self) -> None:
        require_columns(self.hauls, ["zone", "catch_kg", "used", "counted"])
        if not self.hauls["used"].dtype == self.hauls["counted"].dtype == bool:
            raise InputError(_("used and counted must be true or false for every haul."))

    @property
    def frame(self) -> pd.DataFrame:
        """``hauls``, under the name that every type of data gives its table."""
        return self.hauls

    @property
    def positive_hauls(self) -> int:
        """How many of the hauls that are used caught something."""
        catches = self.hauls[[name for name in ("catch_kg", "catch_n") if name in self.hauls]]
        return int(((catches.to_numpy(float) > 0).any(axis=1) & self.hauls["used"]).sum())

    def require_catches(self) -> None:
        """Refuse a stock that was caught too seldom for its catch rates to say anything."""
        if self.positive_hauls < FEWEST_HAULS_WITH_CATCH:
            message = _(
                "It was caught in only {count} of {hauls} usable hauls, and at least {least} are needed.",
                count=self.positive_hauls,
                hauls=int(self.hauls["used"].sum()),
                least=FEWEST_HAULS_WITH_CATCH,
            )
            raise InputError(message)
