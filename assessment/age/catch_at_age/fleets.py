"""The landings of one fishery, or of several fleets that fish the stock side by side."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assessment.age.catch_at_age.data import FISHERY, Fleet
from assessment.age.catch_at_age.inputs import YEAR, Inputs
from assessment.age.catch_at_age.settings import CatchAtAgeSettings
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data import CatchSeries
from fieldkit.data.age_columns import CV, FLEET
from fieldkit.study import Context
from fieldkit.study.yearly import read_catches, select_yearly
from fieldkit.tables import vocabulary
from fieldkit.tables.units import key

LANDINGS_CV, LEAST_CV = 0.05, 0.01
_LANDINGS = replace(vocabulary.CATCH_T, name="landings_t", aliases=("catch", *vocabulary.CATCH_T.aliases), minimum=0)
_FLEET = replace(FLEET, aliases=(*FLEET.aliases, "gear", "arte"), blanks=True)
_MOST_GAPS = 2


def read_landings(settings: CatchAtAgeSettings, context: Context) -> tuple[CatchSeries, dict[str, pd.DataFrame]]:
    """The total, and the rows of each fleet by year if several share a year."""
    if not settings.landings:
        if (catches := read_catches(context, None)) is None:
            raise InputError(_('Yearly landings are needed. Add landings = "...", or a [landings] table to the study.'))
        return catches, {}
    columns = [replace(_LANDINGS, required=True), CV]
    raw = context.open(settings.landings, [YEAR, *columns])
    keys = raw.select([YEAR, *columns, _FLEET], lenient=True).frame
    several = "fleet" in keys and keys["year"].duplicated().any() and keys["fleet"].nunique() > 1
    yearly = select_yearly(context, raw, columns, _FLEET if several else None)
    table, frame = yearly.table, yearly.table.frame
    if "cv" in frame:
        table.refuse(frame["cv"] > 1, "cv", _("a CV is a fraction, such as 0.05 for 5 %"))
    if not several:
        return yearly.catches(_LANDINGS.name, CV.name, settings.real_steps), {}
    whole = frame["fleet"].map(key).isin([FISHERY, key(settings.fishery), "total", "all", "todas"])
    table.refuse(whole, "fleet", _("this name stands for all the fleets together. Rename it, or leave out its rows"))
    totals = frame.groupby("year", as_index=False)[_LANDINGS.name].sum(min_count=1)
    totals = totals.assign(cv=frame.reindex(columns=["year", "cv"]).groupby("year")["cv"].max().to_numpy())
    total = replace(yearly, table=replace(table, frame=totals), by=None)
    return total.catches(_LANDINGS.name, CV.name, settings.real_steps), yearly.series()


def fishing_fleets(inputs: Inputs, rows: dict[str, pd.DataFrame]) -> tuple[Fleet, ...]:
    return tuple(_fleet(inputs, name, each) for name, each in rows.items())


def _fleet(inputs: Inputs, name: str, rows: pd.DataFrame) -> Fleet:
    rows = rows.reindex(index=inputs.years, columns=[_LANDINGS.name, "cv"])
    landings = rows[_LANDINGS.name].to_numpy(float)
    if not (landings > 0).any():
        raise InputError(
            _("{fleet} has no value above zero in the years of the landings. Leave it out with where.", fleet=name)
        )
    if len(gaps := inputs.years[:-1][np.isnan(landings[:-1])]):
        detail = _("There are no landings for {years}: F was taken from the years around.", years=listing(gaps))
        step = _("Fill them in, with 0 if nothing was landed.")
        inputs.doubt(f"{name}: {detail}", step, serious=len(gaps) > _MOST_GAPS)
    chosen = inputs.settings.selectivity.get(name, "logistic")
    if isinstance(chosen, str) and chosen != "logistic":
        raise InputError(_('The selectivity of {fleet} must be "logistic" or its ages at 50 % and 95 %.', fleet=name))
    cv = rows["cv"].astype(float).clip(lower=LEAST_CV).fillna(LANDINGS_CV).to_numpy()
    return Fleet(name, landings, cv, chosen if isinstance(chosen, tuple) else None)


def require_selectivities(fleets: tuple[Fleet, ...], sampled: set[str]) -> None:
    if unknown := [fleet.name for fleet in fleets if not fleet.selectivity and fleet.name not in sampled]:
        message = _(
            "The selectivity of {fleets} is unknown. Give compositions under the same name, or the ages at 50 % and "
            "95 % in selectivity, or add these landings to those of a like fleet.",
            fleets=listing(unknown),
        )
        raise InputError(message)
