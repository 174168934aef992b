"""The stages of Froese & Kesner-Reyes (2002), and their revision by Froese et al. (2012)."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike


def catch_stages(catch: ArrayLike, variant: Literal[2002, 2012] = 2002) -> np.ndarray:
    """Each year's stage: undeveloped, developing, fully_exploited, overexploited, collapsed or, in 2012, rebuilding."""
    catch = np.asarray(catch, float)
    # Rounded, so that a catch of exactly a tenth of the largest is one in any unit.
    share, turn = np.round(catch / (catch.max() or 1), 12), np.arange(len(catch))
    early = np.where(share < 0.1, "undeveloped", "developing").astype(object)
    if not catch.any():
        return early
    if variant == 2012 and share.argmax() == turn[-1]:
        return np.where(share / 1.5 < 0.1, "undeveloped", "developing").astype(object)
    split = share.argmax() if variant == 2002 else (share >= 0.5).argmax()
    stages = np.where(turn < split, early, np.where(share < 0.1, "collapsed", "overexploited"))
    stages[share > 0.5 if variant == 2002 else share >= 0.5] = "fully_exploited"
    if variant == 2012:
        recoveries = np.flatnonzero((stages == "fully_exploited") | ((turn == turn[-1]) & (share >= 0.28)))
        for collapse in np.flatnonzero(stages == "collapsed"):
            if len(later := recoveries[recoveries > collapse]):
                stages[(turn > collapse) & (turn <= later[0]) & (stages == "overexploited")] = "rebuilding"
    return stages
