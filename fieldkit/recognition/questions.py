"""What a file leaves open about its catch and effort, written into the study as a guess."""

from typing import Any

from fieldkit.core.language import _, listing
from fieldkit.data import series_columns
from fieldkit.recognition.contents import values_of
from fieldkit.recognition.draft import Section
from fieldkit.recognition.files import Found
from fieldkit.recognition.headers import Names
from fieldkit.tables import RawTable
from fieldkit.tables.header_words import wording
from fieldkit.tables.units import split_unit


def timed_more_than_measured(raw: RawTable | None, has: Names) -> bool:
    """Whether an effort in swept area would leave out most of the hauls, and one in hours would not."""

    def filled(names: str) -> float:
        headers = filter(None, map(has.header, names.split()))
        return max((values_of(raw, header, "text").notna().mean() for header in headers if raw), default=0)

    return filled("swept_area_km2 wing_spread_m headrope_m") < 0.5 < filled("duration_h")


def guess_key(keys: dict[str, Any], key: str, value: Any) -> None:
    """Write a key, such as columns.catch_kg, and list it as guessed."""
    name, _dot, inner = key.partition(".")
    keys[name] = keys.get(name, {}) | {inner: value} if inner else value
    keys["guessed"] = list(dict.fromkeys([*keys.pop("guessed", []), key]))


def _states_its_unit(header: str) -> bool:
    return wording(header, "mass").unit is not None or split_unit(header, "mass")[1] is not None


def ask_unit_of_hauls(section: Section, found: Found) -> None:
    header = Names(found.raw, found.kind).header("catch_kg")
    if bare := [each for each in found.species_columns.values() if not _states_its_unit(each)]:
        note = _(
            "These state no unit and are taken as {unit}: {headers}. If they are not, end each header in its unit.",
            unit="kg",
            headers=listing(bare),
        )
        section.notes.append(note)
    elif header and not (found.species_columns or found.is_form or _states_its_unit(header)):
        named = [name for name in found.source.columns if name.startswith("catch")]
        if not named:
            guess_key(section.keys, "columns.catch_kg", header)
        if "columns.catch_kg" in section.keys.get("guessed", ()):
            note = _('"{header}" states no unit. If it is in tonnes, write catch_t for catch_kg.', header=header)
            section.notes.append(note)


def ask_unit_of_series(keys: dict[str, Any], found: Found) -> None:
    if found.raw is None or found.raw.headers_for(series_columns.CATCH_UNIT) or "stocks" in keys:
        return
    header = Names(found.raw, found.kind).header("catch_t")
    headers = found.species_columns.values() or ([header] if header else found.raw.headers)
    is_named = any(name.startswith("catch_") and name != "catch_cv" for name in found.source.columns)
    if not is_named and not any(map(_states_its_unit, headers)):
        guess_key(keys, "catch_unit", "t")
