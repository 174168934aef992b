"""The fleet of each month, and how active it was."""

import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.sampling.landings.artfish import CELL, PERIOD
from fieldkit.sampling.landings.inputs import Remarks, refuse_other_than_days, require, site_days
from fieldkit.study import Check
from fieldkit.tables import Table

_PAIRS = (("boats_active", "boats_checked"), ("days_fished", "days_recalled"))


def activity_rows(table: Table, remarks: Remarks) -> pd.DataFrame:
    """Boats active out of those checked, or days fished out of those recalled."""
    frame = table.frame
    require(table, *PERIOD)
    refuse_other_than_days(table)
    pairs = [list(pair) for pair in _PAIRS if set(pair) <= set(frame) and frame[list(pair)].notna().any().all()]
    if len(pairs) != 1:
        message = _(
            "{file} needs either boats_active and boats_checked, or days_fished and days_recalled. Name one pair "
            'in columns, or leave the other unread with "-".',
            file=table.readings[0].file,
        )
        raise InputError(message)
    active, checked = pairs[0]
    table.refuse(
        frame[active] > frame[checked],
        active,
        _("this is more than {other}. Correct one of them", other=table.headers[checked]),
    )
    rows = frame[CELL].assign(
        site_day=site_days(table, frame.index.to_series(), remarks), active=frame[active], checked=frame[checked]
    )
    if blank := int(rows.isna().any(axis=1).sum()):
        detail = _("Activity records without an answer, which were left out: {count}.", count=blank)
        step = _("Complete them from the field sheets. Write 0 only where the boats were seen and none fished.")
        remarks.checks.append(Check(_("Blank activity"), False, detail, step, note=blank <= 0.05 * len(rows)))
    return rows.dropna()


def monthly_fleet(frame: Table, sampled: pd.DataFrame, active_days: Table | None, remarks: Remarks) -> pd.DataFrame:
    """Boats and active days of each cell, in the months ``sampled`` and the closed months of their years."""
    require(frame, "boats")
    months = sampled[PERIOD].drop_duplicates()
    fleet = _latest_counts(frame, months if active_days is None else _whole_years(months))
    calendar = pd.to_datetime(fleet[PERIOD].assign(day=1)).dt.days_in_month
    if active_days is None:
        remarks.assumptions.append(_("Every day of the month could be fished; give active_days if some could not."))
        fleet["active_days"] = calendar
    else:
        given = _active_days(active_days, fleet)
        has_samples = pd.MultiIndex.from_frame(fleet[PERIOD]).isin(pd.MultiIndex.from_frame(months))
        closed = (given == 0).groupby([fleet[key] for key in PERIOD]).transform("all")
        if lacking := int((given.isna() & has_samples).sum()):
            detail = _(
                "Lines of the fleet that active_days omits, given every day of their month: {count}.", count=lacking
            )
            remarks.checks.append(
                Check(_("Active days"), False, detail, _("Add them if some days could not be fished."))
            )
        fleet = fleet.assign(active_days=given.fillna(calendar))[has_samples | closed]
    cells = fleet.assign(boat_days=fleet["boats"] * fleet["active_days"]).groupby(CELL)[["boats", "boat_days"]].sum()
    return cells.assign(active_days=cells.pop("boat_days") / cells["boats"]).reset_index()


def _whole_years(months: pd.DataFrame) -> pd.DataFrame:
    return months[["year"]].drop_duplicates().merge(pd.DataFrame({"month": range(1, 13)}), how="cross")


def _latest_counts(table: Table, months: pd.DataFrame) -> pd.DataFrame:
    """For each month, each site's latest frame survey up to then, or else its first."""
    frame = table.frame
    require(table, *(key for key in ("year", "site") if key in frame))
    parts = frame.reindex(columns=[*PERIOD, "day"]).fillna(0)
    # A line without its month would pass for an earlier survey, and its boats would be lost.
    undated = (parts["month"] == 0) & (parts.groupby("year")["month"].transform("max") > 0)
    table.refuse(undated, "month", _("a value is needed here. Fill it in or remove the row"))
    place = [key for key in ("stratum", "own_stratum", "site") if key in frame]
    if "site" not in frame and "date" in frame:
        parts["day"] = 0  # the lines of one stratum may be counted on different days
    frame = frame.assign(counted=parts @ [10_000, 100, 1]).drop(columns=[*PERIOD, "day"], errors="ignore")
    options = frame[[*place, "counted"]].drop_duplicates().merge(months, how="cross")
    age = options["year"] * 10_000 + options["month"] * 100 + 99 - options["counted"]
    options["rank"] = age.where(age >= 0, 1e9 - age)
    chosen = options.sort_values("rank").drop_duplicates([*place, *PERIOD])
    fleet = chosen.merge(frame[frame["boats"] > 0], on=[*place, "counted"])
    if fleet.empty:
        raise InputError(_("{file} has no boats.", file=table.readings[0].file))
    return fleet


def _active_days(table: Table, fleet: pd.DataFrame) -> pd.Series:
    """The days of each line of the fleet; NaN where the table has none."""
    frame = table.frame
    require(table, "month", *(["year"] if "year" in frame else []))
    first = pd.to_datetime(frame.reindex(columns=PERIOD).fillna(2000).assign(day=1))
    table.refuse(
        frame["active_days"] > first.dt.days_in_month, "active_days", _("the month has fewer days. Correct it")
    )
    keys = [key for key in (*CELL, "own_stratum", "own_gear", "site") if key in frame and key in fleet]
    require(table, *keys)
    distinct = frame.drop_duplicates([*keys, "active_days"])
    problem = _("an earlier row gives this part of the fleet other days in the same month. Keep one")
    table.refuse(frame.index.isin(distinct.index[distinct.duplicated(keys)]), "active_days", problem)
    return fleet[keys].merge(distinct[[*keys, "active_days"]], how="left", on=keys)["active_days"]
