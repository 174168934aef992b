"""The rows and the table that set the estimators of M side by side."""

import numpy as np
import pandas as pd

from assessment.biology.natural_mortality import ESTIMATORS_AT_LENGTH, estimate_m
from assessment.length.mortality.models import fishing
from assessment.length.mortality.natural import NaturalMortality, estimator_inputs
from assessment.length.uncertainty import Life, Sample
from fieldkit.core.language import _
from fieldkit.data.life_history import MILLIMETRES
from fieldkit.study import Estimates, ResultTable

_UNITS = {"m": "1/year", "m_over_k": "", "f": "1/year", "exploitation_rate": "", "harvest_rate": ""}


def natural_results(rows: Estimates, natural: NaturalMortality, sample: Sample | None, z: float) -> list[ResultTable]:
    """Add the M in use and each estimator's, with the fishing that it would leave of the pooled samples' ``z``."""
    life = natural.life
    _add_m_in_use(rows, life)
    estimators = natural.estimators | (_add_m_at_length(rows, life, sample) if sample and "k" in life.values else {})
    if not estimators:
        return []
    m = np.array(list(estimators.values()))
    table = pd.DataFrame({"method": list(estimators), "m": m, "m_over_k": m / life.values.get("k", np.nan)})
    left = fishing(np.where(m > z, np.nan, z), {"m": m})
    table = table.assign(**{name: left[name] for name in _UNITS if name in left})
    table = table.drop(columns=[name for name in list(_UNITS)[1:] if table[name].isna().all()])
    for name in table.columns[1:]:
        rows.add(name, table[name].to_numpy(), unit=_UNITS[name], method=table["method"].to_numpy())
    table["reason"] = np.where(m > z, "above_z", np.where(m > 0, "", "not_positive"))
    caption = _("M per year by each formula, and the fishing that it implies for all samples together.")
    return [ResultTable("natural_mortality", caption, table)]


def _add_m_in_use(rows: Estimates, life: Life) -> None:
    point, drawn = life.fixed(), life.drawn(life.n_draws or 1)
    for name in ("m", "m_over_k"):
        if life.values.keys() & {"k", name}:
            lower, upper = np.nanquantile(drawn[name], [0.025, 0.975])
            limits = {"se": np.nanstd(drawn[name]), "lower": lower, "upper": upper} if upper > lower else {}
            rows.add(name, point[name][0], unit=_UNITS[name], **limits)


def _add_m_at_length(rows: Estimates, life: Life, sample: Sample) -> dict[str, float]:
    """Add the estimators that vary with length, and return their means over the animals caught."""
    in_cm = sample.midpoints * MILLIMETRES[sample.unit] / 10
    found = estimate_m(estimator_inputs(life, life.fixed(), sample.unit) | {"length": in_cm})
    for method in ESTIMATORS_AT_LENGTH:
        rows.add("m", found[method], unit="1/year", method=method, length=sample.midpoints)
    return {name: float(np.average(found[name], weights=sample.groups[0].counts)) for name in ESTIMATORS_AT_LENGTH}
