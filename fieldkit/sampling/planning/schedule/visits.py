"""From a frame of sites and a plan to the sites drawn and the visits of each sampler."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fieldkit.collection.imports import open_input
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.sampling.planning.clusters import SiteStrata
from fieldkit.sampling.planning.draw import draw_days, draw_units, inclusion_probabilities
from fieldkit.sampling.planning.programme import Plan
from fieldkit.sampling.planning.schedule.settings import ScheduleSettings
from fieldkit.sampling.planning.stages import SITE, meaning
from fieldkit.study import Check, Context
from fieldkit.tables import Column, vocabulary

_BOATS = Column(
    "boats",
    "integer",
    ("vessels", "embarcaciones", "botes", "lanchas", "barcos", "n_boats", "n_embarcaciones", "embarcações"),
    minimum=0,
    maximum=1e6,
)
_SIZE = Column("size", "number", ("tamaño", "tamanho"), minimum=0)
_SAMPLER = Column("sampler", "text", ("muestreador", "encuestador", "observador", "amostrador"), blanks=False)
_COLUMNS = (SITE, replace(vocabulary.STRATUM, blanks=False), vocabulary.GEAR, _BOATS, _SIZE, _SAMPLER)
# Spare numbers on a visit's list of boats, for those that do not land.
_BOATS_PER_TRIP = 4


def read_frame(settings: ScheduleSettings, context: Context, plan: Plan | None) -> tuple[pd.DataFrame, Sequence[Check]]:
    """One row for each site, over all its gears, with its stratum and ``size`` for the draw; and the form's checks."""
    checks: Sequence[Check] = ()
    site_strata = strata.of_site if (strata := context.get(SiteStrata)) else {}
    if not settings.file and site_strata and settings.probability == "equal":
        frame = pd.DataFrame({"site": list(site_strata), "stratum": list(site_strata.values()), "size": 1.0})
    else:
        opened = open_input(context, settings, _COLUMNS, "frame_survey", shared=True)
        # In the frame survey, the sampler is whoever counted the boats.
        table = opened.raw.select(_COLUMNS[:4] if opened.form else _COLUMNS)
        context.record(table.readings)
        checks, frame = opened.checks, table.frame.copy()
        if "stratum" not in frame:
            frame["stratum"] = frame["site"].map(site_strata) if site_strata else ""
            table.refuse(frame["stratum"].isna(), "site", _("this site is not among those that [strata] grouped"))
        keys = ["stratum", "site", "gear"] if "gear" in frame else ["stratum", "site"]
        table.refuse(frame.duplicated(keys), "site", _("this site is listed twice. Give it one row"))
        for name in frame.columns.intersection(["boats", "size"]):
            frame[name] = frame.groupby(["stratum", "site"])[name].transform("sum", min_count=1)
        measure = "size" if "size" in frame else "boats"
        if settings.probability == "equal":
            frame["size"] = 1.0
        elif measure not in frame:
            raise InputError(_("A proportional draw needs a column of size or boats in the frame."))
        else:
            table.refuse(
                ~(frame[measure] > 0), measure, _("A unit needs a size above zero, or it could never be drawn.")
            )
            frame["size"] = frame[measure]
        frame = frame.drop_duplicates(["stratum", "site"])
    if plan and list(plan.sizes) == [""] and settings.sites is None:
        # The plan's sites are a total, not a number for each stratum.
        twin = frame["site"].duplicated(keep=False)
        frame = frame.assign(site=frame["site"].mask(twin, frame["stratum"] + " " + frame["site"]), stratum="")
    # Sorted, so that the draw does not depend on the order of the file's rows.
    return frame.sort_values(["stratum", "site"], ignore_index=True), checks


def workloads(settings: ScheduleSettings, plan: Plan | None, strata: list[str]) -> pd.DataFrame:
    """For each stratum: sites, days at each, trips a day and fish a trip. Unknown trips or fish are NaN."""
    rows = []
    for stratum in strata:
        planned = _planned(plan, stratum, strata, settings) if plan else {}
        own = {key: _in_stratum(settings, key, stratum, strata) for key in ("sites", "days", "trips", "fish")}
        sites, days = own["sites"] or planned.get("site"), own["days"] or planned.get("day", 1)
        if sites is None:
            raise InputError(_("Give sites, the number to draw, or add [design] to the study."))
        trips: float = planned.get("trip") or math.nan
        if "trip" in planned and "day" not in planned:
            trips = math.ceil(trips / days)
        rows.append((sites, days, own["trips"] or trips, own["fish"] or planned.get("fish") or math.nan))
    return pd.DataFrame(rows, strata, ["sites", "days", "trips", "fish"])


def open_periods(settings: ScheduleSettings) -> list[pd.DatetimeIndex]:
    """The days that can be drawn: all together, or month by month. A closed month has no entry."""
    days = pd.date_range(settings.start, settings.end)
    days = days[(days.day_of_week + 1).isin(settings.weekdays)]
    for closed in settings.closed:
        first, last = closed if isinstance(closed, tuple) else (closed, closed)
        days = days[(days.date < first) | (days.date > last)]
    if not len(days):
        raise InputError(_("No day is left to draw. Check start, end, weekdays and closed."))
    months = days.to_period("M")
    return [days[months == month] for month in months.unique()] if settings.monthly else [days]


def draw_sites(frame: pd.DataFrame, work: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The frame with each site's ``site_probability`` and whether it was ``drawn``."""
    frame = frame.assign(site_probability=0.0, drawn=False)
    for stratum, sites in frame.groupby("stratum"):
        if (wanted := int(work.at[stratum, "sites"])) > len(sites):
            message = _(
                "{wanted} sites are to be drawn, but the frame has {sites}. Ask for fewer, or give "
                "population_sizes in [design].",
                wanted=wanted,
                sites=len(sites),
            )
            raise InputError(f"{stratum}: {message}" if stratum else message)
        chances = inclusion_probabilities(sites["size"], wanted)
        frame.loc[sites.index, "site_probability"] = chances
        frame.loc[sites.index[draw_units(chances, context.rng(f"sites {stratum}"))], "drawn"] = True
    return frame.assign(sites_in_stratum=frame.groupby("stratum")["site"].transform("size"))


def draw_visits(
    sites: pd.DataFrame, work: pd.DataFrame, periods: list[pd.DatetimeIndex], names: list[str], context: Context
) -> pd.DataFrame:
    """One row for each visit to a site that was drawn."""
    drawn = sites[sites["drawn"]].join(work[["days", "trips", "fish"]], on="stratum")
    shortest = min(periods, key=len)
    if "sampler" not in drawn:
        drawn["sampler"] = _share_out(drawn["days"].tolist(), names, len(shortest))
    elif names:
        raise InputError(_("The frame already has a column of samplers. Remove it, or remove samplers."))
    parts = []
    for sampler, own in drawn.groupby("sampler"):
        if own["days"].sum() > len(shortest):
            raise InputError(
                _(
                    "{sampler} would have {visits} visits in the {days} open days from {first}. Add samplers, "
                    "lengthen the period or ask for fewer days.",
                    sampler=sampler,
                    visits=int(own["days"].sum()),
                    days=len(shortest),
                    first=shortest[0].date(),
                )
            )
        for days in periods:
            places = np.concatenate(draw_days(len(days), own["days"], context.rng(f"days {sampler} {days[0]}")))
            parts.append(own.loc[own.index.repeat(own["days"])].assign(date=days[places], days_in_period=len(days)))
    visits = pd.concat(parts).sort_values(["date", "stratum", "site"], ignore_index=True)
    visits["day_probability"] = visits["days"] / visits["days_in_period"]
    visits["inclusion_probability"] = visits["site_probability"] * visits["day_probability"]
    visits["boat_order"] = _boat_orders(visits, context.rng("boats"))
    columns = ["date", "stratum", "site", "sampler", "trips", "fish", "boat_order", "sites_in_stratum"]
    return visits[[*columns, "days_in_period", "site_probability", "day_probability", "inclusion_probability"]]


def _planned(plan: Plan, stratum: str, strata: list[str], settings: ScheduleSettings) -> Mapping[str | None, int]:
    kinds = [meaning(stage) for stage in plan.stages]
    if kinds[0] != "site" and settings.sites is None:
        raise InputError(
            _("The plan starts with {stage}, not with sites. Give sites, the number to draw.", stage=plan.stages[0])
        )
    if list(plan.sizes) != [""] and set(plan.sizes) != set(strata):
        raise InputError(
            _(
                "The plan has the strata {planned}, but the frame has {found}. Give both the same names.",
                planned=listing(plan.sizes),
                found=listing(strata) or "–",
            )
        )
    sizes = plan.sizes.get(stratum) or plan.sizes[""]
    planned = dict(zip(kinds, sizes, strict=True))
    if None in planned and None in (settings.days, settings.trips, settings.fish):
        raise InputError(
            _(
                "A calendar knows the stages site, day, trip, box and fish, but not {stage}. Rename it, or give "
                "days, trips and fish.",
                stage=plan.stages[kinds.index(None)],
            )
        )
    if "fish" in planned:
        planned["fish"] *= planned.get("box", 1)
    return planned


def _in_stratum(settings: ScheduleSettings, key: str, stratum: str, strata: list[str]) -> int | None:
    given = getattr(settings, key)
    if not isinstance(given, dict):
        return given
    if set(given) != set(strata):
        raise InputError(_("{key} needs one value for each stratum: {strata}.", key=key, strata=listing(strata, 40)))
    return given[stratum]


def _share_out(visits: list[int], names: list[str], days: int) -> list[str]:
    """Each site goes to the sampler with least to do. Without names there are as many samplers as it takes."""
    if not names:
        count = math.ceil(len(visits) / max(days // max(visits), 1))
        names = [_("Sampler {number}", number=number + 1) for number in range(count)]
    load, chosen = dict.fromkeys(names, 0), [""] * len(visits)
    for site in np.argsort(np.negative(visits), kind="stable"):
        chosen[site] = min(load, key=load.__getitem__)
        load[chosen[site]] += visits[site]
    return chosen


def _boat_orders(visits: pd.DataFrame, rng: np.random.Generator) -> list[str]:
    """Places on each site's list of boats, in random order: the first that land are a random sample of the trips."""
    boats = visits["boats"] if "boats" in visits else np.zeros(len(visits))
    return [
        ", ".join(map(str, 1 + rng.choice(int(count), int(min(count, _BOATS_PER_TRIP * trips)), replace=False)))
        if count > 0 and trips > 0
        else ""
        for count, trips in zip(boats, visits["trips"], strict=True)
    ]
