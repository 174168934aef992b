"""The unit of animals' weights, judged by their lengths."""

from dataclasses import replace

import numpy as np

from fieldkit.core.language import _
from fieldkit.tables.evidence import values_of
from fieldkit.tables.matching import Match
from fieldkit.tables.rivals import Remark
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.units import unit_spelt

# Grams over the cube of centimetres. A ball of water has 0.52, a usual fish 0.01 and an eel 0.002.
_LIGHTEST, _SLENDER, _HEAVIEST = 2e-4, 1e-3, 5.0
_LONGEST_CM = 300


def weight_unit(sheet: Sheet, weight: Match, length: Match) -> tuple[Match, list[Remark]]:
    """The match in kilograms if no unit is stated and grams are impossible, and any doubt."""
    weights, lengths = values_of(sheet, weight.index).by_row, values_of(sheet, length.index).by_row
    both = (weights > 0) & (lengths > 0)
    ours = weight.column.unit
    if both.sum() < 3 or ours is None:
        return weight, []
    weights, lengths = weights[both], lengths[both]
    unit = length.unit or unit_spelt(sheet.length_unit or "", "length")
    to_cm = unit.size * 100 if unit else 0.1 if np.quantile(lengths, 0.99) > _LONGEST_CM else 1.0
    theirs = weight.unit or ours
    condition = float(np.median(weights * theirs.size * 1e3 / (lengths * to_cm) ** 3))
    header = sheet.headers[weight.index]
    seen = _(
        'By "{header}", an animal of {length:.3g} cm weighs about {weight:.3g} {unit}.',
        header=header,
        length=float(np.median(lengths) * to_cm),
        weight=float(np.median(weights)),
        unit=theirs.name,
    )
    in_kg = f'columns = {{ {weight.column.name.rsplit("_", 1)[0]}_kg = "{header}" }}'
    may_be_kg = weight.unit is None and theirs.name == "g"
    if may_be_kg and condition < _LIGHTEST < condition * 1e3 and (unit or to_cm < 1):
        text = _("None is so light, so the weights were read as kg. Confirm it with {setting}.", setting=in_kg)
        return replace(weight, unit=unit_spelt("kg", "mass")), [Remark("caution", f"{seen} {text}")]
    if may_be_kg and condition < _LIGHTEST < condition * 1e3:
        text = _(
            "None is so light: either the weights are in kg ({setting}) or the lengths are in mm. Put the units in "
            "the headers.",
            setting=in_kg,
        )
        return weight, [Remark("serious", f"{seen} {text}")]
    if not _LIGHTEST <= condition <= _HEAVIEST:
        text = _(
            "No animal does. Check the units of weight (g, kg) and length (mm, cm), and that each weight is of one "
            "animal."
        )
        return weight, [Remark("serious", f"{seen} {text}")]
    if may_be_kg and condition < _SLENDER:
        text = _("Only a very slender fish is so light. If the weights are in kg, write {setting}.", setting=in_kg)
        return weight, [Remark("caution", f"{seen} {text}")]
    return weight, []
