"""What keeps the years of an index comparable: the strata's areas, years of no catch, and a changing mix of hauls."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from fieldkit.core.language import N_, _, listing
from fieldkit.data.checks import Check
from fieldkit.logbook.frames import Floats

FACTOR_NAMES = {
    "vessel": N_("Vessel"),
    "gear": N_("Gear"),
    "zone": N_("Zone"),
    "month": N_("Month"),
    "depth_m": N_("Depth (m)"),
}
# The share of a year's index that may come from strata without hauls.
_NOTABLE_GAP, _SERIOUS_GAP = 0.05, 0.3
# By how many times a changing mix may move one year against another.
_NOTABLE_SHIFT, _SERIOUS_SHIFT = 1.25, 2.0
_HAULS_FOR_MIX = 20_000


def stratum_weights(means: Floats, areas: Floats) -> tuple[Floats, Floats]:
    """The weights that turn ``means`` (years x strata, NaN without hauls) into each year's mean over the whole area.

    A stratum that a year lacks is taken to hold its usual share of the stock, which is returned for each year.
    """
    seen = ~np.isnan(means)
    year, stratum = np.nonzero(seen)
    usual = _level_effects(means[seen] * areas[stratum], np.ones(len(year)), year, stratum, len(areas))
    covered = seen @ usual / (usual.sum() or 1)
    return seen * areas / areas.sum() / np.where(covered > 0, covered, 1)[:, None], 1 - covered


def strata_check(years: ArrayLike, unsampled: Floats) -> Check:
    name, worst = _("Every zone in every year"), float(unsampled.max())
    if worst < 1e-9:
        return Check(name, True, _("Every year has hauls in every zone that holds the stock."))
    detail = _(
        "Some zones have no hauls in {years}, and were given their usual share of the stock: up to {share:.0%}.",
        years=listing(map(str, np.asarray(years)[unsampled > min(_NOTABLE_GAP, worst / 2)])),
        share=worst,
    )
    step = _("With where in [logbook], keep to the zones that were fished in every year, or to the whole years.")
    return Check(name, False, detail, step, serious=worst > _SERIOUS_GAP, note=worst <= _NOTABLE_GAP)


def upper_without_catch(index: Floats, hauls: np.ndarray, positive: np.ndarray, independent: np.ndarray) -> Floats:
    """The 95 % upper limit of the index in each year of no catch, and NaN in the others.

    If n independent hauls are all empty, the chance of a catch is below 1 - 0.05^(1/n). That is multiplied by what
    the index would be in the other years if every haul had caught something.
    """
    if_caught = index @ hauls / positive.sum()
    return np.where(positive == 0, if_caught * (1 - 0.05 ** (1 / independent)), np.nan)


def no_catch_check(years: ArrayLike, hauls: ArrayLike) -> Check:
    return Check(
        _("Years of no catch"),
        False,
        _(
            "Nothing was caught in {years} (hauls in brackets). The index is zero there, with an upper limit, and "
            "the models receive it as such.",
            years=listing(f"{year} ({count})" for year, count in zip(*map(np.asarray, (years, hauls)), strict=True)),
        ),
        _("Make sure that the species was looked for and recorded in those years."),
    )


def mix_checks(
    rate: Floats, year: np.ndarray, cell: np.ndarray, factors: Mapping[str, pd.Series], next_step: Callable[[str], str]
) -> Iterator[Check]:
    """Whether ``factors`` that the index ignores change the catch ``rate``, and their mix changes between years.

    Levels are compared within each ``cell``: a year, or a year and stratum. ``next_step`` words a factor's remedy.
    """
    taken = np.arange(len(rate))
    if len(rate) > _HAULS_FOR_MIX:
        taken = np.random.default_rng(0).choice(len(rate), _HAULS_FOR_MIX, replace=False)
    if not (rate[taken] > 0).any():
        return
    # One huge haul must not pass for the effect of its vessel.
    rate = np.minimum(rate[taken], np.quantile(rate[taken][rate[taken] > 0], 0.98))
    year, cell = year[taken], cell[taken]
    for name, values in factors.items():
        values = values.iloc[taken]
        values = pd.qcut(values, 5, duplicates="drop") if name == "depth_m" else values.mask(values == "")
        known = values.notna().to_numpy()
        level, levels = pd.factorize(values[known])
        hauls = rate[known], year[known], cell[known], level
        if len(levels) > 1 and (found := _mix_check(name, *hauls, next_step(name))):
            yield found


def _mix_check(
    name: str, rate: Floats, year: np.ndarray, cell: np.ndarray, level: np.ndarray, step: str
) -> Check | None:
    title, factor = _("Same fishing in every year"), _(FACTOR_NAMES[name]).lower()
    (code, years), cell = pd.factorize(year, sort=True), pd.factorize(cell)[0]
    if len(apart := _years_apart(code, level)):
        detail = _(
            "{years} share no {factor} with the other years, so a change of {factor} cannot be told from a change "
            "in the stock.",
            years=listing(map(str, years[apart])),
            factor=factor,
        )
        step = _("Keep to comparable years with where in [logbook], or fish both ways in one year.")
        return Check(title, False, detail, step, serious=name in ("gear", "zone"))
    effect = _level_effects(rate, np.ones(len(rate)), cell, level, level.max() + 1)[level]
    count, caught = np.bincount(code), np.bincount(code, rate)
    fished = (caught > 0) & (count >= 5)
    if fished.sum() < 2 or not _levels_differ(rate, effect, cell, level):
        return None
    mix = np.log(np.bincount(code, effect)[fished] / count[fished])
    if np.ptp(mix) < np.log(_NOTABLE_SHIFT):
        return None
    trend, from_mix = np.polyfit(years[fished], np.column_stack([np.log(caught[fished] / count[fished]), mix]), 1)[0]
    makes_the_trend = from_mix * trend > trend**2 / 2 and abs(from_mix) * np.ptp(years[fished]) > np.log(1.15)
    detail = _(
        "The catch rate differs by {factor}, and the mix changed: that alone puts {high} {times:.1f} times above "
        "{low}, and the index does not allow for it.",
        factor=factor,
        high=str(years[fished][mix.argmax()]),
        low=str(years[fished][mix.argmin()]),
        times=float(np.exp(np.ptp(mix))),
    )
    serious = bool(makes_the_trend or np.ptp(mix) > np.log(_SERIOUS_SHIFT))
    return Check(title, False, detail, step, serious=serious)


def _years_apart(year: np.ndarray, level: np.ndarray) -> np.ndarray:
    """The years that no chain of shared levels links to most of the hauls."""
    seen = np.zeros((year.max() + 1, level.max() + 1))
    seen[year, level] = 1
    linked = np.linalg.matrix_power(seen @ seen.T > 0, len(seen))
    hauls = np.bincount(year)
    return np.flatnonzero(~linked[(linked @ hauls).argmax()] & (hauls >= 5))


def _level_effects(total: Floats, count: Floats, cell: np.ndarray, level: np.ndarray, levels: int) -> Floats:
    """The multipliers of a model total = count x cell x level, by proportional fitting."""
    effect, by_cell, by_level = np.ones(levels), np.bincount(cell, total), np.bincount(level, total, levels)
    for _iteration in range(200):
        mean = by_cell / np.bincount(cell, count * effect[level]).clip(1e-300)
        previous, effect = effect, by_level / np.bincount(level, count * mean[cell], levels).clip(1e-300)
        if np.allclose(effect, previous, rtol=1e-4):
            break
    return effect


def _levels_differ(rate: Floats, effect: Floats, cell: np.ndarray, level: np.ndarray) -> bool:
    """A score test, at 1 %, of the levels' mean rates against those of their cells."""
    mean = (np.bincount(cell, rate) / np.bincount(cell))[cell]
    fitted = effect * (np.bincount(cell, rate) / np.bincount(cell, effect).clip(1e-300))[cell]
    some = mean > 0
    ratio, left = rate[some] / mean[some] - 1, (rate - fitted)[some] / mean[some]
    count = np.bincount(level[some])
    levels = int((count > 0).sum())
    freedom = some.sum() - levels - len(np.unique(cell[some])) + 1
    if freedom < 5 or levels < 2:
        return False
    between = (np.bincount(level[some], ratio) ** 2 / count.clip(1)).sum() / (levels - 1)
    return bool(scipy.special.fdtrc(levels - 1, freedom, between / max(left @ left / freedom, 1e-12)) < 0.01)
