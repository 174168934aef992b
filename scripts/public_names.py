"""Rewrite the table of public names at the end of docs/python-api.md from each package's ``__all__``."""

from importlib import import_module
from types import ModuleType

from scripts.translations import PACKAGES, ROOT, folders

PAGE = ROOT / "docs" / "python-api.md"
HEADER = "| package | names |\n|---|---|\n"


def public_packages() -> list[ModuleType]:
    ordered = sorted(folders(PACKAGES), key=lambda folder: PACKAGES[0] not in (folder, *folder.parents))
    packages = (import_module(".".join(folder.relative_to(ROOT).parts)) for folder in ordered)
    return [package for package in packages if getattr(package, "__all__", ())]


def page() -> str:
    rows = [f"| `{each.__name__}` | `{'`, `'.join(each.__all__)}` |\n" for each in public_packages()]
    return PAGE.read_text(encoding="utf-8").partition(HEADER)[0] + HEADER + "".join(rows)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
