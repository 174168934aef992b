"""What takes the whole sample to estimate: each stock's share of it, and the totals of all stocks together."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldkit.core.language import _, with_interval
from fieldkit.sampling.estimation import rows as estimate_rows
from fieldkit.sampling.estimation.domains import Grouping, grouping, groupings
from fieldkit.sampling.estimation.estimators import estimate_total
from fieldkit.sampling.estimation.settings import EstimateSettings
from fieldkit.sampling.estimation.survey import Survey, read_survey
from fieldkit.study import Context, Estimates, Result, ResultTable
from fieldkit.study.results import VALUE_COLUMNS
from fieldkit.study.run import Chapter

# The key that tells the stocks apart, until each has its own rows. No column of the user's can have this name.
_STOCK = " stock"


@dataclass(frozen=True)
class WholeSample:
    """The ``totals`` of all the stocks in a ``file`` together, as rows of estimates, and its ``tables``."""

    file: str
    totals: pd.DataFrame
    tables: tuple[ResultTable, ...]


def whole_sample(
    context: Context, settings: EstimateSettings, study_unit: str | None
) -> tuple[WholeSample, dict[str, pd.DataFrame]]:
    """The totals, and each stock's rows of shares and of numbers in the known catch."""
    survey = context.once(read_survey, settings, study_unit)
    fish, totals, shares = survey.fish, Estimates(), Estimates()
    groups = groupings(fish.domains, fish.strata, fish.real)
    for group, with_stock in zip(groups, _by_stock(survey, groups), strict=True):
        estimate_rows.add_number(totals, fish.design, group)
        for name, values in fish.variables.items() if fish.design.raised else ():
            if not (fish.lengths and name == fish.lengths.name):
                estimate_rows.add_total(totals, name, values, estimate_total(fish.design, values, group.domain), group)
        estimate_rows.add_number_in_catch(totals, fish.design, group, fish.weight_g, settings)
        estimate_rows.add_number_in_catch(shares, fish.design, with_stock, fish.weight_g, settings)
        if list(group.keys) != ["stratum"]:
            estimate_rows.add_shares(shares, fish.design, with_stock, fish.weight_g)
    names = ["", *survey.rows]
    by_stock = {names[int(code)]: own.drop(columns=_STOCK) for code, own in shares.frame().groupby(_STOCK)}
    return WholeSample(survey.file, totals.frame(), survey.tables), by_stock


def _by_stock(survey: Survey, groups: list[Grouping]) -> Iterator[Grouping]:
    """Each grouping divided by stock. Fish of no stock are number 0, and count in the whole."""
    real = survey.fish.real
    stock = np.zeros(len(real), np.intp)
    for number, rows in enumerate(survey.rows.values(), 1):
        stock[rows] = number
    for group in groups:
        both = grouping({_STOCK: pd.Series(stock), "domain": pd.Series(group.domain)}, real)
        keys = group.keys.iloc[both.keys["domain"]].reset_index(drop=True)
        yield Grouping(both.domain, keys.assign(**{_STOCK: both.keys[_STOCK]}))


def add_rows(rows: Estimates, frame: pd.DataFrame, **keys: str) -> None:
    for (quantity, unit), part in frame.groupby(["quantity", "unit"], sort=False):
        rows.add(str(quantity), unit=str(unit), **keys, **part.drop(columns=["quantity", "unit"]).to_dict("list"))


def across_stocks(chapters: Mapping[str, Chapter]) -> Result:
    """The totals and the species composition, if all the stocks come from one sample."""
    wholes = [data for chapter in chapters.values() for data in chapter.data if isinstance(data, WholeSample)]
    rows = Estimates()
    if len(wholes) < len(chapters) or not all(
        each.file == wholes[0].file and each.totals.equals(wholes[0].totals) for each in wholes
    ):
        return Result(rows, tables=list({table.name: table for each in wholes for table in each.tables}.values()))
    add_rows(rows, wholes[0].totals)
    shares = pd.concat(each.estimates[each.estimates["quantity"] == "proportion"] for each in chapters.values())
    keys = [name for name in shares if name not in ("stock", "species", *VALUE_COLUMNS)]
    shares = shares[(shares[keys].fillna("") == "").all(axis=1)].sort_values("estimate", ascending=False)
    first = shares.iloc[0]
    finding = _(
        "The commonest of the stocks sampled is {stock}, with {share} of the fish.",
        stock=first["stock"],
        share=with_interval(100 * first["estimate"], 100 * first["lower"], 100 * first["upper"], "%"),
    )
    caption = _("Each stock's proportion of the catch, by number.")
    table = ResultTable("shares", caption, shares[["stock", "estimate", "se", "lower", "upper"]].reset_index(drop=True))
    return Result(rows, findings=[finding], tables=[table, *wholes[0].tables])
