"""Which sheets or files describe the rows of which: trips, their catches, and the fish in those."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldkit.tables.cells import distinct
from fieldkit.tables.labels import loose, tidy
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.units import key, words

# The column of a repeat that points to its parent, and the parent's own: KoboToolbox, then ODK Central.
FORM_LINKS = {"_parent_index": "_index", "PARENT_KEY": "KEY"}
_EVENTS = frozenset(
    "trip viaje marea viagem salida faena haul lance lanco tow set calado sample muestra muestreo amostra "  # noqa: SIM905
    "interview entrevista encuesta survey landing desembarque desembarco folio ficha form formulario boleta "
    "visit visita catch captura event evento operation operacion station estacion submission".split()
)
_SERIALS = frozenset("id n no nr nro num numero number code cod codigo key clave uuid ref pk fk".split())  # noqa: SIM905
_CIRCUMSTANCES = frozenset(
    "date fecha data year ano anio month mes vessel boat barco embarcacion embarcacao nave lancha bote site sitio "  # noqa: SIM905
    "port puerto porto caleta village zone zona area gear arte aparejo petrecho effort esfuerzo hours horas duration "
    "duracion days dias lat latitude latitud depth profundidad fisher pescador species especie".split()
)
# With no word for a serial number beside them, these head a quantity.
_AMOUNTS = frozenset({"catch", "captura", "landing", "desembarque", "desembarco"})


@dataclass(frozen=True)
class Link:
    """The headers of a table that hold the values of ``theirs`` in the table ``parent``."""

    parent: str
    ours: tuple[str, ...]
    theirs: tuple[str, ...]


def event_of(header: str) -> str | None:
    """What a header such as "ID viaje" or "TripNo" numbers; "" for a bare "id"; None if it is no key."""
    said = set(words(re.sub(r"(?<=[a-z])(I[Dd]|No)$|^(ID|[Ii]d)(?=[A-Z][a-z])", r" \1\2 ", header)))
    if (stem := re.sub("^(id|cod)|id$", "", key(header))) != key(header) and stem in _EVENTS:
        return stem
    events, serials = said & _EVENTS, said & _SERIALS
    if not said or said - events - serials or len(events) > 1:
        return None
    if not events:
        return "" if serials & {"id", "uuid", "key", "clave"} else None
    counts = events <= _AMOUNTS and not serials & {"id", "code", "cod", "codigo", "key", "uuid"}
    return None if counts else events.pop()


def may_be_linked(headers: Sequence[str]) -> bool:
    return any(header in (*FORM_LINKS, *FORM_LINKS.values()) or event_of(header) is not None for header in headers)


def key_values(sheet: Sheet, headers: Sequence[str]) -> pd.Series:
    """Each row's key, without case, accents or leading zeros; "" if a part of it is empty."""
    parts = []
    for header in headers:
        texts, index = distinct(sheet.columns[sheet.headers.index(header)])
        plain = pd.Series(loose(tidy(texts)), dtype="str").fillna("").str.replace(r"^0+(\d+)$", r"\1", regex=True)
        parts.append(plain.take(index).reset_index(drop=True))
    joined = parts[0].str.cat(parts[1:], sep="\x1f") if len(parts) > 1 else parts[0]
    return joined.mask(np.any([part == "" for part in parts], axis=0), "")


def candidate_keys(ours: Sequence[str], theirs: Sequence[str], parent: str) -> list[Link]:
    """The links that two tables' headers allow, likeliest first."""
    for pointer, own in FORM_LINKS.items():
        if pointer in ours:
            return [Link(parent, (pointer,), (own,))] if own in theirs else []
    known = {key(header): header for header in theirs if header}
    shared = [(header, known[key(header)]) for header in ours if key(header) in known]
    # Tables with much the same headers are parts of one table, such as its years.
    if len(shared) > 0.7 * min(len(ours), len(theirs)) and len(shared) > 0.5 * max(len(ours), len(theirs)):
        return []
    pairs = []
    for header in ours:
        if (event := event_of(header)) is None or header.startswith("_"):
            continue
        named = bool(event) and any(word.startswith(event) for word in words(parent))
        pairs += [(header, other) for other in theirs if event_of(other) == event or (named and event_of(other) == "")]
    options = [[pair] for pair in pairs]
    if pairs:  # Hauls may be numbered within trips, and trips within vessels or years.
        options += [pairs, list(dict.fromkeys([*pairs, *shared]))]
    return list(dict.fromkeys(Link(parent, *map(tuple, zip(*option, strict=True))) for option in options))


def find_parent(name: str, sheets: Mapping[str, Sheet]) -> Link | None:
    """The table in which each row of ``name`` finds one row. Of several, the one with the finest rows."""
    child, found = sheets[name], []
    for other, parent in sheets.items():
        if other != name and _may_be_parent(child, other):
            links = candidate_keys(child.headers, parent.headers, other)
            scores = {link: score for link in links if (score := _agreement(child, parent, link))}
            if scores:
                found.append(max(scores, key=scores.__getitem__))
    return max(found, key=lambda link: len(sheets[link.parent].rows), default=None)


def _may_be_parent(child: Sheet, name: str) -> bool:
    """KoboToolbox names the parent, whose sheet may have that name cut short."""
    if "_parent_table_name" not in child.headers or not len(child.rows):
        return True
    stated = child.columns[child.headers.index("_parent_table_name")][0].as_py()
    is_cut = name.endswith("...") and key(stated).startswith(key(name))
    return is_cut or key(name) in (key(stated[:31]), key(stated))


def _agreement(child: Sheet, parent: Sheet, link: Link) -> float:
    """The share of the parent's keys that are unique, if the link is credible, and else 0."""
    ours, theirs = key_values(child, link.ours), key_values(parent, link.theirs)
    ours, theirs = ours[ours != ""], theirs[theirs != ""]
    if not len(ours) or not len(theirs) or ours.isin(theirs).mean() < 0.5:
        return 0
    unique = theirs.nunique() / len(theirs)
    if link.ours[0] in FORM_LINKS:
        return unique
    # Unrelated tables number their samples alike, so the parent must say when, where or how the fishing was done.
    if not _CIRCUMSTANCES.intersection(word for header in parent.headers for word in words(header)):
        return 0
    own_unique = ours.nunique() / len(ours)
    if own_unique == 1:
        # Any two tables may number their rows from 1. One row each is a link only by a named key.
        named = any(map(event_of, link.ours))
        return unique if named and unique == 1 and _has_fish(child) and not _has_fish(parent) else 0
    return unique if unique >= 0.75 and unique > own_unique else 0


def _has_fish(sheet: Sheet) -> bool:
    said = {word for header in sheet.headers for word in words(header)}
    return bool(said & {"species", "especie", "recurso", "talla", "length", "comprimento"})


def question(header: str) -> str:
    """A form's question without the groups that it stands in; a position's parts as plain coordinates."""
    if found := re.fullmatch(r"(?:.*/)?_.+_(latitude|longitude)|.+-(Latitude|Longitude)", header):
        return found[1] or found[2]
    header = re.sub(r"^\d+(\.\d+)+\.\s+(?=[^\W\d])", "", header)
    return re.sub(r"^(\w\w+[/.-])+(?=[^\W\d]\w{2,}$)", "", header)


def is_bookkeeping(header: str) -> bool:
    ours = ("KEY", "PARENT_KEY", "SubmissionDate", "Status", "ReviewState", "Edits", "start", "end", "deviceid")
    return header in ours or bool(re.match(r"_|meta[/-]|Submitter|Attachments|DeviceID|FormVersion", question(header)))
