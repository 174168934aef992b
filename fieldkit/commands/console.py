"""Output that stays readable in a code page, such as that of a Windows console or of a redirected command."""

import codecs
import io
import sys
import unicodedata

_IN_ASCII = {
    "≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "×": "x", "−": "-", "–": "-", "—": "-", "→": "->", "∞": "inf",
    "“": '"', "”": '"', "«": '"', "»": '"', "‘": "'", "’": "'", "′": "'", "″": '"', "°": " deg", "·": "*",
    "φ": "phi", "τ": "tau", "σ": "sigma", "¿": "", "¡": "",
}  # fmt: skip


def allow_any_code_page() -> None:
    codecs.register_error("fieldkit", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="fieldkit")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    """Decomposing turns ² into 2, … into three dots and ñ into n."""
    return _IN_ASCII.get(character, unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?")
