"""The index of each year: the mean of p x mu over all combinations of the other factors' levels."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from assessment.series.cpue.glm import Floats, design_matrix
from assessment.series.cpue.model import Family, fit_model, marginal_means, model_covariance, trip_covariance
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.logbook.years import stratum_weights, upper_without_catch

_MOST_LEVELS = 4_000


@dataclass(frozen=True)
class StandardIndex:
    """A standardised index and what is needed to judge it.

    ``yearly``: year, hauls, positive_hauls, nominal, index, se, relative (to the mean of the years) and
    relative_se; upper and relative_upper, the 95 % limits of a year of no catch; and unsampled, the usual share of
    the stock in the strata that the year lacks.
    ``effects``: factor, level, hauls and effect, the level's catch rate over the factor's mean.
    ``influence``: factor, year and influence, by how much that year's mix of levels raised the nominal rate
    (Bentley et al. 2012). ``residuals``: one a haul, standard normal if the model holds; NaN for the zeros of a
    delta model; Pearson's for a Tweedie. ``aliased``: some factors repeat each other. ``combinations``: of levels.
    """

    yearly: pd.DataFrame
    effects: pd.DataFrame
    influence: pd.DataFrame
    residuals: Floats
    tweedie_power: float | None
    aliased: bool
    combinations: int
    by_area: bool = False
    by_trip: bool = False


def standardize_cpue(
    cpue: ArrayLike,
    year: ArrayLike,
    factors: pd.DataFrame | None = None,
    family: Family = "delta_lognormal",
    *,
    tweedie_power: float | None = None,
    trip: ArrayLike | None = None,
    stratum: ArrayLike | None = None,
    areas: Mapping[str, float] | None = None,
) -> StandardIndex:
    """Fit catch per unit of effort on year and on the columns of ``factors`` (Maunder & Punt 2004).

    The index is in the unit of ``cpue``. Errors come from the delta method; given each haul's ``trip``, they are
    the larger of the model's and those robust to likeness within trips. ``tweedie_power`` is estimated unless given.
    Given each haul's ``stratum`` and their ``areas``, every stratum has its own level in every year, and the index is
    their mean weighed by area.

    >>> found = standardize_cpue([2, 4, 6, 1, 2, 3], [2020] * 3 + [2021] * 3, family="delta_gamma")
    >>> found.yearly["index"].round(2).tolist()
    [4.0, 2.0]
    """
    rate = np.asarray(cpue, float)
    if family not in get_args(Family):
        raise InputError(_("family must be one of: {names}.", names=listing(get_args(Family))))
    if tweedie_power is not None and not 1 < tweedie_power < 2:
        raise InputError(_("tweedie_power must lie between 1 and 2. Leave it out to have it estimated."))
    if any(np.shape(each)[:1] != rate.shape for each in (year, factors, trip, stratum) if each is not None):
        raise InputError(_("cpue, year, factors and trip must have one row for each haul."))
    frame = pd.DataFrame(index=range(len(rate))) if factors is None else factors
    coded = [pd.factorize(pd.Series(values), sort=True) for values in (year, *(frame[name] for name in frame))]
    codes, levels = [code for code, _levels in coded], [names for _code, names in coded]
    sizes = [len(names) for names in levels]
    if not (np.isfinite(rate) & (rate >= 0)).all() or any((code < 0).any() for code in codes):
        raise InputError(_("Every haul needs a catch rate of zero or more, a year and a level of each factor."))
    year_code, years = codes[0], levels[0]
    strata = _strata(stratum, areas, len(rate))
    # The first factor is the year or, with strata, the year in one stratum.
    codes[0], places = pd.factorize(year_code * len(strata[1]) + strata[0], sort=True, size_hint=64)
    sizes[0], (year_of, stratum_of) = len(places), np.divmod(places, len(strata[1]))
    if sum(sizes) > _MOST_LEVELS:
        raise InputError(_("The factors have {levels} levels in all. Group them with breaks.", levels=sum(sizes)))
    caught, caught_in = np.bincount(year_code, rate > 0), np.bincount(codes[0], rate > 0)
    if (caught > 0).sum() < 2:
        raise InputError(_("An index needs hauls with catch in two years or more."))

    # Hauls that share every level are one row of the fit.
    cell = codes[0]
    for code, size in zip(codes[1:], sizes[1:], strict=True):
        cell = pd.factorize(cell * size + code)[0]
    first = np.unique(cell, return_index=True)[1]
    cell_codes, count = [code[first] for code in codes], np.bincount(cell).astype(float)
    design = design_matrix(cell_codes, sizes)
    model = fit_model(design, cell, rate, family, tweedie_power)
    if np.ptp(model.size.aliased[: sizes[0]][caught_in > 0], axis=0).max(initial=0) > 1e-6:
        raise InputError(_why_confounded(list(frame), [code[rate > 0] for code in (year_code, *codes[1:])], years))

    means, (by_presence, by_size), by_level = marginal_means(model, sizes)
    scale = (caught_in > 0).astype(float)
    if stratum is not None and family == "delta_lognormal":
        # The exponential of a mean of few logarithms is too high, and a stratum may have few.
        scale *= np.exp(-model.dispersion / (2 * caught_in.clip(1)))
    table = np.full((len(years), len(strata[1])), np.nan)
    table[year_of, stratum_of] = means * scale
    weights, unsampled = stratum_weights(table, strata[1])
    combine = (np.arange(len(years))[:, None] == year_of) * weights[year_of, stratum_of] * scale
    index, gradients = combine @ means, (combine @ by_presence, combine @ by_size)
    relative = index / index.mean()
    to_relative = (np.eye(len(index)) - relative[:, None] / len(index)) / index.mean()
    covariances = [model_covariance(model, index, gradients)]
    if trip is not None:
        covariances.append(trip_covariance(model, gradients, design, cell, pd.factorize(pd.Series(trip))[0]))

    def errors(change: Floats) -> Floats:
        variance = np.max([np.diag(change @ each @ change.T) for each in covariances], axis=0)
        return np.where(caught > 0, np.sqrt(variance.clip(0)), np.nan)

    hauls = independent = np.bincount(year_code)
    if trip is not None and not caught.all():
        independent = pd.Series(np.asarray(trip)).groupby(year_code).nunique().to_numpy().clip(1)
    upper = upper_without_catch(index, hauls, caught, independent)
    yearly = {"year": years, "hauls": hauls, "positive_hauls": caught.astype(int)}
    yearly |= {"nominal": np.bincount(year_code, rate) / hauls, "index": index, "se": errors(np.eye(len(index)))}
    yearly |= {"relative": relative, "relative_se": errors(to_relative)}
    yearly |= {"upper": upper, "relative_upper": upper / index.mean(), "unsampled": unsampled}
    effects: list[tuple[object, ...]] = []
    influence: list[tuple[object, ...]] = []
    for nth, name in enumerate(frame, 1):
        columns = slice(sum(sizes[:nth]), sum(sizes[: nth + 1]))
        effect = by_level[columns]
        effects += [(name, *row) for row in zip(map(str, levels[nth]), np.bincount(codes[nth]), effect, strict=True)]
        mix = np.bincount(year_of[cell_codes[0]], count * effect[cell_codes[nth]]) / hauls
        influence += [(name, *row) for row in zip(years, mix / np.average(mix, weights=hauls), strict=True)]
    unseen = sum(int((np.bincount(code, rate > 0) == 0).sum()) for code in codes) if model.presence else 0
    return StandardIndex(
        pd.DataFrame(yearly),
        pd.DataFrame(effects, columns=["factor", "level", "hauls", "effect"]),
        pd.DataFrame(influence, columns=["factor", "year", "influence"]),
        model.residuals,
        model.power,
        aliased=model.size.aliased.shape[1] > len(sizes) - 1 + unseen,
        combinations=math.prod(sizes[1:]),
        by_area=stratum is not None,
        by_trip=trip is not None,
    )


def _strata(stratum: ArrayLike | None, areas: Mapping[str, float] | None, hauls: int) -> tuple[NDArray, Floats]:
    """Each haul's stratum as a code, and the area of each code."""
    if stratum is None and areas is None:
        return np.zeros(hauls, np.intp), np.ones(1)
    code, names = pd.factorize(pd.Series(stratum), use_na_sentinel=False)
    sizes = np.array([(areas or {}).get(name, 0) for name in names], float)
    if stratum is None or not (sizes > 0).all():
        raise InputError(_("Give each haul its stratum, and each stratum an area above zero."))
    return code, sizes


def _why_confounded(names: list[str], codes: list[NDArray[np.intp]], years: pd.Index) -> str:
    from scipy.sparse.csgraph import connected_components

    fished = np.unique(codes[0])
    for name, code in zip(names, codes[1:], strict=True):
        seen = sparse.csr_array((np.ones(len(code)), (codes[0], code)))[fished]
        count, group = connected_components(seen @ seen.T)
        if count > 1:
            return _(
                'The years cannot be told apart from "{name}": {years} share none of its levels with the other years, '
                "as when the fleet or its codes change. Remove that factor, or merge its levels.",
                name=name,
                years=listing(years[fished][group == np.bincount(group).argmin()]),
            )
    return _("The years cannot be told apart from the factors taken together. Remove one, or merge its levels.")
