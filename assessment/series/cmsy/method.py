"""From the viable pairs to CMSY's estimates."""

import math

import numpy as np

from assessment.series.cmsy.priors import CmsyPriors
from assessment.series.cmsy.search import Search
from assessment.series.dynamics import EVEN_SHARES, StockFit, Trajectories, summarise
from assessment.series.series import Series
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data import Estimate

_MOST_DRAWS = 2000


def cmsy_fit(series: Series, priors: CmsyPriors, seed: int = 0) -> StockFit:
    """CMSY as published (Froese et al. 2017), with ``priors`` from `cmsy_priors`. MSY and biomass are in tonnes.

    r is read off the upper quarter of the viable range, so it mostly repeats its prior. Fmsy falls in proportion
    once biomass is under half of Bmsy. The limits of biomass and F reflect those of B / K alone.
    """
    series.require(8)
    if not series.years[0] < priors.middle_year < series.years[-1]:
        raise InputError(
            _("middle_year must lie between {first} and {last}.", first=series.years[0], last=series.years[-1])
        )
    rng = np.random.default_rng(seed)
    search = Search(series, priors, rng)
    search.run()
    unique = np.unique(search.r, return_index=True)[1]
    log_r, log_k = np.log(search.r[unique]), np.log(search.k[unique] * series.scale_t)

    span = (search.r.max() - priors.r_range[0]) / (priors.r_range[1] - priors.r_range[0])
    width = _pretty_width(float(np.ptp(log_r)), 100 if span > 0.8 else 50 if span > 0.5 else 25 if span > 0.3 else 12)
    middles = (np.unique(np.ceil(log_r / width)) - 0.5) * width
    median, low_r, best_r, high_r = np.quantile(middles, [0.5, 0.5125, 0.75, 0.9875])
    products = (log_r + log_k)[log_r > median]
    if len(products) < 2:
        raise InputError(_too_few())
    mean, sd = products.mean(), products.std(ddof=1)
    r, k = _about(best_r, high_r - best_r), _about(mean - best_r, best_r - low_r + sd)

    k_t = search.k * series.scale_t
    inside = np.flatnonzero((search.r > r.lower) & (search.r < r.upper) & (k_t > k.lower) & (k_t < k.upper))
    if len(inside) < 2:
        raise InputError(_too_few())
    paths = np.concatenate(search.paths)[inside].astype(float)
    path = summarise(paths)
    depletion = path[:-1]
    low, best, high = depletion.lower, depletion.value, depletion.upper
    rates = [series.catch_t / (each * k.value) for each in (best, high, low)]
    ratios = [
        rate / (r.value / 2 * np.minimum(4 * each, 1)) for rate, each in zip(rates, (best, high, low), strict=True)
    ]
    values = {
        "msy_t": _about(mean - math.log(4), 1.96 * sd),
        "r": r,
        "k_t": k,
        "bmsy_t": _times(k, 0.5),
        "f_msy": _times(r, 0.5),
        "b_over_bmsy": _times(depletion, 2),
        "f_over_fmsy": Estimate(ratios[0], np.nan * best, *ratios[1:]),
        "depletion": depletion,
        "biomass_t": _times(depletion, float(k.value)),
        "harvest_rate": Estimate(rates[0], np.nan * best, *rates[1:]),
    }
    kept = rng.permutation(len(inside))[:_MOST_DRAWS]
    ranges = {"r": priors.r_range, "k_t": priors.k_range_t}
    quantiles = {name: low * (high / low) ** EVEN_SHARES for name, (low, high) in ranges.items()}
    ranges = {"initial_depletion": priors.start_depletion, "end_depletion": priors.end_depletion}
    quantiles |= {name: low + (high - low) * EVEN_SHARES for name, (low, high) in ranges.items()}
    return StockFit(
        values,
        Trajectories(search.r[inside][kept], k_t[inside][kept], paths[kept], series.catch_t),
        float(path.value[-1] * k.value),
        quantiles,
        diagnostics={
            "viable_trajectories": len(search.r),
            "viable_pairs": len(unique),
            "error_factor": search.error_factor,
        },
    )


def possible_histories(series: Series, priors: CmsyPriors, seed: int) -> Trajectories:
    """A small sample of the trajectories that pass through ``priors``, without the method's further rounds."""
    search = Search(series, priors, np.random.default_rng(seed), tries=1, starts=4)
    low, high = (float(f"{k / series.scale_t:.10g}") for k in priors.k_range_t)
    search.add(1000, priors.r_range, (low, high))
    return Trajectories(search.r, search.k * series.scale_t, np.concatenate(search.paths).astype(float), series.catch_t)


def _too_few() -> str:
    return _("Too few trajectories are viable for an estimate. Widen middle_depletion or end_depletion.")


def _pretty_width(span: float, classes: int) -> float:
    """The class width of an R histogram: 1, 2 or 5 times a power of ten, leaning to the wider."""
    wanted = max(span, 1e-6) / classes
    base = 10.0 ** math.floor(math.log10(wanted))
    return base * (1, 2, 5, 10)[int(np.searchsorted([1.4, 2.8, 7.0], wanted / base))]


def _about(log_value: float, log_margin: float) -> Estimate:
    value, lower, upper = np.exp([log_value, log_value - log_margin, log_value + log_margin])
    return Estimate(value, value * np.nan, lower, upper)


def _times(interval: Estimate, factor: float) -> Estimate:
    return Estimate(*(factor * part for part in (interval.value, interval.se, interval.lower, interval.upper)))
