"""The sanity list and the assumptions of a state-space fit."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy import special

from assessment.age.state_space.inputs import fleet_name
from assessment.age.state_space.model import StateSpaceFit
from assessment.fitting.checks import fishing_mortality_check, sanity_checks
from fieldkit.core.language import _, listing
from fieldkit.data import Estimate
from fieldkit.study import Check

_LEVEL, _LEAST_RESIDUALS = 0.01, 10
_WIDEST_LOG_SD = 1.0
_LOOSE_SURVIVAL = 0.5
_OBSERVATION_ERRORS = ("index_sd", "biomass_index_sd")


def series_names(found: StateSpaceFit) -> dict[str, str]:
    """What the report calls each fitted series."""
    names = {"catch": _("Catch")} | {f"survey_{i}": fleet_name(name) for i, name in enumerate(found.observed.surveys)}
    return names | ({} if found.observed.biomass_index is None else {"biomass_index": fleet_name("")})


def fit_checks(found: StateSpaceFit, intervals: Mapping[str, Estimate], size: str) -> Iterator[Check]:
    """``size`` names the interval that measures the stock."""
    remedy = _("Share more between ages, with flat_f_from, flat_catchability_from or fewer groups.")
    yield from sanity_checks(found.fit, remedy)
    yield fishing_mortality_check(intervals["mean_f"].estimate, found.observed.years)
    if not found.fit.sound:
        return
    yield from _limit_checks(found)
    if (last := intervals[size][-1]).se > _WIDEST_LOG_SD * last.estimate:
        detail = _("The last year's stock could be over seven times larger or smaller.")
        yield Check(_("Precision"), False, detail, remedy, serious=True)
    if (sd := float(found.fit["survival_sd"])) > _LOOSE_SURVIVAL:
        detail = _("Cohorts can hardly be followed: survival varies with a standard deviation of {sd}.", sd=sd)
        yield Check(_("Cohorts"), False, detail, _("Check the ages, and look for migration."))
    for name, label in series_names(found).items():
        yield from residual_checks(label, found.residuals[name])


def _limit_checks(found: StateSpaceFit) -> Iterator[Check]:
    packed = found.fit.problem.packed
    for each in found.held:
        chosen = np.zeros(packed.size, bool)
        chosen[packed.places[each.name]] = True
        names = listing(packed.names(chosen & ~packed.free))
        if each.name == "f_correlation":
            value = float(np.tanh(found.fit["f_correlation"]))
            detail, step = _("The correlation of F between ages is held at its limit, {value}.", value=value), ""
        else:
            detail = _("Too small to estimate, and held below 2 %: {names}.", names=names)
            step = _("The intervals may be too narrow. Try fewer groups of ages.")
        yield Check(_("Simpler model"), False, detail, step, note=not each.name.startswith(_OBSERVATION_ERRORS))


def residual_checks(label: str, residuals: np.ndarray) -> Iterator[Check]:
    """One-step-ahead ``residuals`` (years x ages) should be independent and standard normal."""
    values = residuals[np.isfinite(residuals)]
    if len(values) < _LEAST_RESIDUALS:
        return
    from scipy.stats import shapiro

    scores = (residuals - values.mean()) / values.std()
    chances = {
        _("are biased"): 2
        * special.stdtr(len(values) - 1, -abs(values.mean()) / values.std(ddof=1) * len(values) ** 0.5),
        _("run from year to year"): _chance_of_likeness(scores[1:] * scores[:-1]),
        _("move together within a year"): _chance_of_likeness(scores[:, 1:] * scores[:, :-1]),
        _("are not normal"): shapiro(values).pvalue,
    }
    faults = [fault for fault, chance in chances.items() if chance < _LEVEL]
    detail = (
        _("{fleet}: the one-step-ahead residuals {faults}.", fleet=label, faults=listing(faults))
        if faults
        else _("{fleet}: the one-step-ahead residuals show no pattern.", fleet=label)
    )
    step = _("The intervals may be too narrow. Look in the figure of residuals for odd years or a change of method.")
    yield Check(_("Residuals"), not faults, detail, step)


def _chance_of_likeness(products: np.ndarray) -> float:
    """Of so high a correlation between neighbours, whose standardised ``products`` are given, if there is none."""
    known = products[np.isfinite(products)]
    return float(special.ndtr(-known.sum() / np.sqrt(len(known)))) if len(known) else 1.0


def stated_assumptions(found: StateSpaceFit) -> Iterator[str]:
    observed, sharing = found.observed, found.sharing
    yield _("Recruitment and F at each age are random walks. The catch and the indices have lognormal errors.")
    if sharing.flat_f_from < observed.ages[-1]:
        yield _("F is the same from age {age} on (flat_f_from).", age=sharing.flat_f_from)
    if any(len(groups.names) < len(groups.places) for groups in sharing.catchability):
        age = sharing.flat_catchability_from
        yield _("A survey's catchability is the same from age {age} on (flat_catchability_from).", age=age)
    if sharing.misreported:
        yield _("The true catch of {years} is estimated (misreported_years).", years=listing(sharing.misreported))
    if any(np.isfinite(values[-1]).any() for values in found.logs.values()):
        yield _("The index of {year} is used, with the biology of the year before.", year=observed.years[-1] + 1)
    yield (
        _("The intervals include the error of M.")
        if observed.m_log_sd
        else _("M is taken as exact, so the intervals are too narrow. Give it an se in [species].")
    )
