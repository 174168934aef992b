"""The CPU time of every analysis at ten times its usual size, as a ratio to the usual size, without figures."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from benchmarks.scaling_studies import STUDIES
from benchmarks.timing import report, skip
from fieldkit.core import registry
from fieldkit.core.settings import Settings
from fieldkit.running import run_study
from fieldkit.study import Analysis, Context, Result
from fieldkit.study.file import read_study

# Ten times the work, with room for a sort and for the noise of timing.
MOST = 15


def cpu_seconds(write: Callable[[Path, int], str], scale: int) -> dict[str, float]:
    """By analysis."""
    seconds = {}

    def timed(analysis: Analysis) -> Analysis:
        def run(settings: Settings, context: Context) -> Result:
            start = time.process_time()
            result = analysis.run(settings, context)
            seconds[analysis.name] = seconds.get(analysis.name, 0) + time.process_time() - start
            return result

        return replace(analysis, run=run)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "study.toml"
        path.write_text(f"format = 1\nseed = 1\n{write(path.parent, scale)}", encoding="utf-8")
        study = read_study(path, "en")
        run_study(replace(study, steps=tuple((timed(each), settings) for each, settings in study.steps)), workers=1)
    return seconds


def main() -> None:
    measured: set[str] = set()
    for size, write in STUDIES.items():
        cpu_seconds(write, 1)  # The first run pays for imports.
        usual, tenfold = cpu_seconds(write, 1), cpu_seconds(write, 10)
        for name, seconds in usual.items():
            report(f"{name}: 10 x {size} (usual size: {seconds:.2f} s)", tenfold[name] / seconds, at_most=MOST)
        measured |= usual.keys()
    for name in sorted(registry.analyses().keys() - measured):
        skip(name, "no study in benchmarks/scaling_studies.py has it")


if __name__ == "__main__":
    main()
