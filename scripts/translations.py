"""Keep each folder's Spanish catalogue, es.po, in step with its code.

    python scripts/translations.py [FOLDER...]        list, numbered, the messages that lack Spanish
    python scripts/translations.py FOLDER... --fill   read lines "NUMBER text" and write the catalogues

Filling also drops messages that the code no longer has. A message that another folder already translates is
not listed again.
"""

import argparse
import ast
import string
import sys
from pathlib import Path

import jinja2
import polib

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = [ROOT / "fieldkit", ROOT / "assessment"]
MARKS = ("_", "N_")
HEADER = {"Language": "es", "Content-Type": "text/plain; charset=UTF-8"}


def folders(tops: list[Path]) -> list[Path]:
    return sorted({path.parent for top in tops for path in top.resolve().rglob("__init__.py")})


def marked_in_python(path: Path) -> list[str]:
    nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    calls = [node for node in nodes if isinstance(node, ast.Call) and getattr(node.func, "id", "") in MARKS]
    calls.sort(key=lambda call: (call.lineno, call.col_offset))
    return [call.args[0].value for call in calls if isinstance(call.args[0], ast.Constant)]


def marked_in_template(path: Path) -> list[str]:
    calls = jinja2.Environment().parse(path.read_text(encoding="utf-8")).find_all(jinja2.nodes.Call)
    marked = [call.args[0] for call in calls if getattr(call.node, "name", "") in MARKS]
    return [node.value for node in marked if isinstance(node, jinja2.nodes.Const)]


def messages(folder: Path) -> list[str]:
    """The marked messages of the folder's modules and templates, in order of appearance."""
    found = [
        *map(marked_in_python, sorted(folder.glob("*.py"))),
        *map(marked_in_template, sorted(folder.glob("templates/*.html"))),
    ]
    return list(dict.fromkeys(message for each in found for message in each))


def catalogue(folder: Path) -> dict[str, str]:
    path = folder / "es.po"
    return {e.msgid: e.msgstr for e in polib.pofile(str(path)) if e.msgstr} if path.exists() else {}


def all_translations() -> dict[str, str]:
    return {english: text for folder in folders(PACKAGES) for english, text in catalogue(folder).items()}


def fields(message: str) -> set[tuple[str, str | None]]:
    return {(name, spec) for _, name, spec, _ in string.Formatter().parse(message) if name}


def write(folder: Path, known: dict[str, str]) -> None:
    own = known | catalogue(folder)
    po = polib.POFile(wrapwidth=0)
    po.metadata = HEADER
    po.extend(polib.POEntry(msgid=english, msgstr=own[english]) for english in messages(folder) if english in own)
    if po:
        po.save(str(folder / "es.po"), newline="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path, default=folders(PACKAGES))
    parser.add_argument("--fill", action="store_true")
    args = parser.parse_args()
    known = all_translations()
    # Numbers count every message, so that they hold while some are being filled in.
    numbered = dict(enumerate(dict.fromkeys(m for folder in args.folders for m in messages(folder)), 1))
    if args.fill:
        for line in filter(str.strip, sys.stdin):
            number, text = line.strip().split(maxsplit=1)
            english = numbered[int(number)]
            if fields(text) == fields(english):
                known[english] = text.replace("\\n", "\n")
            else:
                print(f"{number}: not taken, its fields differ from those of {english!r}")
        for folder in args.folders:
            write(folder, known)
    for number, english in numbered.items():
        if english not in known:
            print(number, english.replace("\n", "\\n"))


if __name__ == "__main__":
    main()
