"""The landing interviews as one row a trip and species."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fieldkit.core.language import _, listing
from fieldkit.logbook.magnitudes import absurd, absurd_check, unit_step
from fieldkit.sampling.landings.artfish import CELL, PERIOD
from fieldkit.sampling.landings.duration import trip_days
from fieldkit.sampling.landings.inputs import Remarks, catch_factor, refuse_other_than_days, require, site_days
from fieldkit.study import Check
from fieldkit.tables import Table

UNSPECIFIED = "unspecified"
_ROUNDING = 0.02
_FEWEST_FOR_A_GEAR = 8


def landing_rows(table: Table, remarks: Remarks) -> pd.DataFrame:
    """The columns that `expand_landings` takes. A trip with no catch stays, as a zero."""
    frame = table.frame
    require(table, *PERIOD)
    refuse_other_than_days(table)
    rows = frame[CELL].assign(trip=_trips(table), catch_kg=frame["catch_kg"] * catch_factor(table), species="")
    rows["site_day"] = site_days(table, rows["trip"], remarks)
    if "species" in frame:
        rows["species"] = frame["species"].fillna(UNSPECIFIED)
    blank = rows["catch_kg"].isna()
    problem = _("the weight is needed here. Write 0 if nothing was caught")
    table.refuse(blank & (frame["species"].notna() if "species" in frame else True), "catch_kg", problem)
    if blank.any():
        detail = _("Rows with neither species nor weight, taken as no catch: {count}.", count=int(blank.sum()))
        step = _("Remove any of these trips whose catch was not recorded.")
        remarks.checks.append(Check(_("Blank catches"), False, detail, step, note=not (rows["catch_kg"] == 0).any()))
    rows["catch_kg"] = rows["catch_kg"].fillna(0.0)
    twice = rows.duplicated() & (rows["catch_kg"] > 0)
    if twice.any():
        first, few = frame[twice].iloc[0], bool(rows["catch_kg"][twice].sum() <= _ROUNDING * rows["catch_kg"].sum())
        detail = _(
            "Rows that repeat the trip, species and weight of another: {count}; the first is row {row} of {file}.",
            count=int(twice.sum()),
            row=str(first["source_row"]),
            file=first["source_file"],
        )
        remarks.checks.append(
            Check(_("Repeated catches"), False, detail, _("They were added. Remove any entered twice."), note=few)
        )
    rows["trip_days"] = _trip_days(table, rows, remarks)
    remarks.checks += [*_magnitudes(frame, rows), *_pooled_gears(frame, rows)]
    if "boats_landed" in frame:
        rows["weight"] = _trip_weights(table, rows, remarks)
    rows = rows.join(frame[[name for name in ("catch_n", "value") if name in frame]])
    if "price" in frame:
        priced = frame["price"] * rows["catch_kg"]
        rows["value"] = rows["value"].fillna(priced) if "value" in rows else priced
    if "trip_weight_kg" in frame:
        rows = _with_remainders(table, rows, remarks)
    return _complete_numbers(_complete_values(rows, remarks), remarks)


def currency(table: Table) -> str:
    if "currency" not in table.frame or not len(named := table.frame["currency"].dropna()):
        return ""
    other = table.frame["currency"].notna() & (table.frame["currency"] != named.iloc[0])
    table.refuse(other, "currency", _("earlier rows are in {currency}. Use one currency", currency=named.iloc[0]))
    return str(named.iloc[0])


def _magnitudes(frame: pd.DataFrame, rows: pd.DataFrame) -> Iterator[Check]:
    """Each catch is judged against those of its gear, since a seiner lands what many canoes do."""
    catch, days = rows["catch_kg"].to_numpy(), rows["trip_days"].to_numpy(float)
    odd = absurd(catch)
    for own in rows.groupby("gear").indices.values():
        if (catch[own] > 0).sum() >= _FEWEST_FOR_A_GEAR:
            odd[own] = absurd(catch[own])
    yield from unit_step(frame, catch, _("Unit of the catch"))
    yield from absurd_check(_("Extreme catches"), frame, catch, odd)
    yield from absurd_check(_("Extreme days at sea"), frame, days, absurd(days) & (days > 31))


def _pooled_gears(frame: pd.DataFrame, rows: pd.DataFrame) -> Iterator[Check]:
    """Without gears in the frame, the interviews' own mix of gears stands for the fleet's."""
    if "own_gear" not in frame:
        return
    days = rows["trip_days"].where(~rows["trip"].duplicated()).groupby(frame["own_gear"]).agg(["sum", "count"])
    rates = (rows["catch_kg"].groupby(frame["own_gear"]).sum() / days["sum"])[days["count"] >= 5]
    if len(rates) > 1 and rates.max() > 2 * rates.min():
        detail = _(
            "Gears were pooled, though {high} lands {most:,.1f} kg a day and {low} {least:,.1f}. The total is right "
            "only if the interviews have each gear in the same proportion as the fleet.",
            high=rates.idxmax(),
            most=rates.max(),
            low=rates.idxmin(),
            least=rates.min(),
        )
        yield Check(_("Gears that differ"), False, detail, _("Give the frame and the activity by gear."), serious=True)


def _trips(table: Table) -> pd.Series:
    """Trip numbers may restart at each site, day, stratum or gear."""
    frame = table.frame
    name = "trip" if "trip" in frame or "vessel" not in frame else "vessel"
    if "species" not in frame and name not in frame:
        return frame.index.to_series()
    require(table, name)
    keys = [key for key in (*CELL, "own_stratum", "own_gear", "site", "day", "vessel", "trip") if key in frame]
    if "species" not in frame and name == "vessel":
        return frame.index.to_series()
    return frame.groupby(keys, dropna=False).ngroup()


def _refuse_varying(table: Table, name: str, groups: list[pd.Series]) -> None:
    require(table, name)
    values = table.frame[name]
    problem = _("an earlier row of the same trip or visit has another value. Make them agree")
    table.refuse(values != values.groupby(groups).transform("first"), name, problem)


def _trip_days(table: Table, rows: pd.DataFrame, remarks: Remarks) -> pd.Series | float:
    if (days := trip_days(table, remarks)) is None:
        remarks.assumptions.append(_("Every trip lasted one day; give trip_days if some were longer."))
        return 1.0
    table.frame["trip_days"] = days
    _refuse_varying(table, "trip_days", [rows["trip"]])
    table.refuse(table.frame["trip_days"] == 0, "trip_days", _("a trip cannot last 0 days. Write 1 for a day trip"))
    return table.frame["trip_days"]


def _trip_weights(table: Table, rows: pd.DataFrame, remarks: Remarks) -> pd.Series:
    visit = [rows[key] for key in (*PERIOD, "stratum", "site_day")]
    _refuse_varying(table, "boats_landed", visit)
    weight = table.frame["boats_landed"] / rows["trip"].groupby(visit).transform("nunique")
    table.refuse(weight < 1, "boats_landed", _("more trips were interviewed than boats landed. Correct the number"))
    remarks.assumptions.append(_("Each interview stands for its share of the boats that landed at its site that day."))
    return weight


def _with_remainders(table: Table, rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """What a trip weighed beyond its listed species is caught all the same."""
    total = table.frame["trip_weight_kg"].groupby(rows["trip"]).transform("max")
    rest = total - rows.groupby("trip")["catch_kg"].transform("sum")
    first = ~rows["trip"].duplicated()
    if differing := int((first & (rest.abs() > _ROUNDING * total)).sum()):
        few = bool(rest[first].abs().sum() <= _ROUNDING * total[first].sum())
        detail = _(
            "Trips whose species do not add up to their total weight: {count}. The larger figure was used, and "
            "weight without a species is listed as unspecified.",
            count=differing,
        )
        remarks.checks.append(
            Check(_("Weights of the trips"), False, detail, _("Check them against the field sheets."), note=few)
        )
    species = UNSPECIFIED if "species" in table.frame else ""
    extra = rows.assign(catch_kg=rest, species=species)[first & (rest > 1e-9 * total)]
    return pd.concat([rows, extra.drop(columns=["value", "catch_n"], errors="ignore")], ignore_index=True)


def _complete_values(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """A catch without a price takes its species' mean price: in its cell, its month, or the whole sample."""
    if "value" not in rows or rows["value"].isna().all():
        return rows.drop(columns="value", errors="ignore")
    value = rows["value"].mask(rows["value"].isna() & (rows["catch_kg"] == 0), 0.0)
    if not (lacking := value.isna()).any():
        return rows.assign(value=value)
    priced = rows.assign(priced_kg=rows["catch_kg"].where(rows["value"].notna()))
    for keys in (CELL, PERIOD, []):
        sums = priced.groupby([*keys, "species"])[["value", "priced_kg"]].transform("sum")
        value = value.fillna(rows["catch_kg"] * sums["value"] / sums["priced_kg"].replace(0, np.nan))
    share = 100 * rows.loc[lacking, "catch_kg"].sum() / rows["catch_kg"].sum()
    detail = _("{share} % of the weight sampled has no price, and took the mean price of its species.", share=share)
    if value.isna().any():
        names = listing(rows.loc[value.isna(), "species"].unique())
        detail += " " + _("These have no price at all, and add nothing to the value: {species}.", species=names)
    remarks.checks.append(
        Check(_("Prices"), False, detail, _("Record a price for every species."), note=bool(share <= 5))
    )
    return rows.assign(value=value.fillna(0.0))


def _complete_numbers(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    if "catch_n" not in rows:
        return rows
    if (rows["catch_n"].isna() & (rows["catch_kg"] > 0)).any():
        remarks.assumptions.append(_("The catch in numbers is not estimated, as some catches were not counted."))
        return rows.drop(columns="catch_n")
    return rows.assign(catch_n=rows["catch_n"].fillna(0.0))
