"""What the readers of landings, indices, compositions and biology share."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from assessment.age.catch_at_age.data import Composition
from assessment.age.catch_at_age.equations import age_key
from assessment.age.catch_at_age.settings import CatchAtAgeSettings
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.study import Check, Context
from fieldkit.tables import vocabulary
from fieldkit.tables.units import key

YEAR = replace(vocabulary.YEAR, required=True, blanks=False)
_FISHERY = "fishery fleet catch landings commercial pesqueria pescaria pesca flota frota captura desembarque comercial"


@dataclass
class Inputs:
    """``notes`` become the report's assumptions, and ``doubts`` its failed checks.

    ``taken`` are the types of data that came from earlier analyses, and ``fleets`` the keys of those in the files.
    ``fishing`` names the fishing fleets, if the landings have several.
    """

    settings: CatchAtAgeSettings
    context: Context
    years: np.ndarray
    notes: list[str]
    doubts: list[Check] = field(default_factory=list)
    taken: list[type] = field(default_factory=list)
    fleets: set[str] = field(default_factory=set)
    fishing: tuple[str, ...] = ()

    def fishing_fleet(self, name: str) -> str | None:
        return next((fleet for fleet in self.fishing if key(fleet) == key(name)), None)

    def take(self, kind: type) -> str:
        """Note that the study's data of this type are used; the answer is the analysis that gave them."""
        self.taken.append(kind)
        return next(iter(self.context.all(kind)))

    def doubt(self, detail: str, next_step: str, *, serious: bool = False) -> None:
        self.doubts.append(Check(_("Data"), False, detail, next_step, serious))

    def is_fishery(self, fleet: str) -> bool:
        return key(fleet) in (key(self.settings.fishery), *_FISHERY.split())

    def within_years(self, rows: pd.DataFrame, fleet: str) -> pd.DataFrame:
        inside = rows["year"].isin(self.years)
        if not inside.all():
            years = listing(sorted(set(rows["year"][~inside])))
            detail = _(
                "{fleet}: {years} lie outside the years of the landings and were left out.", fleet=fleet, years=years
            )
            self.doubt(detail, _("Add the landings of those years."))
        return rows[inside]

    def within_ages(self, composition: Composition, ages: np.ndarray) -> Composition:
        """The composition with its oldest ages joined in the model's plus group."""
        classes, fleet = composition.classes, composition.fleet
        if composition.by_length or (classes[0] >= ages[0] and classes[-1] <= ages[-1]):
            return composition
        if composition.counts[:, classes < ages[0]].any() or classes[0] >= ages[-1]:
            message = _(
                "{fleet} has fish outside the model's ages, {first} to {last}. Widen ages and biology.",
                fleet=fleet,
                first=ages[0],
                last=ages[-1],
            )
            raise InputError(message)
        if classes[-1] > ages[-1]:
            self.notes.append(_("Fish of {fleet} older than {age} join the plus group.", fleet=fleet, age=ages[-1]))
        kept = ages[(ages >= classes[0]) & (ages <= classes[-1])]
        return replace(composition, classes=kept, counts=composition.counts @ age_key(classes, kept))
