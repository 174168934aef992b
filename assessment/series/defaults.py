"""What the answer would be without a default that may decide it."""

import math
from collections.abc import Iterator

import numpy as np

from assessment.series.dynamics import StockFit, Trajectories
from assessment.series.series import Series
from fieldkit.core.language import _
from fieldkit.data import Estimate
from fieldkit.study import Check

_FISHED_DOWN = 0.5
_LOW, _HIGH = (0.01, 0.4), (0.5, 0.9)
_BANDS, _A_BAND = 20, 50


def first_year_check(series: Series, fit: StockFit) -> Check:
    """The default prior has the stock nearly unfished at first. Large early catches say that it may not have been.

    Moving a normal prior moves a posterior mean by their covariance over the prior's variance (Giordano, Broderick
    & Jordan 2018), so the draws give the other answer without a second fit.
    """
    draws, prior = fit.draws.quantities(), np.log(fit.priors["initial_depletion"])
    first = np.log(fit.draws.depletion[:, 0])
    pull = (
        (first - first.mean())
        / len(first)
        * (math.log(_FISHED_DOWN) - np.median(prior))
        / max(prior.var(), first.var())
    )
    status, msy = fit["b_over_bmsy"][-1], float(fit["msy_t"].value)
    times = float(np.exp(pull @ np.log(draws["b_over_bmsy"][:, -1])))
    other, early = float(status.value) * times, float(series.scaled_catch[:2].mean())
    detail = _(
        "By default initial_depletion_prior has the stock nearly unfished in {year}, when the catch was {early:.0%} "
        "of the largest. Had it been at half its carrying capacity, B/Bmsy would be about {other:.2f} and not "
        "{status:.2f}, and MSY about {other_msy} t and not {msy} t.",
        year=series.years[0],
        early=series.scaled_catch[0],
        other=other,
        status=float(status.value),
        other_msy=float(f"{msy * np.exp(pull @ np.log(draws['msy_t'])):.2g}"),
        msy=float(f"{msy:.2g}"),
    )
    matters = early > 0.5 and abs(math.log(times)) > 0.1
    reverses = (status.value < 1) != (other < 1) or (early > 0.75 and status.upper * times < 1 < status.upper)
    step = _("Add the earlier catches, or give initial_depletion_prior from what is known of the fishery's start.")
    return Check(_("The stock in the first year"), not matters, detail, step, serious=bool(matters and reverses))


def evenly_by_status(paths: Trajectories) -> Trajectories:
    """As many of ``paths`` from each band of the last year's B / K, so that no prior favours a status."""
    bands = (paths.depletion[:, -2].clip(0, 0.999) * _BANDS).astype(int)
    kept = np.concatenate([np.resize(np.flatnonzero(bands == band), _A_BAND) for band in np.unique(bands)])
    return Trajectories(paths.r[kept], paths.k_t[kept], paths.depletion[kept], paths.catch_t, paths.shape)


def without_rule_of_thumb(
    series: Series, fit: StockFit, possible: Trajectories, setting: str
) -> tuple[Estimate, list[Check]]:
    """B / Bmsy by year, with limits that span every history which could have borne the catches; and a check.

    A rule of thumb reads the last year's status off the catch, so an interval within it would be firm for no reason.
    """
    possible = evenly_by_status(possible) if len(possible.r) else fit.draws
    found, own = possible.quantities(), fit["b_over_bmsy"]
    low, high = np.quantile(found["b_over_bmsy"], [0.025, 0.975], axis=0)
    widest = Estimate(own.value, own.se * np.nan, np.minimum(own.lower, low), np.maximum(own.upper, high))
    return widest, list(_rule_check(series, fit, found, setting))


def _rule_check(series: Series, fit: StockFit, possible: dict[str, np.ndarray], setting: str) -> Iterator[Check]:
    status = fit["b_over_bmsy"][-1]
    low, high = _HIGH if status.value < 1 else _LOW
    other = (possible["depletion"][:, -1] >= low) & (possible["depletion"][:, -1] <= high)
    detail = _(
        "A rule of thumb on the last catch sets {setting}, and with it B/Bmsy at {status}.",
        setting=setting,
        status=status.in_words(spec=".2f"),
    )
    if other.any():
        detail += " " + _(
            "The catches fit {setting} = {limits} too, which gives about {other:.2f}, and an MSY of about {msy} t.",
            setting=setting,
            limits=f"[{low}, {high}]",
            other=np.median(possible["b_over_bmsy"][other, -1]),
            msy=float(f"{np.median(possible['msy_t'][other]):.2g}"),
        )
    cut = _sudden_fall(series) if status.value < 1 and other.any() else None
    if cut:
        detail += " " + _(
            "The catch fell at a stroke in {year} and stayed there, as after a quota, a closure or a lost market.",
            year=cut,
        )
    step = _("Give {setting} from what fishers, surveys or lengths say of the stock.", setting=setting)
    yield Check(_("Priors on depletion"), False, detail, step, serious=bool(cut))


def _sudden_fall(series: Series) -> int | None:
    """The year from which the catch holds at under half of the three years before, which were near the largest."""
    catch = series.scaled_catch
    for year in range(3, len(catch) - 1):
        before, after = catch[year - 3 : year], catch[year:]
        if before.min() > 0.5 and after[:3].max() < 0.55 * before.min() and np.median(after) > 0.6 * after[0]:
            return int(series.years[year])
    return None
