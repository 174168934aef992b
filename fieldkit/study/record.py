"""run.json: what is needed to repeat a run, and the mark that a folder is ours."""

import hashlib
import json
import platform
import sys
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from fieldkit import __version__
from fieldkit.study.file import FORMAT
from fieldkit.study.run import Run

RECORD = "run.json"
_LIBRARIES = ("numpy", "scipy", "pandas", "statsmodels", "casadi", "pyproj", "shapely", "geopandas")


def file_hash(path: Path) -> str:
    """SHA-256 of a file, or of all the files in a folder."""
    if path.is_dir():
        return hashlib.sha256("".join(map(file_hash, sorted(path.iterdir()))).encode()).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def files_within(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir())


def write_record(run: Run, folder: Path) -> None:
    study = run.study
    inputs = {Path(path): digest for chapter in run.chapters for path, digest in chapter.inputs.items()}
    record = {
        "program": "fieldkit",
        "format": FORMAT,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": {"fieldkit": __version__, "python": platform.python_version(), **_library_versions()},
        "study": study.path.name,
        "title": study.title,
        "language": study.language,
        "seed": study.seed,
        "settings": {
            "species": study.species.model_dump(mode="json", exclude_none=True),
            **{each.name: given.model_dump(mode="json", exclude_none=True) for each, given in study.steps},
        },
        "inputs": {_shown(path, study.path.parent): digest for path, digest in inputs.items()},
        "files": files_within(folder),
    }
    (folder / RECORD).write_text(json.dumps(record, indent=2, ensure_ascii=False), encoding="utf-8")


def recorded_files(folder: Path) -> set[str] | None:
    """The files that an earlier run wrote in ``folder``; None if it is not a run folder."""
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        return {RECORD, *record["files"]} if record["program"] == "fieldkit" else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _shown(path: Path, folder: Path) -> str:
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()


def _library_versions() -> dict[str, str]:
    versions = {}
    for name in _LIBRARIES:
        try:
            versions[name] = getattr(sys.modules.get(name), "__version__", None) or version(name)
        except PackageNotFoundError:
            continue
    return versions
