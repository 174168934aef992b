"""Length indicators, with fish spread evenly within each class."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from assessment.biology.selectivity import share_above
from assessment.length.uncertainty import Values


def length_indicators(
    edges: np.ndarray,
    counts: np.ndarray,
    *,
    linf: Any,
    m_over_k: Any = 1.5,
    maturity_l50: Any = None,
    lw_b: Any = 3.0,
    lc: float | None = None,
) -> Values:
    """ICES' (2015) indicators and Froese's (2004) three shares, for one composition or one in each row.

    ``lc``, the length at first capture, is by default the lower edge of the first class with half the height of the
    mode. Lengths share one unit. Without ``maturity_l50``, the indicators that need it are left out.
    """
    shares, midpoints = counts / counts.sum(axis=-1, keepdims=True), (edges[:-1] + edges[1:]) / 2
    heights, below = shares / np.diff(edges), np.cumsum(shares, axis=-1)

    def above(length: Any) -> np.ndarray:
        return np.vecdot(shares, share_above(edges, length))

    def mean_above(length: np.ndarray) -> np.ndarray:
        middles = (np.clip(length[..., None], edges[:-1], edges[1:]) + edges[1:]) / 2
        return np.vecdot(shares * share_above(edges, length), middles) / above(length)

    def quantile(level: float) -> np.ndarray:
        filled = np.clip((level - below + shares) / np.fmax(shares, 1e-300), 0, 1)
        return edges[0] + filled @ np.diff(edges)

    first = edges[(heights >= heights.max(axis=-1, keepdims=True) / 2).argmax(axis=-1)]
    first = np.asarray(first if lc is None else np.full_like(first, lc))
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
    return found | lengths | {"l_opt": l_opt, "l_f_equals_m": l_f_equals_m}


@dataclass(frozen=True)
class IndicatorModel:
    edges: np.ndarray
    lc: float | None = None

    def __call__(self, counts: np.ndarray, life: Values) -> Values:
        known = {name: life[name] for name in ("linf", "m_over_k", "maturity_l50", "lw_b") if name in life}
        return length_indicators(self.edges, counts, lc=self.lc, **known)
