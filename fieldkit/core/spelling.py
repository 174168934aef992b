"""Names as people type them, and what to say about one that is not known."""

import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

from fieldkit.core.language import _, listing


def fold(text: str) -> str:
    """``text`` without case or accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold()


def suggestion(name: str, known: Iterable[str], *, or_list: bool = True) -> str:
    """The nearest of the known names, whatever their case and accents; or else, if ``or_list``, all of them."""
    names = list(known)
    folded = {fold(each): each for each in names}
    if nearest := get_close_matches(fold(name), folded, n=1):
        return _('Did you mean "{name}"?', name=folded[nearest[0]])
    return _("The choices are {names}.", names=listing(names, most=40)) if or_list else ""
