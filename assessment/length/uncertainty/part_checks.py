"""What a chapter says of the gears and sexes in its sample."""

from collections.abc import Iterable, Iterator

import numpy as np

from assessment.length.uncertainty.parts import UNNAMED, Choice
from assessment.length.uncertainty.propagate import Assessed
from fieldkit.core.language import N_, _, format_number, listing, percent
from fieldkit.study import Check
from fieldkit.study.results import key_in_words

DOME = N_("Dome-shaped selection")
SYMBOLS = {
    "spr": "SPR",
    "exploitation_rate": "F/Z",
    "f_over_m": "F/M",
    "f_over_f_01": "F/F0.1",
    "l_mean_over_l_f_equals_m": "Lmean/L(F=M)",
}
_MORE_IS_BETTER = ("spr", "l_mean_over_l_f_equals_m")
_DETAILS = {
    "alike": N_("These do not differ, and are pooled: {kept}."),
    "main_gear": N_(
        "The gears differ, so only the main one is judged: {kept}, with {share} of the catch. Left out: {left}."
    ),
    "most_sampled": N_(
        "The gears differ, and the data do not say which takes most of the catch. Judged: {kept}. Left out: {left}."
    ),
    "females": N_("The sexes differ, so only the females are judged, and the life history is taken as theirs."),
    "sex_change": N_(
        "The small animals are nearly all of one sex and the large ones are not, as when a species changes sex, so "
        "the sexes are pooled."
    ),
}
_CHOOSE_GEAR = N_('Choose the gear that takes most of the catch where the file is read: where = { gear = "..." }.')
_REMEDIES = {
    "main_gear": _CHOOSE_GEAR,
    "most_sampled": _CHOOSE_GEAR,
    "females": N_("Check that the growth, maturity and natural mortality are those of the females."),
    "sex_change": N_('If it does not change sex, choose the females where the file is read: where = { sex = "..." }.'),
}


def judged_quantity(found: Assessed) -> str:
    """The figure that is set against a reference point, or "" if there is none."""
    return next((name for name in found.references if name in SYMBOLS and name in found), "")


def looks_overfished(found: Assessed) -> bool:
    name = judged_quantity(found)
    return bool(name and (found[name].value < found.references[name]) == (name in _MORE_IS_BETTER))


def part_name(choices: Iterable[Choice]) -> list[str]:
    """The gears and the sex that are judged, where others are left out."""
    return [_("Females") if each.key == "sex" else _names(each.key, each.kept) for each in choices if each.left]


def choice_check(choice: Choice, otherwise: str = "", reverses: bool = False) -> Check:
    """``otherwise`` tells what the rest of the sample gives, and ``reverses`` that this is the opposite answer."""
    kept, left = _names(choice.key, choice.kept), _names(choice.key, choice.left)
    detail = _(_DETAILS[choice.reason], kept=kept, left=left, share=percent(np.nan_to_num(choice.catch_share)))
    unsettled = choice.reason == "most_sampled" or choice.catch_share < 0.5
    return Check(
        _("Gears") if choice.key == "gear" else _("Sexes"),
        choice.reason == "alike",
        f"{detail} {otherwise}".strip(),
        _(_REMEDIES[choice.reason]) if choice.reason in _REMEDIES else "",
        serious=reverses and unsettled,
        note=not (reverses or unsettled),
    )


def part_checks(found: Assessed) -> Iterator[Check]:
    name = judged_quantity(found)
    for choice in found.sample.choices:
        rivals = [each for each in found.sample.rivals if choice.key in each.keys]
        values = found.on(np.array([each.counts for each in rivals]))[name] if rivals and name else np.zeros(0)
        pairs = zip(rivals, values, strict=False)
        others = {_rival_name(choice.key, each.keys[choice.key]): value for each, value in pairs if np.isfinite(value)}
        if not others:
            yield choice_check(choice)
            continue
        own, reference = float(found[name].value), found.references[name]
        otherwise = _(
            "{quantity} is {value}; it would be {others}.",
            quantity=SYMBOLS[name],
            value=own,
            others=listing(f"{format_number(value)} ({label})" for label, value in others.items()),
        )
        yield choice_check(choice, otherwise, any((each < reference) != (own < reference) for each in others.values()))
    if found.sample.domed and name:
        yield gear_dome_check(found)


def gear_dome_check(found: Assessed) -> Check:
    """A dome can only make a stock look worse, so it casts no doubt on one that looks healthy."""
    detail = _(
        "The sample comes from a gear that usually misses large animals: {gears}. Such a dome in its selection gives "
        "the same picture as heavy fishing, so the stock may be in a better state than it looks.",
        gears=listing(found.sample.domed),
    )
    overfished = looks_overfished(found)
    return Check(_(DOME), False, detail, dome_remedy(), serious=overfished, note=not overfished)


def dome_remedy() -> str:
    return _(
        "Give the gear's curve as selectivity in [lbspr], or sample a gear that takes all sizes. If this one is known "
        "to take the largest animals, set flat_topped = true."
    )


def _names(key: str, values: Iterable[str]) -> str:
    return listing(_("not recorded") if each in UNNAMED else key_in_words(key, each) for each in values)


def _rival_name(key: str, value: str | None) -> str:
    return _("sexes pooled") if value is None else _names(key, [value])
