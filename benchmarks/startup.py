"""How soon the help appears and the squat-lobster example finishes, beside a process that only imports pandas."""

import sys
import tempfile

from benchmarks.timing import FIELDKIT, ROOT, report, time_process


def main() -> None:
    baseline = time_process([sys.executable, "-c", "import pandas"], repeats=5).seconds
    report("import pandas (baseline)", baseline, "s")
    help_seconds = time_process([*FIELDKIT, "--help"], repeats=5).seconds
    report("fieldkit --help", help_seconds, "s", at_most=0.4)
    report("  as a ratio to the baseline", help_seconds / baseline)
    with tempfile.TemporaryDirectory() as folder:
        runs = [[*FIELDKIT, "run", ROOT / "examples/squat-lobster", "--out", f"{folder}/{turn}"] for turn in range(3)]
        example_seconds = min(time_process(command).seconds for command in runs)
    report("squat-lobster example", example_seconds, "s", at_most=10)
    report("  as a ratio to the baseline", example_seconds / baseline)


if __name__ == "__main__":
    main()
