"""What the model of length dynamics is fitted to, and what it assumes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

TRAITS = ("linf", "k", "m", "t0", "maturity_l50", "maturity_l95", "lw_b", "lw_a")
FEMALE, MALE = 0, 1

Shape = Literal["logistic", "dome"] | Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Gear:
    """``shape`` is estimated, or is a known curve of length. ``share`` is the gear's part of the weight caught."""

    name: str = ""
    shape: Shape = "logistic"
    share: float = 1.0


@dataclass(frozen=True)
class Observed:
    """Samples of lengths, and a catch and an index for each of the consecutive ``years``, NaN where unknown.

    ``counts`` is samples x classes, and each row adds up to its effective size. The first and last classes are open.
    ``year``, ``gear`` and ``sex`` give each sample's place among the years, the gears and the sexes; with one sex,
    it stands for all animals. ``share_sd`` is the error of the logarithms of the gears' shares.
    """

    years: np.ndarray
    edges: np.ndarray
    counts: np.ndarray
    year: np.ndarray
    gear: np.ndarray
    sex: np.ndarray
    gears: tuple[Gear, ...]
    catch_t: np.ndarray
    catch_cv: np.ndarray
    index: np.ndarray
    index_cv: np.ndarray
    share_sd: float = 0.1

    @property
    def sexes(self) -> int:
        return int(self.sex.max()) + 1

    @property
    def midpoints(self) -> np.ndarray:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def has_catch(self) -> bool:
        return bool(np.isfinite(self.catch_t).any())

    @property
    def has_index(self) -> bool:
        return bool(np.isfinite(self.index).any())


@dataclass(frozen=True)
class Assumptions:
    """``life`` has each of `TRAITS`, in the unit of the lengths. A value that is None is estimated.

    ``errors`` holds independent errors of one sd, each named for its main trait: how far it moves t0, and the
    logarithm of every other trait. ``sampled_at`` is the fraction of the year at which a yearly model sees the animals;
    without it they grow and are sampled through the year. ``plain_walk`` penalises steps in F itself, as LIME does.
    """

    life: Mapping[str, float]
    errors: Mapping[str, np.ndarray] = field(default_factory=dict)
    sigma_r: float | None = None
    sigma_f: float | None = None
    length_cv: float | None = None
    extra_cv: float | None = None
    male_linf: float | None = None
    male_k: float | None = None
    sampled_at: float | None = None
    index_of: Literal["exploitable", "total"] = "exploitable"
    plain_walk: bool = False


def independent_errors(covariance: np.ndarray) -> dict[str, np.ndarray]:
    """Cholesky's columns for the covariance of `TRAITS`, less those of traits that are exact or follow from others."""
    left, errors = covariance.copy(), {}
    for i, name in enumerate(TRAITS):
        if left[i, i] > max(0.01 * covariance[i, i], 1e-12):
            errors[name] = left[:, i] / np.sqrt(left[i, i])
            left -= np.outer(errors[name], errors[name])
    return errors
