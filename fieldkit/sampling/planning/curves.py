"""The planner's pictures, drawn from any programme and its plan."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from fieldkit.core.language import _, format_number
from fieldkit.report.style import BLUE, ORANGE, RED
from fieldkit.sampling.planning.programme import Plan, Programme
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
    here = _last_two(planned)
    across, up = (np.linspace(min(1, size / 2), max(2.5 * size, 5), 90) for size in here)
    sizes = np.tile(planned, (len(up), len(across), 1, 1))
    sizes[..., -2] *= across[None, :, None] / here[0]
    sizes[..., -1] *= up[:, None, None] / here[1]
    possible = (sizes <= programme.population_sizes * (1 + 1e-9)).all(axis=(-2, -1))
    errors = np.sqrt(np.maximum(programme.variance(sizes)[..., variable], 0)) * factor

    axes = figure.subplots()
    families = [
        (np.where(possible, errors, np.nan), np.sqrt(plan.variances[variable]) * factor, BLUE, "-", error_name),
        (programme.cost(sizes), plan.cost, ORANGE, "--", _("Cost")),
    ]
    for surface, own, colour, line, name in families:
        # Levels met along the diagonal are spread over the picture, however flat the surface.
        levels = np.diagonal(surface)[[6, 16, 48, 70]]
        levels = np.unique([own, *levels[np.abs(levels - own) > 0.005 * own]])
        if np.nanmin(surface, initial=np.inf) < np.nanmax(surface, initial=0):
            widths = np.where(levels == own, 2, 0.9)
            curves = axes.contour(across, up, surface, levels, colors=colour, linestyles=line, linewidths=widths)
            axes.clabel(curves, fmt=format_number, fontsize=8)
            axes.plot([], [], line, color=colour, label=name)
    least, most = _last_two(programme.min_sizes), _last_two(programme.max_sizes)
    shades: list[Callable[..., object]] = [axes.axvspan, axes.axhspan]
    label = _("Beyond the limits")
    for shade, values, low, high in zip(shades, (across, up), least, most, strict=True):
        for start, end in [(values[0], low), (high, values[-1])]:
            if start < end:
                shade(start, end, color="#ececec", zorder=0, linewidth=0, label=label)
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


def _last_two(sizes: np.ndarray) -> tuple[float, float]:
    """A place on the axes: first-stage units add up over strata, and later stages show their largest size."""
    return sizes[:, -2].sum() if sizes.shape[1] == 2 else sizes[:, -2].max(), sizes[:, -1].max()
