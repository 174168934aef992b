"""The one reader of tables with a row a year, and the catches and indices that come from them or from the study."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data.checks import Check
from fieldkit.data.series import LARGEST_CV, AbundanceIndex, CatchSeries, seem_percentages
from fieldkit.data.series_columns import CATCH, CATCH_CV, INDEX, INDEX_CV, YEAR
from fieldkit.study.context import Context
from fieldkit.study.yearly_checks import refuse_unit_step, spike_check
from fieldkit.tables import Column, RawTable, Source, Table
from fieldkit.tables.file_keys import refuse_file_keys
from fieldkit.tables.source import Range
from fieldkit.tables.table import cell_error
from fieldkit.tables.units import key

_MOST_YEARS, _LONGEST_GAP = 300, 100
_LEAST_COVERAGE = 0.8


@dataclass(frozen=True)
class Yearly:
    """One stock's checked rows, by rising year. ``checks`` say what is doubtful in them, and go in the result.

    ``table`` has ``year`` as a column, and can `refuse` a row. ``by`` is the column, if any, that tells series apart.
    """

    table: Table
    checks: tuple[Check, ...] = ()
    by: str | None = None

    @property
    def frame(self) -> pd.DataFrame:
        """The columns that were found, indexed by year."""
        return self.table.frame.set_index("year")

    def series(self, unnamed: str = "") -> dict[str, pd.DataFrame]:
        """The `frame` of each fleet or other series, in the file's order."""
        if self.by is None:
            return {unnamed: self.frame}
        names = self.table.frame.sort_index()[self.by].unique()
        return {str(name): self.frame[self.frame[self.by] == name] for name in names}

    def catches(
        self, name: str = "catch_t", cv: str = "catch_cv", real_steps: Sequence[int] | None = None
    ) -> CatchSeries:
        """The catches in these columns. A year whose cell is blank stays, as NaN.

        A change of unit part of the way through is refused, but for the years in ``real_steps``.
        """
        frame = self.table.frame
        refuse_unit_step(self.table.headers[name], self.frame[name], real_steps)
        found = pd.DataFrame({"year": frame["year"], "catch_t": frame[name]})
        if cv in frame:
            self.table.refuse(frame[cv] > LARGEST_CV, cv, _("a CV is a share, such as 0.2 for 20 %"))
            found["catch_cv"] = frame[cv]
        notes = () if self.table.units[name] else (_("The catch column states no unit and was taken as tonnes."),)
        checks = (*self.checks, *spike_check(_("catch"), self.frame[name]))
        return CatchSeries(found.reset_index(drop=True), notes, checks)

    def index(self, name: str = "index", cv: str | None = "index_cv") -> AbundanceIndex:
        """The index in these columns, in the years that have a value. Its ``cv`` is NaN where none is given."""
        frame = self.table.frame.dropna(subset=name)
        found = pd.DataFrame({"year": frame["year"], "index": frame[name], "cv": frame.get(cv, np.nan)})
        note = _('The column "{header}" is taken as proportional to biomass.', header=self.table.headers[name])
        return AbundanceIndex(found.reset_index(drop=True), (note,))


def read_yearly(context: Context, source: Source, columns: Sequence[Column], by: Column | None = None) -> Yearly:
    """This stock's rows of a table with a row a year, or a row a year for each value of ``by``, such as the fleet.

    The year is read without being asked for; a column named ``year`` among ``columns`` gives it other headers.
    """
    wanted = [YEAR, *columns, *([by] if by else [])]
    return select_yearly(context, context.open(source, wanted), columns, by)


def select_yearly(context: Context, raw: RawTable, columns: Sequence[Column], by: Column | None = None) -> Yearly:
    """As `read_yearly`, from rows that are already open."""
    table = raw.select([YEAR, *columns, *([by] if by else [])], lenient=True)
    context.record(table.readings)
    return by_year(table, by.name if by else None)


def by_year(table: Table, by: str | None = None, cvs: Sequence[str] = ()) -> Yearly:
    """Check a table that is already read. Columns named ``cv`` or ``..._cv`` are CVs, as are those in ``cvs``."""
    keys = [name for name in (by, "year") if name is not None and name in table.frame]
    refuse_bad_cells(table, keys)
    table = replace(table, frame=table.frame.astype({"year": int}))
    if by in keys:
        twice = _("this series has an earlier row for the year. Keep one, or give each series its own name")
    else:
        twice = _("this year has an earlier row. Add them up, choose one series with where, or name each row's stock")
    table.refuse(table.frame.duplicated(keys), "year", twice)
    _refuse_stray_years(table)
    names = [name for name in table.frame if name == "cv" or name.endswith("_cv") or name in cvs]
    checks = tuple(check for name in names for check in _cv_check(table, name))
    return Yearly(replace(table, frame=table.frame.sort_values("year", kind="stable")), checks, (None, *keys)[-2])


def refuse_bad_cells(table: Table, needed: Sequence[str]) -> None:
    """Unreadable cells of a table read leniently, blanks where ``needed``, and numbers below zero."""
    frame = table.frame
    for cell in table.unreadable[table.unreadable["position"].isin(frame.index)].head(1).itertuples():
        row = frame.loc[cell.position]
        raise cell_error(row["source_file"], row["source_row"], table.headers[cell.column], cell.text, cell.problem, 0)
    for name in needed:
        table.refuse(frame[name].isna(), name, _("a value is needed here. Fill it in or remove the row"))
    for name in frame.select_dtypes("number"):
        table.refuse(frame[name] < 0, name, _("it is below zero. If this is a code for no data, list it in missing"))


def _refuse_stray_years(table: Table) -> None:
    years = table.frame["year"]
    known = np.unique(years)
    if len(known) > 1 and (known[-1] - known[0] > _MOST_YEARS or np.diff(known).max() > _LONGEST_GAP):
        away = (years - years.median()).abs()
        problem = _("the years run from {first:d} to {last:d}. Look for a slip", first=known[0], last=known[-1])
        table.refuse(away == away.max(), "year", problem)


def _cv_check(table: Table, name: str) -> Iterator[Check]:
    cv = table.frame[name]
    if seem_percentages(cv):
        table.refuse(cv >= LARGEST_CV, name, _("a CV is a share, such as 0.2 for 20 %"))
    if len(years := table.frame["year"][cv > LARGEST_CV]):
        detail = _(
            '"{header}" is above 2 in {years}, so those years count for almost nothing.',
            header=table.headers[name],
            years=listing(years),
        )
        yield Check(_("Very large CVs"), False, detail, _("If they are percentages, write 0.2 for 20 %."))


def read_catches(
    context: Context, source: Source | None, catch: Column = CATCH, cv: Column = CATCH_CV
) -> CatchSeries | None:
    """This stock's catches from the source's file, or else from an earlier analysis; None if there is neither.

    Without a file, ``where`` may choose years.
    """
    if source is not None and source.file:
        return read_yearly(context, source, [replace(catch, required=True), cv]).catches(catch.name, cv.name)
    if source is not None:
        refuse_file_keys(source, but=["where"])
    found = context.get(CatchSeries)
    return found and earlier_catches(found, source.where if source else {})


def earlier_catches(catches: CatchSeries, where: Mapping[str, Any]) -> CatchSeries:
    """An earlier analysis's catches in the years that ``where`` chooses, with a check that those years are whole."""
    frame = catches.frame.astype({"year": int})
    for name, wanted in where.items():
        if key(name) not in ("year", "ano"):
            message = _(
                "Without a file, where takes only year, and species for [landings]. Choose by {keys} in the table that "
                "reads the records.",
                keys=name,
            )
            raise InputError(message)
        frame = frame[_chosen(frame["year"], wanted)]
    checks = [*catches.checks, *spike_check(_("catch"), frame.set_index("year")["catch_t"])]
    months = frame.get("months", pd.Series(1, frame.index))
    covered = months / max(months.median(), 1) * frame.get("coverage", 1)
    if len(partial := frame["year"][covered < _LEAST_COVERAGE]):
        detail = _("The records of {years} cover only part of the year or of the fleet.", years=listing(partial))
        step = _("A part of a year reads as a fall in catch. Leave it out with where, or give the catches in a file.")
        checks.append(Check(_("Whole years"), False, detail, step, serious=True))
    return replace(catches, frame=frame, checks=tuple(checks))


def _chosen(years: pd.Series, wanted: Any) -> pd.Series:
    if isinstance(wanted, Range):
        first, end = pd.to_numeric([str(wanted.min or 0), str(wanted.below or 9999)], errors="coerce")
        chosen = (years >= first) & (years < end)
    else:
        chosen = years.astype(str).isin([key(str(each)) for each in (wanted if isinstance(wanted, list) else [wanted])])
    if not chosen.any():
        raise InputError(_("where keeps none of the years of the catches: {years}.", years=listing(years)))
    return chosen


def read_index(
    context: Context, source: Source | None, index: Column = INDEX, cv: Column = INDEX_CV
) -> AbundanceIndex | None:
    """This stock's index from the source's file, or else from an earlier analysis; None if there is neither."""
    if source is not None and source.file:
        yearly = read_yearly(context, source, [replace(index, required=True), cv])
        return replace(yearly.index(index.name, cv.name), checks=yearly.checks)
    found = context.get(AbundanceIndex)
    return found and replace(found, frame=found.frame.astype({"year": int}))
