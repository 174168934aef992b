"""Simulated hauls on a patchy stock. Nothing here is shared with the spatial model: the patches are smoothed noise on
a grid, they carry over from year to year, and a haul meets a Poisson number of shoals of lognormal weight."""

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter

CELLS = 50
WEST, SOUTH, SIDE_DEGREES = -81.0, -0.5, 1.0


def simulate_fleet(seed: int, years: int = 10, hauls: int = 200, crowding: float = 1.5, last: float = 0.4):
    """The hauls, and the true mean density (t/km²) of each year, which falls to ``last`` of the first.

    Skippers choose a cell in proportion to a power of its density. The power rises from 0 to ``crowding``.
    """
    rng = np.random.default_rng(seed)

    def patches(width: float) -> np.ndarray:
        noise = gaussian_filter(rng.standard_normal((CELLS, CELLS)), width).ravel()
        return (noise - noise.mean()) / noise.std()

    habitat, passing, truth, frames = patches(5), patches(4), 2 * np.geomspace(1, last, years), []
    for year, power in enumerate(np.linspace(0, crowding, years)):
        passing = 0.5 * passing + np.sqrt(0.75) * patches(4)
        density = np.exp(habitat + 0.4 * passing)
        density *= truth[year] / density.mean()
        cell = rng.choice(CELLS**2, hauls, p=density**power / (density**power).sum())
        expected = 1.5 * np.sqrt(density[cell])
        shoals = rng.poisson(expected)
        weights = np.bincount(np.repeat(np.arange(hauls), shoals), rng.lognormal(-0.18, 0.6, shoals.sum()), hauls)
        row, column = np.divmod(cell, CELLS)
        frame = {
            "year": 2011 + year,
            "lon": WEST + (column + rng.random(hauls)) / CELLS * SIDE_DEGREES,
            "lat": SOUTH + (row + rng.random(hauls)) / CELLS * SIDE_DEGREES,
            "block": row * 4 // CELLS * 4 + column * 4 // CELLS,
            "rate": weights * density[cell] / expected,
        }
        frames.append(pd.DataFrame(frame))
    return pd.concat(frames, ignore_index=True), truth
