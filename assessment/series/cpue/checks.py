"""Whether a standardised index can be trusted."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtri

from assessment.series.cpue.index import StandardIndex
from fieldkit.core.language import _, listing
from fieldkit.study import Check

_FEWEST_POSITIVE = 10
# With many hauls every departure is significant: these are the sizes that matter.
_MOST_MISFIT = 0.3
_MOST_INTERACTION = 0.05


def index_checks(found: StandardIndex, year: np.ndarray, factors: pd.DataFrame, left_out: int) -> Iterator[Check]:
    yearly = found.yearly
    thin = yearly["year"][yearly["positive_hauls"] < _FEWEST_POSITIVE]
    yield Check(
        _("Hauls in each year"),
        thin.empty,
        _("Years with under {least} hauls with catch: {years}.", least=_FEWEST_POSITIVE, years=listing(thin))
        if len(thin)
        else _("Every year has {least} or more hauls with catch.", least=_FEWEST_POSITIVE),
        _("Do not lean on those years. A year without catch has an index of zero, which the models do not use."),
    )
    yield Check(
        _("Hauls with every factor"),
        left_out == 0,
        _("{count} hauls were left out for a blank year or factor, or a value beyond the breaks.", count=left_out),
        _("Fill in the blanks, or widen the breaks."),
        serious=left_out > len(year),
    )
    yield Check(
        _("Factors"),
        len(factors.columns) > 0 and not found.aliased,
        _("Some levels of two factors always occur together: the trend holds, but not their separate effects.")
        if found.aliased
        else _("Factors besides the year: {count}.", count=len(factors.columns)),
        _("Remove one of the two factors, or merge its rare levels.")
        if found.aliased
        else _('Name what changes the catch rate, such as factors = ["vessel", "month", "zone"].'),
    )
    known = np.isfinite(found.residuals)
    residuals = found.residuals[known]
    if not found.tweedie_power:
        shares = np.linspace(0.05, 0.95, 19)
        misfit = float(np.abs(np.quantile(residuals, shares) - ndtri(shares)).max())
        yield Check(
            _("Distribution of the residuals"),
            misfit <= _MOST_MISFIT + 4 / len(residuals) ** 0.5,
            _("The central 90 % of the residuals lie within {gap:.2f} standard deviations of normal.", gap=misfit),
            _("Try another family, and see whether the trend changes."),
        )
    residuals = (residuals - residuals.mean()) / max(residuals.std(), 1e-6)
    for name, levels in factors.items():
        cells = pd.Series(residuals).groupby([year[known], pd.factorize(levels)[0][known]]).agg(["mean", "size"])
        freedom = len(cells) - sum(cells.index.levshape) + 1
        if freedom > 0:
            between = float(cells["size"] @ cells["mean"] ** 2)
            share = max(between - freedom, 0) / len(residuals)
            yield Check(
                _("One trend at every level of {factor}", factor=name),
                share <= _MOST_INTERACTION or chdtrc(freedom, between) > 0.01,
                _(
                    "Trends that differ by {factor} explain {share:.0f} % of the residual variance.",
                    factor=name,
                    share=100 * share,
                ),
                _("One index may hide local depletion. Make an index for each part, with where in [logbook]."),
            )
