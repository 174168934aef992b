"""Length classes one year of growth wide."""

import numpy as np

from assessment.biology.curves import age_at_length, length_at_age
from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _


def grown(length: np.ndarray, years: float | np.ndarray, linf: float, k: float) -> np.ndarray:
    """The length reached after ``years``. An animal at or past ``linf`` stays as it is."""
    start = np.minimum(length, linf * (1 - 1e-12))
    return np.asarray(np.maximum(length_at_age(age_at_length(start, linf, k) + years, linf, k), length))


def cohort_edges(first: float, linf: float, k: float, precision: float, plus_length: float | None = None) -> np.ndarray:
    """Edges l' = Linf (1 - e^-K) + e^-K l from ``first``, ending at ``linf`` (Fondo de Investigación Pesquera 1997).

    Lengths are all in one unit, and ``k`` is per year.
    The last class is a plus group. It takes every class narrower than ``precision``, or starts at the last edge
    that does not pass ``plus_length``.

    >>> cohort_edges(88, 176, 0.123, precision=7).round().tolist()
    [88.0, 98.0, 107.0, 115.0, 122.0, 176.0]
    """
    if not (linf > 0 and k > 0):
        raise InputError(_("linf and k must both be above zero."))
    if not (precision > 0 and first >= 0):
        raise InputError(_("precision must be above zero, and the first length zero or more."))
    if max(first, plus_length or 0) >= linf:
        raise InputError(_("The first class and plus_length must lie below linf, {linf}.", linf=linf))
    if plus_length is None:
        steps = np.ceil(np.log((linf - first) * -np.expm1(-k) / precision) / k)
    else:
        # An edge that rounds to plus_length is the one meant.
        steps = np.floor(np.log((linf - first) / max(linf - plus_length - precision / 2, (linf - plus_length) / 2)) / k)
    limits.check("length_classes", steps, "precision")
    if steps < 2:
        raise InputError(
            _(
                "From {first} up there are fewer than three classes one year of growth wide. Check linf and k, or "
                'lower precision. A species that grows this fast needs model = "ast" or another method.',
                first=first,
            )
        )
    return np.append(grown(np.array(first), np.arange(steps + 1), linf, k), linf)


def are_cohort_classes(edges: np.ndarray) -> bool:
    """Whether the classes narrow with length, as cohort classes do and measuring classes do not."""
    widths = np.diff(edges[:-1])
    return bool(len(widths) > 1 and widths[0] > 1.1 * widths[-1] and (widths[1:] <= 1.5 * widths[:-1]).all())
