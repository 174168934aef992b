"""Where the length-based analyses get their numbers at length."""

from fieldkit.errors import InputError
from fieldkit.language import _
from fieldkit.lengths import LengthFrequencies
from fieldkit.study import Context

SOURCES = ("lengths", "estimate")


def optional_frequencies(context: Context) -> LengthFrequencies | None:
    """The output of `lengths`, or else the frequencies of `estimate`; None if the study has neither."""
    return context.output("lengths") or getattr(context.output("estimate"), "frequencies", None)


def length_frequencies(context: Context) -> LengthFrequencies:
    """The study's numbers at length. The analysis that asks lists `SOURCES` in its ``uses``."""
    frequencies = optional_frequencies(context)
    if frequencies is None:
        raise InputError(
            _(
                'Lengths are needed. Add a [lengths] table with file = "...", or an [estimate] table whose '
                "data have a length column."
            )
        )
    return frequencies
