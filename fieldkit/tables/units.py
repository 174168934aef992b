"""Units that a header or a column's name may end in."""

import re
from dataclasses import dataclass
from functools import lru_cache

from fieldkit.core.spelling import fold


@dataclass(frozen=True)
class Unit:
    """A unit, and its size in the first unit of its dimension."""

    name: str
    dimension: str
    size: float


_POUND, _MILE, _FOOT = 0.45359237, 1852.0, 0.3048
# dimension: {name and other spellings: size}
_TABLE: dict[str, dict[str, float]] = {
    "mass": {
        "kg kgs kilo kilos kilogramos kilograms quilos": 1,
        "g gr grs gramos grams gramas": 1e-3,
        "mg": 1e-6,
        "t ton tons tonne tonnes tonelada toneladas tm mt": 1e3,
        "kt miles_t miles_toneladas thousand_t thousand_tonnes 1000_t 000_t mil_t": 1e6,
        "lb lbs libras pounds": _POUND,
    },
    "length": {
        "m mts metros metres meters": 1,
        "mm milimetros": 1e-3,
        "cm cms centimetros": 1e-2,
        "km kms kilometros": 1e3,
        "nmi nm mn millas millas_nauticas milhas": _MILE,
        "ft feet pies": _FOOT,
        "fathoms fm brazas bz bracas": 6 * _FOOT,
        "inches pulgadas pulg": _FOOT / 12,
    },
    "area": {
        "km2": 1,
        "m2": 1e-6,
        "ha hectareas hectares": 1e-2,
        "nmi2 nm2 mn2": (_MILE / 1e3) ** 2,
    },
    "time": {
        "h hr hrs hs hora horas hour hours": 1,
        "min mins minutos minutes": 1 / 60,
        "s seg sec segundos seconds": 1 / 3600,
        "days dias": 24,
    },
    "speed": {
        "kn kt kts knot knots nudo nudos nos": 1,
        "km_h kmh kph": 1e3 / _MILE,
        "m_s": 3600 / _MILE,
        "m_min": 60 / _MILE,
    },
    "density": {
        "t_km2 ton_km2": 1,
        "kg_km2": 1e-3,
        "kg_ha": 0.1,
        "t_ha": 100,
        "kg_m2": 1e3,
        "g_m2": 1,
        "t_nmi2 t_nm2 t_mn2": (1e3 / _MILE) ** 2,
        "kg_nmi2 kg_nm2 kg_mn2": 1e-3 * (1e3 / _MILE) ** 2,
    },
}
_SPELLINGS = {
    dimension: {
        spelling: Unit(names.split()[0], dimension, size) for names, size in units.items() for spelling in names.split()
    }
    for dimension, units in _TABLE.items()
}
_FILLERS = frozenset({"de", "del", "da", "do", "of", "la", "el", "en", "em", "in", "the", "per", "por"})


@lru_cache(maxsize=8192)
def words(header: str) -> tuple[str, ...]:
    """The words of a header, without case, accents, punctuation or small words such as "de"."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", header.replace("º", "°").replace("^", ""))
    found = re.findall(r"\d+[.,]\d+|[^\W_]+|%", fold(text))
    return tuple(word for word in found if word not in _FILLERS) or tuple(found)


def key(header: str) -> str:
    """What two spellings of one header have in common."""
    return "".join(words(header))


@lru_cache(maxsize=8192)
def split_unit(header: str, dimension: str | None = None) -> tuple[str, Unit | None]:
    """The `key` of a header's stem, and the unit it ends in: of ``dimension``, if that is given."""
    parts = words(header)
    for count in (2, 1):
        ending = "_".join(parts[-count:])
        for name in [dimension] if dimension else _SPELLINGS:
            if len(parts) >= count and (unit := _SPELLINGS[name].get(ending)):
                return "".join(parts[:-count]), unit
    return "".join(parts), None


@lru_cache(maxsize=8192)
def unit_of_name(name: str) -> Unit | None:
    """The unit that one of our names ends in. Only a unit's own name counts: ``catch_kg``, not ``kilos``."""
    stem, unit = split_unit(name)
    return unit if stem and unit and name.endswith("_" + unit.name) else None


def unit_spelt(spelling: str, dimension: str) -> Unit | None:
    return _SPELLINGS[dimension].get(spelling)
