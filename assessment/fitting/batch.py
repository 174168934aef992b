"""Many least-squares refits stepped together, since one small refit spends most of its time in the interpreter."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from assessment.fitting.fit import Fit
from assessment.fitting.optimiser import ROUGH, Solution

_MOST_STEPS = 12
_DAMPING = 1e-4
_LONGEST_STEP = 1.5


def refit_together(fit: Fit, samples: Sequence[Mapping[str, ArrayLike]]) -> list[Fit]:
    """Refit a least-squares ``fit`` without priors to each sample, to the tolerance `ROUGH`.

    Gauss-Newton steps serve the samples that go smoothly downhill; any other is left to `Fit.refit`.
    """
    problems = [fit.problem.changed(sample) for sample in samples]
    packed, function = fit.problem.packed, fit.problem.graph["jacobian_of_residuals"]
    size, count, freedom = packed.size, fit.problem.graph.observed.size, max(fit.problem.freedom, 1)
    rows, x = np.arange(len(problems)), np.tile(fit.solution.x, (len(problems), 1))
    before, solved = np.full(len(rows), np.inf), {}
    for steps in range(_MOST_STEPS):
        residuals, flat = np.empty((len(rows), count)), np.empty((len(rows), count * size))
        for i, row in enumerate(rows):
            residuals[i], flat[i] = function(x[i], problems[row].argument)
        with np.errstate(all="ignore"):
            jacobian = flat.reshape(len(rows), -1, size)
            squares, slope = np.vecdot(residuals, residuals) + 1e-16, (residuals[:, None] @ jacobian)[:, 0]
            moving = packed.free & ~np.where(slope > 0, x <= packed.lower, x >= packed.upper)
            jacobian *= moving[:, None]
            slope, curvature = slope * moving, jacobian.transpose(0, 2, 1) @ jacobian
            step, weight = _step(curvature, slope, _DAMPING), freedom / squares / 2
            smooth = squares < before
            done = smooth & (-weight * np.vecdot(slope, step) < ROUGH)
            done[done] = -weight[done] * np.vecdot(slope[done], _step(curvature[done], slope[done], 1e-10)) < ROUGH
        for row, optimum, least in zip(rows[done], x[done], squares[done], strict=True):
            solved[row] = Solution(optimum, freedom / 2 * np.log(least), True, steps)
        going = smooth & ~done & np.isfinite(step).all(axis=1)
        step = np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
        moved = np.where(packed.free, np.clip(x + step, packed.lower, packed.upper), x)
        rows, x, before = rows[going], moved[going], squares[going]
        if not len(rows):
            break
    return [
        Fit(problem, solved[row]) if row in solved else fit.refit(sample, tolerance=ROUGH)
        for row, (problem, sample) in enumerate(zip(problems, samples, strict=True))
    ]


def _step(curvature: np.ndarray, slope: np.ndarray, damping: float) -> np.ndarray:
    damped = curvature.copy()
    diagonal = np.einsum("nii->ni", damped)
    diagonal += damping * diagonal + 1e-30  # the floor serves the parameters that are held
    try:
        return np.linalg.solve(damped, -slope[..., None])[..., 0]
    except np.linalg.LinAlgError:
        return np.full_like(slope, np.nan)
