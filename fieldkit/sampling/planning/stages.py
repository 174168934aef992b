"""The stages that have a known meaning, and how a plan is put in words."""

from dataclasses import replace

from fieldkit.core.language import N_, _
from fieldkit.sampling.planning.programme import Plan
from fieldkit.tables import Column, vocabulary
from fieldkit.tables.matching import fits

SITE = replace(vocabulary.SITE, required=True, blanks=False)

_KNOWN = {
    "site": (vocabulary.SITE, N_("site"), N_("sites")),
    "day": (Column("day", "text", ("date", "día", *vocabulary.DATE.aliases)), N_("day"), N_("days")),
    "trip": (vocabulary.TRIP, N_("trip"), N_("trips")),
    "box": (Column("box", "text", ("caja", "caixa")), N_("box"), N_("boxes")),
    "fish": (Column("fish", "text", ("pez", "ejemplar", "peixe")), N_("individual"), N_("fish")),
}

STAGE_LABELS = {
    "stage": N_("Stage"),
    "site": N_("Site"),
    "day": N_("Day"),
    "trip": N_("Trip"),
    "box": N_("Box"),
    "fish": N_("Fish"),
}


def meaning(stage: str) -> str | None:
    """Our name for a stage that the user may have named in any language."""
    return next((name for name, (column, *_words) in _KNOWN.items() if fits(stage, column)), None)


def stage_column(stage: str) -> Column:
    """The column of a stage: headed by the user's name for it, or else by any of ours."""
    name = meaning(stage)
    aliases = (name, *_KNOWN[name][0].aliases) if name else ()
    return Column(stage, "text", tuple(alias for alias in aliases if alias != stage))


def stage_word(stage: str, count: float = 2) -> str:
    name = meaning(stage)
    if name is None:
        return stage
    _column, one, several = _KNOWN[name]
    return _(one if count == 1 else several)


def per_unit(stages: tuple[str, ...], index: int, count: float = 2) -> str:
    """Such as "sites" or "fish per trip"."""
    units = stage_word(stages[index], count)
    return _("{units} per {unit}", units=units, unit=stage_word(stages[index - 1], 1)) if index else units


def plan_in_words(plan: Plan) -> str:
    """Such as "7 sites, 4 trips per site and 35 fish per trip (980 fish in all)"."""
    stages, totals = plan.stages, plan.totals
    parts = [_("{count} {units}", count=totals[0], units=stage_word(stages[0], totals[0]))]
    if len(plan.sizes) > 1:
        parts[0] = _("{units} in {count} strata", units=parts[0], count=len(plan.sizes))
    for index, sizes in enumerate(plan.array.T[1:], 1):
        least, most = int(sizes.min()), int(sizes.max())
        count = most if least == most else f"{least}–{most}"
        parts.append(_("{count} {units}", count=count, units=per_unit(stages, index, most)))
    if len(parts) == 1:
        return parts[0]
    return _(
        "{first} and {last} ({count} {units} in all)",
        first=", ".join(parts[:-1]),
        last=parts[-1],
        count=totals[-1],
        units=stage_word(stages[-1]),
    )
