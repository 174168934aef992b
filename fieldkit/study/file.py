"""The study file: read it, check it, and put its analyses in order of need."""

from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any, Literal

from fieldkit.core import registry
from fieldkit.core.errors import InputError
from fieldkit.core.language import LANGUAGES, N_, _, current_language, use_language
from fieldkit.core.limits import Limits
from fieldkit.core.settings import Settings, setting
from fieldkit.core.spelling import fold, suggestion
from fieldkit.study.analysis import Analysis, load_analysis
from fieldkit.study.species import Species
from fieldkit.study.syntax import parse
from fieldkit.study.validation import validate, with_plain_keys
from fieldkit.tables import read_text

FORMAT = 1


class Heading(Settings):
    """The keys above the first table."""

    format: int = setting(..., N_("Version of the study format: write format = 1 on the first line."), ge=1)
    seed: int = setting(1, N_("Seed of all random numbers. The same seed gives the same results."), ge=0)
    title: str | None = setting(None, N_("Title of the report."))
    language: Literal["en", "es"] | None = setting(None, N_("Language of the report; by default, the system's."))


@dataclass(frozen=True)
class Study:
    """A checked study. ``path`` is where its file is, or would be: inputs are relative to its folder."""

    path: Path
    seed: int
    title: str | None
    language: str
    species: Species
    limits: Limits
    steps: tuple[tuple[Analysis, Settings], ...]


def read_study(path: Path, language: str | None = None) -> Study:
    path = find_study(path)
    return build_study(read_tables(path), path, language)


def is_study_file(name: str) -> bool:
    return name.lower().endswith((".toml", ".toml.txt"))


def find_study(path: Path) -> Path:
    """The file itself, the study.toml of a folder, or either with the .txt that Notepad adds and Windows hides."""
    path = path / "study.toml" if path.is_dir() else path
    saved_as_text = path.with_name(f"{path.name}.txt")
    if not saved_as_text.is_file():
        if not path.is_file():
            raise InputError(_("There is no study file at {file}.", file=path))
        return path
    if not path.is_file():
        return saved_as_text
    if saved_as_text.stat().st_mtime > path.stat().st_mtime:
        message = _(
            "{newer} is newer than {file}: the editor may have saved your changes under that name. Keep one.",
            newer=saved_as_text.name,
            file=path.name,
        )
        raise InputError(message)
    return path


def read_tables(path: Path) -> dict[str, Any]:
    """The study file's keys and tables, not yet checked."""
    path = find_study(path)
    tables = with_plain_keys(parse(read_text(path), path.name), path.name)
    return {
        name: with_plain_keys(value, f"{path.name} [{name}]") if isinstance(value, dict) else value
        for name, value in tables.items()
    }


def build_study(tables: Mapping[str, Any], path: Path, language: str | None = None) -> Study:
    """Check a study's keys and tables; ``language`` overrides the study's own."""
    stated = fold(str(tables.get("language"))).strip()
    with use_language(language or (stated if stated in LANGUAGES else None)):
        if isinstance(tables.get("format"), int) and tables["format"] > FORMAT:
            raise InputError(_("{file} is written for a newer fieldkit. Update the program.", file=path.name))
        keys = {key: value for key, value in tables.items() if not isinstance(value, dict)}
        heading = validate(Heading, keys, path.name)
        names = [name for name in tables if name not in {*keys, "species", "limits"}]

        def checked(model: Any, name: str) -> Any:
            return validate(model, tables.get(name, {}), f"{path.name} [{name}]")

        return Study(
            path=path.resolve(),
            seed=heading.seed,
            title=heading.title,
            language=current_language(),
            species=checked(Species, "species"),
            limits=checked(Limits, "limits"),
            steps=tuple((each, checked(each.settings, each.name)) for each in _in_order(names, tables, path.name)),
        )


def _in_order(names: list[str], tables: Mapping[str, Any], file: str) -> list[Analysis]:
    """The analyses in the file's order, except that each comes after those that it draws on."""
    if not names:
        message = _("{file} names no analysis. Add a table such as [logbook], or remove the # before one.", file=file)
        raise InputError(message)
    for name in names:
        if name not in registry.analyses():
            hint = suggestion(name, ["species", "limits", *registry.analyses()])
            raise InputError(_("{file}: [{name}] is not an analysis. {hint}", file=file, name=name, hint=hint))
    analyses = {name: load_analysis(name).for_table(tables[name]) for name in names}
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for name, analysis in analyses.items():
        for need in analysis.needs:
            if need not in analyses:
                message = _("{file}: [{name}] needs a [{need}] table. Add one.", file=file, name=name, need=need)
                raise InputError(message)
        sorter.add(name, *(earlier for earlier in (*analysis.needs, *analysis.uses) if earlier in analyses))
    sorter.prepare()
    ready: list[str] = []
    ordered = []
    while sorter.is_active():
        ready = sorted([*ready, *sorter.get_ready()], key=names.index)
        ordered.append(analyses[ready[0]])
        sorter.done(ready.pop(0))
    return ordered
