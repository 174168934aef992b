"""The catches that later analyses receive: those of the whole fleet, and each stock's series."""

from collections.abc import Mapping

import pandas as pd

from fieldkit.core.language import _
from fieldkit.data import CatchSeries
from fieldkit.data.landings import Landings
from fieldkit.data.stocks import JOINT, ByStock, stock_key
from fieldkit.sampling.landings.artfish import PERIOD, Expansion
from fieldkit.sampling.landings.checks import coverage
from fieldkit.sampling.landings.trips import UNSPECIFIED
from fieldkit.study import Check
from fieldkit.study.stocks import Naming

Summaries = Mapping[tuple[str, ...], pd.DataFrame]
_MUCH_UNSPECIFIED = 0.05


def all_species(summary: pd.DataFrame) -> pd.DataFrame:
    return summary.query("quantity == 'catch_kg' and species == ''")


def one_spelling(species: pd.Series, naming: Naming) -> pd.Series:
    """Each species under the name that its stock has in the study."""
    first: dict[str, str] = {}
    spelt = {name: naming.spelt(name) for name in species.dropna().unique()}
    return species.map({name: first.setdefault(stock_key(each), each) for name, each in spelt.items()}).astype("str")


def fleet_landings(found: Expansion, summaries: Summaries) -> Landings:
    monthly = summaries["year", "month"].query("quantity == 'catch_kg'")
    months, named = all_species(monthly), monthly[monthly["species"] != ""]
    if len(named):
        # A species that was not seen in a month has a catch of zero in it, not a gap.
        grid = months[PERIOD].merge(named[["species"]].drop_duplicates(), how="cross")
        monthly = grid.merge(named, how="left").fillna({"estimate": 0.0, "se": 0.0})
    yearly = _tonnes(all_species(summaries["year",]), ["year"])
    return Landings(_tonnes(monthly, [*PERIOD, "species"]), yearly.merge(_covered(found.cells, months)))


def catch_series(found: Expansion, summaries: Summaries, naming: Naming) -> CatchSeries | ByStock | None:
    """A series for each stock; one in all if nothing divides the catch; None if the stocks cannot be told apart."""
    keys = ["species"] if naming.by is None else [each.name.replace("stock", "species") for each in naming.columns]
    places = tuple(key for key in ("stratum", "gear") if key in keys)
    if not {*keys} <= {"species", *places} or ("year", *places) not in summaries:
        return None
    rows = summaries["year", *places].query("quantity == 'catch_kg'")
    months = all_species(summaries["year", "month", *places])
    if not (rows["species"] != "").any():
        keys = [key for key in keys if key != "species"]
    if not keys:
        return _series(all_species(rows), _covered(found.cells, months), ())
    checks = _unspecified(rows) if "species" in keys else ()
    rows = rows[~rows["species"].isin(["", UNSPECIFIED])] if "species" in keys else all_species(rows)
    series, covered = {}, {}
    for names, own in rows.groupby(keys):
        place = tuple(own[key].iloc[0] for key in places)
        if place not in covered:
            covered[place] = _covered(*(t[(t[list(places)] == list(place)).all(axis=1)] for t in (found.cells, months)))
        series[naming.spelt(JOINT.join(map(str, names)))] = _series(own, covered[place], checks)
    return ByStock(series)


def _series(rows: pd.DataFrame, covered: pd.DataFrame, checks: tuple[Check, ...]) -> CatchSeries:
    """A year in which no sampled trip had the stock has a catch of zero, and no CV."""
    yearly = covered.merge(_tonnes(rows, ["year"]), how="left").fillna({"catch_t": 0.0}).astype({"year": int})
    yearly["catch_cv"] = yearly["se_t"] / yearly["catch_t"]
    notes = (_("The yearly catches and their errors come from [landings]."),)
    return CatchSeries(yearly[["year", "catch_t", "catch_cv", "months", "coverage"]], notes, checks)


def _unspecified(rows: pd.DataFrame) -> tuple[Check, ...]:
    share = rows.loc[rows["species"] == UNSPECIFIED, "estimate"].sum() / all_species(rows)["estimate"].sum()
    if share <= _MUCH_UNSPECIFIED:
        return ()
    detail = _("{share} % of the landings have no species, and are in no stock's catch.", share=100 * share)
    return (Check(_("Whole catch"), False, detail, _("Record the species of the whole catch.")),)


def _covered(cells: pd.DataFrame, months: pd.DataFrame) -> pd.DataFrame:
    years = months.groupby("year").size().rename("months").reset_index()
    return years.assign(coverage=[coverage(cells[cells["year"] == year]) for year in years["year"]])


def _tonnes(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return rows[keys].assign(catch_t=rows["estimate"] / 1000, se_t=rows["se"] / 1000).reset_index(drop=True)
