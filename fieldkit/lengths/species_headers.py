"""Whether the headers of a wide table name species. Ports and zones look the same, so one name must be known."""

import re
from collections.abc import Container, Sequence

from fieldkit.data.stocks import stock_key
from fieldkit.lengths.headings import is_sex, periods
from fieldkit.tables.units import words

# Common names in English, Spanish and Portuguese. Shellfish are measured in millimetres.
SHELLFISH = re.compile(
    "(clam|mussel|oyster|scallop|cockle|abalone|snail|limpet|urchin|crab|lobster|shrimp|prawn|almeja|macha|"
    "mejillon|chorito|cholga|ostra|ostion|concha|caracol|lapa|loco|erizo|jaiba|cangrejo|centolla|langosta|"
    "langostino|camaron|ameijoa|mexilhao|ourico|caranguejo|lagosta|camarao)(e?s)?"
)
_OTHER_ANIMALS = re.compile(
    "(species|especie|sp|spp|[a-z]*fish|anchovy|barracuda|bass|bream|carp|cod|conger|croaker|eel|emperor|flounder|"
    "grouper|grunt|haddock|hake|herring|jack|mackerel|mullet|octopus|perch|plaice|salmon|sardine|scad|seabream|shark|"
    "snapper|snook|sole|squid|tilapia|trevally|trout|tuna|whiting|anchoa|anchoveta|atun|bacalao|bagre|barrilete|"
    "besugo|bocachico|bonito|boqueron|caballa|cabinza|cabrilla|cachema|calamar|cazon|cojinoba|cojinova|congrio|"
    "corvina|curvina|dorado|huachinango|jibia|jurel|lenguado|lisa|lorna|machete|merluza|mero|mojarra|pargo|pejerrey|"
    "perico|pescadilla|pota|pulpo|raya|reineta|robalo|roncador|sabalo|salmonete|sardina|sargo|tiburon|tollo|trucha|"
    "atum|badejo|carapau|cavala|garoupa|pescada|polvo|sardinha|tainha)(e?s)?"
)
_SCIENTIFIC_NAME = re.compile(r"([A-Z][a-z]{2,}(us|ys|is|ops|[aeiy]x)|[A-Z]\.)[ _][a-z]{4,}")
_OTHER_THINGS = re.compile(
    "(zon[ae]|area|region|sector|site|sitio|port|puerto|caleta|bahia|punta|isla|playa|stratum|estrato|sample|muestra|"
    "gear|arte|mesh|malla|weight|peso|kg)s?"
)


def name_species(headers: Sequence[str], known: Container[str]) -> bool:
    """``known`` holds the `stock_key` of each stock that the study has met."""
    parts = [word for header in headers for word in words(header)]
    if len(headers) < 2 or any(periods(headers, None)) or any(is_sex(w) or _OTHER_THINGS.fullmatch(w) for w in parts):
        return False
    animals = {word for word in parts if SHELLFISH.fullmatch(word) or _OTHER_ANIMALS.fullmatch(word)}
    # "Hake north" and "Hake south" are samples of one species.
    if len(animals) == 1 and parts.count(*animals) == len(headers) and not animals & {"species", "especie", "sp"}:
        animals = set()
    return bool(animals) or any(stock_key(each) in known or _SCIENTIFIC_NAME.fullmatch(each) for each in headers)
