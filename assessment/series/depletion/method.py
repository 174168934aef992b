"""The depletion regressions of Leslie & Davis (1939) and DeLury (1947), with the errors of Seber (1982)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr, stdtrit

from assessment.series.series import checked_catch
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data import Estimate


@dataclass(frozen=True)
class DepletionFit:
    """``initial`` abundance, in the unit of the catch, and ``catchability``; None if the catch rate does not fall.

    ``x``, ``y`` and ``fitted`` are the regression's points. ``p`` tests, on two sides, for no slope. Lower limits
    stop at zero; the upper limit of ``initial`` is NaN where the slope may be zero, since then there is none.
    """

    initial: Estimate | None
    catchability: Estimate | None
    x: np.ndarray
    y: np.ndarray
    fitted: np.ndarray
    p: float


def depletion_fit(
    catch: ArrayLike, effort: ArrayLike, method: Literal["leslie", "delury"] = "leslie", ricker: bool = False
) -> DepletionFit:
    """Regress catch per effort on the earlier catch (Leslie), or its logarithm on the earlier effort (DeLury).

    ``catch`` and ``effort`` are by period, in order, in any units. ``ricker`` adds half of each period's own. A period
    whose effort is NaN counts only as a removal, in Leslie's. The errors are those of Seber (1982).

    >>> round(float(depletion_fit(catch=[200, 160, 128, 102.4], effort=[5, 5, 5, 5]).initial.value))
    1000
    """
    catch, effort = checked_catch(catch), np.asarray(effort, float)
    if effort.shape != catch.shape:
        raise InputError(_("Give one effort for each catch, with NaN where it is unknown."))
    if method not in ("leslie", "delury"):
        raise InputError(_('method is "leslie" or "delury".'))
    fished = effort > 0
    if fished.sum() < 3:
        raise InputError(_("A depletion fit needs three periods or more with catch and effort."))
    if (effort < 0).any() or (catch[effort == 0] > 0).any():
        raise InputError(_("Catch and effort must be zero or more, and a catch needs some effort."))
    if method == "delury" and (np.isnan(effort).any() or (catch[fished] == 0).any()):
        raise InputError(_('DeLury needs effort and some catch in every period. Use method = "leslie".'))
    spent = catch if method == "leslie" else effort
    x, y = (np.cumsum(spent) - spent * (0.5 if ricker else 1))[fished], catch[fished] / effort[fished]
    y = y if method == "leslie" else np.log(y)
    count, squares = len(x), ((x - x.mean()) ** 2).sum()
    q = -((x - x.mean()) @ y) / squares if squares else 0.0
    intercept = y.mean() + q * x.mean()
    fitted = intercept - q * x
    if q * np.ptp(x) <= 1e-12 * np.abs(y).max():
        return DepletionFit(None, None, x, y, fitted, 1.0)
    sd = np.sqrt(((y - fitted) ** 2).sum() / (count - 2))
    if method == "leslie":
        initial = intercept / q
        se = sd / q * np.sqrt(1 / count + (initial - x.mean()) ** 2 / squares)
    else:
        initial = np.exp(intercept) / q
        se = sd * initial * np.sqrt(1 / count + (x.mean() - 1 / q) ** 2 / squares)
    q_se, t = sd / np.sqrt(squares), stdtrit(count - 2, 0.975)
    p = float(2 * stdtr(count - 2, -q / q_se)) if q_se else 0.0
    abundance = Estimate(initial, se, np.maximum(initial - t * se, 0), np.where(p < 0.05, initial + t * se, np.nan))
    return DepletionFit(
        abundance, Estimate(np.asarray(q), q_se, np.maximum(q - t * q_se, 0), q + t * q_se), x, y, fitted, p
    )
