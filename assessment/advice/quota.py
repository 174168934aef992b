"""One stock's reference points, quota and projection."""

from dataclasses import dataclass

import numpy as np

from assessment.advice.projection import Projection, Stock, allowable_catch, project
from assessment.advice.settings import AdviceSettings
from assessment.advice.targets import drawn_reference_points, weighed
from assessment.fitting.intervals import from_replicates
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data import Estimate
from fieldkit.data.fitted_stock import BiomassStock
from fieldkit.study import Context


@dataclass(frozen=True)
class Advice:
    """One stock's. ``points`` are by draw where they are uncertain; ``quota`` is by draw, in ``quantity``."""

    stock: Stock
    points: dict[str, np.ndarray]
    reference: str
    quantity: str
    quota: np.ndarray
    projection: Projection


def advise(stock: Stock, settings: AdviceSettings, context: Context) -> Advice:
    reference: str
    if isinstance(stock, BiomassStock):
        points = {"f_msy": stock.f_msy}
        reference = settings.reference or "f_msy"
    else:
        stock = weighed(stock, context.species)
        points = drawn_reference_points(stock, context.species, settings.spr_target)
        reference = settings.reference or ("f_msy" if "f_msy" in points else "f_01")
    if settings.f:
        reference, points["f_given"] = "f_given", np.array([settings.f])
    if reference not in points:
        raise InputError(
            _(
                "This stock has no {reference}. Yield per recruit needs weights (lw_a and lw_b for lengths), f_spr "
                "needs maturity too, and a production model has only f_msy. Add these, change reference, or give f.",
                reference=reference,
            )
        )
    if "spr_target" in settings.model_fields_set and "f_spr" not in points:
        raise InputError(_("spr_target needs a model by age or length, with weights and maturity. Remove it."))
    catches = allowable_catch(stock, points[reference])
    quantity = "catch_t" if "catch_t" in catches else "catch"
    projection = project(stock, points[reference], settings.years, context.rng())
    return Advice(stock, points, reference, quantity, catches[quantity], projection)


def interval_of(draws: np.ndarray) -> Estimate:
    return from_replicates(draws[0], draws[1:])
