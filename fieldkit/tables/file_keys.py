"""What the analyses that read a file, or else an earlier analysis, ask of their settings."""

import re
from collections.abc import Collection

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.core.spelling import fold
from fieldkit.tables import Source

_MULTIPLES = {1_000_000: r"millions?|millon(es)?|milhoes", 1000: r"thousands?|mil(es)?|milhares|x? ?1000"}


def refuse_file_keys(settings: Source, of: type[Source] = Source, but: Collection[str] = ()) -> None:
    """Without a file, a key such as ``where`` would be ignored, and the result taken for that of the rows it names."""
    stray = [
        key for key, about in of.model_fields.items() if key not in but and getattr(settings, key) != about.default
    ]
    if stray and not settings.file:
        raise InputError(_("These keys describe a file, and this table names none: {keys}.", keys=listing(stray)))


def stated_multiple(settings: Source) -> int:
    """The animals in one unit of the catch, as far as the header given for it in ``columns`` says."""
    header = fold(settings.columns.get("catch_number") or settings.columns.get("count") or "")
    found = (size for size, words in _MULTIPLES.items() if re.search(rf"(?<![a-z0-9])({words})(?![a-z0-9])", header))
    return next(found, 1)
