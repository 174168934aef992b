"""The reference points of a stock, by whichever method suits its model."""

from dataclasses import replace

import numpy as np

from assessment.biology import logistic, weight_at_length
from assessment.biology.per_recruit import thompson_bell
from assessment.biology.reference_points import AgeSchedule, reference_points
from assessment.biology.validation import unvalidated
from fieldkit.core import limits
from fieldkit.data.fitted_stock import StructuredStock
from fieldkit.data.life_history import MILLIMETRES, LifeHistory

_M_NODES = 9
_BOUNDLESS_F = 10.0  # stands for a reference point that a draw's M puts out of reach


def weighed(stock: StructuredStock, species: LifeHistory) -> StructuredStock:
    """A stock of length classes, with weights from the species' length-weight relation if it lacks them."""
    if stock.catch_weight_g is not None or not stock.length_unit or species.get("lw_a") is None:
        return stock
    weight, maturity = _weight_and_maturity(stock.classes, stock.length_unit, species)
    return replace(stock, catch_weight_g=weight, spawning_weight_g=None if maturity is None else weight * maturity)


def drawn_reference_points(stock: StructuredStock, species: LifeHistory, spr_target: float) -> dict[str, np.ndarray]:
    """`structured_reference_points` by draw where M or Fmsy varies, and otherwise one value each.

    They are solved at a few values of M and interpolated in logarithms, in which they are nearly straight.
    """
    best = structured_reference_points(stock, species, spr_target)
    points = {name: np.array([f]) for name, f in best.items()}
    if carries_error_of_m(stock):
        scales = np.log(np.maximum(stock.m_scale, 1e-3))
        nodes = np.union1d(np.linspace(scales.min(), scales.max(), _M_NODES), 0)
        solved = [
            structured_reference_points(replace(stock, m=stock.m * np.exp(x)), species, spr_target) for x in nodes
        ]
        for name, f in best.items():
            at_nodes = np.log([each.get(name, max(f, _BOUNDLESS_F)) for each in solved])
            points[name] = np.exp(np.interp(scales, nodes, at_nodes))
    if "f_msy" in best:
        points["f_msy"] = np.atleast_1d(best["f_msy"] * stock.f_msy_scale)
    return points


def carries_error_of_m(stock: StructuredStock) -> bool:
    return bool(np.ptp(stock.m_scale) > 0)


def structured_reference_points(stock: StructuredStock, species: LifeHistory, spr_target: float) -> dict[str, float]:
    """Those of ``f_msy``, ``f_01``, ``f_max`` and ``f_spr`` that the stock's biology allows and that exist."""
    points = {"f_msy": stock.f_msy or np.nan}
    if stock.length_selectivity is not None and species.get("lw_b") is not None:
        curve, unit = stock.length_selectivity, stock.length_selectivity.unit
        linf, millimetre = species.require("linf", unit), 1 / MILLIMETRES[unit]
        limits.check("length_classes", (linf - curve.lengths[0]) / millimetre / 10, "linf")
        edges = np.r_[np.arange(curve.lengths[0], linf, millimetre), linf]
        middle = (edges[:-1] + edges[1:]) / 2
        weight, maturity = _weight_and_maturity(middle, unit, species)
        model = unvalidated(thompson_bell)(
            edges,
            np.interp(middle, curve.lengths, curve.selected),
            weight,
            linf=linf,
            k=species.require("k"),
            m=stock.m.mean(),
            maturity=np.nan if maturity is None else maturity,
        )
        found = reference_points(model, spr_target)
        points |= {"f_01": float(found.f_01), "f_max": float(found.f_max), "f_spr": float(found.f_spr)}
    elif stock.catch_weight_g is not None:
        spawning = stock.catch_weight_g * np.nan if stock.spawning_weight_g is None else stock.spawning_weight_g
        ages = AgeSchedule(
            stock.selectivity[0], stock.m, stock.catch_weight_g, spawning, stock.spawning_time, stock.plus_group
        )
        points |= {"f_01": ages.f_01(), "f_max": ages.f_max(), "f_spr": ages.f_spr(spr_target)}
    return {name: f for name, f in points.items() if f > 0}


def _weight_and_maturity(lengths: np.ndarray, unit: str, species: LifeHistory) -> tuple[np.ndarray, np.ndarray | None]:
    # Reference points do not depend on lw_a.
    weight = weight_at_length(lengths, species.get("lw_a", unit) or 1.0, species.require("lw_b"))
    l50, l95 = species.get("maturity_l50", unit), species.get("maturity_l95", unit)
    return weight, logistic(lengths, l50, l95) if l50 and l95 else None
