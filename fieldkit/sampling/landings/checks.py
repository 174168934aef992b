"""What the totals leave out, and where the sample is thin."""

from collections.abc import Iterator

import pandas as pd

from fieldkit.core.language import _, listing
from fieldkit.logbook.magnitudes import absurd, absurd_check
from fieldkit.sampling.landings.artfish import CELL
from fieldkit.study import Check

_SLIGHT_GAP, _SERIOUS_GAP = 0.01, 0.1
_USEFUL_CV = 0.2
_MOST_NAMED = 4


def unestimated(cells: pd.DataFrame) -> pd.Series:
    return cells["status"].isin(["no_activity", "no_landings"])


def coverage(cells: pd.DataFrame) -> float:
    """The share of the fleet's possible boat-days that lies in cells with an estimate."""
    days = cells["boats"] * cells["active_days"]
    return float(1 - days[unestimated(cells)].sum() / (days.sum() or 1))


def landings_checks(
    cells: pd.DataFrame, samples: list[pd.DataFrame], yearly: pd.DataFrame, cv: float
) -> Iterator[Check]:
    gap = 1 - coverage(cells)
    yield Check(
        _("Coverage of the fleet"),
        passed=gap == 0,
        detail=_(
            "The totals leave out {share} % of the fleet's boat-days, which lack activity or landings: {cells}.",
            share=100 * gap,
            cells=_names(cells[unestimated(cells)]),
        )
        if gap
        else _("Every stratum and gear of the frame has an estimate in every month sampled."),
        next_step=_("The totals are too low. Sample these, or join them to a similar stratum or gear."),
        serious=gap > _SERIOUS_GAP,
        note=gap <= _SLIGHT_GAP,
    )
    sampled = pd.concat([rows[CELL] for rows in samples]).drop_duplicates().merge(cells, how="left", on=CELL)
    if len(outside := sampled[sampled["status"].isna()]):
        detail = _(
            "These were sampled but have no boats in the frame, and are left out: {cells}.", cells=_names(outside)
        )
        yield Check(_("Samples outside the frame"), False, detail, _("Correct the names, or update the frame."), True)
    if len(contrary := cells[cells["status"].isin(["closed", "idle"]) & (cells["trips"] > 0)]):
        detail = _(
            "These have landings but no active days or no active boats, and stay at zero: {cells}.",
            cells=_names(contrary),
        )
        yield Check(
            _("Landings without effort"), False, detail, _("Check the dates, the activity and the active days.")
        )
    lone = cells[(cells["status"] == "estimated") & ((cells["landing_days"] == 1) | (cells["activity_days"] == 1))]
    if len(lone):
        detail = _(
            "These rest on one site-day, and were given an error as large as their estimate: {cells}.",
            cells=_names(lone),
        )
        yield Check(_("Single site-days"), False, detail, _("Sample each on several days a month."), note=True)
    if len(short := yearly[yearly["months"] < 12]):
        years = listing(f"{row.year} ({row.months})" for row in short.itertuples())
        detail = _("Years with fewer than 12 months (their number in brackets): {years}.", years=years)
        yield Check(
            _("Whole years"), False, detail, _("Do not use these totals as annual catches."), note=len(yearly) == 1
        )
    yield Check(
        _("Precision"),
        passed=not cv > _USEFUL_CV,
        detail=_("The standard error is {cv} % of the total catch.", cv=100 * cv),
        next_step=_("Sample more site-days; that helps more than further interviews on the same days."),
    )


def frame_checks(frame: pd.DataFrame, interviews: pd.DataFrame) -> Iterator[Check]:
    """Slips at one site, which the stratum's other sites would hide."""
    boats = frame["boats"].to_numpy(float)
    yield from absurd_check(_("Extreme numbers of boats"), frame, boats, absurd(boats))
    if "site" not in frame:
        return

    def named(rows: pd.DataFrame) -> str:
        return listing(dict.fromkeys(f"{row.site} {row.gear}".strip() for row in rows.itertuples()), _MOST_NAMED)

    # A frame may list its boats one by one.
    lines = frame[frame["boats"] > 1].drop(columns=["source_file", "source_row"])
    if len(twice := lines[lines.duplicated()]):
        detail = _("The frame repeats a line, and both were counted, for: {places}.", places=named(twice))
        yield Check(_("Repeated lines of the frame"), False, detail, _("Remove what was entered twice."))
    if "site" in interviews:
        keys = ["stratum", "site", "gear"]
        seen = interviews[keys].drop_duplicates().merge(frame[keys].drop_duplicates(), how="left", indicator=True)
        if len(absent := seen[seen["_merge"] == "left_only"]):
            detail = _("These have landings but no line in the frame: {places}.", places=named(absent))
            step = _("The totals lack their boats, unless they are counted at another site. Add them to the frame.")
            yield Check(_("Sites outside the frame"), False, detail, step)


def _names(cells: pd.DataFrame) -> str:
    names = (f"{c.year}-{c.month:02d} {c.stratum} {c.gear}" for c in cells.itertuples())
    return listing((" ".join(name.split()) for name in names), _MOST_NAMED)
