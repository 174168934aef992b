"""Back-calculation of cohorts from their catches (Gulland 1965; Pope 1972)."""

from dataclasses import dataclass, replace

import numpy as np

from assessment.biology import baranov_catch
from assessment.biology.curves import survivors_at_age
from assessment.fitting.arrays import amounts, catch_table
from fieldkit.core.errors import InputError
from fieldkit.core.language import _


@dataclass(frozen=True)
class CatchAtAge:
    """Catch in numbers and M per year, both years x ages, with the rules of the back-calculation.

    The oldest true age, and the plus group with it, take the geometric mean F of the ``oldest_ages`` ages below.
    """

    catch: np.ndarray
    m: np.ndarray
    plus_group: bool = False
    oldest_ages: int = 4
    pope: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "catch", catch_table("catch", self.catch))
        object.__setattr__(self, "m", amounts("m", self.m, self.catch.shape))
        if min(self.oldest, self.oldest_ages) < 1:
            raise InputError(_("The oldest age takes its F from younger ones: oldest_ages must be 1 or more."))

    @property
    def oldest(self) -> int:
        """The position of the oldest true age."""
        return self.catch.shape[1] - 1 - self.plus_group

    @property
    def below_oldest(self) -> slice:
        return slice(max(self.oldest - self.oldest_ages, 0), self.oldest)

    def first_years(self, count: int) -> "CatchAtAge":
        return replace(self, catch=self.catch[:count], m=self.m[:count])


@dataclass(frozen=True)
class Population:
    """Numbers at the start of the year, in the unit of the catch, and F per year: (replicates x) years x ages."""

    numbers: np.ndarray
    f: np.ndarray


def back_calculate(
    data: CatchAtAge, f_last: np.ndarray, f_oldest: np.ndarray | None = None, oldest_factor: np.ndarray | None = None
) -> Population:
    """The population that ends with ``f_last``, the last year's F by age, per year (Gulland 1965).

    ``f_oldest`` gives the oldest age's F by year, in place of the rule wherever it is not NaN; ``oldest_factor``
    multiplies it. ``f_last`` and ``oldest_factor`` may have a first axis of replicates.

    A cohort whose last catches are zero starts from its last positive catch, at the last year's pattern of F.
    One that was never caught has zero numbers.

    >>> data = CatchAtAge(np.full((4, 3), 100.0), m=np.full((4, 3), 0.2), oldest_ages=1)
    >>> back_calculate(data, np.full(3, 0.5)).numbers[-1].round().tolist()
    [278.0, 278.0, 278.0]
    """
    f_last = np.asarray(f_last, dtype=float)
    if f_last.shape[-1:] != data.catch.shape[1:] or (f_last <= 0).any():
        raise InputError(_("f_last needs an F above zero for each of the {count} ages.", count=data.catch.shape[1]))
    catch, m, oldest = data.catch, data.m, data.oldest
    numbers, f = np.zeros((2, *f_last.shape[:-1], *catch.shape))
    numbers[..., -1, :] = _numbers_from_f(catch[-1], f_last, m[-1], data.pope)
    f[..., -1, :] = np.where(catch[-1] > 0, f_last, 0)
    pattern = f_last / f_last[..., oldest, None]
    level = f_last[..., oldest]
    for year in range(len(catch) - 2, -1, -1):
        survivors = numbers[..., year + 1, 1 : oldest + 1]
        f[..., year, :oldest] = _f_from_survivors(catch[year, :oldest], survivors, m[year, :oldest], data.pope)
        numbers[..., year, :oldest] = survivors * np.exp(f[..., year, :oldest] + m[year, :oldest])
        mean = geometric_mean(f[..., year, data.below_oldest])
        level = np.where(np.isnan(mean), level, mean)
        if f_oldest is not None and not np.isnan(f_oldest[year]):
            level = np.full_like(level, f_oldest[year])
        assumed = (level if oldest_factor is None else level * oldest_factor[..., year])[..., None] * pattern
        assumed[..., oldest:] = assumed[..., oldest, None]
        ends = (numbers[..., year, :] == 0) & (catch[year] > 0)
        f[..., year, :] += ends * assumed
        numbers[..., year, :] += ends * _numbers_from_f(catch[year], assumed, m[year], data.pope)
    if (catch == 0).any():
        for year in range(1, len(catch)):
            carried = survivors_at_age(numbers[..., year - 1, :], f[..., year - 1, :] + m[year - 1], data.plus_group)
            numbers[..., year, :] += carried * (numbers[..., year, :] == 0)
    return Population(numbers, f)


def geometric_mean(values: np.ndarray, axis: int = -1) -> np.ndarray:
    """Of the positive values only, since a zero catch says nothing of the level of F; NaN if there are none."""
    positive = values > 0
    count = positive.sum(axis=axis)
    return np.exp(np.log(np.where(positive, values, 1)).sum(axis=axis) / np.where(count, count, np.nan))


def _numbers_from_f(catch: np.ndarray, f: np.ndarray, m: np.ndarray, pope: bool) -> np.ndarray:
    return catch / (-np.expm1(-f) * np.exp(-m / 2) if pope else baranov_catch(f, m))


def _f_from_survivors(catch: np.ndarray, survivors: np.ndarray, m: np.ndarray, pope: bool) -> np.ndarray:
    """Solve catch / survivors = F (e^Z - 1) / Z by Newton's method, from Pope's approximation."""
    ratio = catch / np.where(survivors > 0, survivors, np.inf)
    f = np.log1p(ratio * np.exp(-m / 2))
    for _step in range(0 if pope else 50):
        z = np.maximum(f + m, 1e-12)
        growth = np.expm1(z) / z
        change = (f * growth - ratio) / (growth + f * (np.exp(z) - growth) / z)
        f = f - change
        if np.abs(change).max() < 1e-9:
            break
    return f
