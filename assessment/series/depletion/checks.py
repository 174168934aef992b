"""Whether a season's catch rates fall as a closed stock's would."""

from collections.abc import Iterator, Sequence

import numpy as np

from assessment.series.depletion.method import DepletionFit
from assessment.series.depletion.pulses import regress
from assessment.series.depletion.reading import Season
from assessment.series.index_checks import runs_test
from fieldkit.core.language import _
from fieldkit.study import Check

_ODD_TIMES = 3


def fall_checks(fit: DepletionFit, taken: float) -> Iterator[Check]:
    if fit.initial is None:
        detail = _("The catch rate does not fall, so the stock cannot be estimated.")
    elif fit.p >= 0.05:
        detail = _("The fall of the catch rate may be chance (p = {p:.2f}), so the stock has no upper limit.", p=fit.p)
    else:
        detail = _("The catch rate falls clearly.")
    step = _("Add more periods, or fit a smaller ground that is fished harder.")
    yield Check(_("Fall of the catch rate"), fit.p < 0.05, detail, step, serious=True)
    if fit.initial is not None:
        share = taken / float(fit.initial.value)
        detail = _("The catch is {share:.0%} of the estimated initial stock.", share=share)
        if share > 1:
            step = _("More was caught than the fit allows: catchability fell, or animals came in.")
        else:
            step = _("The estimate is unreliable until about 30 % has been removed.")
        yield Check(_("Share removed"), 0.3 <= share <= 1, detail, step, serious=share > 1)


def odd_period_checks(season: Season) -> Iterator[Check]:
    """A catch rate far from both of its neighbours, or a catch far above all others, as one mistyped cell gives."""
    fished = np.flatnonzero((season.effort > 0) & (season.catch > 0))
    step = _("Look for a typing slip or another unit in its catch and effort. If only the effort is unknown, blank it.")
    odd = None
    if len(fished) > 3:
        changes = np.diff(np.log(season.catch[fished] / season.effort[fished]))
        changes -= np.median(changes)
        into, out = np.r_[-changes[0], changes], np.r_[changes, -changes[-1]]
        spikes = np.where(into * out < 0, np.minimum(abs(into), abs(out)), 0)
        # An end has one neighbour, which may itself be the odd one.
        spikes[[0, -1]] *= spikes[[1, -2]] < 0.5 * spikes[[0, -1]]
        worst = int(spikes.argmax())
        others = np.delete(changes, [i for i in (worst - 1, worst) if 0 <= i < len(changes)])
        is_few = season.unit == "individuals" and season.catch[fished[max(worst - 1, 0) : worst + 2]].max() < 20
        if spikes[worst] > max(np.log(_ODD_TIMES), 4 * np.sqrt((others**2).mean())) and not is_few:
            odd, times = fished[worst], float(np.exp(np.sign(into[worst]) * spikes[worst]))
            detail = _(
                "The catch rate of period {period} is {times} times that of the periods beside it.",
                period=season.periods[odd],
                times=float(f"{times:.2g}"),
            )
            yield Check(_("One period far from the rest"), False, detail, step, serious=True)
    largest = np.sort(season.catch)
    if odd is None and len(largest) > 4 and largest[-1] > 8 * largest[-2] > 0:
        detail = _(
            "The catch of period {period} is {times:.0f} times that of any other.",
            period=season.periods[season.catch.argmax()],
            times=largest[-1] / largest[-2],
        )
        yield Check(_("One period far from the rest"), False, detail, step, serious=True)


def residual_checks(leslie: DepletionFit, starts: Sequence[int]) -> Iterator[Check]:
    """Leslie's line must be straight. A bend is serious if the late periods have a much different slope."""
    x, y = leslie.x, leslie.y
    if leslie.initial is None or len(x) < 6 + len(starts):
        return
    line, curve = regress(x, y, starts), regress(x, y, starts, curved=True)
    residuals = y - line.fitted
    is_exact = np.abs(residuals).max() < 0.02 * y.mean()
    is_bent, has_runs = curve.p(-1) < 0.01 and not is_exact, runs_test(residuals)[2] < 0.01 and not is_exact
    if not (is_bent or has_runs):
        yield Check(_("Pattern in the residuals"), True, _("The catch rates scatter evenly about the line."))
        return
    detail = _("The catch rate does not fall along a straight line: its residuals bend, or come in long runs.")
    step = _(
        "Catchability changed, or animals came or left. Fit the steady part with where, or name the periods in which "
        "recruits came in pulses."
    )
    late = regress(x[len(x) // 2 :], y[len(x) // 2 :])
    slopes = line.coefficients[1] / np.ptp(x), late.coefficients[1] / np.ptp(x[len(x) // 2 :])
    has_late_pulse = any(start > len(x) // 2 for start in starts)
    serious = has_late_pulse or not 0.8 < slopes[1] / slopes[0] < 1.25
    yield Check(_("Pattern in the residuals"), False, detail, step, serious=bool(serious))
