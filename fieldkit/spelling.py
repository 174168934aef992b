"""What to say about a name that is not known."""

from collections.abc import Iterable
from difflib import get_close_matches

from fieldkit.language import _, listing


def suggestion(name: str, known: Iterable[str]) -> str:
    """The nearest of the known names, or else all of them."""
    names = list(known)
    if nearest := get_close_matches(name.lower(), names, n=1):
        return _("Did you mean {name}?", name=nearest[0])
    return _("The choices are {names}.", names=listing(names, most=40))
