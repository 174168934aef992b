"""Yearly catch from the study's landings or logbook, for an analysis that names no file."""

import pandas as pd

from fieldkit.errors import InputError
from fieldkit.language import _, listing
from fieldkit.study import Check, Context

SOURCES = ("landings", "logbook")
_LEAST_COVERAGE = 0.8


def upstream_catch(context: Context) -> tuple[pd.DataFrame, list[str], list[Check]]:
    """``year``, ``catch_t`` and, from landings, ``catch_cv``; with what the report must say of them."""
    landings, logbook = (context.output(name) for name in SOURCES)
    checks = []
    if landings is not None:
        yearly = landings.yearly.assign(catch_cv=landings.yearly["se_t"] / landings.yearly["catch_t"])
        notes = [_("The yearly catches and their errors come from [landings].")]
        if (species := landings.catch["species"].nunique()) > 1:
            detail = _("The landings add up {count} species, which are assessed as one stock.", count=species)
            checks.append(Check(_("One species"), False, detail, _("Give one species' catches in a file."), True))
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
    covered = yearly["months"] / max(yearly["months"].median(), 1) * yearly["coverage"]
    if len(partial := yearly["year"][covered < _LEAST_COVERAGE]):
        detail = _("The records of {years} cover only part of the year or of the fleet.", years=listing(partial))
        step = _("A part of a year reads as a fall in catch. Leave it out with where, or give the catches in a file.")
        checks.append(Check(_("Whole years"), False, detail, step, serious=True))
    return yearly, notes, checks
