"""The analyses that a set of recognised files allows."""

from pathlib import Path
from typing import Any

from fieldkit.core.language import _, listing
from fieldkit.recognition import kinds
from fieldkit.recognition.draft import BLANK, Draft, Section
from fieldkit.recognition.files import Found
from fieldkit.recognition.headers import Names
from fieldkit.study.syntax import path_from, value_text
from fieldkit.tables.matching import fits
from fieldkit.tables.units import key, split_unit

_TEXT = f'"{BLANK}"'
# Records that are kept in a file for each month or vessel. Two files of lengths may well be two species.
_KEPT_IN_PARTS = ("logbook", "interviews", "activity")


class Files:
    """The file for each role, as a study in ``folder`` names it. The first of several takes the role."""

    def __init__(self, found: list[Found], folder: Path) -> None:
        self._folder, self._found = folder, found
        self._used: list[Found] = []
        self._roles: dict[str, list[Found]] = {}
        for each in found:
            parts = self._roles.setdefault(each.kind.role, [])
            if not parts or (each.kind.role in _KEPT_IN_PARTS and _alike(each, parts[0])):
                parts.append(each)

    def __contains__(self, role: str) -> bool:
        return role in self._roles

    def __getitem__(self, role: str) -> Found:
        return self._roles[role][0]

    def names(self, role: str) -> Names:
        found = self[role]
        return Names(found.raw.headers if found.raw else [], found.source, found.kind)

    def main(self, role: str) -> dict[str, Any]:
        """The keys of an analysis's main input."""
        parts = self._roles[role]
        self._used += parts
        paths = [path_from(self._folder, Path(str(part.source.file))) for part in parts]
        sheet = parts[0].source.sheet
        return {"file": paths if len(paths) > 1 else paths[0]} | ({} if sheet is None else {"sheet": sheet})

    def inputs(self, **roles: str) -> dict[str, Any]:
        """Further inputs by key, for the roles that some file has."""
        given = {name: self.main(role) for name, role in roles.items() if role in self}
        return {name: keys if "sheet" in keys else keys["file"] for name, keys in given.items()}

    def unused(self) -> list[Found]:
        return [each for each in self._found if not any(each is used for used in self._used)]


def _alike(one: Found, other: Found) -> bool:
    if one.raw is None or other.raw is None or one.source.sheet != other.source.sheet:
        return False
    if one.is_form or other.is_form:
        return one.is_form == other.is_form
    return set(map(key, one.raw.headers)) == set(map(key, other.raw.headers))


def draft_study(found: list[Found], path: Path) -> Draft:
    draft, files = Draft(path), Files(found, path.parent)
    for add in (_logbook, _landings, _lengths, _ages, _series, _single_tables):
        add(draft, files)
    if files.unused():
        draft.remarks.append(
            _(
                "No table reads {files}. To use one, name it as the file of a table, with columns for any header "
                "that is not recognised; or list it beside another, as file = [..., ...], if it continues it.",
                files=listing((each.name for each in files.unused()), 30),
            )
        )
    return draft


def _lacking(*names: str) -> str:
    return _("It needs {names}.", names=listing(names)) if names else ""


def _logbook(draft: Draft, files: Files) -> None:
    if "logbook" not in files:
        return
    has, kind = files.names("logbook"), files["logbook"].kind
    maps = files.inputs(coastline="coastline") | (files.inputs(zones="zones") if has.any("lat lat_start") else {})
    logbook = draft.add("logbook", files.main("logbook") | files.inputs(vessels="vessels") | maps)
    if not has.any("catch_kg catch_n"):
        logbook.wanted["columns"] = f"{{ catch_kg = {_TEXT} }}"
    elif not has.any("year date"):
        logbook.wanted["columns"] = f"{{ year = {_TEXT} }}"
    if has.any("species"):
        logbook.wanted["target"] = _TEXT
    _ask_unit_of_catch(logbook, files["logbook"], "kg")
    sweeps = has.any("swept_area_km2 wing_spread_m headrope_m") or "vessels" in files
    if sweeps or kind is kinds.TRAWL_LOGBOOK:
        if not sweeps:
            logbook.wanted["wing_spread_m"] = BLANK
        waiting = "" if sweeps else _lacking("logbook.wing_spread_m")
        draft.add("density", waiting=waiting, area_km2=BLANK)
        draft.add("biomass", waiting=waiting, catchability=BLANK, mean_weight_g=BLANK)
        draft.species.append("m")
    if kind is not kinds.DATED_CATCHES:
        draft.add("cpue_index", factors=f"[{_TEXT}]")
    elif "catches" not in files:
        draft.add("catch_status")


def _ask_unit_of_catch(section: Section, found: Found, unit: str) -> None:
    catch = next(column for column in found.kind.columns if column.name == f"catch_{unit}")
    for header in found.raw.headers if found.raw else ():
        if fits(header, catch) and not split_unit(header, "mass")[1]:
            section.notes.append(
                _(
                    '"{header}" states no unit and is taken as {unit}. If that is wrong, end its header in the '
                    "unit, or add columns = {{ {name} = {quoted} }} (kg, t, or kt for thousands of tonnes).",
                    header=header,
                    unit=unit,
                    name="catch_t" if unit == "kg" else "catch_kg",
                    quoted=value_text(header),
                )
            )


def _landings(draft: Draft, files: Files) -> None:
    if "interviews" in files or "activity" in files:
        keys = files.main("interviews") if "interviews" in files else {}
        keys |= files.inputs(frame="frame", activity="activity", active_days="active_days")
        absent = [name for name in ("file", "frame", "activity") if name not in keys]
        draft.add("landings", keys, _lacking(*absent), **dict.fromkeys([*absent, "active_days"], _TEXT))
    elif "frame" in files and "visits" not in files:
        needed = dict.fromkeys(("start", "end", "sites", "days"), BLANK)
        draft.add("schedule", files.main("frame"), _lacking(*needed), **needed)


def _lengths(draft: Draft, files: Files) -> None:
    if "sample" in files:
        keys = files.main("sample")
        if files["sample"].is_form:
            keys |= files.inputs(schedule="visits")
        draft.add("estimate", keys, stages=f"[{_TEXT}, {_TEXT}]", class_width=BLANK)
    elif "lengths" in files and "compositions" not in files:
        lengths = draft.add("lengths", files.main("lengths"), length_unit=_TEXT, labels=_TEXT)
        if files["lengths"].kind is kinds.SINGLE_FISH:
            lengths.notes.append(
                _(
                    "If the animals come from several sites or trips, use [estimate] instead, with stages: "
                    "animals caught together are alike, and the intervals here would be too narrow."
                )
            )
    else:
        return
    draft.species += ["length_unit", "linf", "k", "m", "maturity_l50", "lw_a", "lw_b"]
    role = "sample" if "sample" in files else "lengths"
    if files[role].kind in (kinds.SINGLE_FISH, kinds.FISH_SAMPLE) and files.names(role).any("age"):
        draft.add("growth", files.main(role))
    else:
        draft.add("growth", waiting=_("Use it if you lack linf and k, and have samples of several months."))
    for name, traits in {
        "mortality": "linf, k",
        "lbspr": "linf, k, m, maturity_l50",
        "indicators": "linf, k, m, maturity_l50",
        "per_recruit": "linf, k, m, maturity_l50, lw_a, lw_b",
    }.items():
        draft.add(name, waiting=_("It needs {names} in [species].", names=traits))
    first_look = _("For a first look with guessed life history, use fieldkit diagnose on the file of lengths.")
    draft.add("verdict", waiting=f"{_lacking('[lbspr]')} {first_look}")


def _ages(draft: Draft, files: Files) -> None:
    if "compositions" in files:
        keys = files.inputs(landings="catches", biology="biology", indices="index", compositions="compositions")
        absent = [name for name in ("landings", "biology", "indices") if name not in keys]
        draft.add("catch_at_age", keys, _lacking(*absent), **dict.fromkeys(absent, _TEXT), spawning_time=BLANK)
    elif "catch_at_age" in files:
        roles = {name: name for name in ("weights", "catch_weights", "maturity", "natural_mortality")}
        columns = {"weights": "weight_kg", "maturity": "maturity", "natural_mortality": "natural_mortality"}
        for name, column in columns.items():
            if name not in files and "biology" in files and files.names("biology").any(column):
                roles[name] = "biology"
        tuning = {"index": "index"} if "index" in files else {"terminal_f": "terminal_f"}
        keys = files.main("catch_at_age") | files.inputs(**roles, **tuning)
        wanted = dict.fromkeys(("weights", "maturity", "index"), _TEXT) | {"plus_group": "true", "number_unit": BLANK}
        draft.add("vpa", keys, **wanted)
        draft.species += [] if "natural_mortality" in keys else ["m"]
    else:
        return
    draft.add("advice", waiting=_("Use it once the checks of the model have passed."))


def _series(draft: Draft, files: Files) -> None:
    if "catches" not in files or "compositions" in files:
        return
    keys, has = files.main("catches"), files.names("catches")
    _ask_unit_of_catch(draft.add("catch_status", keys), files["catches"], "t")
    if "cpue_index" in draft.sections or has.any("index effort"):
        draft.add("surplus_production", keys, resilience=_TEXT, initial_depletion=BLANK)
    waiting = "" if has.any("resilience") else _lacking("resilience")
    draft.add("cmsy", keys, waiting, resilience=_TEXT, end_depletion=f"[{BLANK}, {BLANK}]")
    draft.sections.pop("advice", None)
    draft.add("advice", waiting=_("Use it once the checks of the model have passed."))


def _single_tables(draft: Draft, files: Files) -> None:
    for name, role in {"biomass": "densities", "depletion": "season", "strata": "site_catch"}.items():
        if role in files and name not in draft.sections:
            draft.add(name, files.main(role))
