"""Totals, means, ratios and compositions by Taylor linearisation, for all domains at once.

``domain`` numbers each row's domain from 0, and the results have one element for each. A row outside a domain,
or with a missing value, adds nothing but stays in the design (Lumley 2004).
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data import Estimate
from fieldkit.sampling.estimation.design import Design
from fieldkit.sampling.estimation.variance import covariances, degrees_of_freedom, difference, variance_terms, variances


@dataclass(frozen=True, kw_only=True)
class Mean(Estimate):
    """``design_effect`` compares the variance with that of ``measured`` rows drawn at random; ``effective_size``
    is the number of independent rows that would be as precise, at most those measured."""

    measured: np.ndarray
    design_effect: np.ndarray
    effective_size: np.ndarray


@dataclass(frozen=True)
class Composition:
    """Domains x classes totals and proportions; the rest is by domain, over all classes together.

    The limits of a proportion are symmetric in the logit, so they stay between 0 and 1.
    """

    total: Estimate
    proportion: Estimate
    measured: np.ndarray
    design_effect: np.ndarray
    effective_size: np.ndarray


def estimate_total(design: Design, values: ArrayLike, domain: ArrayLike | None = None) -> Estimate:
    """The population's total of ``values`` in each domain, in their unit (Cochran 1977, chapter 11).

    >>> from fieldkit.sampling.estimation import Stage, multistage_design
    >>> total = estimate_total(multistage_design([Stage(["a", "b", "c", "d"], population=40)]), [1, 2, 3, 6])
    >>> total.value.tolist(), total.se.round(1).tolist()
    ([120.0], [41.0])
    """
    (y,), weight, group, groups = _prepare(design, domain, values)
    weighted = weight * y
    variance = variances(variance_terms(design, group, weighted, groups), groups)
    measured = np.bincount(group, weight > 0, groups) > 0
    # A domain of empty trips alone has a total of zero; one whose values are all missing has none.
    known = np.where(measured | (np.bincount(group, design.weight, groups) == 0), 1.0, np.nan)
    freedom = degrees_of_freedom(design, group, (weight > 0) | (design.weight == 0), groups)[0]
    return Estimate.from_se(known * np.bincount(group, weighted, groups), known * np.sqrt(variance), freedom)


def estimate_ratio(
    design: Design, numerator: ArrayLike, denominator: ArrayLike, domain: ArrayLike | None = None
) -> Estimate:
    """The ratio of two totals, over the rows that have both (Cochran 1977, chapter 11).

    A domain within one drawn unit gets no error.
    """
    (y, x), weight, group, groups = _prepare(design, domain, numerator, denominator)
    return _ratio(design, y, x, weight, group, groups)


def estimate_mean(design: Design, values: ArrayLike, domain: ArrayLike | None = None) -> Mean:
    """The weighted mean of ``values`` in each domain, in their unit, with its design effect (Cochran 1977).

    >>> from fieldkit.sampling.estimation import Stage, multistage_design
    >>> trips = multistage_design([Stage([1, 1, 2, 2, 3, 3]), Stage()])
    >>> mean = estimate_mean(trips, [29, 31, 34, 36, 39, 41])
    >>> mean.value.tolist(), mean.se.round(2).tolist()
    ([35.0], [2.89])
    """
    (y,), weight, group, groups = _prepare(design, domain, values)
    mean = _ratio(design, y, 1.0, weight, group, groups)
    rows, size = np.bincount(group, weight > 0, groups), np.bincount(group, weight, groups)
    scatter = divide(np.bincount(group, weight * (y - np.nan_to_num(mean.value)[group]) ** 2, groups), size)
    effect, effective = _efficiency(design, mean.se**2, scatter, rows, size)
    return Mean(**vars(mean), measured=rows, design_effect=effect, effective_size=effective)


def estimate_composition(
    design: Design, classes: ArrayLike, domain: ArrayLike | None = None, values: ArrayLike = 1.0
) -> Composition:
    """Numbers in ``classes`` (numbered from 0; negative if unknown), or with ``values`` their weight.

    The effective size is the sum of p (1 - p) over the sum of the variances of p (McAllister & Ianelli 1997).
    """
    kind = np.asarray(classes, dtype=np.intp)
    (y,), weight, group, groups = _prepare(design, domain, np.where(kind < 0, np.nan, values))
    kinds, weighted = max(int(kind.max()), 0) + 1, weight * y
    cell, cells, shape = group * kinds + np.maximum(kind, 0), groups * kinds, (groups, kinds)
    parts, wholes = variance_terms(design, cell, weighted, cells), variance_terms(design, group, weighted, groups)
    total, variance = np.bincount(cell, weighted, cells).reshape(shape), variances(parts, cells).reshape(shape)
    whole = total.sum(axis=1, keepdims=True)
    share = divide(total, whole)
    shared = covariances(parts, wholes, np.arange(cells) // kinds).reshape(shape)
    residual = difference([variance, -2 * share * shared, share**2 * variances(wholes, groups)[:, None]])
    freedom, alone = degrees_of_freedom(design, group, weight > 0, groups)
    share_variance = np.where(alone[:, None], np.nan, divide(residual, whole**2))
    rows, size = np.bincount(group, weight > 0, groups), np.bincount(group, weight, groups)
    effect, effective = _efficiency(design, share_variance.sum(axis=1), (share * (1 - share)).sum(axis=1), rows, size)
    proportion = _on_logit_scale(Estimate.from_se(share, np.sqrt(share_variance), freedom[:, None]))
    return Composition(
        Estimate.from_se(total, np.sqrt(variance), freedom[:, None]), proportion, rows, effect, effective
    )


def numbers_in_catch(
    design: Design, weight_kg: ArrayLike, species: ArrayLike, catch_kg: float, catch_se_kg: float = 0.0
) -> Estimate:
    """Numbers of each species (numbered from 0) in a mixed catch: N = C p / w (Arreguín-Sánchez 2021).

    p / w, the share by weight over the mean weight, is the species' number over the weight of all species. That
    ratio's linearised variance is the delta method with the covariance of p and w. C's error is independent.
    """
    (kg,), weight, whole, _one = _prepare(design, None, weight_kg)
    (kind,) = _prepare(design, None, species)[0]
    if (kg < 0).any() or not (catch_kg >= 0 and catch_se_kg >= 0):
        raise InputError(_("Weights must be numbers, none of them missing or negative."))
    cell, kinds = np.maximum(kind, 0).astype(np.intp), int(kind.max()) + 1
    counted, sampled_kg = weight * (kind >= 0), np.array(weight @ kg)
    parts, wholes = variance_terms(design, cell, counted, kinds), variance_terms(design, whole, weight * kg, 1)
    per_kg = divide(np.bincount(cell, counted, kinds), sampled_kg)
    shared = covariances(parts, wholes, np.zeros(kinds, np.intp))
    residual = difference([variances(parts, kinds), -2 * per_kg * shared, per_kg**2 * variances(wholes, 1)])
    freedom, alone = degrees_of_freedom(design, whole, weight > 0, 1)
    se = np.where(alone, np.nan, divide(np.sqrt(residual), sampled_kg))
    return Estimate.from_se(catch_kg * per_kg, np.hypot(catch_kg * se, catch_se_kg * per_kg), freedom)


def _on_logit_scale(found: Estimate) -> Estimate:
    inner = (found.value > 0) & (found.value < 1 - 1e-12)
    share = np.where(inner, found.value, 0.5)
    margin = np.where(inner, found.margin_of_error / (share * (1 - share)), np.nan)
    return replace(found, lower=expit(logit(share) - margin), upper=expit(logit(share) + margin))


def divide(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """NaN where the divisor is zero."""
    return top / np.where(bottom != 0, bottom, np.nan)


def _prepare(
    design: Design, domain: ArrayLike | None, *columns: ArrayLike
) -> tuple[list[np.ndarray], np.ndarray, np.ndarray, int]:
    """The columns without gaps, weights that are zero in the gaps, and the domains."""
    group = np.zeros(len(design.weight), np.intp) if domain is None else np.asarray(domain, dtype=np.intp)
    arrays = [np.asarray(column, dtype=float) for column in columns]
    if any(array.ndim and array.shape != design.weight.shape for array in (group, *arrays)):
        raise InputError(_("Values and domains need one element for each row of the design."))
    inside = group >= 0
    for array in arrays:
        inside = inside & ~np.isnan(array)
    groups = max(int(group.max()), 0) + 1
    if inside.all():
        return arrays, design.weight, group, groups
    return [np.where(inside, array, 0.0) for array in arrays], design.weight * inside, np.maximum(group, 0), groups


def _ratio(
    design: Design, y: np.ndarray, x: np.ndarray | float, weight: np.ndarray, group: np.ndarray, groups: int
) -> Estimate:
    bottom = np.bincount(group, weight * x, groups)
    ratio = divide(np.bincount(group, weight * y, groups), bottom)
    residual = weight * (y - np.nan_to_num(ratio)[group] * x)
    variance = divide(variances(variance_terms(design, group, residual, groups), groups), bottom**2)
    freedom, alone = degrees_of_freedom(design, group, weight > 0, groups)
    return Estimate.from_se(ratio, np.where(alone, np.nan, np.sqrt(variance)), freedom)


def _efficiency(
    design: Design, variance: np.ndarray, scatter: np.ndarray, rows: np.ndarray, size: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The design effect, against sampling without replacement if the population is known, and the effective size."""
    independent = divide(scatter, rows - 1)
    left = 1 - divide(rows, size) if design.raised else np.ones(len(rows))
    effect = divide(variance, independent * np.where(left > 1e-9, left, 1.0))
    return effect, np.where(variance == 0, rows, np.minimum(rows, rows * divide(independent, variance)))
