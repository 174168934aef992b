"""Yearly catch from the study's earlier analyses, for a method that names no file."""

from dataclasses import replace
from typing import Any

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data import CatchSeries
from fieldkit.data.landings import Landings
from fieldkit.data.stocks import find_stock
from fieldkit.study import Context
from fieldkit.study.yearly import earlier_catches
from fieldkit.tables import Source
from fieldkit.tables.file_keys import refuse_file_keys
from fieldkit.tables.units import key


def upstream_catches(source: Source, context: Context) -> CatchSeries:
    """The source's ``where`` may choose years and, of landings, species, which are added together."""
    refuse_file_keys(source, but=["where"])
    where, catches, landings = dict(source.where), context.get(CatchSeries), context.get(Landings)
    if landings and (chosen := next((name for name in where if key(name) in ("species", "especie")), None)):
        names = _species_named(landings, where.pop(chosen))
        context.among([" + ".join(names)], "[landings]")
        catches = replace(_added_up(landings, names), checks=catches.checks if catches else ())
    if catches is None:
        raise InputError(_('No yearly catches were found. Add file = "...", or a [landings] or dated [logbook] table.'))
    return earlier_catches(catches, where)


def _species_named(landings: Landings, wanted: Any) -> list[str]:
    known = landings.catch["species"].unique()
    found = [find_stock(str(each), known) for each in (wanted if isinstance(wanted, list) else [wanted])]
    if not found or not all(found):
        message = _("where names a species that the landings lack. They have: {names}.", names=listing(known, 30))
        raise InputError(message)
    return list(dict.fromkeys(filter(None, found)))


def _added_up(landings: Landings, names: list[str]) -> CatchSeries:
    # Months are independent. Species of one month are not, so their errors add up, which errs on the high side.
    monthly = (
        landings.catch[landings.catch["species"].isin(names)].groupby(["year", "month"])[["catch_t", "se_t"]].sum()
    )
    summed = monthly.assign(variance=monthly["se_t"] ** 2).groupby("year").sum()
    summed["catch_cv"] = summed["variance"] ** 0.5 / summed["catch_t"]
    frame = landings.yearly[["year", "months", "coverage"]].join(summed[["catch_t", "catch_cv"]], on="year")
    note = _("The yearly catches and their errors come from [landings], for {names}.", names=" + ".join(names))
    return CatchSeries(frame.sort_values("year"), (note,))
