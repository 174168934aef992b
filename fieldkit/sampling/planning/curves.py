"""The planner's pictures, drawn from any programme and its plan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from fieldkit.language import _, format_number
from fieldkit.report.style import BLUE, GREY, ORANGE, RED
from fieldkit.sampling.planning.programme import MOST_UNITS, Plan, Programme
from fieldkit.sampling.planning.stages import per_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_curves(
    figure: Figure, programme: Programme, plan: Plan, error_name: str, variable: int = 0, factor: float = 1.0
) -> None:
    """Isovariance and isocost curves over the last two stages, with the other stages as planned.

    The curves are labelled with the standard error of ``variable`` times ``factor``, named ``error_name``.
    """
    planned = plan.array
    stages = planned.shape[1]
    # With two stages and several strata, the first axis is their total, shared as planned.
    here = np.array([planned[:, -2].sum() if stages == 2 else planned[:, -2].max(), planned[:, -1].max()])
    across, up = (np.linspace(min(1, size / 2), max(2.5 * size, 5), 90) for size in here)
    sizes = np.tile(planned, (len(up), len(across), 1, 1))
    sizes[..., -2] *= across[None, :, None] / here[0]
    sizes[..., -1] *= up[:, None, None] / here[1]
    possible = (sizes <= programme.population_sizes * (1 + 1e-9)).all(axis=(-2, -1))
    errors = np.sqrt(np.maximum(programme.variance(sizes)[..., variable], 0)) * factor
    error = np.sqrt(plan.variances[variable]) * factor

    axes = figure.subplots()
    families = [
        (np.where(possible, errors, np.nan), error * np.array([0.8, 0.9, 1, 1.15, 1.4, 2]), BLUE, "-", error_name),
        (programme.cost(sizes), plan.cost * np.array([0.6, 0.8, 1, 1.25, 1.5, 2]), ORANGE, "--", _("Cost")),
    ]
    for surface, levels, colour, line, name in families:
        if levels[0] > 0 and np.isfinite(surface).any():
            widths = [0.9, 0.9, 2, 0.9, 0.9, 0.9]
            curves = axes.contour(across, up, surface, levels, colors=colour, linestyles=line, linewidths=widths)
            axes.clabel(curves, fmt=format_number, fontsize=8)
            axes.plot([], [], line, color=colour, label=name)
    most = programme.max_sizes
    limits = [most[:, -2].sum() if stages == 2 else most[:, -2].max(), most[:, -1].max()]
    label = _("Beyond the limits")
    for limit, end, shade in zip(limits, (across[-1], up[-1]), (axes.axvspan, axes.axhspan), strict=True):
        if limit < min(end, MOST_UNITS):
            shade(limit, end, color=GREY, alpha=0.12, linewidth=0, label=label)
            label = ""
    axes.plot(*here, "o", color=RED, markersize=8, label=_("Best plan"), clip_on=False, zorder=5)
    axes.set_xlabel(per_unit(plan.stages, stages - 2).capitalize())
    axes.set_ylabel(per_unit(plan.stages, stages - 1).capitalize())
    axes.locator_params(integer=True)
    figure.legend(loc="outside upper center", ncols=4)


def draw_frontier(
    figure: Figure, plans: Sequence[Plan], plan: Plan, error_name: str, factors: Mapping[str, float]
) -> None:
    """The standard error of each variable, times its factor, against the cost of the best plans."""
    axes = figure.subplots()
    plans = sorted([*plans, plan], key=lambda each: each.cost)
    errors = np.sqrt([each.variances for each in plans]) * list(factors.values())
    lines = axes.plot([each.cost for each in plans], errors, ".-")
    chosen = np.sqrt(plan.variances) * list(factors.values())
    marks = axes.plot(np.full(len(chosen), plan.cost), chosen, "o", color=RED, markersize=8)
    named = len(factors) > 1
    axes.legend([*marks, *(lines if named else [])], [_("Best plan"), *(factors if named else [])])
    axes.set(xlabel=_("Cost"), ylabel=error_name, xlim=(0, None), ylim=(0, None))
    axes.grid()
