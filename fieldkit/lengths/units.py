"""The unit of a file's lengths, stated or not."""

from pathlib import PurePath

import numpy as np

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.life_history import MILLIMETRES, LifeHistory
from fieldkit.tables.animal_names import SHELLFISH
from fieldkit.tables.units import words

_LONGEST_IN_CM = 300


def working_unit(
    stated: str | None, setting: str | None, lengths: np.ndarray, file: str, species: LifeHistory
) -> tuple[str, float, list[str]]:
    """The study's unit or else the file's, the factor that brings the file's lengths to it, and any warning."""
    if stated and setting and stated != setting:
        message = _(
            "{file} has its lengths in {stated}, but length_unit says {unit}. Remove length_unit from this table.",
            file=file,
            stated=stated,
            unit=setting,
        )
        raise InputError(message)
    theirs, warnings = stated or setting, []
    if theirs is None:
        theirs, warning = _assume_unit(lengths, file, species)
        warnings.append(warning)
    unit = species.length_unit or theirs
    return unit, MILLIMETRES[theirs] / MILLIMETRES[unit], warnings


def _assume_unit(lengths: np.ndarray, file: str, species: LifeHistory) -> tuple[str, str]:
    """The likeliest unit, and a warning that says so."""
    if species.length_unit:
        unit, reason = str(species.length_unit), _("that is the unit of [species]")
    elif np.quantile(lengths, 0.99) > _LONGEST_IN_CM:
        unit, reason = "mm", _("few animals are that long in cm")
    elif any(map(SHELLFISH.fullmatch, words(f"{PurePath(file).name} {species.name or ''}"))):
        unit, reason = "mm", _("the name suggests a shellfish")
    else:
        unit, reason = "cm", _("that is usual for fish")
    warning = _(
        "{file} states no unit of length. Its lengths, up to {longest}, were taken as {unit} because {reason}. "
        'Weights and some estimates of M depend on it: put the unit in the header, or set length_unit = "mm" or "cm".',
        file=file,
        longest=lengths.max(),
        unit=unit,
        reason=reason,
    )
    return unit, warning
