"""Each stock's series, from a file or from the study's earlier analyses."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from assessment.series.series import catch_series
from assessment.series.settings import CatchSettings, ProductionSettings
from assessment.series.upstream import upstream_catch
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data.series_columns import CATCH, CATCH_CV, INDEX, INDEX_CV, STOCK, YEAR
from fieldkit.study import Check, Context
from fieldkit.tables import Column, Table, vocabulary
from fieldkit.tables.file_keys import refuse_file_keys
from fieldkit.tables.table import cell_error
from fieldkit.tables.units import key

_STUDY_INDEX = "cpue_index"
_MOST_YEARS = 300
_SPIKE = 3


@dataclass
class Stock:
    """What is to be assessed, with its own settings and what the report must say of how it was read."""

    data: Any
    settings: Any
    notes: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)


# Reading is put off, so that one stock's faulty rows stop that stock alone.
Stocks = dict[str, Callable[[], Stock]]


def split_stocks(table: Table, keys: Sequence[str] = ("stock",)) -> Iterator[tuple[str, Table]]:
    """The rows of each stock, in the file's order; the name is "" if the file names none."""
    frame, named = table.frame, [name for name in keys if name in table.frame]
    if not named:
        yield "", table
        return
    for name in named:
        table.refuse(frame[name].isna() | (frame[name] == ""), name, _("a name is needed here. Fill it in"))
    for names, rows in frame.groupby(named, sort=False):
        yield " ".join(map(str, names)), replace(table, frame=rows)


def refuse_bad_cells(table: Table, needed: Sequence[str]) -> None:
    """Of a table read leniently: unreadable cells, blanks where ``needed``, and numbers below zero."""
    frame = table.frame
    for cell in table.unreadable[table.unreadable["position"].isin(frame.index)].head(1).itertuples():
        row = frame.loc[cell.position]
        raise cell_error(row["source_file"], row["source_row"], table.headers[cell.column], cell.text, cell.problem, 0)
    for name in needed:
        table.refuse(frame[name].isna(), name, _("a value is needed here. Fill it in or remove the row"))
    for name in frame.select_dtypes("number"):
        table.refuse(frame[name] < 0, name, _("it is below zero. If this is a code for no data, list it in missing"))


def stated(table: Table, names: Sequence[str]) -> dict[str, str]:
    """The settings that a stock's rows give, each in one row or the same in all."""
    found = {}
    for name in (name for name in names if name in table.frame):
        given = table.frame[name].where(table.frame[name] != "")
        if given.notna().any():
            found[name] = given.dropna().iloc[0]
            table.refuse(given.notna() & (given != found[name]), name, _("it differs from the stock's earlier rows"))
    return found


def read_stocks(
    settings: CatchSettings, context: Context, setting_columns: Sequence[Column] = (), gaps: bool = False
) -> Stocks:
    """``setting_columns`` may give each stock its own value of a setting. With ``gaps``, years may be missing."""
    study_index = context.output(_STUDY_INDEX)
    index = study_index.series.set_index("year") if study_index else None
    if not settings.file:
        refuse_file_keys(settings, but=["where"])
        yearly, notes, checks = upstream_catch(context, settings.where)
        return {"": partial(_build, yearly.set_index("year"), Stock(None, settings, notes, checks), index, gaps)}

    columns = [STOCK, YEAR, CATCH, CATCH_CV, *setting_columns]
    named: dict[str, str] = {}
    if isinstance(settings, ProductionSettings):
        headers = [*(settings.indices or []), *settings.index_cvs.values()]
        headers += [header for own in settings.stocks.values() for header in own.get("indices", [])]
        named = {f"named{turn}": header for turn, header in enumerate(dict.fromkeys(headers)) if header != _STUDY_INDEX}
        columns += [Column(name) for name in named] + [INDEX, INDEX_CV, vocabulary.EFFORT]
    table = context.read(settings.model_copy(update={"columns": settings.columns | named}), columns, lenient=True)
    parts = dict(split_stocks(table))

    def read(name: str) -> Stock:
        rows = parts[name]
        refuse_bad_cells(rows, ["year"])
        repeated = _('this year has an earlier row. Add them up, or name the stocks with columns = { stock = "..." }')
        rows.refuse(rows.frame["year"].duplicated(), "year", repeated)
        for cv in {"catch_cv", "index_cv"} & {*rows.frame}:
            rows.refuse(rows.frame[cv] > 2, cv, _("a CV is a share, such as 0.2 for 20 %"))
        stock = Stock(None, settings.for_stock(name, stated(rows, [each.name for each in setting_columns])))
        if table.units["catch_t"] is None:
            stock.notes.append(_("The catch column states no unit and was taken as tonnes."))
        yearly = rows.frame.astype({"year": int}).set_index("year").sort_index()
        return _build(yearly, stock, index if len(parts) == 1 else None, gaps, rows, named)

    return {name: partial(read, name) for name in parts}


def _build(
    yearly: pd.DataFrame,
    stock: Stock,
    study_index: pd.DataFrame | None,
    gaps: bool,
    table: Table | None = None,
    named: dict[str, str] | None = None,
) -> Stock:
    catch = _every_year(yearly["catch_t"], stock, gaps)
    indices = {}
    if isinstance(stock.settings, ProductionSettings):
        indices = dict(_indices(yearly, stock, study_index, table, named or {}))
    for name, index in indices.items():
        if len(outside := index["index"].dropna().index.difference(catch.index)):
            detail = _(
                'These years of "{name}" have no catch and were left out: {years}.', name=name, years=listing(outside)
            )
            stock.checks.append(Check(_("Years of the index"), False, detail, _("Add the catch of those years.")))
    for name, values in {_("catch"): catch, **{name: index["index"] for name, index in indices.items()}}.items():
        stock.checks += _spike(name, values)
    cv = yearly["catch_cv"].reindex(catch.index) if "catch_cv" in yearly else catch * np.nan
    if (cv > 0).any():
        stock.notes.append(_("The catches have CVs of up to {cv:.2f}.", cv=cv.max()))
        if cv.isna().any():
            stock.notes.append(_("Catches without a CV were given the largest."))
    stock.data = catch_series(
        catch.index,
        catch,
        {name: index["index"].reindex(catch.index) for name, index in indices.items()},
        catch_cv=cv.fillna(cv.max()),
        index_cvs={name: index["cv"].reindex(catch.index) for name, index in indices.items()},
    )
    return stock


def _spike(name: str, values: pd.Series) -> Iterator[Check]:
    """A decimal mark out of place in one year can double MSY."""
    top = values[values > 0].sort_values()
    if len(top) > 5 and (times := top.iloc[-1] / top.iloc[-2]) > _SPIKE:
        message = _(
            '"{name}" in {year} is {times:.1f} times that of any other year.',
            name=name,
            year=top.index[-1],
            times=times,
        )
        yield Check(_("One year far above the rest"), False, message, _("Look for a typing slip or another unit."))


def _every_year(catch: pd.Series, stock: Stock, gaps: bool) -> pd.Series:
    known, way = catch.dropna(), stock.settings.missing_catch
    if known.empty:
        raise InputError(_("No year has a catch."))
    first, last = known.index[[0, -1]]
    if last - first > _MOST_YEARS:
        raise InputError(_("The years run from {first:d} to {last:d}. Look for a slip.", first=first, last=last))
    if len(ends := catch.index[(catch.index < first) | (catch.index > last)]):
        stock.notes.append(_("Years without catch at either end were left out: {years}.", years=listing(ends)))
    whole = known.reindex(range(first, last + 1))
    missing = whole.index[whole.isna()]
    if missing.empty:
        return whole
    detail = _("There is no catch for {years}.", years=listing(missing))
    if way == "refuse" and not gaps:
        remedy = _('Add those years, or set missing_catch = "interpolate", or "zero" if nothing was caught.')
        raise InputError(f"{detail} {remedy}")
    done = {
        "refuse": _("Those years were left out."),
        "zero": _("It was taken as zero."),
        "interpolate": _("It was interpolated."),
    }
    if way == "zero":
        stock.notes.append(f"{detail} {done[way]}")
        return whole.fillna(0)
    step = _("Look for the missing records.")
    stock.checks.append(Check(_("Missing years"), False, f"{detail} {done[way]}", step, len(missing) > len(whole) / 3))
    return whole.interpolate() if way == "interpolate" else known


def _indices(
    yearly: pd.DataFrame, stock: Stock, study_index: pd.DataFrame | None, table: Table | None, named: dict[str, str]
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each index by name, with its ``index`` and ``cv`` by year."""
    settings: ProductionSettings = stock.settings
    headers = table.headers if table else {}
    ours = {header: name for name, header in named.items()}
    own = [name for name in ("index", "effort") if name in yearly and yearly[name].notna().any()]
    if settings.indices is not None:
        chosen = [ours.get(header, header) for header in settings.indices]
    elif study_index is not None:
        chosen = [_STUDY_INDEX]
        if own:
            stock.notes.append(_('The column "{header}" was not used; name it in indices.', header=headers[own[0]]))
    else:
        chosen = own[:1]
    cv_columns = {key(header): ours[cv] for header, cv in settings.index_cvs.items() if cv in ours}
    from_effort = False
    for name in chosen:
        if name == _STUDY_INDEX and study_index is not None:
            stock.notes.append(_("The index and its CVs come from [cpue_index]."))
            yield name, study_index
            continue
        if table is None or name not in yearly:
            raise InputError(_('indices names "{name}", which this stock does not have.', name=name))
        values, header = yearly[name], headers[name]
        if values.isna().all() and len(chosen) > 1:
            stock.notes.append(_('The column "{header}" is empty and was not used.', header=header))
            continue
        table.refuse(table.frame[name] == 0, name, _("a zero has no logarithm. Leave it blank if there are no data"))
        if name == "effort" or key(header) in map(key, ("effort", *vocabulary.EFFORT.aliases)):
            from_effort, effort = True, values * (1 + settings.effort_creep) ** (yearly.index - yearly.index[0])
            values = yearly["catch_t"] / effort
            stock.notes.append(
                _(
                    "The index is catch over effort, whose efficiency gains {creep:.1%} a year.",
                    creep=settings.effort_creep,
                )
            )
        else:
            stock.notes.append(_('The column "{header}" is taken as proportional to biomass.', header=header))
        cv = cv_columns.get(key(header), "index_cv" if len(chosen) == 1 and "index_cv" in yearly else None)
        if cv and yearly[cv].notna().any():
            table.refuse(table.frame[cv].isna() & table.frame[name].notna(), cv, _("this year's index needs its CV"))
        yield header, pd.DataFrame({"index": values, "cv": yearly[cv] if cv else np.nan})
    if cv_columns.keys() - {key(headers.get(name, name)) for name in chosen}:
        raise InputError(_("index_cvs names a column that is not one of the indices."))
    if settings.effort_creep and not from_effort:
        raise InputError(_("effort_creep applies only where the index comes from an effort column."))
