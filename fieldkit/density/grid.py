"""Square cells of equal area, and surveys simulated on them (CRUSIM; Roa, Pool & Rivera 1996)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.density.estimate import Seed, as_densities
from fieldkit.report.maps import central_longitude, longitudes_near


@dataclass(frozen=True)
class HaulGrid:
    """The occupied cells: their centres (km east and north of ``origin``), hauls and mean density.

    ``origin`` is the longitude and latitude at the centre of a Lambert azimuthal equal-area projection.
    """

    cell_km: float
    origin: tuple[float, float]
    x_km: NDArray[np.float64]
    y_km: NDArray[np.float64]
    hauls: NDArray[np.int64]
    density: NDArray[np.float64]

    @property
    def area_km2(self) -> float:
        return len(self.density) * self.cell_km**2

    def centres(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Longitudes and latitudes."""
        return _projection(self.origin)(self.x_km, self.y_km, inverse=True)

    def corners(self) -> NDArray[np.float64]:
        """An array (cell, corner, longitude and latitude). A cell on 180 degrees stays in one piece."""
        column = np.rint(self.x_km / self.cell_km)[:, None] + [0, 1, 1, 0]
        row = np.rint(self.y_km / self.cell_km)[:, None] + [0, 0, 1, 1]
        # Four cells share a corner, which is projected once.
        corner, column, row = _distinct_cells(column, row)
        projected = _projection(self.origin)((column - 0.5) * self.cell_km, (row - 0.5) * self.cell_km, inverse=True)
        lon, lat = (degrees[corner] for degrees in projected)
        return np.stack([longitudes_near(lon, lon[:, :1]), lat], axis=-1)


@dataclass(frozen=True)
class SimulatedSurveys:
    """The mean and the variance among the ``cells`` drawn in each simulated survey."""

    cells: int
    means: NDArray[np.float64]
    variances: NDArray[np.float64]


def grid_hauls(lon: ArrayLike, lat: ArrayLike, density: ArrayLike, cell_km: float = 2.0) -> HaulGrid:
    """Average hauls (WGS 84 degrees) in square cells (Roa, Pool & Rivera 1996). Only occupied cells take memory.

    >>> grid = grid_hauls([-73.0, -73.0, -73.2], [-36.0, -36.0, -36.0], [10, 30, 5], cell_km=2)
    >>> grid.density.tolist(), grid.area_km2
    ([5.0, 20.0], 8)
    """
    values, lon, lat = as_densities(density), np.asarray(lon, dtype=float), np.asarray(lat, dtype=float)
    alike = lon.shape == lat.shape == values.shape
    if not (alike and cell_km > 0 and (np.abs(lon) <= 360).all() and (np.abs(lat) <= 90).all()):
        raise InputError(_("A grid needs a positive cell size and a valid position for every haul."))
    origin = round(central_longitude(lon), 1), round(float(lat.mean()), 1)
    x, y = _projection(origin)(lon, lat)
    if not (x * x + y * y).max() < 9000**2:
        raise InputError(
            _("The hauls spread over more than a hemisphere. Check the positions, or split them into zones.")
        )
    spanned = (np.ptp(x) // cell_km + 1) * (np.ptp(y) // cell_km + 1)
    limits.check("grid_cells", spanned, _("Cells of {size:g} km (cell_km) over the hauls", size=cell_km))
    cell, column, row = _distinct_cells(np.rint(x / cell_km), np.rint(y / cell_km))
    hauls = np.bincount(cell)
    return HaulGrid(cell_km, origin, column * cell_km, row * cell_km, hauls, np.bincount(cell, values) / hauls)


def simulate_surveys(
    cell_density: ArrayLike, cells: int | None = None, replicates: int = 1000, *, rng: Seed = None
) -> SimulatedSurveys:
    """Draw ``cells`` of the N occupied cells without replacement, ``replicates`` times (Roa, Pool & Rivera 1996).

    The default is 70 cells, or two thirds of N if that is less. The means have variance
    (1 - cells/N) S2 / cells: they describe a survey of that size, not the uncertainty of the density.
    """
    values, rng = as_densities(cell_density), np.random.default_rng(rng)
    if cells is None:
        cells = min(70, max(2 * len(values) // 3, 1))
    if not 1 <= cells <= len(values):
        raise InputError(
            _(
                "A simulated survey cannot draw {cells} cells, because only {occupied} are occupied. "
                "Lower cells, or leave it out so that it adapts.",
                cells=cells,
                occupied=len(values),
            )
        )
    limits.check("replicates", replicates)
    means, variances = np.empty(replicates), np.full(replicates, np.nan)
    batch = max(1_000_000 // cells, 1)
    for start in range(0, replicates, batch):
        size = min(batch, replicates - start)
        drawn = np.array([rng.choice(values, cells, replace=False, shuffle=False) for _n in range(size)])
        means[start : start + size] = drawn.mean(axis=1)
        if cells > 1:
            variances[start : start + size] = drawn.var(axis=1, ddof=1)
    return SimulatedSurveys(cells, means, variances)


def _distinct_cells(column: NDArray, row: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """The place of each pair among the distinct pairs, and the columns and rows of those."""
    west, south, rows = column.min(), row.min(), np.ptp(row) + 1
    place, numbers = pd.factorize(((column - west) * rows + (row - south)).astype(np.int64).ravel(), sort=True)
    return place.reshape(column.shape), numbers // rows + west, numbers % rows + south


def _projection(origin: tuple[float, float]) -> Any:
    from pyproj import Proj

    return Proj(proj="laea", lon_0=origin[0], lat_0=origin[1], ellps="WGS84", units="km")
