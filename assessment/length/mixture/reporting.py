"""Rows and tables of the mixture chapter."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtri, stdtrit

from assessment.length.mixture.abundance import Abundance
from assessment.length.mixture.samples import AgeGroups
from fieldkit.core.language import _
from fieldkit.data import LengthFrequencies
from fieldkit.study import Estimates, ResultTable

_QUANTITIES = ("proportion", "mean_length", "sd_length", "number")
_MOST_SHOWN = 40


def student_t(frequencies: LengthFrequencies) -> float:
    """Half the width of a 95 % interval, in standard errors."""
    degrees = frequencies.degrees_of_freedom
    return float(stdtrit(degrees, 0.975) if degrees else ndtri(0.975))


def _spread(draws: np.ndarray) -> np.ndarray:
    usable = draws[np.isfinite(draws).reshape(len(draws), -1).all(axis=1)]
    return usable.std(axis=0, ddof=1) if len(usable) > 1 else np.full(draws.shape[1:], np.nan)


def add_groups(rows: Estimates, found: AgeGroups, frequencies: LengthFrequencies) -> None:
    """Errors come from the likelihood for independent fish, or else from the replicates."""
    fit, keys = found.fit, found.sample.keys
    values, se = np.vstack([fit.values, found.numbers]), _spread(found.draws)
    if frequencies.replicates is None and not fit.model.known_sds:
        se[:3] = fit.se
    se[se < 1e-9 * values] = 0
    swing = student_t(frequencies) * np.array([[-1.0], [1.0]])
    total = found.numbers.sum()
    for name, value, error in zip(_QUANTITIES, values, se, strict=True):
        # Limits are set on a scale on which they cannot pass zero, nor a share pass one.
        with np.errstate(all="ignore"):
            limits = value * np.exp(swing * error / value)
            if name == "proportion" or (name == "number" and frequencies.replicates is None):
                whole = 1 if name == "proportion" else total
                limits = whole * expit(logit(value / whole) + swing * error / (value * (1 - value / whole)))
        lower, upper = np.where(error == 0, value, limits)
        unit = frequencies.unit if name.endswith("length") else ""
        rows.add(name, value, se=error, lower=lower, upper=upper, unit=unit, **keys, **found.group_keys)
    statistics = {"groups": fit.model.groups, "chi_square": fit.chi_square}
    statistics |= {"degrees_of_freedom": fit.degrees_of_freedom, "p_value": fit.p_value, "bic": fit.bic}
    for name, number in statistics.items():
        rows.add(name, number, **keys)
    if fit.model.on_curve:
        first, second, third = fit.values[1, :3]
        ratio = (third - second) / (second - first)
        rows.add("linf", first + (second - first) / (1 - ratio), unit=frequencies.unit, **keys)
        rows.add("k", -np.log(ratio), unit="1/year", **keys)


def abundance_row(cell: Abundance, frequencies: LengthFrequencies) -> dict[str, Any]:
    """Percentile limits, stretched by Student's t where the design has few units."""
    draws = cell.draws[np.isfinite(cell.draws)]
    limits = np.quantile(draws, [0.025, 0.975]) if len(draws) else np.full(2, np.nan)
    lower, upper = (cell.value + (limits - cell.value) * student_t(frequencies) / ndtri(0.975)).clip(min=0)
    return {**cell.keys, "estimate": cell.value, "se": float(_spread(cell.draws)), "lower": lower, "upper": upper}


def tables(
    rows: Estimates, found: Sequence[AgeGroups], frequencies: LengthFrequencies, abundance: Sequence[dict[str, Any]]
) -> Iterator[ResultTable]:
    frame = rows.frame()
    frame = frame[frame["quantity"].isin(_QUANTITIES)]
    keys = list(frame.columns[: list(frame.columns).index("quantity")])
    groups = frame[frame["quantity"] == "proportion"][keys].reset_index(drop=True)
    for name in _QUANTITIES:
        groups[name] = frame.loc[frame["quantity"] == name, "estimate"].to_numpy()
        if name in _QUANTITIES[:2]:
            groups[f"{name}_se"] = frame.loc[frame["quantity"] == name, "se"].to_numpy()
    caption = _("The age groups; lengths in {unit}.", unit=frequencies.unit)
    yield ResultTable("groups", caption, groups, show=len(groups) <= _MOST_SHOWN)
    if abundance:
        table = pd.DataFrame(abundance).dropna(axis="columns", how="all")
        yield ResultTable("abundance", _("Animals in the sea, by age group."), table)
    tried = [
        {**each.sample.keys, "groups": fit.model.groups, "chi_square": fit.chi_square, "bic": fit.bic}
        | {"choice": "chosen" if fit.model == each.fit.model else "" if fit.is_sound else "unsound"}
        for each in found
        for fit in each.tried
    ]
    if tried:
        caption = _("Numbers of groups tried. The lowest BIC among those with distinct groups is chosen.")
        yield ResultTable("choice", caption, pd.DataFrame(tried), show=len(tried) <= 12, coded=["choice"])
    yield ResultTable("key", _("Age-length key"), pd.concat([_key(each, frequencies) for each in found]), show=False)
    if segments := [{**each.sample.keys, **vars(segment)} for each in found for segment in each.segments]:
        yield ResultTable("segments", _("Segments"), pd.DataFrame(segments), show=False)


def _key(found: AgeGroups, frequencies: LengthFrequencies) -> pd.DataFrame:
    group, place = np.indices(found.key.shape).reshape(2, -1)
    names = {name: values[group] for name, values in found.group_keys.items() if values is not None}
    numbers = {"probability": found.key.ravel(), "number": (found.key * found.sample.counts).ravel()}
    return pd.DataFrame({**found.sample.keys, **names, "length": frequencies.midpoints[place], **numbers})
