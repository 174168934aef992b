"""Catch curves on a table of ages, or on the age groups of a mixture."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assessment.length.data import NumbersAtAge
from assessment.length.mortality.catch_curves import CatchCurve, catch_curve_on_ages, chapman_robson
from assessment.length.mortality.settings import MortalitySettings
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.study import Context
from fieldkit.tables import vocabulary

_MOST_AGES = 500


def numbers_at_age(settings: MortalitySettings, context: Context) -> pd.Series:
    if settings.ages:
        columns = [
            replace(vocabulary.AGE, required=True, blanks=False, minimum=0, maximum=_MOST_AGES),
            replace(vocabulary.COUNT, blanks=False, minimum=0),
        ]
        frame = context.read(settings.ages, columns).frame
        return frame.groupby("age")["count"].sum() if "count" in frame else frame.groupby("age").size()
    if aged := context.get(NumbersAtAge):
        return pd.Series(aged.numbers, aged.ages)
    raise InputError(_('This z_method needs ages. Add ages = "..." to this table, or a [mixture] table.'))


def curves_on_ages(numbers: pd.Series, age_range: list[float] | None) -> dict[str, CatchCurve]:
    """Each method's curve over ``age_range``, or else from the most abundant age to the oldest."""
    first, last = age_range or (numbers.idxmax(), numbers[numbers > 0].index.max())
    numbers = numbers[(numbers.index >= first) & (numbers.index <= last) & (numbers > 0)]
    if len(numbers) < 3:
        raise InputError(
            _("A catch curve needs animals of at least three ages from {first} on. Check age_range.", first=first)
        )
    ages, counts = numbers.index.to_numpy(float), numbers.to_numpy(float)
    curves = {
        "regression": catch_curve_on_ages(ages, counts),
        "weighted": catch_curve_on_ages(ages, counts, weighted=True),
    }
    steps = np.rint(ages - ages[0]).astype(int)
    if np.allclose(ages - ages[0], steps):
        whole = np.bincount(steps, counts)
        curves["chapman_robson"] = chapman_robson(ages[0] + np.arange(len(whole)), whole)
    return curves
