"""The first two stages, sites and days, from the visits that ``schedule`` drew."""

from dataclasses import dataclass, replace

import pandas as pd

from fieldkit.core.language import _, listing
from fieldkit.core.spelling import fold
from fieldkit.sampling.estimation.columns import Columns
from fieldkit.sampling.estimation.design import Stage
from fieldkit.sampling.estimation.stages import NamedStage
from fieldkit.study import Check
from fieldkit.tables import Column, Table, vocabulary

VISITS = (
    vocabulary.STRATUM,
    replace(vocabulary.SITE, required=True, blanks=False),
    replace(vocabulary.DATE, required=True, blanks=False),
    *(
        Column(name, required=True, blanks=False, minimum=0, maximum=1)
        for name in ("site_probability", "day_probability")
    ),
)


@dataclass(frozen=True)
class Drawn:
    stages: list[NamedStage]
    strata: pd.Series | None
    check: Check


def match_visits(visits: Table, columns: Columns, strata: pd.Series | None) -> Drawn:
    """Each row takes the probabilities of its site's nearest scheduled day, since visits do get moved."""
    planned = visits.frame.assign(site=visits.frame["site"].map(fold))
    rows = pd.DataFrame({"site": columns.labels("site"), "date": columns.labels("date")})
    for name in ("site", "date"):
        columns.refuse(rows[name].isna(), name, _("a value is needed here. Fill it in or remove the row"))
    rows["site"] = rows["site"].map({name: fold(name) for name in rows["site"].unique()})
    place = ["site"]
    if "stratum" in planned and planned.groupby("site")["stratum"].nunique().max() > 1:
        rows["place"], planned["place"] = columns.labels("stratum").map(fold, "ignore"), planned["stratum"].map(fold)
        place.append("place")
    done = rows.drop_duplicates().sort_values("date")
    found = rows.merge(
        pd.merge_asof(done, planned.sort_values("date"), on="date", by=place, direction="nearest"), how="left"
    )
    problem = _("this site is not in the schedule. Correct its name, or leave it out with where")
    columns.refuse(found["site_probability"].isna(), "site", problem)
    stages = [
        NamedStage(
            Stage(columns.labels(name), probability=found[f"{unit}_probability"]), [name], name, "from_probability"
        )
        for name, unit in (("site", "site"), ("date", "day"))
    ]
    months = done["date"].dt.to_period("M")
    due = planned[planned["date"].dt.to_period("M").between(months.min(), months.max())]
    counts = pd.concat([table.groupby(place).size() for table in (done, due)], axis=1).fillna(0).astype(int)
    uneven = counts[counts[0] != counts[1]].reset_index()
    sites = listing(f"{site} ({made}/{wanted})" for site, made, wanted in uneven[["site", 0, 1]].to_numpy())
    check = Check(
        _("Visits against the schedule"),
        passed=not sites,
        detail=_("Sites whose visits recorded differ from those scheduled in these months: {sites}.", sites=sites)
        if sites
        else _("Every site has as many visits as were scheduled."),
        next_step=_("A visit without a record counts as no landings, so a missed one makes the totals too low."),
    )
    return Drawn(stages, found["stratum"] if strata is None and "stratum" in found else strata, check)
