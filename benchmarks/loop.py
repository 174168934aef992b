"""The study that runs from a pilot to a verdict: python -m benchmarks.loop"""

import tempfile
from pathlib import Path

from benchmarks.timing import FIELDKIT, ROOT, report, time_process


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        study = ROOT / "examples" / "artisanal-fishery" / "study.toml"
        cost = time_process([*FIELDKIT, "run", study, "--out", Path(folder, "results")])
    report("The artisanal-fishery example, with 1,000 replicates and its report", cost.seconds, "s", at_most=30)
    report("The same, in CPU time", cost.cpu_seconds, "s")


if __name__ == "__main__":
    main()
