"""The retrospective of a production model: what is compared, and how it is shown."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from assessment.fitting.reporting import draw_retrospective
from assessment.fitting.retrospectives import Retrospective
from assessment.series.dynamics import StockFit
from assessment.series.labels import LABELS
from assessment.series.series import Series
from assessment.series.status import extended
from fieldkit.core.language import _
from fieldkit.study import Figure, Result, ResultTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

RATIOS = ("b_over_bmsy", "f_over_fmsy")
_SHORTEST = 10


def peel_count(series: Series, wanted: int) -> int:
    return min(wanted, len(series.years) - _SHORTEST)


def ratios(series: Series, fit: StockFit) -> pd.DataFrame:
    return pd.DataFrame({name: fit[name].value for name in RATIOS}, series.years)


def with_retrospective(result: Result, retro: Retrospective | None) -> Result:
    if retro is None:
        skipped = _("No retrospective was run: it was not asked for, the series is short or the fit failed.")
        return extended(result, assumptions=[skipped])
    for name, rho in retro.rho.items():
        result.estimates.add("mohn_rho", rho, variable=name)
    caption = _("Retrospective: the estimates as the last years are removed one by one.")
    return extended(
        result,
        figures=[Figure("retrospective", caption, partial(_draw, retro), (7.5, 3))],
        tables=[ResultTable("retrospective", caption, retro.series, show=False)],
    )


def _draw(retro: Retrospective, canvas: Canvas) -> None:
    for axes, name in zip(canvas.subplots(1, 2), RATIOS, strict=True):
        draw_retrospective(axes, retro, name, _(LABELS[name]))
