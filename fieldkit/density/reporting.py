"""Rows and words that the density and biomass chapters share."""

from fieldkit.core.language import N_, _
from fieldkit.data.estimate import Estimate
from fieldkit.study import Estimates, ResultTable

METHOD_LABELS = {
    "resampling": N_("Resampling of cells"),
    "mean": N_("Plain mean"),
    "delta_lognormal": N_("Delta-lognormal"),
}


def add_estimate(rows: Estimates, quantity: str, found: Estimate, unit: str, **keys: str) -> None:
    rows.add(quantity, found.value, se=found.se, lower=found.lower, upper=found.upper, unit=unit, **keys)


def method_table(rows: Estimates, quantity: str, label: str) -> list[ResultTable]:
    """One quantity by zone and method, if it was estimated: totals are named, and no row is repeated."""
    frame = rows.frame()
    frame = frame[frame["quantity"] == quantity].drop(columns=["quantity", "unit"])
    if "method" in frame:
        frame = frame[frame["method"] != ""]
    if "zone" in frame:
        frame = frame.assign(zone=frame["zone"].replace("", _("Total")))
    return [ResultTable(quantity, _(label), frame.reset_index(drop=True))] if len(frame) else []
