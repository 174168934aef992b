"""Set up fieldkit in .venv, with nothing but Python and pip, then run the example or the tests.

python quickstart.py example
python quickstart.py test [pytest options]
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
TASKS = {
    "example": (".", ["fieldkit", "run", "examples/squat-lobster"]),
    "test": (".[dev]", ["pytest", "-n", "auto", "--maxprocesses", "4"]),
}


def call(*command: object) -> None:
    if code := subprocess.call([str(word) for word in command], cwd=ROOT):
        sys.exit(code)


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        sys.exit(__doc__)
    if sys.version_info < (3, 11):  # noqa: UP036 - this runs before pip can check the version
        sys.exit("fieldkit needs Python 3.11 or later.")
    requirement, command = TASKS[sys.argv[1]]
    print("Installing into .venv; the first time takes a few minutes.", flush=True)
    if not list(PYTHON.parent.glob("pip*")):
        call(sys.executable, "-m", "venv", ".venv")
    call(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", requirement)
    call(PYTHON, "-m", *command, *sys.argv[2:])


if __name__ == "__main__":
    main()
