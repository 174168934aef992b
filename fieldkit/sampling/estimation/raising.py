"""The number of fish that a sample stands for, from its weight and that of the catch it was taken from."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fieldkit.core.language import _
from fieldkit.sampling.estimation.columns import Columns
from fieldkit.sampling.estimation.design import by_unit, nest
from fieldkit.study import Check

# A catch is often weighed gutted, or on a coarser scale than its sample.
_HEAVIEST_SAMPLE = 1.25


@dataclass(frozen=True)
class Samples:
    """By row: the sample (a trip has one for each species or grade), and the fish in the catch that it is from."""

    sample: np.ndarray
    population: np.ndarray
    checks: tuple[Check, ...]


def raise_by_weight(columns: Columns, trip: np.ndarray, no_fish: np.ndarray, from_form: bool) -> Samples:
    """Fish caught = fish measured x catch weight / sample weight, or the count of them if the form has it."""
    catch, weighed = columns.numbers("catch_kg"), columns.numbers("sample_weight_kg")
    columns.refuse(np.isnan(catch) & ~no_fish, "catch_kg", _("a value is needed here to raise the sample. Fill it in"))
    sample = nest(trip, columns.labels("sample")) if from_form else nest(nest(trip, catch), weighed)
    lacking = np.isnan(weighed) & ~no_fish
    if (
        lacking.any()
        and columns.table("catch_kg").units["catch_kg"]
        and columns.table("weight_g").units.get("weight_g")
    ):
        weighed = np.where(lacking, np.bincount(sample, columns.numbers("weight_g"))[sample] / 1000, weighed)
    problem = _("fish were measured, so the weight of the sample is needed to raise them. Fill it in")
    columns.refuse(~(weighed > 0) & ~no_fish, "sample_weight_kg", problem)
    problem = _("the sample weighs more than the catch that it was taken from. Check both weights and their units")
    columns.refuse((weighed > _HEAVIEST_SAMPLE * catch) & ~no_fish, "sample_weight_kg", problem)
    population = np.bincount(sample)[sample] * np.maximum(catch / np.where(no_fish, 1.0, weighed), 1)
    if from_form and columns.has("catch_n"):
        counted = columns.numbers("catch_n")
        problem = _("more fish were measured than were caught. Correct the number")
        columns.refuse((counted < np.bincount(sample)[sample]) & ~no_fish, "catch_n", problem)
        population = np.where(np.isnan(counted), population, counted)
    facts = (by_unit(sample, values) for values in (catch, (weighed > catch) & ~no_fish, lacking, no_fish))
    return Samples(sample, np.where(no_fish, 0.0, population), tuple(_checks(*facts)))


def _checks(catch: np.ndarray, heavier: np.ndarray, summed: np.ndarray, no_fish: np.ndarray) -> Iterator[Check]:
    if heavier.any() or summed.any():
        yield Check(
            _("Sample weights"),
            passed=False,
            detail=_(
                "Samples a little heavier than their catch, taken as the whole catch: {heavier}. Samples without a "
                "weight, given that of their fish: {summed}.",
                heavier=int(heavier.sum()),
                summed=int(summed.sum()),
            ),
            next_step=_("Check these weights against the field sheets."),
        )
    unmeasured = float(np.nansum(catch[no_fish]) / (np.nansum(catch) or 1))
    yield Check(
        _("Catches without fish measured"),
        passed=unmeasured == 0,
        detail=_("{share} % of the weight recorded is in catches with no fish measured.", share=100 * unmeasured),
        next_step=_("Totals and numbers leave these catches out, and are too low for their species. Measure some."),
    )
