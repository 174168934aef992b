"""Variance components of a nested pilot sample (Searle, Casella & McCulloch 1992)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from fieldkit.core.errors import InputError
from fieldkit.core.language import _

Method = Literal["anova", "reml"]

_CHANCES = np.linspace(0, 1, 4000).clip(1e-4, 1 - 1e-4)


@dataclass(frozen=True)
class VarianceComponents:
    """One variance for each stage, outermost first; the last is among the values themselves.

    ``zeroed`` marks the stages whose estimate would be negative. ``units`` counts each stage's units in the pilot,
    and ``means`` has the mean of each stratum, in order of appearance, with units weighed by their precision.
    """

    variances: tuple[float, ...]
    zeroed: tuple[bool, ...]
    means: tuple[float, ...]
    units: tuple[int, ...]
    method: Method

    def plausible(self, rng: np.random.Generator) -> np.ndarray:
        """Draws x stages of the components that could have given this pilot, as if it were balanced and normal.

        Each mean square is divided by its own chi-square (Weerahandi 1993). Satterthwaite's limits would run wild
        where a component came out as zero, which is common in a pilot.
        """
        sizes = self.units[-1] / np.array(self.units)
        freedom = np.diff(self.units, prepend=len(self.means))
        mean_squares = np.cumsum((sizes * self.variances)[::-1])[::-1]
        # Each draw moves to the quantile of its rank, so that limits which rest on one mean square are exact.
        ranks = rng.chisquare(freedom, (len(_CHANCES), len(sizes))).argsort(axis=0).argsort(axis=0)
        chi_squares = np.column_stack([_chi_squares(each)[rank] for each, rank in zip(freedom, ranks.T, strict=True)])
        expected = mean_squares * freedom / chi_squares
        # No stage's mean square is below that of the stage within it.
        expected = np.maximum.accumulate(expected[:, ::-1], axis=1)[:, ::-1]
        return -np.diff(expected, append=0) / sizes


@dataclass(frozen=True)
class _Tree:
    """The pilot reduced to its innermost groups. ``parents[k]`` gives each unit of stage k its unit above."""

    parents: list[np.ndarray]
    counts: np.ndarray
    means: np.ndarray
    within: float
    freedom: int


@lru_cache(maxsize=256)
def _chi_squares(freedom: int) -> np.ndarray:
    return special.chdtri(freedom, 1 - _CHANCES)


def nested_codes(labels: Sequence[ArrayLike]) -> list[np.ndarray]:
    """For each level, a number for each row's unit. Equal labels in different units above are different units."""
    codes: list[np.ndarray] = []
    for level in labels:
        own = pd.factorize(pd.Series(level), use_na_sentinel=False)[0]
        codes.append(pd.factorize(codes[-1] * len(own) + own)[0] if codes else own)
    return codes


def variance_components(
    values: ArrayLike,
    groups: Sequence[ArrayLike] = (),
    *,
    strata: ArrayLike | None = None,
    method: Method | None = None,
) -> VarianceComponents:
    """Components of ``values`` nested in ``groups``, such as each fish's site and trip, outermost first.

    Labels may restart within each unit above. Each of the ``strata`` has its own mean, and all share the
    components. By default a balanced pilot gets nested ANOVA and any other REML. They are in the square of the
    values' unit (Cochran 1977).

    >>> found = variance_components([29, 31, 34, 36, 39, 41], [[1, 1, 2, 2, 3, 3]])
    >>> np.round(found.variances, 6).tolist()
    [24.0, 2.0]
    """
    numbers = np.asarray(values, dtype=float)
    if not np.isfinite(numbers).all():
        raise InputError(_("The pilot has missing or infinite values. Remove those rows."))
    codes = nested_codes([np.zeros(len(numbers)) if strata is None else strata, *groups])
    units = [int(each.max(initial=-1)) + 1 for each in codes] + [len(numbers)]
    for stage in np.flatnonzero(np.diff(units) == 0):
        raise InputError(
            _(
                "The pilot cannot show the variance at stage {stage}: that needs two or more units of the stage "
                "within some unit above it. Sample more, or leave the stage out.",
                stage=int(stage) + 1,
            )
        )
    centre = numbers.mean()
    tree = _reduce(numbers - centre, codes)
    balanced = all(np.ptp(np.bincount(each)) == 0 for each in codes[1:])
    method = method or ("anova" if balanced else "reml")
    raw = _anova(tree)
    if tree.within <= 1e-24 * numbers @ numbers:
        raise InputError(
            _("The values do not vary within the last groups of the pilot. Give one row for each unit measured.")
        )
    ratios = np.maximum(raw[:-1], 0) / raw[-1]
    if method == "reml" and groups:
        ratios = _reml(tree, ratios)
        raw = np.append(ratios, 1) * _sweep(tree, ratios)[1] / tree.freedom
    means = _sweep(tree, ratios)[2] + centre
    variances, zeroed = np.maximum(raw, 0).tolist(), (raw <= 0).tolist()
    return VarianceComponents(tuple(variances), tuple(zeroed), tuple(means.tolist()), tuple(units[1:]), method)


def _reduce(values: np.ndarray, codes: list[np.ndarray]) -> _Tree:
    parents = []
    for above, own in pairwise(codes):
        parents.append(np.zeros(own.max() + 1, dtype=np.intp))
        parents[-1][own] = above
    counts = np.bincount(codes[-1]).astype(float)
    means = np.bincount(codes[-1], values) / counts
    within = float(np.square(values - means[codes[-1]]).sum())
    return _Tree(parents, counts, means, within, len(values) - int(codes[0].max()) - 1)


def _anova(tree: _Tree) -> np.ndarray:
    """Equate each stage's sum of squares to its expectation (Henderson's method I)."""
    stages, total = len(tree.parents) + 1, tree.counts.sum()
    counts, sums = tree.counts, tree.counts * tree.means
    squares = np.zeros(stages + 1)
    expected = np.full((stages + 1, stages), total)
    squares[-1] = tree.within + (sums**2 / counts).sum()
    below = [counts]  # for each later stage, the sum of its units' squared counts within each unit of this one
    for level in range(stages - 1, -1, -1):
        squares[level] = (sums**2 / counts).sum()
        expected[level, level:] = [(each / counts).sum() for each in below]
        if level:
            parent = tree.parents[level - 1]
            below = [np.bincount(parent, each) for each in (counts**2, *below)]
            counts, sums = np.bincount(parent, counts), np.bincount(parent, sums)
    differences = np.append(np.diff(squares)[:-1], tree.within)
    return np.linalg.solve(np.diff(expected, axis=0), differences)


def _sweep(tree: _Tree, ratios: np.ndarray) -> tuple[float, float, np.ndarray]:
    """The profiled REML deviance, the weighted sum of squares and the strata's means.

    ``ratios`` are the components over the last one. Nesting lets each unit pass up only its mean and that
    mean's precision, so the work grows with the number of groups, not of fish.
    """
    precision, means, squares, determinant = tree.counts, tree.means, tree.within, 0.0
    for parent, ratio in zip(tree.parents[::-1], ratios[::-1], strict=True):
        determinant += np.log1p(ratio * precision).sum()
        weights = precision / (1 + ratio * precision)
        precision = np.bincount(parent, weights)
        above = np.bincount(parent, weights * means) / precision
        squares += weights @ np.square(means - above[parent])
        means = above
    return tree.freedom * np.log(squares / tree.within) + determinant + np.log(precision).sum(), squares, means


def _reml(tree: _Tree, start: np.ndarray) -> np.ndarray:
    from scipy.optimize import minimize

    # On the scale log(1 + ratio x values in a unit), the deviance is nearly quadratic and zero can be reached.
    sizes = tree.counts.sum() / np.array([len(parent) for parent in tree.parents])
    fits = [
        minimize(
            lambda point: _sweep(tree, np.expm1(point) / sizes)[0],
            np.log1p(ratios * sizes),
            method="L-BFGS-B",
            jac="3-point",
            bounds=[(0, 80)] * len(sizes),
            options={"ftol": 1e-14, "gtol": 1e-7},
        )
        for ratios in (start, np.full_like(start, 0.01), np.ones_like(start))
    ]
    best = min(fits, key=lambda fit: fit.fun)
    slope = np.where(best.x > 0, np.abs(best.jac), -best.jac)
    if not slope.max() < 1e-3 * np.sqrt(tree.freedom):
        raise InputError(_('REML did not converge on this pilot. Try method = "anova".'))
    return np.expm1(best.x) / sizes
