"""Length indicators, with fish spread evenly within each class."""

from dataclasses import dataclass

import numpy as np

from assessment.biology.curves import Numeric
from assessment.biology.selectivity import share_above
from assessment.biology.validation import unvalidated, validated
from assessment.length.uncertainty import Values


@validated
def length_indicators(
    edges: np.ndarray,
    counts: np.ndarray,
    *,
    linf: Numeric,
    m_over_k: Numeric = 1.5,
    maturity_l50: Numeric | None = None,
    lw_b: Numeric = 3.0,
    lc: float | None = None,
) -> Values:
    """ICES' (2015) indicators and Froese's (2004) three shares, for one composition or one in each row.

    ``lc``, the length at first capture, is by default where the frequencies first rise to half the height of the
    mode. Lengths share one unit. Without ``maturity_l50``, the indicators that need it are left out.

    >>> float(length_indicators([20, 30, 40, 50], [50, 30, 20], linf=60)["l_opt"])
    40.0
    """
    shares, midpoints = counts / counts.sum(axis=-1, keepdims=True), (edges[:-1] + edges[1:]) / 2
    heights, below = shares / np.diff(edges), np.cumsum(shares, axis=-1)

    def above(length: Numeric) -> np.ndarray:
        return np.vecdot(shares, share_above(edges, length))

    def mean_above(length: np.ndarray) -> np.ndarray:
        middles = (np.clip(length[..., None], edges[:-1], edges[1:]) + edges[1:]) / 2
        return np.vecdot(shares * share_above(edges, length), middles) / above(length)

    def quantile(level: float) -> np.ndarray:
        filled = np.clip((level - below + shares) / np.fmax(shares, 1e-300), 0, 1)
        return edges[0] + filled @ np.diff(edges)

    first = np.asarray(_half_way_up(edges, heights) if lc is None else np.full(counts.shape[:-1], lc))
    l_opt, l_f_equals_m = linf * 3 / (3 + m_over_k), (linf + 2 * m_over_k * first) / (1 + 2 * m_over_k)
    l25, l95, l_mean = quantile(0.25), quantile(0.95), mean_above(first)
    l_max5, l_maxy = (
        mean_above(np.asarray(l95)),
        midpoints[(heights * midpoints ** np.asarray(lw_b)[..., None]).argmax(axis=-1)],
    )
    found = {
        "l_mean_over_l_f_equals_m": l_mean / l_f_equals_m,
        "l_max5_over_linf": l_max5 / linf,
        "l95_over_linf": l95 / linf,
        "p_mega": above(1.1 * l_opt),
        "l_mean_over_l_opt": l_mean / l_opt,
        "l_maxy_over_l_opt": l_maxy / l_opt,
        "p_opt": above(0.9 * l_opt) - above(1.1 * l_opt),
    }
    if maturity_l50 is not None:
        found |= {
            "lc_over_l_mat": first / maturity_l50,
            "l25_over_l_mat": l25 / maturity_l50,
            "p_mat": above(maturity_l50),
        }
    lengths = {"lc": first, "l25": l25, "l95": l95, "l_mean": l_mean, "l_max5": l_max5, "l_maxy": l_maxy}
    return found | lengths | {"l_opt": np.asarray(l_opt)[()], "l_f_equals_m": l_f_equals_m}


def _half_way_up(edges: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Interpolated between midpoints, so that it does not jump from one class to the next."""
    midpoints = np.r_[1.5 * edges[0] - edges[1] / 2, (edges[:-1] + edges[1:]) / 2]
    heights = np.insert(heights, 0, 0, axis=-1)
    half = heights.max(axis=-1) / 2
    after = (heights >= half[..., None]).argmax(axis=-1)
    low, high = (np.take_along_axis(heights, index[..., None], -1)[..., 0] for index in (after - 1, after))
    return midpoints[after - 1] + (half - low) / (high - low) * (midpoints[after] - midpoints[after - 1])


@dataclass(frozen=True)
class IndicatorModel:
    edges: np.ndarray
    lc: float | None = None

    def __call__(self, counts: np.ndarray, life: Values) -> Values:
        known = {name: life[name] for name in ("linf", "m_over_k", "maturity_l50", "lw_b") if name in life}
        return unvalidated(length_indicators)(self.edges, counts, lc=self.lc, **known)
