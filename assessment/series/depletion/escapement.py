"""Whether it is firm that the share of the stock to be spared is, or is not, still there."""

from dataclasses import replace

from assessment.fitting.checks import is_sound
from fieldkit.core.language import _
from fieldkit.study import Result

# Animals that crowd together or trickle in keep the catch rate up, and the line can stay straight.
_OVERESTIMATE = 0.1


def with_verdict(result: Result, escapement: float | None) -> Result:
    """A finished result with a row ``conclusive``. That enough is left must hold for a smaller stock too."""
    if not escapement:
        return result
    if not is_sound(result.checks):
        result.estimates.add("conclusive", 0.0)
        return result
    left = result.estimates.frame().query("quantity == 'remaining_share'").iloc[-1]
    other, lower = (max(1 - (1 - share) / (1 - _OVERESTIMATE), 0) for share in (left["estimate"], left["lower"]))
    if left["upper"] < escapement:
        finding = _("Less than that share is left.")
    elif lower > escapement:
        finding = _("More than that share is left, even if the stock is {less:.0%} smaller.", less=_OVERESTIMATE)
    else:
        finding = _(
            "It is not firm whether that share is left. Animals that crowd together or move in make the stock look "
            "larger: if it is {less:.0%} smaller, about {other:.0%} is left.",
            less=_OVERESTIMATE,
            other=other,
        )
    result.estimates.add("conclusive", float(left["upper"] < escapement or lower > escapement))
    return replace(result, findings=[*result.findings[:2], finding, *result.findings[2:]])
