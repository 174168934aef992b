"""A share from clustered samples."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fieldkit.data.estimate import TAILS, Estimate


def clustered_share(with_eggs: ArrayLike, females: ArrayLike) -> Estimate:
    """The ratio of two counts, each with a value for each sample (Cochran 1977, chapter 3).

    The error is the larger of that between samples and the binomial one, which is all that one sample has. The limits
    are Wilson's, on the number of independent females that would give that error.

    >>> round(clustered_share([8, 2], [10, 10]).se, 2)
    0.3
    """
    top, bottom = np.asarray(with_eggs, float), np.asarray(females, float)
    samples, size = len(bottom), float(bottom.sum())
    share, z = float(top.sum()) / size, float(scipy.special.ndtri(TAILS[1]))
    between = samples / (samples - 1) * float(((top - share * bottom) ** 2).sum()) / size**2 if samples > 1 else 0.0
    if between > share * (1 - share) / size:
        size, z = share * (1 - share) / between, float(scipy.special.stdtrit(samples - 1, TAILS[1]))
    variance, widening = share * (1 - share) / size, z**2 / size
    margin = z * np.sqrt(variance + widening / (4 * size))
    lower, upper = np.clip((share + widening / 2 + np.array([-margin, margin])) / (1 + widening), 0, 1)
    return Estimate(share, float(np.sqrt(variance)), float(lower), float(upper))
