"""What each column of a table most likely is, for those who must choose an analysis for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fieldkit.core.errors import InputError
from fieldkit.tables import matching, vocabulary
from fieldkit.tables.column import Column
from fieldkit.tables.evidence import values_of
from fieldkit.tables.inference import Found, confidence_of, find_columns
from fieldkit.tables.meanings import CERTAIN, POSSIBLE, family
from fieldkit.tables.reader import RawTable
from fieldkit.tables.rivals import Remark
from fieldkit.tables.sheet import Sheet

_SHARED = tuple(
    column for column in vars(vocabulary).values() if isinstance(column, Column) and column is not vocabulary.CATCH_T
)


@dataclass(frozen=True)
class Role:
    """``name`` is ours, "serial" for a running number, or "" for none; ``rivals`` are other names that could be.

    ``confidence`` runs from 0 to 1, which is an exact header or the ``columns`` setting. ``doubt`` is translated.
    """

    header: str
    name: str = ""
    confidence: float = 0.0
    unit: str | None = None
    rivals: tuple[str, ...] = ()
    doubt: str = ""

    @property
    def certain(self) -> bool:
        return self.confidence >= CERTAIN and not self.doubt


def roles_of(raw: RawTable, columns: Sequence[Column] = ()) -> list[Role]:
    """A role for each header of the first file, as `RawTable.select` would read it. Nothing is refused.

    ``columns`` are those to choose among; by default, the ones that analyses share.
    """
    sheet, columns = raw.first_sheet, list({column.name: column for column in columns or _SHARED}.values())
    roles = [Role(header) for header in sheet.headers]
    for column in columns:
        try:
            found = find_columns(sheet, [column], columns)
        except InputError as error:
            found = _first_of_several(sheet, column, str(error))
        doubt = " ".join(remark.text for remark in found.remarks.get(column.name, ()) if remark.level != "note")
        for index in found.serial:
            roles[index] = Role(sheet.headers[index], "serial", 0.9, doubt=doubt)
        if (match := found.matches.get(column.name)) and found.confidence[column.name] > roles[match.index].confidence:
            unit = match.unit.name if match.unit else None
            roles[match.index] = Role(
                sheet.headers[match.index], column.name, found.confidence[column.name], unit, (), doubt
            )
    return [_with_rivals(sheet, index, role, columns) for index, role in enumerate(roles)]


def _first_of_several(sheet: Sheet, column: Column, problem: str) -> Found:
    scores = [_score(sheet, index, column) for index in range(len(sheet.headers))]
    if max(scores, default=0) < POSSIBLE:
        return Found()
    match = matching.Match(column, scores.index(max(scores)))
    return Found({column.name: match}, {column.name: 0.5}, {column.name: [Remark("caution", problem)]})


def _score(sheet: Sheet, index: int, column: Column) -> float:
    return 1.0 if matching.fits(sheet.headers[index], column) else confidence_of(sheet, index, column)


def _with_rivals(sheet: Sheet, index: int, role: Role, columns: Sequence[Column]) -> Role:
    if not any(map(str.isalpha, role.header)):
        return role
    own = {family(column) for column in columns if column.name == role.name}
    scores = {column.name: _score(sheet, index, column) for column in columns if family(column) not in own}
    rivals = tuple(name for name in sorted(scores, key=lambda name: -scores[name]) if scores[name] >= POSSIBLE)
    if not role.name and not rivals and values_of(sheet, index).runs_on:
        return Role(role.header, "serial", 0.9)
    return replace(role, rivals=rivals)
