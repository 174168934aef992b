"""A study file in the making: tables that run, and commented keys and tables for what is still needed."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, current_language
from fieldkit.data.life_history import Species
from fieldkit.running import run_study
from fieldkit.study.analysis import load_analysis
from fieldkit.study.file import FORMAT, build_study
from fieldkit.study.reference import describe
from fieldkit.study.syntax import comment_lines, pair_text

# Stands where the user must type a value. It is not valid TOML, so a line cannot run with a made-up number.
BLANK = "..."
_REPETITIONS = {"replicates": 20, "peels": 0, "starts": 1}


@dataclass
class Section:
    """One table. ``wanted`` are keys for the user to give, each with the text of its value.

    A table that is ``waiting`` for something is written as comments. ``notes`` are comments inside it.
    """

    keys: dict[str, Any] = field(default_factory=dict)
    wanted: dict[str, str] = field(default_factory=dict)
    waiting: str = ""
    notes: list[str] = field(default_factory=list)


@dataclass
class Draft:
    """``path`` is where the study file will be; ``remarks`` are about files that no table reads."""

    path: Path
    sections: dict[str, Section] = field(default_factory=dict)
    species: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def add(self, name: str, keys: dict[str, Any] | None = None, waiting: str = "", **wanted: str) -> Section:
        self.sections[name] = Section(keys or {}, wanted, waiting)
        return self.sections[name]

    @property
    def running(self) -> list[str]:
        return [name for name, section in self.sections.items() if not section.waiting]

    def try_out(self) -> None:
        """Run the tables on few replicates, writing nothing. One that refuses the data waits, with the reason."""
        while names := self.running:
            tables = {name: self._quick(name) for name in names}
            try:
                run = run_study(build_study({"format": FORMAT, **tables}, self.path))
            except InputError as error:
                refused = next((name for name in names if str(error).startswith(f"[{name}] ")), None)
                if refused is None:
                    raise
                self._hold(refused, str(error).removeprefix(f"[{refused}] "))
                continue
            warnings = {w: chapter.name for chapter in run.chapters[::-1] for r in chapter.readings for w in r.warnings}
            for warning, name in warnings.items():
                self.sections[name].notes.append(warning)
            return

    def _hold(self, name: str, reason: str) -> None:
        self.sections[name].waiting = reason
        for other in self.running:
            analysis = load_analysis(other)
            if name in analysis.needs or (name in analysis.uses and not self.sections[other].keys):
                self._hold(other, _("It needs [{name}].", name=name))

    def _quick(self, name: str) -> dict[str, Any]:
        known = load_analysis(name).settings.model_fields
        return self.sections[name].keys | {key: few for key, few in _REPETITIONS.items() if key in known}

    def text(self) -> str:
        lines = comment_lines(
            _(
                "Run this file with fieldkit run. A line that starts with # is not read: to use a key or a [table], "
                "remove its # and replace any ... with your value. fieldkit ANALYSIS --help lists every key."
            )
        )
        heading = {"format": FORMAT, "seed": 1, "title": self.path.parent.name, "language": current_language()}
        lines += [pair_text(*pair) for pair in heading.items()]
        if self.species:
            lines += ["", "[species]"]
            for name in sorted(set(self.species), key=list(Species.model_fields).index):
                lines += [*comment_lines(describe(Species.model_fields[name])), f"# {name} = {_blank_for(name)}"]
        for name, section in self.sections.items():
            lines += ["", *_section_lines(name, section)]
        for remark in self.remarks:
            lines += ["", *comment_lines(remark)]
        return "\n".join(lines) + "\n"


def _blank_for(trait: str) -> str:
    return f'"{BLANK}"' if trait == "length_unit" else BLANK


def _section_lines(name: str, section: Section) -> Iterator[str]:
    analysis, mark = load_analysis(name), "# " if section.waiting else ""
    yield from comment_lines(_(analysis.summary))
    if section.waiting:
        yield from comment_lines(_("Not yet. {reason}", reason=section.waiting))
    yield f"{mark}[{name}]"
    yield from (mark + pair_text(*pair) for pair in section.keys.items())
    for note in section.notes:
        yield from comment_lines(note)
    for key, value in section.wanted.items():
        if key not in section.keys:
            yield from comment_lines(describe(analysis.settings.model_fields[key]))
            yield f"# {key} = {value}"
