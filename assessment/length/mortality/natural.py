"""The estimators of M side by side, and the one that the study goes on with."""

from dataclasses import dataclass

import numpy as np

from assessment.biology.natural_mortality import estimate_m, needs_of
from assessment.length.mortality.settings import MortalitySettings
from assessment.length.uncertainty import Life, Values
from assessment.length.uncertainty.life import standard_scores
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data.life_history import MILLIMETRES, Trait

# Hamel & Cope's (2022) error of ln M for the best of these formulas.
_LEAST_ERROR = 0.31


@dataclass(frozen=True)
class NaturalMortality:
    """``estimators`` are per year, and ``kept`` those that are positive and not above Z.

    ``life`` holds the M to use. If that was estimated, ``error`` is the standard deviation of its logarithm.
    """

    estimators: dict[str, float]
    kept: tuple[str, ...]
    life: Life
    error: float = 0.0

    def traits(self) -> dict[str, Trait]:
        if not self.error:
            return {}
        point, drawn = self.life.fixed(), self.life.drawn(self.life.n_draws or 0)
        names = ["m", "m_over_k"] if "k" in self.life.values else ["m"]
        return {name: Trait(float(point[name][0]), float(np.nanstd(drawn[name])), draws=drawn[name]) for name in names}


def estimator_inputs(life: Life, values: Values, unit: str) -> Values:
    """Those of ``values`` that the study knows, with Linf in centimetres."""
    known = {name: values[name] for name in life.values}
    return known | ({"linf": known["linf"] * MILLIMETRES[unit] / 10} if "linf" in known else {})


def choose_m(settings: MortalitySettings, life: Life, unit: str, z: float, seed: int) -> NaturalMortality:
    """The study's M, or else an estimator's with the error that such formulas have."""

    def estimators_at(values: Values) -> Values:
        return estimate_m(estimator_inputs(life, values, unit), schooling=settings.schooling)

    estimators = {name: float(m[0]) for name, m in estimators_at(life.fixed()).items()}
    positive = [name for name, m in estimators.items() if m > 0]
    kept = tuple(name for name in positive if not estimators[name] > z)
    if life.values.keys() & {"m", "m_over_k"}:
        return NaturalMortality(estimators, kept, life)
    if settings.m_method not in ("median", *positive):
        needs = listing(name for name in needs_of(settings.m_method) if name != "t0")
        message = _(
            "The {method} estimator gives no M here. It needs {needs} in [species], within its range.",
            method=settings.m_method,
            needs=needs,
        )
        raise InputError(message)
    if not positive:
        raise InputError(
            _("Natural mortality is needed. Add m or m_over_k to [species], or k or max_age to estimate it.")
        )
    chosen = (kept or positive) if settings.m_method == "median" else [settings.m_method]
    m = float(np.median([estimators[name] for name in chosen]))
    logs = np.log([estimators[name] for name in positive])
    error = max(_LEAST_ERROR, float(logs.std(ddof=1)) if len(logs) > 1 else 0.0)
    n_draws = life.n_draws or settings.replicates
    drawn = life.drawn(n_draws)
    by_draw = estimators_at(drawn)
    draws = np.ma.median(np.ma.masked_invalid([by_draw[name] for name in chosen]), axis=0).filled(np.nan)
    draws = draws * np.exp(error * standard_scores(seed, "m", n_draws))
    # As a ratio to K, so that the error of K is not taken for an error of M/K.
    if "k" in life.values:
        life = life.with_trait("m_over_k", m / life.values["k"], draws / drawn["k"], "mortality")
    else:
        life = life.with_trait("m", m, draws, "mortality")
    return NaturalMortality(estimators, kept, life, error)
