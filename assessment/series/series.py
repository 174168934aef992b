"""One stock's yearly catches and indices: what every method of this folder takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data.series import seem_percentages


@dataclass(frozen=True)
class Series:
    """Catch in tonnes by year. ``indices`` and ``index_cvs`` have a value or NaN for each of ``years``.

    ``next_indices`` has an index's value and CV in the year after the last catch. ``index_limits`` has, for the years
    in which it was zero and so is NaN, its 95 % upper limit, by year. Build it with `catch_series`, which checks it.
    """

    years: np.ndarray
    catch_t: np.ndarray
    catch_cv: np.ndarray
    indices: Mapping[str, np.ndarray] = field(default_factory=dict)
    index_cvs: Mapping[str, np.ndarray] = field(default_factory=dict)
    next_indices: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    index_limits: Mapping[str, Mapping[int, float]] = field(default_factory=dict)

    @property
    def scale_t(self) -> float:
        """The largest catch. The models count in this unit, so that none depends on the user's."""
        return float(self.catch_t.max())

    @property
    def scaled_catch(self) -> np.ndarray:
        # Rounded, so that a change of unit cannot alter even the last bit.
        return np.round(self.catch_t / self.scale_t, 12)

    @property
    def index_years(self) -> np.ndarray:
        """The years of the catch, and the next if an index has it."""
        return np.r_[self.years, self.years[-1] + 1] if self.next_indices else self.years

    def observed(self, name: str) -> np.ndarray:
        """The index in each of `index_years`."""
        return np.r_[self.indices[name], self.next_indices.get(name, (np.nan,))[0]][: len(self.index_years)]

    def upper_limits(self, name: str) -> np.ndarray:
        """For each of `index_years`, the index's upper limit if it was zero, and otherwise NaN."""
        return np.array([self.index_limits.get(name, {}).get(year, np.nan) for year in self.index_years])

    def index_variance(self, name: str) -> np.ndarray:
        """The known variance of the logarithm of `observed`; 0 without a CV."""
        cvs = np.r_[self.index_cvs[name], self.next_indices.get(name, (np.nan, np.nan))[1]]
        return np.nan_to_num(np.log1p(cvs[: len(self.index_years)] ** 2))

    def with_only(self, name: str) -> "Series":
        """With one of its indices."""
        following = {each: value for each, value in self.next_indices.items() if each == name}
        return replace(self, indices={name: self.indices[name]}, next_indices=following)

    def without_last(self, years: int) -> "Series":
        """Without its last ``years``, and without the indices that this leaves too short."""
        if not years:
            return self
        part = slice(len(self.years) - years)
        indices = {name: v[part] for name, v in self.indices.items() if np.isfinite(v[part]).sum() >= LEAST_INDEX}
        cvs = {name: self.index_cvs[name][part] for name in indices}
        catches = self.years[part], self.catch_t[part], self.catch_cv[part]
        return Series(*catches, indices, cvs, index_limits=self.index_limits)

    peeled = without_last  # its released name

    def require(self, least_years: int, gaps: bool = False) -> None:
        """Refuse a series that is too short, has no catch or, unless ``gaps`` are allowed, lacks a year."""
        if len(self.years) < least_years:
            message = _(
                "This method needs {least} years of catch or more; there are {years}.",
                least=least_years,
                years=len(self.years),
            )
            raise InputError(message)
        if not gaps and (np.diff(self.years) != 1).any():
            raise InputError(_("This method needs a catch for every year."))
        if not self.scale_t:
            raise InputError(_("Every catch is zero."))


LEAST_INDEX = 3


def catch_series(
    years: ArrayLike,
    catch_t: ArrayLike,
    indices: Mapping[str, ArrayLike] | None = None,
    *,
    catch_cv: ArrayLike = 0.0,
    index_cvs: Mapping[str, ArrayLike] | None = None,
) -> Series:
    """Rising ``years`` with their catch in tonnes, and indices of abundance by name, with NaN in their gaps.

    An index may be in any unit. CVs are shares (0.2 for 20 %): one for all years, or one for each.

    >>> series = catch_series([2021, 2022, 2023], [80, 120, 90], {"cpue": [2.1, 1.6, 1.4]}, catch_cv=0.1)
    >>> series.scale_t
    120.0
    """
    year, catch = np.asarray(years, float), checked_catch(catch_t)
    if (
        year.shape != catch.shape
        or (np.diff(year) <= 0).any()
        or not (np.isfinite(year) & (year == year.round())).all()
    ):
        raise InputError(_("The years must rise, each with one catch of zero or more."))
    if strangers := (index_cvs or {}).keys() - (indices or {}).keys():
        raise InputError(_("index_cvs names {names}, which is not among the indices.", names=listing(strangers)))

    def yearly(values: ArrayLike) -> np.ndarray:
        if np.shape(values) not in ((), (1,), year.shape):
            raise InputError(_("An index or a CV needs a value for each year of the catch, with NaN in its gaps."))
        return np.broadcast_to(np.asarray(values, float), year.shape).copy()

    values = {name: yearly(index) for name, index in (indices or {}).items()}
    for name, index in values.items():
        if (index <= 0).any() or np.isinf(index).any() or np.isfinite(index).sum() < LEAST_INDEX:
            message = _(
                'The index "{name}" needs {least} values or more within the years of catch, all above zero.',
                name=name,
                least=LEAST_INDEX,
            )
            raise InputError(message)
    cvs = {name: yearly((index_cvs or {}).get(name, np.nan)) for name in values}
    for cv in (yearly(catch_cv), *cvs.values()):
        if (cv < 0).any() or seem_percentages(cv):
            raise InputError(_("A CV is a share of zero or more, such as 0.2 for 20 %."))
    return Series(year.astype(int), catch, np.nan_to_num(yearly(catch_cv)), values, cvs)


def checked_catch(catch: ArrayLike) -> np.ndarray:
    found = np.asarray(catch, float)
    if found.ndim != 1 or not len(found) or not (np.isfinite(found) & (found >= 0)).all():
        raise InputError(
            _("Give the catches as one list of numbers, each zero or more. Leave out those that are unknown.")
        )
    return found
