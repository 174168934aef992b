"""Rewrite the table of public names at the end of docs/python-api.md from each package's ``__all__``."""

from importlib import import_module

from scripts.translations import PACKAGES, ROOT, folders

PAGE = ROOT / "docs" / "python-api.md"
HEADER = "| package | names |\n|---|---|\n"


def page() -> str:
    rows = []
    for folder in sorted(folders(PACKAGES), key=lambda folder: PACKAGES[0] not in (folder, *folder.parents)):
        package = import_module(".".join(folder.relative_to(ROOT).parts))
        if names := getattr(package, "__all__", ()):
            rows.append(f"| `{package.__name__}` | {', '.join(f'`{name}`' for name in names)} |\n")
    return PAGE.read_text(encoding="utf-8").partition(HEADER)[0] + HEADER + "".join(rows)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
