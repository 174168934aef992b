"""CMSY's prior ranges, and the rules that read the defaults off the catches."""

from dataclasses import dataclass

import numpy as np

from assessment.series.dynamics import depletion_range, rising_range
from assessment.series.series import Series
from fieldkit.core.errors import InputError
from fieldkit.core.language import _

Range = tuple[float, float]


@dataclass(frozen=True)
class CmsyPriors:
    """Ranges of r per year, of K in tonnes, and of B / K in the first year, in ``middle_year`` and in the last."""

    r_range: Range
    k_range_t: Range
    start_depletion: Range
    middle_year: int
    middle_depletion: Range
    end_depletion: Range

    def __post_init__(self) -> None:
        for limits in (self.r_range, self.k_range_t):
            rising_range(limits)
        for limits in (self.start_depletion, self.middle_depletion, self.end_depletion):
            depletion_range(limits)


def smoothed_catch(series: Series) -> np.ndarray:
    """The trailing three-year mean, over the largest raw catch."""
    years = len(series.years)
    return np.convolve(series.scaled_catch, np.ones(3))[:years] / np.minimum(np.arange(1, years + 1), 3)


def cmsy_priors(
    series: Series,
    r_range: Range,
    *,
    k_range_t: Range | None = None,
    start_depletion: Range | None = None,
    middle_year: int | None = None,
    middle_depletion: Range | None = None,
    end_depletion: Range | None = None,
) -> CmsyPriors:
    """The ranges given, and for the others the defaults of Froese et al. (2017).

    r is per year, K in tonnes, and depletion is B / K.

    >>> from assessment.series import catch_series
    >>> series = catch_series(range(2010, 2020), [20, 50, 90, 100, 95, 70, 50, 40, 30, 25])
    >>> cmsy_priors(series, r_range=(0.2, 0.8)).end_depletion
    (0.01, 0.3)
    """
    series.require(8)
    rising_range(r_range)
    catch, years = smoothed_catch(series), series.years
    start = start_depletion or ((0.5, 0.9) if years[0] < 1960 else (0.2, 0.6))
    end = end_depletion or _end(catch[-1] / catch.max(), series.scaled_catch[-1] / catch.max())
    if middle_year is None and middle_depletion is None:
        place, middle_depletion = _middle(catch, start)
        middle_year = int(years[place])
    if middle_year is None or middle_depletion is None:
        raise InputError(_("Give middle_year and middle_depletion together, or neither."))
    if not years[0] < middle_year < years[-1]:
        raise InputError(_("middle_year must lie between {first} and {last}.", first=years[0], last=years[-1]))
    low, high = (1, 4) if sum(end) / 2 <= 0.5 else (2, 12)
    largest = float(catch.max()) * series.scale_t
    k_range = k_range_t or (low * largest / r_range[1], high * largest / r_range[0])
    return CmsyPriors(r_range, k_range, start, middle_year, middle_depletion, end)


def _end(smoothed: float, raw: float) -> Range:
    if smoothed > 0.8:
        return 0.4, 0.8
    if raw >= 0.5:
        return 0.2, 0.6
    return 0.01, 0.4 if raw >= 0.35 else 0.3 if raw >= 0.15 else 0.2 if raw >= 0.05 else 0.1


def _middle(catch: np.ndarray, start: Range) -> tuple[int, Range]:
    centre = (len(catch) - 1) / 2
    if catch.min() / catch.max() > 0.6:
        return int(centre), start
    lowest, highest = 3 + int(catch[3:-3].argmin()), 3 + int(catch[3:-3].argmax())
    ratio = catch[lowest] / catch[highest] if catch[highest] else 1.0
    place = max(lowest, highest) - 1
    early_high = start[0] >= 0.5 and place < centre
    if lowest > highest:
        return place, (0.2, 0.6) if early_high and ratio > 0.3 else (0.01, 0.4)
    return place, (0.5, 0.9) if early_high or 1 - ratio > 0.04 * (highest - lowest) else (0.2, 0.6)
