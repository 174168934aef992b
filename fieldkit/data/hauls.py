"""What the logbook analysis hands to later analyses."""

from dataclasses import dataclass, field

import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.series import require_columns
from fieldkit.tables import Source


@dataclass(frozen=True)
class Hauls:
    """Checked hauls with their standardised effort.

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
    so ``context.open(source, HAUL_COLUMNS).parse(header, "text").iloc[hauls["source_position"]]`` lines up.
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
