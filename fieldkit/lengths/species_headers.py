"""Whether the headers of a wide table name species. Ports and zones look the same, so one name must be known."""

import re
from collections.abc import Container, Sequence

from fieldkit.data.stocks import stock_key
from fieldkit.lengths.headings import is_sex, periods
from fieldkit.tables.animal_names import OTHER_ANIMALS, SCIENTIFIC_NAME, SHELLFISH
from fieldkit.tables.units import words

_OTHER_THINGS = re.compile(
    "(zon[ae]|area|region|sector|site|sitio|port|puerto|caleta|bahia|punta|isla|playa|stratum|estrato|sample|muestra|"
    "gear|arte|mesh|malla|weight|peso|kg)s?"
)


def name_species(headers: Sequence[str], known: Container[str]) -> bool:
    """``known`` holds the `stock_key` of each stock that the study has met."""
    parts = [word for header in headers for word in words(header)]
    if len(headers) < 2 or any(periods(headers, None)) or any(is_sex(w) or _OTHER_THINGS.fullmatch(w) for w in parts):
        return False
    animals = {word for word in parts if SHELLFISH.fullmatch(word) or OTHER_ANIMALS.fullmatch(word)}
    # "Hake north" and "Hake south" are samples of one species.
    if len(animals) == 1 and parts.count(*animals) == len(headers) and not animals & {"species", "especie", "sp"}:
        animals = set()
    return bool(animals) or any(stock_key(each) in known or SCIENTIFIC_NAME.fullmatch(each) for each in headers)
