"""Where the length-based analyses get their numbers at length."""

from collections.abc import Iterator

import numpy as np

from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.lengths import LengthFrequencies
from fieldkit.study import Check, Context

_REPLICATES = 200
_LEAST_SHARE_OF_LINF = 1 / 3


def optional_frequencies(context: Context) -> LengthFrequencies | None:
    """The output of `lengths`, or else the frequencies of `estimate`; None if the study has neither."""
    return context.get(LengthFrequencies)


def length_frequencies(context: Context) -> LengthFrequencies:
    """The study's numbers at length. The analysis that asks lists `LengthFrequencies` in its ``uses``."""
    frequencies = optional_frequencies(context)
    if frequencies is None:
        raise InputError(
            _(
                'Lengths are needed. Add a [lengths] table with file = "...", or an [estimate] table whose '
                "data have a length column."
            )
        )
    return frequencies


def replicate_count(frequencies: LengthFrequencies | None, wanted: int | None) -> int:
    """As many as are ``wanted``, up to those of the sampling design; by default all of those, or else 200."""
    if frequencies is None or frequencies.replicates is None:
        limits.check("replicates", wanted or _REPLICATES)
        return wanted or _REPLICATES
    return len(frequencies.replicates[:wanted])


def independence_check() -> Check:
    return Check(
        _("Sampling design"),
        False,
        _("Fish are taken as independent. Those of one trip resemble each other, so the intervals are too narrow."),
        _("Record the site and trip of each fish, and use [estimate] in place of [lengths]."),
    )


def linf_doubts(edges: np.ndarray, linf: float, unit: str) -> Iterator[Check]:
    """Lengths in cm under a linf in mm pass for a stock fished almost to nothing."""
    if edges[-1] < _LEAST_SHARE_OF_LINF * linf:
        detail = _(
            "No animal is longer than {longest} {unit}, under a third of linf, {linf} {unit}.",
            longest=edges[-1],
            linf=linf,
            unit=unit,
        )
        remedy = _("Check linf and length_unit. If they are right, the sample lacks the adults and cannot show status.")
        yield Check(_("Largest animal"), False, detail, remedy, serious=True)
