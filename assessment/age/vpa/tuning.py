"""The last year's F from indices of abundance, and the parametric bootstrap of that choice."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from assessment.age.vpa.cohorts import CatchAtAge, Population, back_calculate, geometric_mean
from assessment.biology.curves import survivors_at_age
from assessment.fitting.arrays import amounts
from fieldkit.core.errors import InputError
from fieldkit.core.language import _

_MOST_ROUNDS = 3000
_TOLERANCE = 1e-8
_LOWEST_F, _HIGHEST_F = 1e-4, 20.0
_LEAST_YEARS = 3


@dataclass(frozen=True)
class Tuned:
    """A tuned population and the errors of its terminal F.

    ``predicted`` is each index as the population predicts it. ``age_log_sd`` is the prediction error of the last
    year's log F by age; with one index of biomass, ``biomass_cv`` is that of the last year's vulnerable biomass.
    """

    population: Population
    f_last: np.ndarray
    predicted: Mapping[str, np.ndarray]
    age_log_sd: np.ndarray
    biomass_cv: float | None = None


def tune_on_biomass(data: CatchAtAge, weight: np.ndarray, cpue: np.ndarray, pattern_years: int = 4) -> Tuned:
    """Make the last year's vulnerable biomass agree with its regression on CPUE (Cubillos et al. 1994).

    ``weight`` is years x ages, in any unit. ``cpue`` is by year, NaN where there is none; a value for the year
    after the catches weighs as much as that of the last. The last year's pattern of F is the geometric mean of the
    ``pattern_years`` before it. Raises `InputError` if the tuning does not converge.
    """
    weight, (cpue, ahead) = amounts("weight", weight, data.catch.shape), _split("cpue", cpue, data.catch.shape[:1])
    years, latest = np.flatnonzero(cpue[:-1] > 0), np.array([cpue[-1], ahead])
    if not (known := latest > 0).any() or len(years) < _LEAST_YEARS:
        raise InputError(_("Tuning needs an index above zero in the last year of catch and in three earlier years."))
    index = cpue[years]

    def slope(biomass: np.ndarray) -> float:
        return float(biomass[years] @ index / (index @ index))

    def improve(population: Population, f_last: np.ndarray) -> np.ndarray:
        biomass = vulnerable_biomass(population, weight)
        following = _following(data, population) @ (weight[-1] * _selectivity(f_last)) if known[1] else np.nan
        gaps = np.log(np.array([biomass[-1], following])[known] / (slope(biomass) * latest[known]))
        step = gaps.mean() / (_leverage(f_last.max()) if known[1] else 1)
        return _pattern(population, pattern_years) * f_last.max() * np.exp(step)

    population, f_last = _settle(data, improve)
    biomass = vulnerable_biomass(population, weight)
    variance = np.sum((biomass[years] - slope(biomass) * index) ** 2) / (len(years) - 1)
    prediction = variance * (1 / known.sum() + 1 / len(years) + latest[known].mean() ** 2 / (index @ index))
    log_sd = _prediction_log_sd(_selectivity(population.f[-1 - pattern_years : -1]), axis=0)
    return Tuned(population, f_last, {"": biomass / slope(biomass)}, log_sd, float(np.sqrt(prediction) / biomass[-1]))


def tune_on_surveys(
    data: CatchAtAge, surveys: Mapping[str, tuple[np.ndarray, float, float]], pattern_years: int = 4
) -> Tuned:
    """Set the last year's F age by age so that catchability keeps its mean (Laurec & Shepherd 1983).

    A survey is its index (years x ages, NaN where there is none) with its start and end as fractions of the year.
    Surveys weigh by the inverse variance of their log catchability. An age that none covers follows the pattern
    of the ``pattern_years`` before. One more row, for the year after the catches, tunes each cohort on its survivors.
    Raises `InputError` if the tuning does not converge.
    """
    if not surveys or not all(0 <= start <= end <= 1 for _index, start, end in surveys.values()):
        raise InputError(_("Give one survey or more, each with its start and end as fractions of the year."))
    split = [_split(name, each[0], data.catch.shape) for name, each in surveys.items()]
    indices, ahead = (np.array(part) for part in zip(*split, strict=True))
    start, end = np.array([times for _index, *times in surveys.values()]).T[..., None, None]
    calibrated = (indices[:, :-1] > 0).sum(axis=1) >= _LEAST_YEARS
    calibrated[:, data.oldest + 1 :] = False  # the plus group takes the F of the age below it
    usable = (indices[:, -1] > 0) & calibrated & (data.catch[-1] > 0)
    usable_ahead = ((ahead > 0) & calibrated)[:, 1:] & (data.catch[-1, :-1] > 0)
    covered = usable.any(axis=0) | np.append(usable_ahead.any(axis=0), False)
    if not covered.any():
        raise InputError(_("Tuning needs an index above zero in the last year of catch and in three earlier years."))

    def compare(population: Population) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The predicted indices, and by age the last year's log of predicted over observed and its variance."""
        z = np.maximum(population.f + data.m, 1e-12)
        span = z * np.maximum(end - start, 1e-9)
        alive = np.exp(-z * start) * -np.expm1(-span) / span
        present = population.numbers * alive
        catchability = indices[:, :-1] / np.where(present[:, :-1] > 0, present[:, :-1], np.nan)
        mean_catchability = geometric_mean(catchability, axis=1)
        predicted = mean_catchability[:, None] * present
        precision = np.maximum(_prediction_log_sd(catchability, axis=1), 1e-3) ** -2
        weights = usable * precision
        gaps = np.log(np.divide(predicted[:, -1], indices[:, -1], out=np.ones(usable.shape), where=usable))
        pull, total = (weights * gaps).sum(axis=0), weights.sum(axis=0)
        if usable_ahead.any():  # that year's mortality is taken as the last one's
            expected = (mean_catchability * alive[:, -1] * _following(data, population))[:, 1:]
            gaps = np.log(np.divide(expected, ahead[:, 1:], out=np.ones(expected.shape), where=usable_ahead))
            leverage, weights = _leverage(population.f[-1, :-1]), usable_ahead * precision[:, 1:]
            pull[:-1] += leverage * (weights * gaps).sum(axis=0)
            total[:-1] += leverage**2 * weights.sum(axis=0)
        total = np.where(covered, total, np.inf)
        return predicted, pull / total, 1 / total

    def improve(population: Population, f_last: np.ndarray) -> np.ndarray:
        f = f_last * np.exp(0.7 * compare(population)[1])  # a full step overshoots where F is high
        pattern = _pattern(population, pattern_years)
        f = np.where(covered, f, pattern * geometric_mean((f / pattern)[covered]))
        f[data.oldest :] = f[data.oldest] if covered[data.oldest] else geometric_mean(f[data.below_oldest])
        return f

    population, f_last = _settle(data, improve)
    predicted, _gap, variance = compare(population)
    pattern_sd = _prediction_log_sd(_selectivity(population.f[-1 - pattern_years : -1]), axis=0)
    log_sd = np.where(covered, np.sqrt(variance), np.sqrt(pattern_sd**2 + variance[covered].mean()))
    return Tuned(population, f_last, dict(zip(surveys, predicted, strict=True)), log_sd)


def bootstrap(data: CatchAtAge, tuned: Tuned, replicates: int, rng: np.random.Generator) -> Population:
    """Populations from terminal Fs drawn about the tuned ones (Butterworth et al. 1990; Cubillos et al. 1994).

    Draws of the last year's vulnerable biomass that are not positive give no population, so there may be fewer
    than ``replicates``.
    """
    f_last = tuned.f_last * np.exp(tuned.age_log_sd * rng.standard_normal((replicates, len(tuned.f_last))))
    if tuned.biomass_cv is not None:
        biomass = 1 + tuned.biomass_cv * rng.standard_normal((replicates, 1))
        f_last = (_selectivity(f_last) * tuned.f_last.max() / biomass)[biomass[:, 0] > 0]
    oldest_sd = _prediction_log_sd(tuned.population.f[:, data.below_oldest], axis=1)
    factor = np.exp(oldest_sd * rng.standard_normal((len(f_last), len(oldest_sd))))
    return back_calculate(data, np.minimum(f_last, _HIGHEST_F), oldest_factor=factor)


def with_error_of_m(
    draws: Population, best: Population, lower: Population, higher: Population, scores: np.ndarray
) -> Population:
    """Give each draw its own M. ``lower`` and ``higher`` are tuned with ln M one sd below and above that of ``best``.

    ``scores`` are the draws' errors of ln M, in sd.
    Log numbers and log F are interpolated, as tuning each draw would take hundreds of times as long.
    """
    scores = scores[:, None, None]

    def moved(name: str) -> np.ndarray:
        centre, end = getattr(best, name), np.where(scores < 0, getattr(lower, name), getattr(higher, name))
        return getattr(draws, name) * np.divide(end, centre, out=np.ones_like(end), where=centre > 0) ** np.abs(scores)

    return Population(moved("numbers"), moved("f"))


def vulnerable_biomass(population: Population, weight: np.ndarray) -> np.ndarray:
    """Numbers x weight x F relative to the year's highest, at the start of each year."""
    return np.sum(population.numbers * weight * _selectivity(population.f), axis=-1)


def _split(name: str, index: np.ndarray, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """An index in the years of the catch, and in the year after them (NaN if it has none)."""
    index = amounts(name, index, gaps=True)
    if index.shape == (shape[0] + 1, *shape[1:]):
        return index[:-1], index[-1]
    return amounts(name, index, shape, gaps=True), np.full(shape[1:], np.nan)


def _following(data: CatchAtAge, population: Population) -> np.ndarray:
    """The numbers at the start of the year after the catches, with recruits at their geometric mean."""
    numbers = survivors_at_age(population.numbers[-1], population.f[-1] + data.m[-1], data.plus_group)
    numbers[0] = np.nan_to_num(geometric_mean(population.numbers[:-1, 0]))
    return np.asarray(numbers)


def _leverage(f: np.ndarray) -> np.ndarray:
    """How fast the log of the survivors of a given catch falls with log F."""
    f = np.maximum(f, 1e-9)
    return np.asarray(f / -np.expm1(-f))


def _selectivity(f: np.ndarray) -> np.ndarray:
    return f / np.maximum(f.max(axis=-1, keepdims=True), 1e-300)


def _pattern(population: Population, years: int) -> np.ndarray:
    pattern = geometric_mean(_selectivity(population.f[-1 - years : -1]), axis=0)
    known = np.flatnonzero(pattern > 0)
    if not len(known):
        raise InputError(_("Nothing was caught in the years that give the pattern of F. Raise pattern_years."))
    return _selectivity(np.interp(np.arange(len(pattern)), known, pattern[known]))


def _prediction_log_sd(values: np.ndarray, axis: int) -> np.ndarray:
    """The error of predicting one more log value from the mean of the positive ones; zero from fewer than two."""
    positive = values > 0
    count = np.maximum(positive.sum(axis=axis), 1)
    logs = np.log(np.where(positive, values / np.expand_dims(geometric_mean(values, axis), axis), 1))
    return np.sqrt((logs**2).sum(axis=axis) / np.maximum(count - 1, 1) * (count + 1) / count)


def _settle(data: CatchAtAge, improve: Callable[[Population, np.ndarray], np.ndarray]) -> tuple[Population, np.ndarray]:
    f_last = np.full(data.catch.shape[1], 0.3)
    for _round in range(_MOST_ROUNDS):
        population = back_calculate(data, f_last)
        better = improve(population, f_last)
        if not _LOWEST_F < better.max() < _HIGHEST_F:
            break
        if np.abs(np.log(better / f_last)).max() < _TOLERANCE:
            return population, f_last
        f_last = better
    raise InputError(
        _(
            "The tuning did not converge: the last year's F had reached {f} and was still moving. The index and the "
            "catches disagree, or fishing is too light for a VPA. Check the index and M, or give terminal_f.",
            f=float(better.max()),
        )
    )
