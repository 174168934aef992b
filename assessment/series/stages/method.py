"""The stages of Froese & Kesner-Reyes (2002), and their revision by Froese et al. (2012)."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from assessment.series.series import checked_catch
from fieldkit.core.errors import InputError
from fieldkit.core.language import _


def catch_stages(catch: ArrayLike, variant: Literal[2002, 2012] = 2002) -> np.ndarray:
    """Each year's stage: undeveloped, developing, fully_exploited, overexploited, collapsed or, in 2012, rebuilding.

    ``catch`` is by year, in any unit. The rules are those of Froese & Kesner-Reyes (2002) or Froese et al. (2012).

    >>> list(catch_stages([5, 30, 100, 40, 5]))
    ['undeveloped', 'developing', 'fully_exploited', 'overexploited', 'collapsed']
    """
    catch = checked_catch(catch)
    if variant not in (2002, 2012):
        raise InputError(_("variant is 2002 or 2012."))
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
