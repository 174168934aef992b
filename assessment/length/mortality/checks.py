"""Whether Z and M can be trusted."""

from collections.abc import Iterator, Mapping

import numpy as np

from assessment.length.mortality.catch_curves import CatchCurve
from assessment.length.mortality.models import MortalityFromLengths, fishing
from assessment.length.mortality.natural import NaturalMortality
from assessment.length.mortality.settings import MortalitySettings
from assessment.length.uncertainty import Assessed
from assessment.length.uncertainty import reporting as told
from assessment.length.uncertainty.defaults import default_check
from fieldkit.core.language import _, listing, percent
from fieldkit.lengths.source import linf_doubts
from fieldkit.study import Check


def balance_checks(
    found: Assessed, natural: NaturalMortality, timed: bool, labels: Mapping[str, str]
) -> Iterator[Check]:
    z, m = float(found.on(found.counts)["z"][0]), float(natural.life.fixed()["m"][0])
    detail = _("Z is {z} and M is {m} per year.", z=z, m=m) if timed else _("Z/K is {z} and M/K is {m}.", z=z, m=m)
    advice = _("M cannot exceed Z, so F is shown as 0 and means little. M is too high, or linf or K too low.")
    yield Check(_("M below Z"), m < z, detail, advice, serious=True)
    if aside := [_(labels[name]) for name in natural.estimators if name not in natural.kept]:
        detail = _("These estimators of M are set aside, being above Z or not positive: {names}.", names=listing(aside))
        advice = _("With most set aside, the M that is left is low and F high. Check the growth curve.")
        yield Check(_("Estimators of M"), not natural.error or len(aside) <= len(natural.kept), detail, advice)
    if natural.error and (formulas := [natural.estimators[name] for name in natural.kept]):
        tried = np.array([min(*formulas, m * np.exp(-natural.error)), max(*formulas, m * np.exp(natural.error))])
        rates = fishing(np.full(2, z), {"m": tried})["exploitation_rate"]
        yield default_check(found, "m", m, tried, rates, _("Give a measured or published m in [species]."))


def length_checks(found: Assessed, model: MortalityFromLengths, curve: CatchCurve) -> Iterator[Check]:
    by_curve, by_mean = found.on(found.counts)["z_by_method"][0]
    if np.isnan(by_curve):
        detail = _("The catch curve gives no Z: its slope is not negative, or it has under three points.")
    else:
        detail = _(
            "The catch curve's scatter leaves its slope an error of {error}.",
            error=percent(curve.se[0] / by_curve),
        )
    advice = _("Look at the figure, and set length_range to the straight, falling part.")
    if model.length_range:
        advice = _("Look at the figure: the classes of length_range do not fall along a line.")
    yield Check(_("Catch curve"), bool(curve.se[0] < 0.2 * by_curve), detail, advice)
    if np.isfinite(gap := abs(by_mean / by_curve - 1)):
        detail = _("The Z of the mean length differs from the catch curve's by {gap}.", gap=percent(gap))
        yield Check(_("Agreement of methods"), gap < 0.3, detail, _("Check linf, lc and length_range."))
    yield told.beyond_linf(found)
    yield from linf_doubts(found.edges, found.life.values["linf"], found.unit)
    if model.lc and model.lc < found.edges[0]:
        detail = _("lc is below the smallest animal, so the Z of the mean length is too low.")
        advice = _("Set lc to the length from which all are caught, at or past the peak, and check its unit.")
        yield Check(_("Length from which all are caught"), False, detail, advice, model.method == "beverton_holt")


def age_checks(curve: CatchCurve) -> Iterator[Check]:
    detail = _("The catch curve's scatter leaves its slope an error of {error}.", error=percent(curve.se / curve.z))
    advice = _("Year classes differ in strength, or too few animals were aged. Pool several years, or age more.")
    yield Check(_("Catch curve"), bool(curve.se < 0.2 * curve.z), detail, advice)


def unused_settings(settings: MortalitySettings, natural: NaturalMortality, has_z: bool) -> Iterator[Check]:
    """One table serves many stocks, some with an M of their own, so these are reported and not refused."""
    if not natural.error and settings.m_method != "median":
        detail = _("m_method has no effect, since [species] gives natural mortality.")
        yield Check(_("Settings"), False, detail, _("Remove one of the two."))
    if settings.schooling and "pauly" not in natural.estimators:
        detail = _("schooling has no effect, since Pauly's formula needs linf, k and temperature_c in [species].")
        yield Check(_("Settings"), False, detail, _("Give them, or remove schooling."), note=True)
    if not has_z and (given := [name for name in ("by", "flat_topped") if getattr(settings, name)]):
        detail = _("{keys} has no effect without lengths or ages.", keys=listing(given))
        yield Check(_("Settings"), False, detail, _("Add a [lengths] table, or ages to this one."))
