"""A triangulation, and the precision of a Matérn field on its knots. Positions are rows of x and y, in km."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_USUAL_KNOTS = 100


@dataclass(frozen=True)
class Mesh:
    """``areas`` (C) and ``stiffness`` (G) are the finite-element matrices, ``bending`` is G C⁻¹ G, and
    ``spectrum`` holds the eigenvalues of C⁻¹ G."""

    triangulation: "scipy.spatial.Delaunay"
    areas: Floats
    stiffness: Floats
    bending: Floats
    spectrum: Floats

    @property
    def size(self) -> int:
        return len(self.areas)

    def interpolation(self, points: Floats) -> tuple[NDArray[np.int64], Floats]:
        """For each point, the three knots around it and their weights."""
        triangle = self.triangulation.find_simplex(points)
        assert (triangle >= 0).all()
        transform = self.triangulation.transform[triangle]
        two = np.einsum("nij,nj->ni", transform[:, :2], points - transform[:, 2])
        return self.triangulation.simplices[triangle].astype(np.int64), np.column_stack([two, 1 - two.sum(axis=1)])

    def precision(self, range_km: float) -> tuple[Floats, Floats, float, float]:
        """Q of a field of variance 1 and its slope in log range, then log det Q (less a constant) and its slope."""
        kappa2 = 8 / range_km**2
        level, rough = np.diag(kappa2 * self.areas), self.bending / kappa2
        log_det = np.sum(2 * np.log(kappa2 + self.spectrum) - np.log(kappa2))
        slope = np.sum(2 - 4 * kappa2 / (kappa2 + self.spectrum))
        return (level + 2 * self.stiffness + rough) / (4 * np.pi), (rough - level) / (2 * np.pi), log_det, slope


def inner_knots(hauls: Floats, cells: Floats, spacing_km: float) -> Floats:
    """Positions no nearer each other than the spacing: of hauls first, and of cells where there are no hauls."""
    return _thinned(np.vstack([_one_a_square(each, spacing_km / 20) for each in (hauls, cells)]), spacing_km)


def usual_spacing(hauls: Floats, cells: Floats) -> float:
    """A spacing in km, of two digits, that puts about 100 knots on the ground; fewer if the hauls are few."""
    wanted = np.clip(len(hauls) / 4, 10, _USUAL_KNOTS)
    extent = float(np.hypot(*np.ptp(np.vstack([hauls, cells]), axis=0)))
    low, high = extent / 300, extent / 2
    for _step in range(7):
        middle = np.sqrt(low * high)
        low, high = (middle, high) if len(inner_knots(hauls, cells, middle)) > wanted else (low, middle)
    return float(f"{high:.2g}")


def with_margin(knots: Floats, spacing_km: float) -> Floats:
    """The knots, then a ring of others that keeps the edge of the mesh, where variance is inflated, off the ground."""
    import shapely

    outline = shapely.union_all(shapely.buffer(shapely.points(knots), 2 * spacing_km, quad_segs=6)).boundary
    return np.vstack([knots, _thinned(shapely.get_coordinates(outline), 1.5 * spacing_km)])


def triangulate(knots: Floats, inner: int) -> Mesh:
    """The mesh on knots of which the first ``inner`` lie on the ground."""
    triangulation = scipy.spatial.Delaunay(knots)
    corners = triangulation.simplices
    edges = knots[corners[:, [2, 0, 1]]] - knots[corners[:, [1, 2, 0]]]
    area = np.abs(edges[:, 0, 0] * edges[:, 1, 1] - edges[:, 0, 1] * edges[:, 1, 0]) / 2
    # A sliver along the outline would tie distant knots together.
    kept = (corners.min(axis=1) < inner) | (area > 0.02 * (edges**2).sum(axis=2).max(axis=1))
    areas = np.bincount(corners.ravel(), np.repeat(area / 3, 3), len(knots)).astype(float)
    corners, edges, area = corners[kept], edges[kept], area[kept]
    stiffness = np.zeros((len(knots), len(knots)))
    local = np.einsum("tik,tjk->tij", edges, edges) / (4 * area[:, None, None])
    np.add.at(stiffness, (corners[:, :, None], corners[:, None, :]), local)
    spectrum = np.linalg.eigvalsh(stiffness / np.sqrt(np.outer(areas, areas))).clip(0)
    return Mesh(triangulation, areas, stiffness, stiffness / areas @ stiffness, spectrum)


def _one_a_square(points: Floats, side: float) -> Floats:
    """One point of each small square, in an order that does not depend on the order of the rows."""
    points = points[np.lexsort(points.T)]
    column, row = np.floor((points - points.min(axis=0)) / side).T
    return points[np.unique(row * (column.max() + 1) + column, return_index=True)[1]]


def _thinned(points: Floats, spacing: float) -> Floats:
    tree, free, kept = scipy.spatial.KDTree(points), np.ones(len(points), bool), []
    while free[first := int(free.argmax())]:
        kept.append(first)
        free[tree.query_ball_point(points[first], spacing)] = False
    return points[kept]
