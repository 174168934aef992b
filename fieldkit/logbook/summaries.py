"""Catch and effort by zone, month, vessel and depth, and the shares of bycatch."""

import numpy as np
import pandas as pd

from fieldkit.logbook.frames import catch_column, numbers

_MOST_BANDS = 12


def subtotals(hauls: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Sums for each combination of the columns ``by``, which are its index; under CPUE, the catch to divide.

    Catch, swept area and nominal effort cover every counted haul. ``effort`` (standardised) covers the used
    hauls, and CPUE is their catch over it. Hauls that lack a key make a row of their own.
    """
    counted, used = hauls["counted"].to_numpy(), hauls["used"].to_numpy()
    catch = catch_column(hauls)
    parts = {"hauls": np.ones(len(hauls), int), "hauls_used": used.astype(int)}
    if catch == "catch_kg":
        parts["catch_t"] = np.where(counted, hauls["catch_kg"] / 1000, np.nan)
    if "catch_n" in hauls:
        parts["catch_n"] = np.where(counted & (hauls["catch_n"] >= 0), hauls["catch_n"], np.nan)
    nominal = "swept_area_km2" if "swept_area_km2" in hauls else "nominal_effort"
    parts[nominal] = np.where(counted, hauls[nominal], np.nan)
    parts["effort"] = numbers(hauls, "effort")
    parts["cpue" if catch == "catch_kg" else "cpue_n"] = np.where(used, hauls[catch], np.nan)
    table = pd.DataFrame(parts, index=hauls.index, copy=False)
    return table.groupby([hauls[name] for name in by], observed=True, dropna=False).sum(min_count=1)


def summarise(sums: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Totals and CPUE for some of the keys of `subtotals`, or one row for all the hauls."""
    keys = [sums.index.get_level_values(name) for name in by] or np.zeros(len(sums), np.int8)
    table = sums.groupby(keys, observed=True, dropna=False).sum(min_count=1)
    table["cpue" if "cpue" in table else "cpue_n"] /= table["effort"]
    return table.reset_index(drop=not by)


def depth_band_width(depth_m: pd.Series) -> float:
    """A round width in metres that puts nearly all hauls in a dozen bands or fewer."""
    span = np.ptp(depth_m.quantile([0.005, 0.995]).to_numpy())
    return next((width for width in (1, 2, 5, 10, 20, 25, 50, 100, 200) if span / width < _MOST_BANDS), 500)


def bycatch_shares(hauls: pd.DataFrame, bycatch: pd.DataFrame) -> pd.DataFrame:
    """Each other species' tonnes and its share of the whole catch, by zone and (zone "") in total."""
    haul = bycatch["haul"].to_numpy()
    kept = hauls["counted"].to_numpy()[haul] & (bycatch["catch_kg"] > 0).to_numpy()
    if not kept.any():
        return pd.DataFrame(columns=["zone", "species", "bycatch_t", "bycatch_share"])
    rows = bycatch[kept].assign(zone=hauls["zone"].array[haul[kept]])
    by_zone = rows.groupby(["zone", "species"], observed=True)["catch_kg"].sum().reset_index()
    by_zone = by_zone.astype({"zone": "str", "species": "str"})
    total = by_zone.groupby("species", as_index=False)["catch_kg"].sum().assign(zone="")
    table = pd.concat([by_zone[by_zone["zone"] != ""], total], ignore_index=True)

    target = hauls["catch_kg"].where(hauls["counted"])
    target_kg = {**target.groupby(hauls["zone"], observed=True).sum(), "": target.sum()}
    whole_kg = table["zone"].map(target_kg) + table.groupby("zone")["catch_kg"].transform("sum")
    table = table.assign(bycatch_t=table["catch_kg"] / 1000, bycatch_share=table["catch_kg"] / whole_kg)
    order = table.groupby("zone", sort=False).ngroup()
    return table.iloc[np.lexsort((-table["catch_kg"], order))].drop(columns="catch_kg").reset_index(drop=True)
