"""One stock's reference points, quota and projection."""

from dataclasses import dataclass

import numpy as np

from assessment.advice.continuous import ices_catch
from assessment.advice.projection import Projection, Stock, allowable_catch, f_for_catch, project
from assessment.advice.settings import AdviceSettings
from assessment.advice.targets import drawn_reference_points, weighed
from assessment.fitting.intervals import from_replicates
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.data import Estimate
from fieldkit.data.fitted_stock import BiomassStock, ContinuousStock
from fieldkit.study import Context


@dataclass(frozen=True)
class Advice:
    """One stock's. ``points`` are by draw where they are uncertain; ``quota`` is by draw, in ``quantity``.

    Under ICES's rule, ``percentile`` is set, and the draws of ``quota`` are the catches at Fmsy, which give its risk.
    """

    stock: Stock
    points: dict[str, np.ndarray]
    reference: str
    quantity: str
    quota: np.ndarray
    projection: Projection
    percentile: float | None = None


def advise(stock: Stock, settings: AdviceSettings, context: Context) -> Advice:
    reference: str
    if isinstance(stock, ContinuousStock):
        points = {"f_msy": stock.stochastic_f_msy}
        reference = settings.reference or "f_ices"
        if reference == "f_ices" and not settings.f:
            points["f_ices"] = np.array([f_for_catch(stock, ices_catch(stock, settings.percentile), "catch_t")])
    elif isinstance(stock, BiomassStock):
        points = {"f_msy": stock.f_msy}
        reference = settings.reference or "f_msy"
    else:
        stock = weighed(stock, context.species)
        points = drawn_reference_points(stock, context.species, settings.spr_target)
        reference = settings.reference or ("f_msy" if "f_msy" in points else "f_01")
    if settings.f:
        reference, points["f_given"] = "f_given", np.array([settings.f])
    if "f_ices" not in points and (reference == "f_ices" or "percentile" in settings.model_fields_set):
        message = N_(
            'percentile and reference = "f_ices" belong to ICES\'s rule, which needs [surplus_production] with '
            'method = "continuous", and no other reference or f.'
        )
        raise InputError(_(message))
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
    if reference == "f_ices":
        quota = np.r_[catches[quantity][0], allowable_catch(stock, points["f_msy"])[quantity][1:]]
        return Advice(stock, points, reference, quantity, quota, projection, settings.percentile)
    return Advice(stock, points, reference, quantity, catches[quantity], projection)


def interval_of(draws: np.ndarray) -> Estimate:
    return from_replicates(draws[0], draws[1:])
