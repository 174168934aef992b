"""The account of how one file has been read: what was taken for what, and every doubt."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from fieldkit.core.language import _, listing
from fieldkit.tables.column import Column
from fieldkit.tables.inference import Found
from fieldkit.tables.matching import Match
from fieldkit.tables.positions import seems_unsigned
from fieldkit.tables.rivals import Remark
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.table import Reading
from fieldkit.tables.units import key
from fieldkit.tables.unread import unread_doubts

_IBERIAN_HEADERS = frozenset({"latitud", "longitud", "fecha", "captura", "barco", "zona", "lance", "ano"})


@dataclass
class Account:
    """``selected`` are the columns read under our names, and ``used`` the indices of all that were parsed.

    ``remarks`` are by our name, with the index that must be used for them to be said, or None if they always are.
    """

    selected: dict[str, Match] = field(default_factory=dict)
    used: set[int] = field(default_factory=set)
    serial: set[int] = field(default_factory=set)
    remarks: dict[str, tuple[int | None, list[Remark]]] = field(default_factory=dict)
    _unread: dict[tuple[int, int], list[Remark]] = field(default_factory=dict)

    def copy(self) -> Self:
        return replace(self, selected=dict(self.selected), used=set(self.used), remarks=dict(self.remarks), _unread={})

    def learn(self, found: Found) -> None:
        self.serial = self.serial | found.serial
        for name, remarks in found.remarks.items():
            self.remarks[name] = found.matches[name].index if name in found.matches else None, remarks

    def reading(self, sheet: Sheet, known: Sequence[Column]) -> Reading:
        said = [each for index, all_ in self.remarks.values() if index is None or index in self.used for each in all_]
        said = [each for each in said if not each.unless_read & self.used] + self._unread_doubts(sheet, known)
        notes, warnings, serious = (
            [*own, *(remark.text for remark in said if remark.level == level)]
            for own, level in ((sheet.notes, "note"), (sheet.warnings, "caution"), (sheet.serious, "serious"))
        )
        if (mark := sheet.source.decimal or sheet.marks.seen) in (".", ","):
            notes.append(_('The decimal mark is "{mark}".', mark=mark))
        used = self.used | sheet.joined
        if self.used and (unused := [header for i, header in enumerate(sheet.headers) if header and i not in used]):
            notes.append(_("Columns not used: {headers}.", headers=listing(unused, 20)))
        return Reading(
            path=sheet.path,
            file=sheet.file,
            rows=len(sheet.rows),
            rows_selected=len(sheet.selected_rows),
            columns={name: _describe(sheet.headers[match.index], match) for name, match in self.selected.items()},
            notes=tuple(dict.fromkeys(notes)),
            warnings=tuple(dict.fromkeys(warnings)),
            serious=tuple(dict.fromkeys(serious)),
        )

    def _unread_doubts(self, sheet: Sheet, known: Sequence[Column]) -> list[Remark]:
        if not (sheet.for_analysis and sheet.infers and len(sheet.selected_rows)):
            return []
        stage = len(self.selected), len(self.used)
        if stage not in self._unread:
            self._unread[stage] = list(unread_doubts(sheet, self.selected, self.used, known))
        return self._unread[stage]


def _describe(header: str, match: Match) -> str:
    ours = match.column.unit
    if ours is None or match.unit == ours:
        return header
    if match.unit is None:
        return _("{header} (no unit stated; taken as {unit})", header=header, unit=ours.name)
    return _("{header} (converted from {theirs} to {unit})", header=header, theirs=match.unit.name, unit=ours.name)


def doubt_hemisphere(sheet: Sheet, frame: pd.DataFrame, matches: dict[str, Match]) -> None:
    pair = [
        next((m for m in matches.values() if m.column.kind == kind and frame[m.column.name].notna().any()), None)
        for kind in ("latitude", "longitude")
    ]
    if pair[0] is None or pair[1] is None:
        return
    step = max(len(frame) // 10_000, 1)
    latitude, longitude = (float(frame[m.column.name].dropna().iloc[::step].median()) for m in pair if m)
    iberian = any(word in key(header) for header in sheet.headers for word in ("fecha", "captura")) or bool(
        _IBERIAN_HEADERS.intersection(map(key, sheet.headers))
    )
    doubted = pair[1] if longitude > 0 else pair[0]
    if doubted.index not in sheet.signed and seems_unsigned(latitude, longitude, iberian):
        sheet.warnings.append(
            _(
                "Positive positions were read as north and east, which puts the data near latitude "
                '{latitude:.0f}, longitude {longitude:.0f}. Set hemisphere = "SW" if they are south and west, '
                "or give the right letters.",
                latitude=latitude,
                longitude=longitude,
            )
        )
