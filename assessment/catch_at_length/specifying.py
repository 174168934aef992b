"""From the study's settings and life history to the specification of a model."""

import numpy as np

from assessment.biology.curves import age_at_length, length_at_age
from assessment.catch_at_length.data import Catches, Specification
from assessment.catch_at_length.settings import CatchAtLengthSettings
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.study import Context


def specification_of(settings: CatchAtLengthSettings, context: Context, catches: Catches, unit: str) -> Specification:
    species, linf, k, t0, ages = context.species, np.nan, np.nan, 0.0, (0, 0)
    if settings.family in ("ast", "astv"):
        linf, k = species.require("linf", unit), species.require("k")
        if catches.edges[0] >= linf:
            raise InputError(_("The first class and plus_length must lie below linf, {linf}.", linf=linf))
    if settings.family == "ast":
        t0 = species.get("t0") or 0.0
        ends = age_at_length(np.minimum(catches.edges[[0, -2]], 0.9 * linf), linf, k, t0)
        youngest = int(np.clip(round(ends[0]), np.floor(max(t0, -1)) + 1, 98))
        youngest, oldest = settings.ages or (youngest, int(np.clip(ends[1], youngest + 2, 100)))
        ages, lengths = (youngest, oldest), length_at_age(np.array([youngest, oldest]), linf, k, t0)
        if not 0 < lengths[0] < catches.edges[-2] or lengths[1] < catches.edges[1]:
            raise InputError(
                _(
                    "These ages are {first} to {last} {unit} long, which does not suit the lengths caught. Check "
                    "ages, linf, k and t0.",
                    first=lengths[0],
                    last=lengths[1],
                    unit=unit,
                )
            )
    carried = ("m", "linf", "k") if settings.family == "ast" else ("m",)
    errors = {name: trait.se for name in carried if (trait := species.trait(name, unit))}
    return Specification(
        settings.family,
        species.require("m"),
        linf,
        k,
        t0,
        m_se=errors["m"],
        linf_se=errors.get("linf", 0.0),
        k_se=errors.get("k", 0.0),
        variant=settings.variant,
        selectivity=settings.selectivity,
        historical_f=settings.historical_f,
        ages=ages,
        length_sd=settings.length_sd,
        exact_catch=settings.exact_catch or settings.model == "ast1",
        estimate_growth=settings.estimate_growth or settings.model == "ast2",
        composition=settings.composition,
        recruitment_lag=settings.recruitment_lag,
        estimator=settings.estimator,
        steps_per_year=settings.steps_per_year,
    )
