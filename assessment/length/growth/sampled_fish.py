"""Where single fish are not a plain sample: sexes that differ, and otoliths taken by length class."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from assessment.length.age_key import age_key
from assessment.length.uncertainty.parts import changes_sex
from fieldkit.core.language import _
from fieldkit.data import LengthFrequencies
from fieldkit.study import Check

_FEWEST_OF_A_SEX = 20
_ERRORS, _LEAST_GAP = 3.5, 0.02
_LEAST_WEIGHT = 0.01


def females_if_apart(
    fish: pd.DataFrame, residuals: Callable[[pd.DataFrame], pd.Series], detail: str
) -> tuple[pd.DataFrame, list[Check]]:
    """Only the females and the small unsexed fish, if the sexes fall on either side of the curve fitted to all.

    ``detail`` is what to say then.
    """
    if "sex" not in fish:
        return fish, []
    female, male, count = fish["sex"] == "female", fish["sex"] == "male", fish["count"]
    if min(count[female].sum(), count[male].sum()) < _FEWEST_OF_A_SEX:
        return fish, []
    by_length = (
        pd.DataFrame({"females": count * female, "sexed": count * (female | male)}).groupby(fish["length"]).sum()
    )
    left, means, variance = residuals(fish), [], 0.0
    for rows in (female, male):
        means.append(np.average(left[rows], weights=count[rows]))
        variance += np.average((left[rows] - means[-1]) ** 2, weights=count[rows]) / count[rows].sum()
    if abs(means[0] - means[1]) < max(_LEAST_GAP, _ERRORS * np.sqrt(variance)) or changes_sex(*by_length.to_numpy().T):
        return fish, []
    young = ~male & (fish["length"] < fish["length"][female].quantile(0.25))
    remedy = _('For the males, run again with where = { sex = "..." }.')
    return fish[female | young], [Check(_("Sexes"), False, detail, remedy, note=True)]


def weighted_by_key(fish: pd.DataFrame, catch: LengthFrequencies | None) -> tuple[pd.DataFrame, list[Check]]:
    """The aged fish, with ``count`` weighted to the lengths of the catch if they were picked by length class.

    Picking so favours the largest of the old and the smallest of the young. The weights add up to Kish's effective
    number of fish.
    """
    measured = fish.dropna(subset="length")
    aged = measured.dropna(subset="age")
    if aged.empty:
        return aged, []
    keyed = age_key(aged, measured[measured["age"].isna()], catch, [])
    if keyed.key is None:
        detail = _(
            "The fish seem to have been picked for ageing by length class, which tends to raise Linf and lower K. "
            "There are no lengths of the catch by which to weight them."
        )
        return aged, [Check(each.name, False, detail, each.next_step) for each in keyed.checks]
    if not keyed.wider:
        return aged, []
    count = aged["count"].to_numpy()
    weights = keyed.key.raised(count) / count
    weights = np.fmax(weights, _LEAST_WEIGHT * weights.mean())
    detail = _("The aged fish are spread more evenly than the catch, so each is weighted by an age-length key.")
    effective = count * weights * (count @ weights) / (count @ weights**2)
    return aged.assign(count=effective), [Check(_("Age-length key"), True, detail)]
