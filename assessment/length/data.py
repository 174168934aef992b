"""The types of data that the length-based analyses give to later ones."""

from dataclasses import dataclass

import numpy as np

from assessment.length.uncertainty import Assessed


@dataclass(frozen=True)
class SpawningPotential(Assessed):
    """``spr`` and ``f_over_m``. ``contradicted``: the sample is so unlike the model that no verdict may rest on it."""

    contradicted: bool = False


@dataclass(frozen=True)
class FishingMortality(Assessed):
    """``exploitation_rate`` and ``f_over_m``, and ``f`` per year where K is known. From ages, it has no ``unit``."""


@dataclass(frozen=True)
class FishingAtLength(Assessed):
    """``numbers`` and fishing mortality in each length class, from a cohort analysis."""


@dataclass(frozen=True)
class YieldPerRecruit(Assessed):
    """Reference points and, where today's fishing is known, ``f_over_f_01``."""


@dataclass(frozen=True)
class LengthIndicators(Assessed):
    """The indicators of ICES and Froese, such as ``l_mean_over_l_f_equals_m``."""


@dataclass(frozen=True)
class NumbersAtAge:
    """The ``numbers`` sampled at each of the rising ``ages``, in years; where these are unknown, counted from 1."""

    ages: np.ndarray
    numbers: np.ndarray

    def __post_init__(self) -> None:
        if self.ages.shape != self.numbers.shape or (np.diff(self.ages) <= 0).any():
            raise ValueError("NumbersAtAge needs rising ages, each with its number")
