"""Total mortality from whichever data the study has, ready to be joined with M."""

from dataclasses import dataclass, field, replace

import numpy as np

from assessment.length.mortality.ages import aged_animals
from assessment.length.mortality.catch_curves import CatchCurve
from assessment.length.mortality.models import LENGTH_METHODS, MortalityFromLengths, MortalityFromZ
from assessment.length.mortality.on_ages import Curves, on_ages
from assessment.length.mortality.settings import MortalitySettings
from assessment.length.uncertainty import Life, Model, Sample, judged_sample
from assessment.length.uncertainty.life import length_factor
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data import Estimate, LengthFrequencies
from fieldkit.study import Check, Context, Estimates

_FEWEST_IN_CLASS = 5


@dataclass(frozen=True)
class Total:
    """``z`` is that of all samples, by ``method``. ``on_ages`` has each group's curves on ages."""

    method: str
    z: float
    model: Model
    sample: Sample
    variants: list[Model]
    on_ages: list[Curves] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)


def from_lengths(settings: MortalitySettings, context: Context, frequencies: LengthFrequencies, life: Life) -> Total:
    sample = judged_sample(frequencies, settings)
    method, factor, ends = (
        settings.z_method or "length_converted",
        length_factor(context, sample.unit),
        settings.length_range,
    )
    model = MortalityFromLengths(
        sample.edges,
        method,
        (ends[0] * factor, ends[1] * factor) if ends else None,
        settings.lc and settings.lc * factor,
        min(_FEWEST_IN_CLASS / sample.groups[sample.headline].measured, 0.02),
        sample.open_ended,
    )
    with np.errstate(all="ignore"):
        z = float(model(sample.groups[0].counts[None], life.fixed())["z"][0])
    if np.isnan(z):
        raise InputError(_why_no_z(model, sample, life))
    return Total(method, z, model, sample, [replace(model, method=each) for each in LENGTH_METHODS if each != method])


def _why_no_z(model: MortalityFromLengths, sample: Sample, life: Life) -> str:
    if model.method == "beverton_holt":
        return _(
            "The mean length above lc gives no Z: no animals are above lc, or their mean is not below linf. Check both."
        )
    points = int(model.curve(sample.groups[0].counts[None], life.fixed()).used.sum())
    if points < 3:
        return _(
            "The catch curve needs three classes with fish between its peak and linf, and has {points}. Check linf "
            'and length_range, use narrower classes, or set z_method = "beverton_holt".',
            points=points,
        )
    return _(
        "The slope of the catch curve is not negative, so it gives no Z. Set length_range to classes past the peak, "
        "where numbers fall, and check linf."
    )


def from_ages(settings: MortalitySettings, context: Context) -> Total:
    found = on_ages(aged_animals(settings, context), settings, context)
    curves, method = found.curves[found.sample.headline], found.method
    variants: list[Model] = [
        MortalityFromZ(float(curves[each].z / curves[method].z)) for each in curves if each != method
    ]
    z = float(found.sample.groups[0].counts[0])
    return Total(method, z, MortalityFromZ(), found.sample, variants, found.curves, found.checks)


def add_curve(rows: Estimates, quantity: str, curve: CatchCurve, **keys: object) -> None:
    """Z with the estimator's own error and limits."""
    z = Estimate.from_se(curve.z, curve.se, curve.degrees_of_freedom)
    rows.add(quantity, z.value, se=z.se, lower=np.maximum(z.lower, 0), upper=z.upper, unit="1/year", **keys)
