"""The variance of the logarithm of each headline figure of a production model, by source."""

from collections.abc import Sequence

import numpy as np

from assessment.fitting.variance_sources import Split, split_variance
from assessment.series.dynamics import StockFit
from assessment.series.series import Series

_HEADLINE = ("b_over_bmsy", "f_over_fmsy", "msy_t")


def likelihood_splits(fit: StockFit, other_curves: Sequence[StockFit]) -> dict[str, Split]:
    """The fit takes no life history, so its whole interval is sampling."""
    splits = {}
    for name in _HEADLINE:
        if (last := fit[name][-1]).value > 0:
            differences = [np.log(other[name][-1].value / last.value) for other in other_curves]
            splits[name] = split_variance(float(last.se / last.value) ** 2, {}, differences)
    return splits


def posterior_splits(fit: StockFit, series: Series) -> dict[str, Split]:
    """Life history is the prior of r, and sampling the indices and the last catch. The rest is the model's.

    An error of one sd in a normal prior or observation moves a posterior mean by the posterior covariance with what
    it measures, over that sd (Giordano, Broderick & Jordan 2018). In a normal posterior the squares add up exactly.
    """
    draws, splits = fit.draws, {}
    log_depletion, quantities = np.log(draws.depletion[:, : len(series.index_years)]), draws.quantities()
    for name in _HEADLINE:
        last = quantities[name].reshape(len(draws.r), -1)[:, -1]
        if not last.min() > 0:  # no catch in the last year
            continue
        centred = (np.log(last) - np.log(last).mean()) / len(last)
        life_history = float(centred @ np.log(draws.r) / np.log(fit.priors["r"]).std()) ** 2
        sampling = float(np.log1p(series.catch_cv[-1] ** 2)) if name == "f_over_fmsy" else 0.0
        for index in series.indices:
            known = np.isfinite(series.observed(index))
            covariance, weights = centred @ log_depletion[:, known], fit.indices[index].sd[known] ** -2.0
            # Catchability takes up the level of the index.
            sampling += float(weights @ (covariance - np.average(covariance, weights=weights)) ** 2)
        splits[name] = Split(sampling, life_history, max(float(np.log(last).var()) - sampling - life_history, 0), "r")
    return splits
