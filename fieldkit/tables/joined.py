"""Linked tables as one, whose errors still name the cell in the user's file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.tables import vocabulary
from fieldkit.tables.cells import Cells, Problem, as_text, is_blank, matches
from fieldkit.tables.column import Column, known_as
from fieldkit.tables.links import FORM_LINKS, Link, event_of, is_bookkeeping, key_values, question
from fieldkit.tables.matching import columns_named, fits
from fieldkit.tables.reader import RawTable
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.table import Reading, Table, cell_error
from fieldkit.tables.units import key, split_unit, words

_CATCH_N = known_as("catch_n", "number", "catch_number catch_numbers captura_n captura_número captura_unidades")
_AMOUNTS = (vocabulary.CATCH_KG, _CATCH_N, vocabulary.WEIGHT, vocabulary.COUNT)
_AMOUNT_WORDS = frozenset("catch captura capturado peso weight kg kilos cantidad count ejemplares".split())  # noqa: SIM905
_COUNT_WORDS = frozenset({"n", "no", "num", "number", "numero", "count", "cantidad", "ejemplares", "individuals"})
_METRES = split_unit("m")[1]
_LENGTH_WORDS = frozenset({"length", "talla", "comprimento", "largo", "lt", "tl", "fl"})


@dataclass
class JoinedSheet(Sheet):
    """``levels`` are the user's tables, innermost first, and ``places`` each row's position in each, or -1.

    ``origins`` has the level of each column and its header there.
    """

    levels: list[Sheet] = field(default_factory=list)
    places: np.ndarray = field(default_factory=lambda: np.zeros((0, 0), int))
    origins: list[tuple[int, str]] = field(default_factory=list)

    @property
    def selected_places(self) -> np.ndarray:
        return self.places if self.selected is None else self.places[self.selected]

    def error(self, index: int, positions: np.ndarray, problem: str) -> InputError:
        """The error for a column at these positions among the selected rows."""
        places, (depth, header) = self.selected_places[positions], self.origins[index]
        depth = depth if places[0, depth] >= 0 else int(np.argmax(places[0] >= 0))
        level, more = self.levels[depth], len(np.unique(places[:, depth:], axis=0)) - 1
        text = self.text(index, positions[:1])[0]
        return cell_error(level.file, level.rows[places[0, depth]], header, text, problem, more)

    def refuse(self, index: int, problems: list[Problem]) -> None:
        if present := [problem for problem in problems if problem.mask.any()]:
            first = min(present, key=lambda problem: int(problem.mask.argmax()))
            raise self.error(index, np.flatnonzero(first.mask), first.message)


@dataclass(frozen=True)
class _Selected(Table):
    error: Callable[[pd.DataFrame, str, str], InputError | None]

    def refuse(self, mask: ArrayLike, column: str, problem: str) -> None:
        rows = self.frame[pd.Series(mask).to_numpy(dtype=bool, na_value=False)]
        if len(rows) and (error := self.error(rows, self.headers.get(column, column), problem)):
            raise error
        super().refuse(mask, column, problem)


class JoinedTable(RawTable):
    """``source_file`` and ``source_row`` give the table and row of each row's innermost level."""

    @property
    def readings(self) -> tuple[Reading, ...]:
        """Linked files have readings too, so that a change to one is noticed."""
        linked = [level for sheet in self._joined for level in sheet.levels if level.path != sheet.path]
        return (*super().readings, *(Reading(s.path, s.file, len(s.rows), len(s.rows)) for s in linked))

    @property
    def _joined(self) -> list[JoinedSheet]:
        return [sheet for sheet in self._sheets if isinstance(sheet, JoinedSheet)]

    def select(self, columns: Sequence[Column], *, lenient: bool = False) -> Table:
        table = super().select(columns, lenient=lenient)
        return _Selected(**{each.name: getattr(table, each.name) for each in fields(table)}, error=self._error)

    def _origins(self) -> dict[str, Any]:
        files = [
            np.array([level.file for level in sheet.levels], object)[np.argmax(sheet.selected_places >= 0, axis=1)]
            if isinstance(sheet, JoinedSheet)
            else np.full(len(sheet.selected_rows), sheet.file, object)
            for sheet in self._sheets
        ]
        rows = np.concatenate([sheet.selected_rows for sheet in self._sheets])
        return {"source_file": pd.Categorical(np.concatenate(files)), "source_row": rows}

    def _error(self, rows: pd.DataFrame, header: str, problem: str) -> InputError | None:
        origins = pd.MultiIndex.from_frame(pd.DataFrame(self._origins()))
        positions = np.flatnonzero(origins.isin(pd.MultiIndex.from_frame(rows[list(origins.names)])))
        for sheet in self._sheets if len(positions) else ():
            size = len(sheet.selected_rows)
            if 0 <= positions[0] < size and header in sheet.headers and isinstance(sheet, JoinedSheet):
                return sheet.error(sheet.headers.index(header), positions[positions < size], problem)
            positions = positions - size
        return None


def has_lengths(sheet: Sheet) -> bool:
    return any(
        fits(header, vocabulary.LENGTH) and key(header) != "longitud" and split_unit(header)[1] != _METRES
        for header in map(question, sheet.headers)
    ) or any(_LENGTH_WORDS & set(words(h)) and {"cm", "mm", "fish", "pez"} & set(words(h)) for h in sheet.headers)


def is_amount(header: str, sheet: Sheet) -> bool:
    """Whether a column holds a weight or a number of fish."""
    named = [text for name, text in sheet.source.columns.items() if columns_named(name, _AMOUNTS)]
    header, weighed = question(header), split_unit(header, "mass")[1] is not None
    if header in named or any(fits(header, column) for column in _AMOUNTS):
        return True
    priced = {"price", "precio", "preco", "valor", "value", "fuel", "ice", "hielo", "bait", "carnada", "capacity"}
    said = set(words(header))
    worded = bool(said & _AMOUNT_WORDS) and said <= _AMOUNT_WORDS | {"total", "fish", "n", "especie", "species"}
    return event_of(header) is None and not said & priced and (weighed or worded)


def join(child: Sheet, parents: Sequence[tuple[int, Link, Sheet]], columns: Sequence[Column]) -> JoinedSheet:
    """``child`` with its parents' columns. Each parent comes with the level of the table that points to it."""
    levels = [child, *(parent for _depth, _link, parent in parents)]
    joined = JoinedSheet(child.path, child.file, child.source, [], [], child.rows, child.separator, levels=levels)
    for name in ("notes", "warnings", "serious"):
        setattr(joined, name, getattr(child, name) + [f"{s.file}: {r}" for s in levels[1:] for r in getattr(s, name)])
    asked = {column.name for column in columns}
    of_catches = not has_lengths(child) and (not asked or any(name.startswith("catch") for name in asked))
    places = np.arange(len(child.rows))[:, None]
    for depth, link, parent in parents:
        found = np.append(_look_up(levels[depth], parent, link, joined), -1)[places[:, depth]]
        places = np.column_stack([places, found])
        keys = key_values(parent, link.theirs)
        childless = np.setdiff1d(np.flatnonzero(~keys.duplicated() | (keys == "")), found)
        if len(childless) and _lists_events(link):
            counted = of_catches and any(is_amount(header, child) for header in child.headers)
            joined.notes.append(_childless_note(parent, childless, counted=counted))
            if counted:
                empty = np.full((len(childless), places.shape[1]), -1)
                empty[:, -1] = childless
                places = np.vstack([places, empty])
    joined.places = places = _without_rejected(joined, places)
    joined.rows = np.zeros(len(places), int)
    for level, at in zip(levels[::-1], places.T[::-1], strict=True):
        joined.rows[at >= 0] = level.rows[at[at >= 0]]
    _gather_columns(joined, parents, columns)
    _zero_catches(joined)
    return joined


def _lists_events(link: Link) -> bool:
    """Trips without catches count; vessels or species that no row mentions do not."""
    table = link.parent.split(".")[0].rstrip("sS")
    return link.ours[0] in FORM_LINKS or any(map(event_of, (*link.ours, table))) or event_of(link.ours[0]) == ""


def _childless_note(parent: Sheet, childless: np.ndarray, *, counted: bool) -> str:
    rows = listing(parent.rows[childless])
    if counted:
        return _("Rows of {file} with no catch listed count as a catch of 0: {rows}.", file=parent.file, rows=rows)
    return _("Rows of {file} to which no row here belongs: {rows}.", file=parent.file, rows=rows)


def _look_up(child: Sheet, parent: Sheet, link: Link, joined: Sheet) -> np.ndarray:
    """The position in ``parent`` of each row of ``child``; -1 for an orphan."""
    ours, theirs = key_values(child, link.ours), key_values(parent, link.theirs)
    if len(again := np.flatnonzero(theirs.duplicated() & (theirs != ""))):
        joined.serious.append(
            _(
                "These rows of {file} repeat the {headers} of an earlier row, and were not used: {rows}. Give each "
                "row its own, or name more columns under join.",
                file=parent.file,
                headers=listing(link.theirs),
                rows=listing(parent.rows[again]),
            )
        )
    known = theirs[theirs != ""].drop_duplicates()
    found = np.append(known.index, -1)[pd.Index(known).get_indexer(ours)]
    joined.notes.append(
        _(
            "{file} is joined to {other} by {headers}. join = false reads it alone.",
            file=child.file,
            other=parent.file,
            headers=listing(link.ours),
        )
    )
    if (found < 0).any():
        (joined.serious if (found < 0).mean() > 0.2 else joined.warnings).append(
            _(
                "These rows of {file} match no row of {other}, and lack its columns: {rows}. Correct their {headers}.",
                file=child.file,
                other=parent.file,
                rows=listing(child.rows[found < 0]),
                headers=listing(link.ours),
            )
        )
    return found


def _without_rejected(joined: JoinedSheet, places: np.ndarray) -> np.ndarray:
    for depth, level in enumerate(joined.levels):
        for header in {"_validation_status", "ReviewState"}.intersection(level.headers):
            rejected = matches(
                as_text(level.columns[level.headers.index(header)]), "(?i)not.approved|rejected|no.aprob"
            )
            if rejected.any():
                rows = listing(level.rows[rejected])
                joined.notes.append(
                    _("Rejected submissions in {file}, left out: row {rows}.", file=level.file, rows=rows)
                )
                places = places[~np.isin(places[:, depth], np.flatnonzero(rejected))]
    return places


def _gather_columns(joined: JoinedSheet, parents: Sequence[tuple[int, Link, Sheet]], columns: Sequence[Column]) -> None:
    source, child = joined.source, joined.levels[0]
    named = {*source.columns.values(), *source.where}
    of_a_form = parents[0][1].ours[0] in FORM_LINKS
    left_out = []
    for depth, level in enumerate(joined.levels):
        questions = [question(header) if of_a_form else header for header in level.headers]
        for header, short, cells in zip(level.headers, questions, level.columns, strict=True):
            name = short if header not in named and questions.count(short) == 1 else header
            cells = _taken(cells, joined.places[:, depth])
            if header not in named and of_a_form and is_bookkeeping(header):
                continue
            if depth and (same := [i for i, other in enumerate(joined.headers) if _one_thing(name, other, parents)]):
                # A key, or a date that both tables give, is there for empty trips too.
                if not is_amount(name, level):
                    own = joined.columns[same[0]]
                    joined.columns[same[0]] = pc.if_else(pa.array(is_blank(own)), cells, own)
            elif depth and header not in named and _would_mislead(name, joined, columns):
                left_out.append(header)
            else:
                joined.headers.append(name)
                joined.columns.append(cells)
                joined.origins.append((depth, header))
    if of_a_form and not any(fits(header, vocabulary.TRIP) for header in joined.headers):
        # The rows that catches hang from are trips; the fish of one catch share its trip.
        depth = min(1 + has_lengths(child), len(parents))
        level, header = joined.levels[depth], parents[depth - 1][1].theirs[0]
        joined.headers.append("trip")
        joined.columns.append(_taken(level.columns[level.headers.index(header)], joined.places[:, depth]))
        joined.origins.append((depth, header))
    if left_out:
        remark = _("Linked columns that would count once for each row, not read: {headers}.", headers=listing(left_out))
        joined.notes.append(remark)


def _one_thing(header: str, other: str, parents: Sequence[tuple[int, Link, Sheet]]) -> bool:
    keys = any((other, header) in zip(link.ours, link.theirs, strict=True) for _depth, link, _parent in parents)
    return keys or (bool(header) and key(header) == key(other) and event_of(header) != "")


def _would_mislead(header: str, joined: JoinedSheet, columns: Sequence[Column]) -> bool:
    """A trip's total is neither the catch of each species nor the weight or number of each fish."""
    child = joined.levels[0]
    rivals = [column for column in columns if fits(header, column)]
    if event_of(header) == "" or any(fits(own, column) for own in joined.headers for column in rivals):
        return True
    if has_lengths(child):
        of_a_fish = any(fits(header, column) for column in (vocabulary.WEIGHT, vocabulary.COUNT, vocabulary.LENGTH))
        counted = event_of(header) is None and bool(_COUNT_WORDS.intersection(words(header)))
        return of_a_fish or (not rivals and (counted or is_amount(header, child)))
    return is_amount(header, child)


def _taken(cells: Cells, positions: np.ndarray) -> Cells:
    return pc.fill_null(as_text(cells).take(pa.array(positions, mask=positions < 0)), "")


def _zero_catches(joined: JoinedSheet) -> None:
    """A trip with no rows of catch caught nothing, unless its own row gives a total."""
    empty, child = joined.places[:, 0] < 0, joined.levels[0]
    if not empty.any():
        return
    unlisted = np.zeros(len(empty), bool)
    for level, at in zip(joined.levels[1:], joined.places.T[1:], strict=True):
        for header, cells in zip(level.headers, level.columns, strict=True):
            if is_amount(header, level) and (_AMOUNT_WORDS - {"kg", "kilos"}) & set(words(header)):
                unlisted |= empty & matches(_taken(cells, at), r"^[\s0.,]*[1-9]")
    for index, (depth, header) in enumerate(joined.origins):
        if not depth and is_amount(header, child):
            joined.columns[index] = pc.if_else(pa.array(empty & ~unlisted), "0", joined.columns[index])
    if unlisted.any():
        joined.warnings.append(
            _(
                "These rows of {file} give a total catch but have no rows in {other}, so their catch is taken as "
                "unknown: {rows}.",
                file=joined.levels[1].file,
                other=child.file,
                rows=listing(joined.rows[unlisted]),
            )
        )
    if empty.sum() > 0.5 * len(joined.levels[1].rows):
        joined.warnings.append(
            _(
                "Most rows of {file} have no catch in {other}, and count as 0. Check that every catch was entered.",
                file=joined.levels[1].file,
                other=child.file,
            )
        )
