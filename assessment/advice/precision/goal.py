"""What a plan is to achieve, when part of the error is life history that no sampling reduces."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from assessment.length.uncertainty.sample import FEWEST_FISH
from assessment.status.verdict.judgement import CONFIDENCE
from fieldkit.sampling.planning.programme import Programme, Target, degrees_of_freedom

_MOST_FREEDOM = 1e9


@dataclass(frozen=True)
class Goal(Target):
    """A `Target` for the sampling variance and ``life_variance`` together.

    With ``probability``, ``error`` is the distance from the true value to the reference point, and the goal is
    that chance of a firm verdict on the right side. ``evenness`` is the share of the degrees of freedom that
    sites of unequal size leave.
    """

    life_variance: float = 0.0
    evenness: float = 1.0
    probability: float | None = None

    def shortfall(self, programme: Programme, sizes: np.ndarray) -> np.ndarray:
        found = self._shortfall(programme.variance(sizes), degrees_of_freedom(sizes)[..., None])
        # Whatever the formula says, a handful of fish cannot be assessed.
        lacking = FEWEST_FISH / sizes.prod(axis=-1).sum(axis=-1, keepdims=True)
        return np.where(lacking > 1, np.maximum(found, 1) * lacking, found)

    @property
    def reachable(self) -> bool:
        """Whether a census would meet it."""
        return bool(self._shortfall(np.zeros(1), _MOST_FREEDOM)[0] < 1)

    def freedom(self, design_freedom: ArrayLike, sampling: ArrayLike) -> np.ndarray:
        """Satterthwaite's degrees of freedom, as the assessments' intervals will have them."""
        raised = np.square(1 + self.life_variance / np.maximum(sampling, 1e-100))
        return np.minimum(np.maximum(np.multiply(design_freedom, self.evenness), 1) * raised, _MOST_FREEDOM)

    def _shortfall(self, sampling: np.ndarray, design_freedom: ArrayLike) -> np.ndarray:
        freedom = self.freedom(design_freedom, sampling)
        errors: np.ndarray | float = 1.0
        if self.probability:
            centre, scatter = _firm_distance(freedom)
            errors = centre + scatter * special.ndtri(self.probability)
        elif self.confidence:
            errors = special.stdtrit(freedom, (1 + self.confidence) / 2)
        return (sampling + self.life_variance) * np.square(errors) / np.square(self.error)


def verdict_probability(distance: float, error: ArrayLike, freedom: ArrayLike) -> np.ndarray:
    """The chance of a firm verdict on the right side: the power of a one-sided t test."""
    centre, scatter = _firm_distance(np.asarray(freedom))
    return special.ndtr((distance / np.asarray(error) - centre) / scatter)


def _firm_distance(freedom: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The normal approximation of the noncentral t (Abramowitz & Stegun 26.7.10), which is quick to invert."""
    critical = special.stdtrit(freedom, CONFIDENCE)
    return critical * (1 - 1 / (4 * freedom)), np.sqrt(1 + critical**2 / (2 * freedom))
