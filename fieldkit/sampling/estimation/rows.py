"""The rows of ``estimates.csv``."""

from typing import Any

import numpy as np

from fieldkit.data import Estimate
from fieldkit.sampling.estimation.design import Design
from fieldkit.sampling.estimation.domains import Grouping
from fieldkit.sampling.estimation.estimators import (
    Composition,
    Mean,
    estimate_composition,
    estimate_mean,
    estimate_ratio,
    estimate_total,
    numbers_in_catch,
)
from fieldkit.sampling.estimation.settings import EstimateSettings
from fieldkit.study import Estimates
from fieldkit.tables.units import unit_of_name


def add(rows: Estimates, quantity: str, found: Estimate, least: float = -np.inf, **keys: Any) -> None:
    rows.add(quantity, found.value, se=found.se, lower=np.maximum(found.lower, least), upper=found.upper, **keys)


def _least(values: np.ndarray) -> float:
    """Intervals of what is never negative stop at zero."""
    return -np.inf if (values < 0).any() else 0.0


def unit_name(variable: str) -> str:
    unit = unit_of_name(variable)
    return unit.name if unit else ""


def add_variable(rows: Estimates, design: Design, name: str, values: np.ndarray, group: Grouping) -> Mean:
    keys: dict[str, Any] = {"variable": name, **group.key_arrays()}
    mean = estimate_mean(design, values, group.domain)
    add(rows, "mean", mean, _least(values), unit=unit_name(name), **keys)
    if design.raised:
        add_total(rows, name, values, estimate_total(design, values, group.domain), group)
    _add_precision(rows, mean, mean.degrees_of_freedom, keys)
    return mean


def add_total(rows: Estimates, name: str, values: np.ndarray, total: Estimate, group: Grouping) -> None:
    keys: dict[str, Any] = {"variable": name, **group.key_arrays()}
    add(rows, "total", total, _least(values), unit=unit_name(name), **keys)


def add_ratio(rows: Estimates, design: Design, name: str, pair: list[np.ndarray], group: Grouping) -> None:
    keys: dict[str, Any] = {"variable": name, **group.key_arrays()}
    add(rows, "ratio", estimate_ratio(design, pair[0], pair[1], group.domain), _least(np.array(pair)), **keys)


def add_mean_length(rows: Estimates, mean: Mean, unit: str, group: Grouping) -> None:
    keys: dict[str, Any] = group.key_arrays()
    rows.add("fish_measured", mean.measured, **keys)
    add(rows, "mean_length", mean, 0.0, unit=unit, **keys)


def add_lengths(rows: Estimates, design: Design, kind: np.ndarray, edges: np.ndarray, group: Grouping) -> Composition:
    found = estimate_composition(design, kind, group.domain)
    keys: dict[str, Any] = {name: values[:, None] for name, values in group.key_arrays().items()}
    keys["length"] = (edges[:-1] + edges[1:]) / 2
    add(rows, "number_at_length", found.total, 0.0, **keys)
    add(rows, "proportion_at_length", found.proportion, **keys)
    freedom = found.total.degrees_of_freedom[:, 0]
    _add_precision(rows, found, freedom, {"variable": "length_composition", **group.key_arrays()})
    return found


def add_number(rows: Estimates, design: Design, group: Grouping) -> None:
    keys: dict[str, Any] = group.key_arrays()
    if design.raised:
        add(rows, "number", estimate_total(design, 1.0, group.domain), 0.0, **keys)


def add_shares(
    rows: Estimates, design: Design, group: Grouping, weight_g: np.ndarray | None, *, of_stock: bool = False
) -> None:
    """Each domain's share of the design's rows, which are the whole sample's or else those ``of_stock``."""
    keys: dict[str, Any] = group.key_arrays()
    by_number = estimate_composition(design, group.domain).proportion
    add(rows, "proportion_of_stock" if of_stock else "proportion", by_number, **keys)
    if not of_stock and weight_g is not None and not np.isnan(weight_g[design.weight > 0]).any():
        add(
            rows, "proportion_by_weight", estimate_composition(design, group.domain, values=weight_g).proportion, **keys
        )


def add_number_in_catch(
    rows: Estimates, design: Design, group: Grouping, weight_g: np.ndarray | None, settings: EstimateSettings
) -> None:
    keys: dict[str, Any] = group.key_arrays()
    if settings.total_catch_t and weight_g is not None:
        found = numbers_in_catch(
            design, weight_g / 1e6, group.domain, settings.total_catch_t, settings.total_catch_se_t
        )
        add(rows, "number_in_catch", found, 0.0, **keys)


def _add_precision(rows: Estimates, found: Mean | Composition, freedom: np.ndarray, keys: dict[str, Any]) -> None:
    rows.add("sample_size", found.measured, **keys)
    rows.add("effective_sample_size", found.effective_size, **keys)
    rows.add("design_effect", found.design_effect, **keys)
    rows.add("degrees_of_freedom", freedom, **keys)
