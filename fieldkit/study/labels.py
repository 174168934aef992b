"""How the report names the English quantities, columns and codes of the result files."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from fieldkit.core.language import N_, _
from fieldkit.study.results import SEX_LABELS, VALUE_COLUMNS

if TYPE_CHECKING:
    from fieldkit.study.run import Chapter

COMMON = {
    "quantity": N_("Quantity"),
    "estimate": N_("Estimate"),
    "se": N_("Standard error"),
    "lower": N_("Lower 95 %"),
    "upper": N_("Upper 95 %"),
    "unit": N_("Unit"),
    "zone": N_("Zone"),
    "year": N_("Year"),
    "month": N_("Month"),
    "date": N_("Date"),
    "age": N_("Age"),
    "length": N_("Length"),
    "sex": N_("Sex"),
    "method": N_("Method"),
    "vessel": N_("Vessel"),
    "site": N_("Site"),
    "trip": N_("Trip"),
    "stratum": N_("Stratum"),
    "gear": N_("Gear"),
    "species": N_("Species"),
    "stock": N_("Stock"),
    "variable": N_("Variable"),
    "group": N_("Group"),
    "reason": N_("Reason"),
    "source_file": N_("File"),
    "source_row": N_("Row"),
    "1/year": N_("per year"),
    "years": N_("years"),
    "days": N_("days"),
    **SEX_LABELS,
}


def translated_labels(own: Mapping[str, str]) -> dict[str, str]:
    return {name: _(label) for name, label in {**COMMON, **own}.items()}


def unlabelled(chapter: "Chapter") -> set[str]:
    """Quantities and methods that the report would show under their English code."""
    estimates = chapter.estimates
    if chapter.headline is not None:
        estimates = estimates[estimates["quantity"].isin(chapter.headline)]
    names = {*estimates["quantity"], *estimates.get("method", ()), *VALUE_COLUMNS}
    return names - {"", *chapter.labels}
