"""The examples that come with the program."""

import shutil
from pathlib import Path

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing

_PACKAGE = Path(__file__).resolve().parent.parent
# Inside the package once installed; beside it in a checkout.
EXAMPLES = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "examples"


def example_names() -> list[str]:
    return sorted(path.parent.name for path in EXAMPLES.glob("*/study.toml"))


def copy_example(name: str, folder: Path) -> None:
    """Copy an example without any results. If one of its files is already in ``folder``, copy nothing."""
    plain = "-".join(name.lower().replace("_", " ").split())
    if plain not in example_names():
        raise InputError(
            _("{name} is not an example. There are: {names}.", name=name, names=listing(example_names(), 40))
        )
    source = EXAMPLES / plain
    runs = [record.parent for record in source.rglob("run.json")]
    files = [
        path.relative_to(source)
        for path in sorted(source.rglob("*"))
        if path.is_file() and not any(map(path.is_relative_to, runs))
    ]
    files = [file for file in files if not any(part.startswith((".", "__pycache__")) for part in file.parts)]
    for file in files:
        if (folder / file).exists():
            raise InputError(_("{file} already exists. Choose another folder.", file=folder / file))
    for file in files:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / file, folder / file)
