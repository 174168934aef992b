"""Yearly catch from the study's landings or logbook, for an analysis that names no file."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.study import Check, Context
from fieldkit.tables.source import Range
from fieldkit.tables.units import key

SOURCES = ("landings", "logbook")
_LEAST_COVERAGE = 0.8
_WHERE_KEYS = {"year": "year", "ano": "year", "species": "species", "especie": "species"}


def upstream_catch(
    context: Context, where: Mapping[str, Any] | None = None
) -> tuple[pd.DataFrame, list[str], list[Check]]:
    """``year``, ``catch_t`` and, from landings, ``catch_cv``; with what the report must say of them.

    ``where`` may choose years and, of landings, species.
    """
    landings, logbook = (context.output(name) for name in SOURCES)
    checks, where = [], {_WHERE_KEYS.get(key(name), name): value for name, value in (where or {}).items()}
    if stray := where.keys() - {"year", *(["species"] if landings is not None else [])}:
        message = _(
            "Without a file, where takes only year, and species for [landings]. Choose by {keys} in the table that "
            "reads the records.",
            keys=listing(sorted(stray)),
        )
        raise InputError(message)
    if landings is not None:
        yearly = _of_species(landings, where["species"]) if "species" in where else landings.yearly
        yearly = yearly.assign(catch_cv=yearly["se_t"] / yearly["catch_t"])
        notes = [_("The yearly catches and their errors come from [landings].")]
        if "species" not in where and (species := landings.catch["species"].nunique()) > 1:
            detail = _("The landings add up {count} species, which are assessed as one stock.", count=species)
            step = _('Choose one with where = { species = "..." } in this table.')
            checks.append(Check(_("One species"), False, detail, step, serious=True))
    elif logbook is not None:
        hauls = logbook.hauls[logbook.hauls["counted"]]
        if "year" not in hauls or hauls["catch_kg"].isna().all():
            raise InputError(_('The logbook lacks dates or weights. Give the yearly catches with file = "...".'))
        by_year = hauls.groupby("year")
        yearly = (by_year["catch_kg"].sum(min_count=1) / 1000).to_frame("catch_t")
        yearly = yearly.assign(months=by_year["month"].nunique() if "month" in hauls else 1, coverage=1).reset_index()
        notes = [
            _(
                "The yearly catches are the logbook's totals. If it covers only part of the fishery, biomass and MSY "
                "are too low; if that part changed, the status is wrong too."
            )
        ]
        if lost := int((hauls["year"].isna() | hauls["catch_kg"].isna()).sum()):
            detail = _("{count} hauls have no year or no weight and are not in the catches.", count=lost)
            checks.append(Check(_("Whole catch"), False, detail, _("Fill them in.")))
    else:
        raise InputError(_('No catches are named. Add file = "...", or a [landings] or [logbook] table.'))
    yearly = yearly.astype({"year": int}).sort_values("year")
    if "year" in where:
        yearly = yearly[_chosen(yearly["year"], where["year"])]
    covered = yearly["months"] / max(yearly["months"].median(), 1) * yearly["coverage"]
    if len(partial := yearly["year"][covered < _LEAST_COVERAGE]):
        detail = _("The records of {years} cover only part of the year or of the fleet.", years=listing(partial))
        step = _("A part of a year reads as a fall in catch. Leave it out with where, or give the catches in a file.")
        checks.append(Check(_("Whole years"), False, detail, step, serious=True))
    return yearly, notes, checks


def _listed(wanted: Any) -> list[str]:
    return [key(str(each)) for each in (wanted if isinstance(wanted, list) else [wanted])]


def _of_species(landings: Any, wanted: Any) -> pd.DataFrame:
    catch, names = landings.catch, landings.catch["species"].map(key)
    if not _listed(wanted) or set(_listed(wanted)) - set(names):
        known = listing(catch["species"].unique(), 30)
        raise InputError(_("where names a species that the landings lack. They have: {names}.", names=known))
    # Months are independent. Species of one month are not, so their errors add up, which errs on the high side.
    monthly = catch[names.isin(_listed(wanted))].groupby(["year", "month"])[["catch_t", "se_t"]].sum()
    summed = monthly.assign(se_t=monthly["se_t"] ** 2).groupby("year").sum().reindex(landings.yearly["year"])
    return landings.yearly.assign(catch_t=summed["catch_t"].to_numpy(), se_t=summed["se_t"].to_numpy() ** 0.5)


def _chosen(years: pd.Series, wanted: Any) -> pd.Series:
    if isinstance(wanted, Range):
        first, end = pd.to_numeric([str(wanted.min or 0), str(wanted.below or 9999)], errors="coerce")
        chosen = (years >= first) & (years < end)
    else:
        chosen = years.astype(str).isin(_listed(wanted))
    if not chosen.any():
        raise InputError(_("where keeps none of the years of the catches: {years}.", years=listing(years)))
    return chosen
