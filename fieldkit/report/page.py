"""report.html: one offline page that opens with the answer and how far to trust it."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from numbers import Real
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from fieldkit import __version__
from fieldkit.core.language import _, format_number, listing
from fieldkit.data.life_history import LENGTH_TRAITS, trait_meaning
from fieldkit.report.overview import shown_columns, stock_sheets
from fieldkit.study.mapping import MOST_STOCKS_IN_FULL
from fieldkit.study.results import VALUE_COLUMNS
from fieldkit.study.run import Chapter, Run

MOST_ROWS = 60


@dataclass(frozen=True)
class _Grid:
    """A table ready for the page."""

    caption: str
    headers: list[str]
    numeric: list[bool]
    rows: list[tuple[str, ...]]
    note: str = ""


def write_page(run: Run, folder: Path) -> None:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fieldkit.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    sheets, stocks = list(stock_sheets(run)), set(run.stocks)
    page = environment.get_template("report.html").render(
        _=_,
        run=run,
        title=run.study.title or (not sheets and run.study.species.name) or _("Fishery report"),
        version=__version__,
        today=date.today().isoformat(),
        trust=trust_in_words(run),
        sheets=sheets,
        columns=shown_columns(run),
        general=[each for each in run.chapters if not each.stock and (not each.stocks or _has_contents(each))],
        abridged=not run.study.all_figures and any(len(each.stocks) > MOST_STOCKS_IN_FULL for each in run.chapters),
        doubts=[(chapter, check) for chapter, check in run.doubts() if check.stock not in stocks],
        levels={"serious": _("Serious"), "caution": _("Caution"), "note": _("Note")},
        grids=_grids,
        traits=lambda chapter: _trait_grid(chapter, run),
        picture=lambda chapter, name: _data_url(folder / chapter.folder / f"{name}.png"),
    )
    (folder / "report.html").write_text(page.replace(" %", "\N{NO-BREAK SPACE}%"), encoding="utf-8")


def trust_in_words(run: Run) -> str:
    doubts = [check for _chapter, check in run.doubts() if check.level != "note"]
    doubted = {check.stock for check in doubts if check.serious}
    if run.stocks and "" not in doubted:
        if not doubted:
            return _("The study has {count} stocks. None has a serious warning.", count=len(run.stocks))
        return _(
            "The study has {count} stocks. Read the serious warnings before you use the results of {names}.",
            count=len(run.stocks),
            names=listing(name for name in run.stocks if name in doubted),
        )
    total = len(doubts) + sum(bool(check.passed) for chapter in run.chapters for check in chapter.checks)
    if any(check.serious for check in doubts):
        return _("Do not use these results until you have read the warnings.")
    if doubts:
        return _(
            "Use these results with care. Checks that failed: {failed} of {total}.",
            failed=len(doubts),
            total=total,
        )
    return _("No check failed. The results still rest on the assumptions listed in each chapter.")


def _has_contents(overall: Chapter) -> bool:
    """Whether an analysis of several stocks has anything to show beside their own chapters."""
    shown = any(table.show for table in overall.tables) or any(not check.stock for check in overall.checks)
    return bool(shown or overall.findings or overall.figures)


def _data_url(path: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode("ascii")


def _grids(chapter: Chapter) -> list[_Grid]:
    estimates = chapter.estimates.drop(columns="stock") if chapter.stock else chapter.estimates
    if chapter.headline is not None:
        estimates = estimates[estimates["quantity"].isin(chapter.headline)]
    keys = [name for name in estimates if name not in VALUE_COLUMNS]
    estimates = estimates[["quantity", *keys, *VALUE_COLUMNS[1:]]]
    estimates = estimates.loc[:, (estimates.notna() & (estimates != "")).any()]
    order = pd.factorize(estimates["quantity"])[0] if len(estimates) else []
    tables = [
        (
            "estimates",
            _("Estimates."),
            estimates.iloc[np.argsort(order, kind="stable")],
            ("quantity", "unit", *keys),
        ),
        *((table.name, table.caption, table.frame, table.coded) for table in chapter.tables if table.show),
    ]
    return [
        _grid(caption, frame, chapter.labels, coded, f"{chapter.name}/{name}.csv")
        for name, caption, frame, coded in tables
        if len(frame)
    ]


# Key columns that hold the user's own names, which a label must never replace.
_USERS_NAMES = {"zone", "vessel", "site", "trip", "stratum", "gear", "species", "stock", "fleet"}


def _grid(caption: str, frame: pd.DataFrame, labels: Mapping[str, str], coded: Sequence[str], file: str) -> _Grid:
    shown, translated = frame.head(MOST_ROWS), {"sex", *coded} - _USERS_NAMES
    columns = [
        [_cell(value, labels if name in translated else {}) for value in values.tolist()]
        for name, values in shown.items()
    ]
    note = _("The first {shown} of {rows} rows; all are in {file}.", shown=len(shown), rows=len(frame), file=file)
    return _Grid(
        caption,
        headers=[labels.get(name, str(name)) for name in shown.columns],
        numeric=[dtype.kind in "iuf" for dtype in shown.dtypes],
        rows=list(zip(*columns, strict=True)),
        note=note if len(frame) > len(shown) else "",
    )


def _cell(value: Any, labels: Mapping[str, str]) -> str:
    if isinstance(value, str):
        return labels.get(value, value)
    if pd.isna(value) is True:
        return ""
    if isinstance(value, bool | np.bool_):
        return _("yes") if value else _("no")
    if isinstance(value, Real):
        return format_number(value)  # type: ignore[arg-type]
    return str(value).removesuffix(" 00:00:00")


def _trait_grid(chapter: Chapter, run: Run) -> _Grid:
    origins = {"species": _("study file")} | {each.name: each.title for each in run.chapters}
    rows: list[tuple[str, ...]] = [
        (
            name,
            trait_meaning(name),
            f"{format_number(trait.value, '.5g')} {trait.length_unit if name in LENGTH_TRAITS else ''}",
            format_number(trait.se) if trait.se else "",
            trait.given_in or origins.get(trait.origin, trait.origin),
        )
        for name, trait in chapter.traits_used.items()
    ]
    headers = [_("Name"), _("Meaning"), _("Value"), _("Standard error"), _("Origin")]
    return _Grid(_("Life history used."), headers, [False, False, True, True, False], rows)
