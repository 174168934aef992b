"""The years, ages or size classes that head the columns of a wide table."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from fieldkit.core.spelling import fold

# What joins the parts of a header that is written over two rows.
PARTS = " | "

_MARK = r"[*†‡#§]+|[⁰¹²³⁴-⁹ᵃ-ᵛ⁽⁾]+|\((?:[a-z]|\d|\*+|prov\w*\.?|prel\w*\.?|est\w*\.?)\)|\[[a-z\d]\]|(?<=\s)[a-z\d]/"
_END_MARKS = re.compile(rf"(?i)(?<=\S)(?:\s*(?:{_MARK}))+$")
_FLAG = re.compile(r"(?i)(?<=\d)\s*(?:/?[a-fpr]/?|prov\w*\.?|prel\w*\.?|est\w*\.?)$")
_NUMBERED = re.compile(r"(?P<prefix>\D*?)(?P<number>\d+(?:[.,_]\d+)?)(?P<suffix>\D*)")


@dataclass(frozen=True)
class NumberedHeader:
    """A header's ``number``, the words around it (lower case, no accents), and any footnote ``mark``.

    ``group`` is the other part of a header of two rows, and ``plus`` is true for an open class such as 10+.
    """

    number: float
    prefix: str = ""
    suffix: str = ""
    mark: str = ""
    group: str = ""
    plus: bool = False


def without_marks(header: str) -> str:
    """A header less the footnote marks that end it.

    >>> without_marks("Corvina (1)"), without_marks("2019*"), without_marks("Captura (t)")
    ('Corvina', '2019', 'Captura (t)')
    """
    # One letter in brackets may be a unit, as may the exponent of km².
    if re.search(r"(?i)\([tghms]\)$|(?<![a-z])(k?m|nmi?|mn)[²³]$", header):
        return header
    return _END_MARKS.sub("", header)


def read_header(header: str) -> NumberedHeader | None:
    """The one number in a header; None if it has none or several, as 10-12 has.

    >>> [read_header(h).number for h in ("X2001", "[2001]", "2019*", "2020 (p)", "L_12.5", "T12", "cm 9,5")]
    [2001.0, 2001.0, 2019.0, 2020.0, 12.5, 12.0, 9.5]
    """
    *above, header = header.strip().split(PARTS)
    bare = without_marks(header)
    bare = _FLAG.sub("", bare) if re.search(r"(?<!\d)(1[89]|20)\d\d(?!\d)", bare) else bare
    found = _NUMBERED.fullmatch(unicodedata.normalize("NFKC", bare))
    if not found or re.search("[<≤]", bare):
        return None
    prefix, suffix = (" ".join(re.findall(r"[a-z]+", fold(found[part]))) for part in ("prefix", "suffix"))
    number = float(re.sub("[,_]", ".", found["number"]))
    plus = bool(re.search("[+>≥]", bare)) or suffix in ("plus", "mas", "y mas", "o mas", "and over")
    return NumberedHeader(number, prefix, "" if plus else suffix, header[len(bare) :].strip(), PARTS.join(above), plus)


def numbered_headers(headers: Sequence[str]) -> dict[str, NumberedHeader]:
    """The headers of a wide table's numbered columns: the largest family that shares its words.

    A family with words needs three members, so that "Zone 1" or "Area km2" alone is not taken for one.

    >>> list(numbered_headers(["Zona 1", "X2001", "X2002", "X2003*", "Total"]))
    ['X2001', 'X2002', 'X2003*']
    """
    families: dict[tuple[str, str], dict[str, NumberedHeader]] = {}
    for header in headers:
        if found := read_header(header):
            families.setdefault((found.prefix, found.suffix), {})[header] = found
    return max((family for words, family in families.items() if len(family) > 2 or not any(words)), key=len, default={})
