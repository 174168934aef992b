"""How far the age groups can be trusted."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from assessment.length.mixture.samples import AgeGroups
from fieldkit.core.language import _, listing
from fieldkit.study import Check

_MISFIT = 0.01
_CLOSE_BIC = 6


def mixture_checks(found: Sequence[AgeGroups], unsplit: dict[str, str], single_fit: bool) -> Iterator[Check]:
    """``single_fit``: the groups were fitted by likelihood, and not given or taken from segments."""

    def check(name: str, fails: Callable[[AgeGroups], object], good: str, bad: str, step: str, serious: bool) -> Check:
        names = listing((f'"{each.name}"' for each in found if fails(each)), 6)
        where = " " + _("Samples: {samples}.", samples=names) if len(found) > 1 else ""
        return Check(name, not names, bad + where if names else good, step, serious)

    free = any(each.fit.model.constraint == "free" for each in found)
    simpler = _('Fit fewer groups, or set constraint = "constant_cv".') if free else _("Fit fewer groups.")
    if single_fit:
        yield check(
            _("Groups determined"),
            lambda each: not each.fit.is_determined,
            _("Every fit converged, with standard errors."),
            _("The data cannot fix these groups: the fit did not settle, or a group is empty or too narrow."),
            simpler,
            True,
        )
    yield check(
        _("Groups apart"),
        lambda each: each.fit.separation < 2,
        _("Neighbouring means are at least two standard deviations apart."),
        _("Some means are less than two standard deviations apart, so those groups may not be real ages."),
        simpler,
        False,
    )
    yield check(
        _("Goodness of fit"),
        lambda each: each.fit.p_value < _MISFIT,
        _("The groups account for the counts within sampling error."),
        _("The counts depart from the fitted groups by more than chance (p < 0.01), so the intervals are too narrow."),
        _("Look at the figure; try another number of groups or another distribution."),
        False,
    )
    if any(each.tried for each in found):
        yield check(
            _("Number of groups"),
            lambda each: sum(fit.bic < each.fit.bic + _CLOSE_BIC for fit in each.tried) > 1,
            _("One number of groups is clearly best."),
            _("Another number of groups fits as well or better; the intervals take the chosen number as certain."),
            _("Set groups from what is known of the species' ages."),
            False,
        )
    if failed := [int(np.isnan(each.draws[:, 0, 0]).sum()) for each in found if np.isnan(each.draws).any()]:
        count = len(found[0].draws)
        detail = _("{failed} of {count} replicates could not be fitted.", failed=sum(failed), count=count * len(found))
        yield Check(_("Replicates"), False, detail, simpler, serious=max(failed) > 0.1 * count)
    if unsplit:
        reasons = listing((f'"{name}" ({reason.rstrip(".")})' for name, reason in unsplit.items()), 3)
        detail = _("These samples were not split into ages: {samples}.", samples=reasons)
        yield Check(_("Samples left whole"), False, detail, _("Pool samples with by, or measure more fish."))
