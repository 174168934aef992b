"""How many days each trip lasted, and the signs of long trips when nobody said."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fieldkit.core.language import _, listing
from fieldkit.logbook.effort import days_at_sea
from fieldkit.sampling.landings.inputs import Remarks, require
from fieldkit.study import Check
from fieldkit.tables import Table
from fieldkit.tables.units import words

_OF_DURATION = {
    "days",
    "dias",
    "jours",
    "hari",
    "siku",
    "nights",
    "noches",
    "noites",
    "duration",
    "duracion",
    "duracao",
}
# With day trips every active boat lands. With trips of three days, a third of them do.
_FEW_LANDED = 0.5


def trip_days(table: Table, remarks: Remarks) -> pd.Series | None:
    """From the column of days, or else the dates of departure and landing, or else the hours at sea."""
    frame = table.frame
    if "trip_days" in frame:
        return frame["trip_days"]
    if "departure_date" in frame and "date" in frame:
        require(table, "departure_date")
        arrival = frame["return_date"].fillna(frame["date"]) if "return_date" in frame else frame["date"]
        table.refuse(arrival < frame["departure_date"], "departure_date", _("this is after the landing. Correct it"))
        remarks.assumptions.append(
            _("Days at sea count the days of departure and of return, unless no trip lasts over one night.")
        )
        return days_at_sea(frame["departure_date"], arrival)
    if "trip_h" in frame and (table.units["trip_h"] or {"hours", "horas"} & set(words(table.headers["trip_h"]))):
        if frame["trip_h"].max() > 24:
            require(table, "trip_h")
        remarks.assumptions.append(_("A trip's days are its hours divided by 24, rounded up."))
        return np.ceil(frame["trip_h"] / 24).clip(lower=1).fillna(1)
    return None


def long_trip_checks(interviews: Table, activity: Table, unread: Sequence[str]) -> Iterator[Check]:
    """For interviews without a trip's length, in which every trip counts as one day."""
    name = _("Length of the trips")
    step = _("Give the days of each trip in a column, and name it in columns: as trip_days, or as trip_h for hours.")
    headers = [header for header in unread if _OF_DURATION.intersection(words(header))]
    # A duration without its unit may be in days.
    headers += [interviews.headers["trip_h"]] if "trip_h" in interviews.frame else []
    if headers:
        detail = _(
            "Every trip counts as one day, but these columns may give its days at sea: {headers}. With trips of "
            "five days, the catch is five times too high.",
            headers=listing(headers),
        )
        yield Check(name, False, detail, step, serious=True)
    elif (landed := _share_that_landed(interviews.frame, activity.frame)) < _FEW_LANDED:
        detail = _(
            "Every trip counts as one day, but only {share:.0%} of the active boats landed on the same day. If trips "
            "last several days, the catch is that many times too high.",
            share=landed,
        )
        yield Check(name, False, detail, step, serious=True)


def _share_that_landed(interviews: pd.DataFrame, activity: pd.DataFrame) -> float:
    visit = ["year", "month", "day", "site"]
    if not ({*visit, "boats_landed"} <= set(interviews) and {*visit, "boats_active"} <= set(activity)):
        return np.nan
    both = pd.concat(
        [interviews.groupby(visit)["boats_landed"].max(), activity.groupby(visit)["boats_active"].sum()], axis=1
    ).dropna()
    return float(both["boats_landed"].sum() / both["boats_active"].sum()) if both["boats_active"].any() else np.nan
