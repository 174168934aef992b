"""From the bytes of a file to UTF-8."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel writes as "CSV", "CSV (MS-DOS)" and "CSV (Macintosh)" in the Americas and western Europe.
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
# Characters that are likely where they stand, and their weights.
_LIKELY = {
    r"(?<=[A-Za-z])[áéíóúñÁÉÍÓÚÑçãõ]|[áéíóúñÁÉÍÓÚÑçãõ](?=[A-Za-z\x80-\xff])|[°º]": 1.0,
    r"(?<![A-Za-z])[¡¿\xa0]|(?<=[A-Za-z])\xa0(?![a-z])|(?<=\d)[’”´]": 1.0,
    r"[ÇÃÕâêôàèüäößÜªøåæØÅÆ²]": 0.8,
}
_UTF8_LETTER = rb"[\xc2-\xc5][\x80-\xbf]"
_SAMPLE = 1 << 20


@dataclass(frozen=True)
class Decoded:
    utf8: bytes
    encoding: str
    doubtful: bool = False


def read_bytes(path: Path, shown: str) -> bytes:
    try:
        limits.check("file_mb", path.stat().st_size / 1e6, shown)
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(_("{file} was not found in {folder}.", file=shown, folder=path.parent)) from None
    except OSError as error:
        message = _(
            "{file} cannot be read ({reason}). If another program has it open, close it.",
            file=shown,
            reason=error.strerror,
        )
        raise InputError(message) from None


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """The text of a file in UTF-8, UTF-16 or a code page, with ``\\n`` line ends and no byte-order mark."""
    path = Path(path)
    text = decode(read_bytes(path, path.name), path.name, encoding).utf8.decode()
    return text.replace("\r\n", "\n").replace("\r", "\n")


def decode(data: bytes, shown: str, encoding: str | None = None) -> Decoded:
    """Recode ``data``, by ``encoding`` or else by what the bytes show."""
    encoding = encoding or _wide_encoding(data)
    if encoding:
        try:
            return Decoded(data.decode(encoding).lstrip("\ufeff").encode(), encoding)
        except UnicodeError:
            message = _(
                "{file} is not valid {encoding} text. Correct or remove the encoding setting, or save the "
                "file again as UTF-8.",
                file=shown,
                encoding=encoding,
            )
            raise InputError(message) from None
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    if _is_utf8(data):
        return Decoded(data, "utf-8")
    return _from_code_page(data)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_utf8(data: bytes) -> bool:
    offsets = pa.array([0, len(data)], pa.int64()).buffers()[1]
    try:
        pa.LargeStringArray.from_buffers(1, offsets, pa.py_buffer(data)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _from_code_page(data: bytes) -> Decoded:
    start = next(i for i in range(0, len(data), _SAMPLE) if not data[i : i + _SAMPLE].isascii())
    start = data.rfind(b"\n", 0, start) + 1
    lines = [line for line in data[start : start + 2 * _SAMPLE].splitlines() if not line.isascii()][:500]
    legacy = b"\n".join(line for line in lines if not _is_utf8(line)) or b"\xff"
    legacy = legacy[:_SAMPLE]
    high = bytes(byte for byte in legacy if byte > 127)

    def plausibility(page: str) -> float:
        text = legacy.decode(page, "replace")
        return sum(weight * len(re.findall(likely, text)) for likely, weight in _LIKELY.items()) / len(high)

    page = max(_CODE_PAGES, key=plausibility)
    doubtful = plausibility(page) < 0.3
    if doubtful:
        page = _CODE_PAGES[0]
    # Words made wholly of high bytes belong to another alphabet.
    if len(b"".join(re.findall(rb"[\x80-\xff]{4,}", legacy))) > len(high) / 2:
        from charset_normalizer import from_bytes

        if guess := from_bytes(legacy).best():
            page, doubtful = guess.encoding, True
    if any(map(_is_utf8, lines)) or len(b"".join(re.findall(_UTF8_LETTER, legacy))) > len(high) / 2:
        # UTF-8 with rows or letters pasted in from a code page.
        def recode(stray: re.Match[str]) -> str:
            return stray[0].encode(errors="surrogateescape").decode(page, "replace")

        text = re.sub("[\udc80-\udcff]+", recode, data.decode(errors="surrogateescape"))
        return Decoded(text.encode(), f"utf-8 + {page}", True)
    blocks = (data[i : i + _SAMPLE] for i in range(0, len(data), _SAMPLE)) if page in _CODE_PAGES else [data]
    recoded = (block if block.isascii() else block.decode(page, "replace").encode() for block in blocks)
    return Decoded(b"".join(recoded), page, doubtful)
