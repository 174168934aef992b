"""Names of zones, vessels, sites and the like."""

import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fieldkit.core.language import _
from fieldkit.tables.cells import NO_LABEL, SPREADSHEET_ERROR, Cells, Parsed, distinct, flags, matches, shown


def parse_labels(cells: Cells, missing: Iterable[object] = ()) -> Parsed:
    """A column as tidy text, null where empty."""
    if _plain_codes(cells) and not missing:
        return Parsed(cells.combine_chunks())
    texts, index = distinct(cells)
    texts = tidy(texts)
    absent = flags(pc.is_in(texts, pa.array([*NO_LABEL, "nan"])))
    if codes := [shown(code).lower() for code in missing]:
        absent |= flags(pc.is_in(pc.utf8_lower(texts), pa.array(codes)))
    parsed = Parsed(pc.if_else(absent, None, texts))
    parsed.reject(
        matches(texts, SPREADSHEET_ERROR) & ~absent,
        _("this is a spreadsheet error. Correct the formula or empty the cell"),
    )
    if (rounded := matches(texts, r"^\d[.,]\d+E\+1\d$")).any():
        parsed.warnings.append(
            _(
                "Excel has shortened long codes such as {text}, so different ones may now look alike",
                text=texts.filter(rounded)[0].as_py(),
            )
        )
    return parsed.take(index)


def _plain_codes(cells: Cells | pa.Array) -> bool:
    """Serial numbers need no tidying, and are too many to look at one by one."""
    return cells.type == pa.string() and bool(pc.all(pc.ascii_is_decimal(cells)).as_py())


def tidy(texts: pa.Array) -> pa.Array:
    """Single spaces, composed accents, and 7 for 7.0."""
    if not matches(texts, r"[^!-~ ]|  |[.,]0+$|e0$").any():
        return texts
    texts = pc.utf8_normalize(pc.replace_substring_regex(texts, r"[\x{200b}-\x{200f}\x{feff}]", ""), "NFC")
    texts = pc.replace_substring_regex(texts, r"[\s\pZ]+", " ")
    # Three zeros may be a thousand: 1.000 is left alone.
    return pc.replace_substring_regex(texts, r"^(-?\d+)[.,](?:00?|0{4,})$|^(-?\d+\.\d+)e0$", r"\1\2")


def loose(texts: pa.Array) -> pa.Array:
    """Labels without case, accents, a final period or spaces, except for spaces between digits."""
    texts = pc.utf8_rtrim(pc.utf8_lower(texts), ".")
    if not matches(texts, "[^!-~]").any():
        return texts
    texts = pc.replace_substring_regex(pc.utf8_normalize(texts, "NFKD"), r"(\d) (\d)", "\\1\t\\2")
    return pc.replace_substring_regex(texts, r"[\pM ]", "")


def unify(labels: pa.Array) -> tuple[pa.Array, list[tuple[str, str]]]:
    """Give labels that differ only by case, accents or spaces their commonest spelling, and list the changes."""
    if _plain_codes(labels):
        return labels, []
    encoded = labels.dictionary_encode()
    names = encoded.dictionary
    families = loose(names).dictionary_encode()
    if len(families.dictionary) == len(names):
        return labels, []
    family = families.indices.to_numpy()
    counts = np.bincount(encoded.indices.drop_null().to_numpy(), minlength=len(names))
    by_use = np.argsort(-counts, kind="stable")
    commonest = by_use[np.unique(family[by_use], return_index=True)[1]][family]
    changed = np.flatnonzero(commonest != np.arange(len(names)))
    pairs = zip(names.take(changed).to_pylist(), names.take(commonest[changed]).to_pylist(), strict=True)
    return names.take(commonest).take(encoded.indices), list(pairs)


def is_doubtful(one: str, other: str) -> bool:
    """Whether two spellings may be different things: codes such as "a" and "A", or "7xKq" and "7Xkq", may."""
    if one.replace(" ", "").rstrip(".") == other.replace(" ", "").rstrip("."):
        return False
    return len(one) < 3 or any(re.search(r"\d", text) and re.search("[a-z][A-Z]", text) for text in (one, other))
