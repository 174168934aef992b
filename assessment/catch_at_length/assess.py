"""Fit a catch-at-length model, and set the variants of ACTG side by side."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assessment.catch_at_length.data import Catches, Index, Specification
from assessment.catch_at_length.model import build_model, fitted_indices
from assessment.fitting import Fit
from assessment.fitting.checks import believable_f
from assessment.fitting.variance_sources import Split, split_variance
from fieldkit.core.errors import InputError
from fieldkit.core.language import _

SERIES = ("recruits", "abundance", "vulnerable_abundance", "f")
CLEARLY_BETTER = 10  # in AIC
_MOST_REWEIGHTINGS = 30


def fit_catch_at_length(catches: Catches, specification: Specification, starts: int = 5, seed: int = 0) -> Fit:
    """Fit ACT, ACTG, AST or ASTV (Fondo de Investigación Pesquera 1997) by least squares.

    The fit gives ``recruits``, ``abundance`` and ``vulnerable_abundance`` on 1 January and the season's ``f`` by
    year, and ``numbers`` by year and cohort. Weights that are not given are iterated.
    """
    if specification.model in ("ast", "astv") and not 0.15 < catches.edges[-2] / specification.linf < 3:
        message = _(
            "The last class starts at {length}, and linf is {linf}. Give both in the same unit.",
            length=catches.edges[-2],
            linf=specification.linf,
        )
        raise InputError(message)
    model = build_model(catches, specification)
    open_weights = {name: i for name, i in fitted_indices(catches, specification).items() if i.weight is None}
    if not open_weights:
        return _with_knife_edge(model.fit(starts=starts, seed=seed), catches)
    guess = 0.02**2 if specification.composition == "arcsine" else 0.3**2
    weights = {f"{name}_weight": guess / _variances(index) for name, index in open_weights.items()}
    fit = _reweighted(model.fit(weights, starts=min(starts, 2), seed=seed), open_weights)
    # The best of several starts is judged under the final weights.
    return _with_knife_edge(model.fit(fit.data, start=fit.values, starts=starts, seed=seed), catches)


def is_usable(fit: Fit) -> bool:
    return fit.sound and believable_f(fit["f"])


def compare_variants(
    catches: Catches, specification: Specification, fit: Fit, starts: int = 3, seed: int = 0
) -> pd.DataFrame:
    """ACTG's seven variants under the weights of ``fit``, which is that of ``specification``.

    A row for each has its status, its AIC, and its last year's abundance (numbers) and F. The variants are those of
    Fondo de Investigación Pesquera (1997).
    """
    weights = {name: value for name, value in fit.data.items() if name.endswith("_weight")}
    rows = []
    for variant in range(1, 8):
        other = fit
        if variant != specification.variant:
            try:
                other = build_model(catches, replace(specification, variant=variant)).fit(
                    weights, starts=starts, seed=seed
                )
            except InputError:
                rows.append({"variant": variant, "status": "too_few_data"})
                continue
            other = _with_knife_edge(other, catches)
        rows.append(
            {
                "variant": variant,
                "status": _status(other),
                "parameters": other.n_parameters,
                "sum_of_squares": other.sum_of_squares,
                "mse": other.mse,
                "aic": other.aic,
                "last_abundance": np.ravel(other["abundance"])[-1],
                "last_vulnerable_abundance": np.ravel(other["vulnerable_abundance"])[-1],
                "last_f": np.ravel(other["f"])[-1],
            }
        )
    return pd.DataFrame(rows)


def split_last_year(fit: Fit, name: str, variants: pd.DataFrame | None, chosen: int) -> Split:
    """The delta method's variance of the logarithm, with the sound variants that fit about as well as the model's part.

    Variants 5 to 7 restate one another, so they count once.
    """
    value, differences = float(fit[name][-1]), []
    if not value > 1e-6:  # F in a closed season
        return Split(0.0, 0.0, np.nan)
    if variants is not None:
        sound = variants[(variants["status"] == "sound") & (variants["aic"] < fit.aic + CLEARLY_BETTER)]
        rivals = sound.groupby(sound["variant"].clip(upper=5))[f"last_{name}"].first()
        differences = list(np.log(rivals.drop(min(chosen, 5), errors="ignore") / value))
    life_history = {trait: float(part[-1]) / value**2 for trait, part in fit.given_variances(name).items()}
    return split_variance(float(fit.interval(name).se[-1] / value) ** 2, life_history, differences)


def _with_knife_edge(fit: Fit, catches: Catches) -> Fit:
    """The same fit with the selection range held, where selection is sharper than the classes can show.

    Any steep curve then fits as well, and the singular Hessian would say nothing about the stock.
    """
    curve = {p.name: p for p in fit.problem.packed.parameters if p.name in ("l50", "selection_range")}
    if len(curve) < 2 or not {p.label for p in curve.values()} & {*fit.on_bounds, *fit.undetermined}:
        return fit
    place = np.clip(np.searchsorted(catches.edges, fit["l50"]) - 1, 0, len(catches.edges) - 3)
    steep = replace(curve["selection_range"], start=np.diff(catches.edges)[place] / 8, fixed=True)
    # Every class may be fully selected, and then L50 is only known to lie below them.
    below = replace(curve["l50"], start=max(catches.edges[0] - 4 * np.asarray(steep.start), 1e-6), fixed=True)
    for held in ([steep, below], [steep]):
        simpler = fit.refit(parameters=held)
        if simpler.converged and simpler.sum_of_squares < fit.sum_of_squares + 0.02 * fit.mse:
            return replace(simpler, starts=tuple(value - fit.objective + simpler.objective for value in fit.starts))
    return fit


def _status(fit: Fit) -> str:
    faults = {
        "not_converged": not fit.converged,
        "absurd_f": not believable_f(fit["f"]),
        "on_bound": fit.on_bounds,
        "singular": fit.undetermined,
    }
    return next((name for name, found in faults.items() if found), "sound")


def _variances(index: Index) -> np.ndarray:
    cv = pd.Series(index.cv, index.values.index, dtype=float)
    return np.asarray(np.log1p(cv.to_numpy() ** 2))


def _reweighted(fit: Fit, indices: dict[str, Index]) -> Fit:
    """Each weight becomes the variance of the catches over that of its series, until they settle.

    A series never gets less variance than its CV gives: a few years can be fitted exactly, which would feed itself.
    """
    for _round in range(_MOST_REWEIGHTINGS):
        catch, weights = max(_variance(fit, "catch"), 1e-12), {}
        for name, index in indices.items():
            stated = _variances(index)
            excess = _variance(fit, name) / np.mean(fit.data[f"{name}_weight"] * stated) if name != "total" else 1
            weights[f"{name}_weight"] = catch / stated / max(excess, 1)
        if all(np.allclose(weight, fit.data[name], 1e-3, 0) for name, weight in weights.items()):
            break
        fit = fit.refit(weights)
    return fit


def _variance(fit: Fit, name: str) -> float:
    known = np.isfinite(fit.residuals[name])
    return float((fit.residuals[name][known] ** 2).sum() / max((1 - fit.leverage[name][known]).sum(), 0.5))
