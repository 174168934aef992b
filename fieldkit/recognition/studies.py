"""The analyses that a set of recognised files allows."""

import re
from contextlib import suppress
from pathlib import Path

import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, listing
from fieldkit.data.life_columns import TRAIT_COLUMNS
from fieldkit.data.stocks import find_stock
from fieldkit.recognition import kinds
from fieldkit.recognition.draft import BLANK, Draft, Section
from fieldkit.recognition.files import Found
from fieldkit.recognition.guessing import likeliest_kind
from fieldkit.recognition.headers import Names
from fieldkit.recognition.questions import (
    ask_factors,
    ask_rows_of_series,
    ask_unit_of_hauls,
    ask_unit_of_series,
    guess_key,
    timed_more_than_measured,
)
from fieldkit.recognition.roles import Files
from fieldkit.tables.units import split_unit

_TRAITS_NEEDED = {
    "mortality": "linf k",
    "lbspr": "linf m_over_k maturity_l50",
    "indicators": "linf m_over_k maturity_l50",
    "per_recruit": "linf k m maturity_l50 lw_a lw_b",
}
# With more species than this, the analysis is left as a comment, so that the first report comes in seconds.
_MOST_STOCKS = {"surplus_production": 12, "cmsy": 3, "growth": 30, "cpue_index": 30, "density": 30, "per_recruit": 30}
_ROLES_OF = dict.fromkeys(("cpue_index", "density"), "logbook interviews") | dict.fromkeys(
    ("surplus_production", "cmsy"), "catches"
)
_ALIKE = N_(
    "If the animals come from several sites or trips, use [estimate] instead, with stages: "
    "animals caught together are alike, and the intervals here would be too narrow."
)
_TEXT = f'"{BLANK}"'


def draft_study(found: list[Found], path: Path) -> Draft:
    draft, files = Draft(path), Files(found, path.parent)
    for add in (_life_history, _logbook, _landings, _lengths, _ages, _series, _single_tables):
        add(draft, files)
    _spare_slow_analyses(draft, files)
    if not draft.sections.keys() - {"species"}:
        _likeliest_table(draft, files, found)
    for section in [each for each in draft.sections.values() if "stocks" in each.keys][:1]:
        names = listing(section.keys["stocks"])
        section.notes.append(_("Each table is taken for a stock of its own: {names}.", names=names))
    if files.unused():
        draft.remarks.append(
            _(
                "No table reads {files}. To use one, name it as the file of a table, with columns for any header "
                "that is not recognised; or list it beside another, as file = [..., ...] or sheet = [..., ...], "
                "if it continues it.",
                files=listing((each.name for each in files.unused()), 30),
            )
        )
    return draft


def _spare_slow_analyses(draft: Draft, files: Files) -> None:
    for name in draft.analyses:
        draft.sections[name].tried_on = files.few_species(draft.sections[name].keys)
        stocks = max(len(files.stocks_in(role)) for role in _ROLES_OF.get(name, "sample lengths").split())
        if stocks > _MOST_STOCKS.get(name, stocks):
            draft.hold(name, _("It is slow on {count} species. Keep a few with where, or allow it time.", count=stocks))


def _likeliest_table(draft: Draft, files: Files, found: list[Found]) -> None:
    """Where no file can start an analysis, the table to complete."""
    unknown = [(each, each.raw) for each in found if not each.kind.role and each.raw is not None]
    if "species" in draft.sections:
        draft.add("lengths", waiting=_lacking("file"), file=_TEXT)
        draft.add("mortality")
        return
    if served := [name for each in found for name in each.kind.analyses.split()] or ["logbook"] * (not unknown):
        key = "landings" if served[0] == "catch_at_age" else "file"
        draft.add(served[0], waiting=_lacking(key)).wanted[key] = _TEXT
        return
    table, raw = max(unknown, key=lambda pair: len(pair[1]))
    kind, needed = likeliest_kind(raw)
    waiting = _(
        "The file was not recognised; it is most like {kind}. Name its columns in columns, from these headers: "
        "{headers}. If it is something else, fieldkit analyses lists the other tables.",
        kind=_(kind.title),
        headers=listing(filter(None, raw.headers), 150),
    )
    columns = "{ " + ", ".join(f"{name} = {_TEXT}" for name in needed) + " }"
    draft.add(kind.analyses.split()[0], files.keys_of(table), waiting, columns=columns)


def _lacking(*names: str) -> str:
    return _("It needs {names}.", names=listing(names)) if names else ""


def _life_history(draft: Draft, files: Files) -> None:
    if "life_history" in files:
        section = draft.add("species", files.main("life_history"), length_unit=_TEXT)
        linf = files.names("life_history").header("linf_cm")
        if linf and not split_unit(linf, "length")[1] and (unit := re.search(r"\b[cm]m\b", linf)):
            section.keys["length_unit"] = unit[0]
        elif linf and not split_unit(linf, "length")[1] and not ("lengths" in files or "sample" in files):
            guess_key(section.keys, "length_unit", "cm")
        if not files["life_history"].stocks:
            section.wanted["columns"] = f"{{ species = {_TEXT} }}"


def _ask_life_history(draft: Draft, files: Files, role: str, traits: str) -> None:
    draft.species += traits.split()
    draft.stocks += [name for name in files.stocks_in(role) if not find_stock(name, draft.stocks)]


def _logbook(draft: Draft, files: Files) -> None:
    if "logbook" not in files:
        return
    has, kind = files.names("logbook"), files["logbook"].kind
    maps = files.inputs(coastline="coastline") | (files.inputs(zones="zones") if has.any("lat lat_start") else {})
    logbook = draft.add("logbook", files.main("logbook") | files.inputs(vessels="vessels") | maps)
    if not (has.any("catch_kg catch_n") or files["logbook"].species_columns):
        logbook.wanted["columns"] = f"{{ catch_kg = {_TEXT} }}"
    elif not has.any("year date"):
        logbook.wanted["columns"] = f"{{ year = {_TEXT} }}"
    ask_unit_of_hauls(logbook, files["logbook"])
    sweeps = has.any("swept_area_km2 wing_spread_m headrope_m") or "vessels" in files
    if sweeps and "vessels" not in files and timed_more_than_measured(files["logbook"].raw, has):
        guess_key(logbook.keys, "effort", "hours")
        waiting = _("Most hauls lack the net's width. In [logbook], give wing_spread_m and remove effort.")
        logbook.wanted["wing_spread_m"] = BLANK
        draft.add("density", waiting=waiting, area_km2=BLANK)
    elif sweeps or kind is kinds.TRAWL_LOGBOOK:
        if not sweeps:
            logbook.wanted["wing_spread_m"] = BLANK
        waiting = "" if sweeps else _lacking("logbook.wing_spread_m")
        draft.add("density", waiting=waiting, area_km2=BLANK)
        if has.any("lat lat_start") and has.any("year date"):
            draft.add("spatial_index", waiting=_("Use it if the hauls span several years and the boats move."))
        draft.add("biomass", waiting=waiting, catchability=BLANK, mean_weight_g=BLANK)
        _ask_life_history(draft, files, "logbook", "m")
    if kind is not kinds.DATED_CATCHES:
        ask_factors(draft.add("cpue_index", factors=f"[{_TEXT}]"), files["logbook"])
    elif "catches" not in files:
        draft.add("catch_status")


def _landings(draft: Draft, files: Files) -> None:
    if "interviews" in files or "activity" in files:
        keys = files.main("interviews") if "interviews" in files else {}
        keys |= files.inputs(frame="frame", activity="activity", active_days="active_days")
        absent = [name for name in ("file", "frame", "activity") if name not in keys]
        draft.add("landings", keys, _lacking(*absent), **dict.fromkeys([*absent, "active_days"], _TEXT))
        if absent and "interviews" in files and "logbook" not in files:
            _trips_alone(draft, files)
    elif "frame" in files and "visits" not in files:
        needed = dict.fromkeys(("start", "end", "sites", "days"), BLANK)
        draft.add("schedule", files.main("frame"), _lacking(*needed), **needed)


def _trips_alone(draft: Draft, files: Files) -> None:
    """Without the fleet's size and activity, the trips still give their own catch and catch rates."""
    keys, trips = files.main("interviews"), files["interviews"]
    if not Names(trips.raw, kinds.LOGBOOK).any("catch_kg"):
        keys["columns"] = keys.get("columns", {}) | {"catch_kg": files.names("interviews").header("catch_kg")}
    note = _("This gives the catch of the trips in the file. [landings] raises it to the whole fleet.")
    draft.add("logbook", keys).notes.append(note)
    ask_factors(draft.add("cpue_index", factors=f"[{_TEXT}]"), trips)


def _lengths(draft: Draft, files: Files) -> None:
    if "sample" in files:
        keys = files.main("sample")
        if files["sample"].is_form:
            keys |= files.inputs(schedule="visits")
        draft.add("estimate", keys, stages=f"[{_TEXT}, {_TEXT}]", class_width=BLANK)
        if not files["sample"].is_form:
            alike = Section(keys, notes=[_(_ALIKE)], tried_on=files.few_species(keys))
            draft.stand_ins["estimate"] = ("lengths", alike)
    elif "lengths" in files and "compositions" not in files:
        lengths = draft.add("lengths", files.main("lengths"), length_unit=_TEXT, labels=_TEXT)
        if files["lengths"].kind is kinds.SINGLE_FISH:
            lengths.notes.append(_(_ALIKE))
    else:
        return
    role = "sample" if "sample" in files else "lengths"
    _ask_life_history(draft, files, role, "length_unit linf k m maturity_l50 lw_a lw_b")
    known = _traits_given(files)
    known |= _growth(draft, files, role, known)
    if known >= {"linf", "k"}:  # [mortality] estimates M from growth
        known |= {"m", "m_over_k"}
    for name, traits in _TRAITS_NEEDED.items():
        lacking = not known.issuperset(traits.split())
        needed = traits.replace("m_over_k", "k m").replace(" ", ", ")
        draft.add(name, waiting=_("It needs {names} in [species].", names=needed) if lacking else "").after = "species"
    first_look = _("For a first look with guessed life history, use fieldkit diagnose on the file of lengths.")
    draft.add(
        "verdict", waiting="" if "lbspr" in draft.running else f"{_lacking('[lbspr]')} {first_look}"
    ).after = "lbspr"
    if files.names(role).any("year date"):
        waiting = _("Use it with three years of lengths or more, and linf, k, m and maturity_l50 in [species].")
        draft.add("length_dynamics", waiting=waiting, catch=_TEXT, index=_TEXT)


def _life_values(files: Files) -> pd.DataFrame:
    """The table of life history under our names; empty if there is none, or if it cannot be read."""
    if "life_history" in files and (raw := files["life_history"].raw) is not None:
        with suppress(InputError):  # the trial run reports it
            frame = raw.take().select(list(TRAIT_COLUMNS.values()), lenient=True).frame
            return pd.DataFrame({name: frame[each.name] for name, each in TRAIT_COLUMNS.items() if each.name in frame})
    return pd.DataFrame()


def _traits_given(files: Files) -> set[str]:
    """Those that the table of life history has for some species."""
    return set(_life_values(files).dropna(axis="columns", how="all"))


def _growth(draft: Draft, files: Files, role: str, known: set[str]) -> set[str]:
    """Add [growth]: in use if the fish are aged, or show a maturity that the table lacks. Returns what it gives."""
    has = files.names(role)
    single_fish = files[role].kind in (kinds.SINGLE_FISH, kinds.FISH_SAMPLE)
    keys = files.main(role) if single_fish and has.any("age mature") else {}
    wanted = {"mature_stages": f"[{BLANK}, {BLANK}]"} if keys and has.any("mature") else {}
    gives = {"linf", "k"} if keys and has.any("age") else set()
    lacks_maturity = "maturity_l50" not in known or _life_values(files)["maturity_l50"].isna().any()
    if wanted and (gives or ("linf" in known and lacks_maturity)):
        gives.add("maturity_l50")
    waiting = _("Use it if you lack linf and k, and have samples of several months.")
    if wanted:
        waiting += " " + _("It also finds the length at maturity.")
    draft.add("growth", keys, "" if gives else waiting, **wanted)
    return gives if known else set()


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
        if "index" in files:
            draft.add("state_space", dict(keys), _("Use it with eight years of catch at age or more."))
        if "natural_mortality" not in keys:
            _ask_life_history(draft, files, "catch_at_age", "m")
    else:
        return
    draft.add("advice", waiting=_("Use it once the checks of the model have passed."))


def _series(draft: Draft, files: Files) -> None:
    if "catches" not in files or "compositions" in files:
        return
    keys, has = files.main("catches"), files.names("catches")
    ask_unit_of_series(keys, files["catches"])
    ask_rows_of_series(keys, files["catches"])
    draft.add("catch_status", keys)
    if "cpue_index" in draft.sections or has.any("index effort"):
        draft.add("surplus_production", keys, resilience=_TEXT, initial_depletion=BLANK, method='"continuous"')
    waiting = "" if has.any("resilience") else _lacking("resilience")
    draft.add("cmsy", keys, waiting, resilience=_TEXT, end_depletion=f"[{BLANK}, {BLANK}]")
    draft.sections.pop("advice", None)
    draft.add("advice", waiting=_("Use it once the checks of the model have passed."))


def _single_tables(draft: Draft, files: Files) -> None:
    for name, role in {"biomass": "densities", "depletion": "season", "strata": "site_catch"}.items():
        if role in files and name not in draft.sections:
            draft.add(name, files.main(role))
