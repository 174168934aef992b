"""From the rows of a logbook to checked hauls with standardised effort."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.logbook import effort, screening
from fieldkit.logbook.blanks import Blanks
from fieldkit.logbook.frames import Floats, as_names, catch_column, numbers
from fieldkit.logbook.gear import listed_vessels
from fieldkit.logbook.magnitudes import absurd
from fieldkit.logbook.power import power_by_experience, power_by_glm
from fieldkit.logbook.problems import Mask, Problems
from fieldkit.logbook.settings import LogbookSettings
from fieldkit.logbook.species import Gathered, gather_hauls
from fieldkit.logbook.stocks import Selection, Stocks, in_numbers

ZoneFinder = Callable[[Floats, Floats], np.ndarray]


@dataclass(frozen=True)
class Rows:
    """A logbook as read. Names are categorical, with "" for a blank.

    ``by_species`` has kilograms, or numbers, under each header of species_columns or bycatch. ``unreadable`` is that
    of `Table`.
    """

    frame: pd.DataFrame
    by_species: pd.DataFrame
    unreadable: pd.DataFrame
    other_cells: screening.OtherCells
    zone_areas_km2: dict[str, float]
    blanks: Blanks


@dataclass(frozen=True)
class Screened:
    """The hauls with all that holds whatever the stock. ``gathered`` is None unless several rows made one haul."""

    hauls: pd.DataFrame
    problems: Problems
    effort_kind: str
    effort_unit: str
    by_species: pd.DataFrame
    gathered: Gathered | None


@dataclass(frozen=True)
class Prepared:
    """One stock's hauls, as in `Hauls`.

    ``bycatch`` has ``haul`` (a position), ``species`` and ``catch_kg``. ``row_account`` is None unless several
    rows made one haul. ``power`` is None without standardisation.
    """

    hauls: pd.DataFrame
    problems: Problems
    effort_kind: str
    effort_unit: str
    bycatch: pd.DataFrame
    power: pd.DataFrame | None
    row_account: pd.DataFrame | None


def screen(
    rows: Rows,
    stocks: Stocks,
    vessels: pd.DataFrame | None,
    settings: LogbookSettings,
    find_zones: ZoneFinder | None = None,
) -> Screened:
    duplicate, repeated = screening.find_duplicates(rows.frame, rows.other_cells)
    haul_of_row, gathered = np.arange(len(rows.frame)), None
    hauls = rows.frame.assign(source_position=haul_of_row)
    if stocks.place is not None:
        hauls["place"] = stocks.place
    if stocks.in_rows:
        hauls, gathered = gather_hauls(hauls, duplicate)
        haul_of_row, duplicate = gathered.haul_of_row, np.zeros(len(duplicate), bool)

    def any_row(marked: np.ndarray) -> Mask:
        return np.bincount(haul_of_row[marked], minlength=len(hauls)) > 0

    problems = Problems(len(hauls))
    problems.set_aside("duplicate", any_row(duplicate))
    problems.flag("repeated_haul", any_row(repeated))
    for column, marked in rows.unreadable.groupby("column")["position"]:
        name = "position_impossible" if column.startswith(("lat", "lon")) else "unreadable_value"
        problems.flag(name, any_row(marked.to_numpy()))
    screening.check_validity(hauls, problems)
    _add_calendar(hauls, problems)
    screening.check_positions(hauls, problems)
    effort.add_duration(hauls)
    effort.check_ends(hauls, settings, problems)
    screening.locate(hauls, problems)
    _add_zones(hauls, find_zones, problems)
    problems.flag("position_far", screening.far_from_the_rest(hauls))
    if "vessel" in hauls:
        known = hauls["vessel"] != "" if vessels is None else listed_vessels(hauls, vessels)
        problems.flag("unknown_vessel", ~known)

    kind, unit = effort.effort_kind(hauls, vessels, settings), "km2"
    if kind == "swept_area":
        effort.add_swept_area(hauls, vessels, settings, problems)
    else:
        unit = effort.add_gear_effort(hauls, kind, settings, problems)
        hauls = hauls.drop(columns="swept_area_km2", errors="ignore")
    return Screened(hauls, problems, kind, unit, rows.by_species, gathered)


def prepare(screened: Screened, stock: Selection, settings: LogbookSettings, *, with_bycatch: bool) -> Prepared:
    """Add one stock's catch to the hauls that could have caught it, and all that follows from the catch."""
    hauls, account = screened.hauls.copy(deep=False), None
    if screened.gathered and stock.rows is not None:
        hauls = hauls.assign(**screened.gathered.catches(stock.rows))
        account = screened.gathered.account(stock.rows, bycatch=with_bycatch)
        bycatch = account[account["role"] == "bycatch"].reindex(columns=["haul", "species", "catch_kg"])
    else:
        bycatch = _bycatch_by_haul(screened.by_species.iloc[:, : 0 if stock.columns else None])
    if stock.columns:
        hauls = hauls.drop(columns="catch_kg").assign(**_from_columns(screened.by_species, stock, settings))
    problems = screened.problems.of(slice(None))
    if stock.place is not None:
        inside = hauls.pop("place").to_numpy() == stock.place
        hauls, problems = hauls[inside].reset_index(drop=True), problems.of(inside)
        bycatch, account = _within(bycatch, inside), None if account is None else _within(account, inside)

    screening.check_catches(hauls, problems)
    hauls["counted"] = ~(problems.has("duplicate") | problems.has("negative_catch"))
    power = _standardise(hauls, settings, problems)
    _add_rates(hauls, screened.effort_kind, problems)
    if account is not None:
        haul = account["haul"].to_numpy()
        account = account[["source_file", "source_row", "species", "role"]].assign(
            haul_row=hauls["source_row"].to_numpy()[haul], reason=hauls["reason"].array[haul]
        )
    return Prepared(hauls, problems, screened.effort_kind, screened.effort_unit, bycatch, power, account)


def _from_columns(by_species: pd.DataFrame, stock: Selection, settings: LogbookSettings) -> dict[str, pd.Series]:
    catches = {}
    for name in ("catch_kg", "catch_n"):
        headers = [header for header in stock.columns if in_numbers(header, settings) == (name == "catch_n")]
        if len(headers) == len(stock.species):
            own = by_species[headers]
            catches[name] = own.sum(axis=1, skipna=False).mask((own < 0).any(axis=1), own.min(axis=1))
    if not catches:
        raise InputError(_("Some species_columns are weights and others numbers, so they cannot be added together."))
    return catches


def _within(rows: pd.DataFrame, inside: Mask) -> pd.DataFrame:
    """The rows of some hauls, with ``haul`` as a position among those."""
    rows = rows[inside[rows["haul"]]]
    return rows.assign(haul=(inside.cumsum() - 1)[rows["haul"]])


def _bycatch_by_haul(columns: pd.DataFrame) -> pd.DataFrame:
    catch = columns.to_numpy(float)
    haul, species = np.nonzero(np.nan_to_num(catch))
    names = pd.Categorical.from_codes(species, pd.Index(columns.columns, dtype="str"))
    return pd.DataFrame({"haul": haul, "species": names, "catch_kg": catch[haul, species]})


def _add_calendar(hauls: pd.DataFrame, problems: Problems) -> None:
    if "date" not in hauls:
        return
    problems.flag("missing_date", hauls["date"].isna())
    for part in ("year", "month"):
        # A column of its own wins: a season's year need not be the calendar's.
        from_date = getattr(hauls["date"].dt, part)
        values = hauls[part].fillna(from_date) if part in hauls else from_date
        hauls[part] = values if values.isna().any() else values.astype("int64")


def _add_zones(hauls: pd.DataFrame, find_zones: ZoneFinder | None, problems: Problems) -> None:
    if find_zones:
        hauls["zone"] = as_names(pd.Series(find_zones(numbers(hauls, "lon"), numbers(hauls, "lat"))))
        if "area_km2" in hauls:
            del hauls["area_km2"]
        nowhere, placed = hauls["zone"] == "", hauls["lat"].notna()
        problems.set_aside("outside_zones", nowhere & placed)
        for name in ("position_impossible", "missing_position"):
            problems.set_aside(name, ~placed & problems.has(name))
    elif "zone" in hauls:
        problems.set_aside("missing_zone", hauls["zone"] == "")
    else:
        hauls["zone"] = pd.Categorical.from_codes(np.zeros(len(hauls), np.int8), [""])


def _standardise(hauls: pd.DataFrame, settings: LogbookSettings, problems: Problems) -> pd.DataFrame | None:
    """Add ``effort``, and return the table of fishing powers."""
    hauls["effort"] = hauls["nominal_effort"]
    if settings.standardize == "none":
        return None
    named = (hauls["vessel"] != "").to_numpy()
    power = np.full(len(hauls), np.nan)
    problems.set_aside("unknown_vessel", ~named)
    if not problems.used.any():
        return None
    if settings.standardize == "experience":
        # A haul adds to its vessel's experience even if its record is too poor to give a density.
        zoned = hauls["zone"] != "" if (hauls["zone"] != "").any() else True
        taken = (named & ~problems.has("duplicate") & np.asarray(zoned)).nonzero()[0]
        fit = power_by_experience(hauls["vessel"].iloc[taken], hauls["zone"].iloc[taken], settings.min_experience)
        power[taken] = fit.by_haul
        problems.set_aside("low_experience", np.isin(np.arange(len(hauls)), taken[np.isnan(fit.by_haul)]))
    else:
        used = hauls[problems.used]
        fit = power_by_glm(used["vessel"], screening.strata(used), used[catch_column(hauls)], used["effort"])
        power[problems.used] = fit.by_haul
        # Dropping these would drop the vessels that caught nothing, and raise the density.
        alone = problems.used & np.isnan(power)
        problems.flag("power_unknown", alone)
        power[alone] = 1
    hauls["fishing_power"] = power
    hauls["effort"] *= power
    return fit.vessels


def _add_rates(hauls: pd.DataFrame, kind: str, problems: Problems) -> None:
    rate = numbers(hauls, catch_column(hauls)) / numbers(hauls, "effort").clip(1e-300)
    problems.flag("unusual_catch", absurd(np.where(problems.used, rate, np.nan)))
    hauls["used"], hauls["reason"], hauls["flags"] = problems.used, problems.reasons(), problems.flags()
    if hauls[catch_column(hauls)].isna().all():
        raise InputError(_("The catch column is empty. Name the right one in columns."))
    hauls["effort"] = hauls["effort"].where(problems.used)
    hauls["catch_kg"] = numbers(hauls, "catch_kg")
    if catch_column(hauls) == "catch_kg":
        hauls["cpue"] = hauls["catch_kg"] / hauls["effort"]
        if kind == "swept_area":
            hauls["density_t_km2"] = hauls["cpue"] / 1000
    if "catch_n" in hauls:
        hauls["cpue_n"] = hauls["catch_n"].where(hauls["catch_n"] >= 0) / hauls["effort"]
        if kind == "swept_area":
            hauls["density_n_km2"] = hauls["cpue_n"]
