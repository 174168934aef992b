"""A mixture of length distributions on grouped counts (Macdonald & Pitcher 1979). Leading axes are batches."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, gammainc, ndtr, softmax

from assessment.biology.validation import validated

Distribution = Literal["normal", "lognormal", "gamma"]
Constraint = Literal["free", "equal_sd", "constant_cv"]
Means = Literal["free", "growth_curve"]


def class_shares(edges: np.ndarray, mean: ArrayLike, sd: ArrayLike, distribution: Distribution) -> np.ndarray:
    """P(class | group), groups x classes, with the first and last classes open."""
    inner, mean, sd = edges[1:-1], np.asarray(mean, float)[..., None], np.asarray(sd, float)[..., None]
    if distribution == "normal":
        below = ndtr((inner - mean) / sd)
    elif distribution == "lognormal":
        variance = np.log1p((sd / mean) ** 2)
        below = ndtr((np.log(inner.clip(min=1e-12) / mean) + variance / 2) / np.sqrt(variance))
    else:
        below = gammainc((mean / sd) ** 2, inner.clip(min=0) * mean / sd**2)
    return np.diff(below, prepend=0, append=1).clip(min=0)


@validated
def age_length_key(
    edges: ArrayLike,
    mean: ArrayLike,
    sd: ArrayLike,
    proportion: ArrayLike = 1.0,
    distribution: Distribution = "normal",
) -> np.ndarray:
    """P(group | class), groups x classes; times the counts it gives numbers at age.

    Without each group's ``proportion`` all are taken as equally abundant, which overstates the rare ones.
    ``mean`` and ``sd`` are in the unit of the edges.
    """
    edges, mean, sd = (np.asarray(values, float) for values in (edges, mean, sd))
    # Classes keep their width here, where an open last class would hand the oldest groups all their tail.
    shares = class_shares(np.pad(edges, 1), mean, sd, distribution)[..., 1:-1] * np.asarray(proportion)[..., None]
    # A class beyond the reach of every group goes to the nearest.
    distance = np.abs((edges[1:] + edges[:-1]) / 2 - mean[..., None]) / sd[..., None]
    shares = shares + 1e-200 * (distance == distance.min(axis=-2, keepdims=True))
    return shares / shares.sum(axis=-2, keepdims=True)


@dataclass(frozen=True)
class MixtureModel:
    """The form of a mixture. ``known_means`` and ``known_sds`` are held fixed, in the unit of the lengths.

    With ``means="growth_curve"`` successive groups are one year apart on a von Bertalanffy curve.
    """

    groups: int
    distribution: Distribution = "normal"
    constraint: Constraint = "free"
    means: Means = "free"
    known_means: tuple[float, ...] | None = None
    known_sds: tuple[float, ...] | None = None

    @property
    def on_curve(self) -> bool:
        return self.means == "growth_curve" and self.groups > 2 and not self.known_means

    @property
    def sizes(self) -> tuple[int, int, int]:
        """Parameters for the proportions, the means and the sds."""
        means = 0 if self.known_means else 3 if self.on_curve else self.groups
        sds = 0 if self.known_sds else self.groups if self.constraint == "free" else 1
        return self.groups - 1, means, sds

    def groups_of(self, parameters: np.ndarray) -> np.ndarray:
        """Proportions, means and sds, as 3 x groups, from unbounded parameters."""
        logits, places, spreads = np.split(parameters, np.cumsum(self.sizes[:2]), axis=-1)
        proportion = softmax(np.concatenate([np.zeros((*logits.shape[:-1], 1)), logits], axis=-1), axis=-1)
        if self.on_curve:
            # Each year's growth is the last one's times exp(-K).
            first, step, ratio = np.exp(places[..., :1]), np.exp(places[..., 1:2]), expit(places[..., 2:])
            steps = step * ratio ** np.arange(self.groups - 1)
            mean = np.concatenate([first, steps], axis=-1).cumsum(axis=-1)
        else:
            mean = np.array(self.known_means) if self.known_means else np.exp(places)
        relative = mean if self.constraint == "constant_cv" else 1
        sd = np.array(self.known_sds) if self.known_sds else np.exp(spreads) * relative
        return np.stack(np.broadcast_arrays(proportion, mean, sd), axis=-2)

    def parameters_of(self, proportion: np.ndarray, mean: np.ndarray, sd: np.ndarray) -> np.ndarray:
        """Parameters that come near these groups, whose means rise."""
        places, spreads = np.log(mean), np.log(sd / mean if self.constraint == "constant_cv" else sd)
        if self.on_curve:
            steps = np.log(np.diff(mean) + 1e-3 * mean[..., 1:])
            ratio = np.exp((steps[..., -1] - steps[..., 0]) / (self.groups - 2)).clip(0.2, 0.9)
            places = np.stack([places[..., 0], steps[..., 0], np.log(ratio / (1 - ratio))], axis=-1)
        if self.constraint != "free":
            spreads = spreads.mean(axis=-1, keepdims=True)
        parts = np.log(proportion[..., 1:] / proportion[..., :1]), places, spreads
        return np.concatenate([part[..., :size] for part, size in zip(parts, self.sizes, strict=True)], axis=-1)
