"""Results at Python's prompt and in a notebook: serious warnings first, then the answer."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

import pandas as pd

from fieldkit.core.language import _, format_number
from fieldkit.data.checks import Check, failed

if TYPE_CHECKING:
    from fieldkit.study.run import Chapter

_MOST_LINES, _MOST_ROWS = 8, 30


def findings(chapter: Chapter) -> list[str]:
    own = (f"{name}: {finding}" for name, each in chapter.stocks.items() for finding in each.findings)
    return [*chapter.findings, *own]


def headline(chapter: Chapter) -> pd.DataFrame:
    """The estimates that the report tabulates."""
    rows = chapter.estimates
    return rows[rows["quantity"].isin(chapter.headline)] if chapter.headline else rows


def serious_lines(chapters: Sequence[Chapter]) -> list[str]:
    return [line for check, line in _doubts(chapters).items() if check.serious]


def as_text(title: str, chapters: Sequence[Chapter], lines: Sequence[str]) -> str:
    """``lines`` under the serious warnings of these chapters, and a count of their cautions."""
    serious = [f"! {_('Serious')}: {line}" for line in serious_lines(chapters)]
    cautions = sum(check.level == "caution" for check in _doubts(chapters))
    last = [_("Cautions, listed in .checks: {count}.", count=cautions)] if cautions else []
    return "\n  ".join([title, *_first(serious), *_first(lines), *last])


def as_html(title: str, chapters: Sequence[Chapter], lines: Sequence[str], table: pd.DataFrame | None = None) -> str:
    doubts = _doubts(chapters)
    serious = _first(serious_lines(chapters))
    cautions = [line for check, line in doubts.items() if check.level == "caution"]
    parts = [f"<h4>{escape(title)}</h4>"]
    if serious:
        style = "border-left: 4px solid #D55E00; padding-left: 0.8em"
        parts.append(f'<div style="{style}"><b>{_("Serious")}</b>{_list(serious)}</div>')
    parts.append(_list(_first(lines)))
    if table is not None and len(table):
        parts.append(table.to_html(index=False, max_rows=_MOST_ROWS, na_rep="", float_format=format_number, border=0))
    if cautions:
        summary = _("Cautions, listed in .checks: {count}.", count=len(cautions))
        parts.append(f"<details><summary>{summary}</summary>{_list(_first(cautions, _MOST_ROWS))}</details>")
    # These classes keep Jupyter from reading a $ in a name as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _doubts(chapters: Sequence[Chapter]) -> dict[Check, str]:
    """Each failed check once, as a line that names its analysis and stock."""
    lines: dict[Check, str] = {}
    for chapter in chapters:
        for check in failed(chapter.checks):
            stock = f"{check.stock}: " if check.stock else ""
            lines.setdefault(check, f"[{chapter.name}] {stock}{check.detail} {check.next_step}".strip())
    return lines


def _first(lines: Sequence[str], most: int = _MOST_LINES) -> list[str]:
    more = [_("… and {count} more.", count=len(lines) - most)] if len(lines) > most else []
    return [*lines[:most], *more]


def _list(lines: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>" if lines else ""
