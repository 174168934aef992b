"""The stocks of one logbook side by side."""

from collections.abc import Mapping

import pandas as pd

from fieldkit.core.language import _, listing
from fieldkit.logbook.figures import composition_figure
from fieldkit.study import Estimates, Result, ResultTable
from fieldkit.study.run import Chapter

_MOST_NAMED = 3


def catch_composition(chapters: Mapping[str, Chapter]) -> Result:
    table = pd.DataFrame([{"stock": name, **_totals(chapter)} for name, chapter in chapters.items()])
    catch = "catch_t" if "catch_t" in table else "catch_n"
    table = table.sort_values(catch, ascending=False, kind="stable", ignore_index=True)
    table["catch_share"] = table[catch] / table[catch].sum()
    largest = (
        _("{stock} ({share:.0%})", stock=row.stock, share=row.catch_share)
        for row in table.head(_MOST_NAMED).fillna({"catch_share": 0}).itertuples()
    )
    finding = _("Of the {count} stocks, the most caught are {stocks}.", count=len(table), stocks=listing(largest))
    return Result(
        Estimates(),
        findings=[finding],
        tables=[ResultTable("by_stock", _("Catch of each stock, and its share of the catch of them all."), table)],
        figures=[composition_figure(table["stock"], table["catch_share"])],
    )


def _totals(chapter: Chapter) -> dict[str, float]:
    rows = chapter.estimates
    totals = (rows[rows["zone"] == ""] if "zone" in rows else rows).set_index("quantity")["estimate"]
    counts = {name: int(totals[name]) for name in ("hauls_used", "positive_hauls")}
    return counts | {name: totals[name] for name in ("catch_t", "catch_n") if name in totals}
