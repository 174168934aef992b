"""The table of all stocks, which opens the report of a study that has several."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fieldkit.core.language import _, format_number, listing
from fieldkit.core.spelling import fold
from fieldkit.data.checks import Check, failed
from fieldkit.study.chapters import folder_names
from fieldkit.study.results import VALUE_COLUMNS
from fieldkit.study.run import Chapter, Run

_MOST_QUANTITIES = 4
_QUOTAS = ("tac_t", "tac")

Row = dict[Any, Any]


@dataclass(frozen=True)
class StockSheet:
    """All that a run found of one stock.

    ``values`` has the row of estimates.csv of each key quantity. ``skipped`` has the analyses that could not run,
    with the reason, and ``doubts`` the other failed checks. A quota that rests on a serious failure is ``withheld``.
    """

    name: str
    anchor: str
    chapters: Sequence[Chapter]
    status: str
    values: dict[tuple[str, str], Row]
    doubts: Sequence[tuple[Chapter, Check]]
    skipped: Sequence[tuple[Chapter, str]]
    withheld: Sequence[tuple[str, str]] = ()

    def count(self, level: str) -> int:
        return sum(check.level == level for _chapter, check in self.doubts)

    def cell(self, column: tuple[str, str]) -> tuple[str, str]:
        """A key quantity, and its interval and year."""
        if (row := self.values.get(column)) is None:
            return _("withheld") if column in self.withheld else "", ""
        limits = [format_number(row[end]) for end in ("lower", "upper") if pd.notna(row[end])]
        labels = next(each.labels for each in self.chapters if each.name == column[0])
        in_heading = labels.get(column[1], "").endswith(")") and row["unit"] not in ("cm", "mm")
        unit = "" if in_heading else labels.get(row["unit"], row["unit"])
        below = [" – ".join(limits)] * (len(limits) == 2) + [f"({row.get('year')})"] * bool(row.get("year"))
        return f"{format_number(row['estimate'])} {unit}".strip(), " ".join(below)

    @property
    def trust(self) -> str:
        """The warnings in a few words."""
        counts = {_("serious warnings"): self.count("serious"), _("cautions"): self.count("caution")}
        words = [f"{name}:\N{NO-BREAK SPACE}{count}" for name, count in counts.items() if count]
        if self.skipped:
            words.insert(0, _("not run: {analyses}", analyses=listing(chapter.title for chapter, _why in self.skipped)))
        return "; ".join(words)


def named(run: Run, stock: str, text: str) -> str:
    """``text`` headed by its stock, where the study has several."""
    return f"{stock}: {text}" if stock and any(chapter.stocks for chapter in run.chapters) else text


def key_columns(run: Run) -> list[tuple[str, str]]:
    """Analysis and quantity of each column: first those that conclude the study, then the rest from the last."""
    analyses = sorted((each for each, _settings in run.study.steps[::-1]), key=lambda each: not each.concludes)
    first: dict[str, str] = {}
    for analysis in analyses:
        chapters = run[analysis.name].by_stock.values() if analysis.key_quantities else ()
        present = {name for each in chapters for name in set(each.estimates["quantity"]) - _stated(each)}
        present -= {"tac"} if "tac_t" in present else set()
        for quantity in (name for name in analysis.key_quantities if name in present):
            first.setdefault(quantity, analysis.name)
    return [(analysis, quantity) for quantity, analysis in first.items()]


def _stated(chapter: Chapter) -> set[str]:
    """Life history that the chapter only repeats from the study."""
    return {name for name, trait in chapter.traits_used.items() if trait.origin == "species"}


def _key_row(rows: list[Row]) -> Row:
    """The last year's estimate, as in the findings; or that of all years, if it is a plain count or the only one."""

    def plainest(rows: list[Row]) -> Row:
        return min(rows[::-1], key=lambda row: sum(cell != "" for key, cell in row.items() if key not in VALUE_COLUMNS))

    whole, years = plainest(rows), [int(row["year"]) for row in rows if row.get("year", "").isdigit()]
    if pd.isna(whole["lower"]) or not years:
        return whole
    return plainest([row for row in rows if row["year"] == str(max(years))])


def _rows_by_stock(chapter: Chapter, quantity: str) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for row in chapter.estimates[chapter.estimates["quantity"] == quantity].to_dict("records"):
        found.setdefault(row["stock"], []).append(row)
    return found


def _alphabetical(name: str) -> list[str]:
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", fold(name))]


def shown_columns(run: Run) -> dict[tuple[str, str], str]:
    """As many as fit the page, each with its heading."""
    return {(name, each): run[name].labels.get(each, each) for name, each in key_columns(run)[:_MOST_QUANTITIES]}


def stock_sheets(run: Run) -> Iterator[StockSheet]:
    columns, doubts = key_columns(run), dict[str, list[tuple[Chapter, Check]]]()
    for chapter, check in run.doubts():
        if chapter.skipped.get(check.stock) != check.detail:
            doubts.setdefault(check.stock, []).append((chapter.by_stock.get(check.stock, chapter), check))
    estimates = {column: _rows_by_stock(run[column[0]], column[1]) for column in columns}
    for name, anchor in folder_names(sorted(run.stocks, key=_alphabetical)).items():
        own = {each.name: each.by_stock[name] for each in run.chapters if name in each.by_stock}
        values, withheld = {}, []
        for analysis, quantity in (column for column in columns if column[0] in own):
            if quantity in _QUOTAS and any(check.serious for check in failed(own[analysis].checks)):
                withheld.append((analysis, quantity))
            elif rows := estimates[analysis, quantity].get(name):
                values[analysis, quantity] = _key_row(rows)
        chapters = list(own.values())
        status = next((each.status for each in run.answers(chapters) if each.status), "")
        skipped = [(each, each.skipped[name]) for each in run.chapters if name in each.skipped]
        yield StockSheet(name, f"stock-{anchor}", chapters, status, values, doubts.get(name, []), skipped, withheld)


def stock_lines(run: Run) -> Iterator[str]:
    """The table as text, a line for each stock."""
    columns = shown_columns(run)
    for sheet in stock_sheets(run):
        values = [f"{heading} {sheet.cell(column)[0]}" for column, heading in columns.items() if column in sheet.values]
        reasons = [reason for _chapter, reason in sheet.skipped[:1]]
        yield (
            f"{sheet.name}: "
            + "; ".join(filter(None, [sheet.status, *values, sheet.trust]))
            + "".join(f". {each}" for each in reasons)
        )


def stock_table(run: Run) -> pd.DataFrame:
    """The rows of ``stocks.csv``."""
    columns, rows = key_columns(run), []
    for sheet in stock_sheets(run):
        row: dict[str, object] = {"stock": sheet.name, "status": sheet.status}
        for column in columns:
            ends = {"estimate": column[1], "lower": f"{column[1]}_lower", "upper": f"{column[1]}_upper"}
            row |= {name: sheet.values[column][end] if column in sheet.values else None for end, name in ends.items()}
        reasons = " ".join(f"[{chapter.name}] {reason}" for chapter, reason in sheet.skipped)
        rows.append(row | {"serious": sheet.count("serious"), "cautions": sheet.count("caution"), "not_run": reasons})
    return pd.DataFrame(rows).dropna(axis="columns", how="all")
