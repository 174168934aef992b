"""Run every speed benchmark, each in a process of its own; --accuracy runs the studies of bias and coverage."""

import argparse
import os
import pkgutil
import platform
import subprocess
import sys

from benchmarks.timing import ROOT


def benchmarks(accuracy: bool) -> list[str]:
    """The modules that have a ``main``, of either kind."""
    folder = ROOT / "benchmarks"
    names = [module.name for module in pkgutil.iter_modules([str(folder)]) if module.name != "__main__"]
    runnable = [name for name in names if "\ndef main(" in (folder / f"{name}.py").read_text(encoding="utf-8")]
    return [name for name in runnable if name.endswith("_accuracy") == accuracy]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--accuracy", action="store_true")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    failed = []
    for name in benchmarks(parser.parse_args().accuracy):
        print(f"\n== {name}", flush=True)
        if subprocess.call([sys.executable, "-m", f"benchmarks.{name}"], cwd=ROOT):
            failed.append(name)
    if failed:
        print(f"\nDid not finish: {', '.join(failed)}")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
