"""What the benchmarks share: timing a call or a process, and printing a figure beside its target."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FIELDKIT = [sys.executable, "-m", "fieldkit"]


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float


def time_call(function: Callable[[], object], repeats: int = 3) -> Cost:
    """The quickest of several calls."""
    costs = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        function()
        costs.append(Cost(time.perf_counter() - wall, time.process_time() - cpu))
    return min(costs, key=lambda cost: cost.seconds)


def time_process(command: list[object], repeats: int = 1) -> Cost:
    """The quickest of several runs of a command. Needs Linux."""
    costs = []
    for _ in range(repeats):
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(f"{command} failed")
        costs.append(Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime))
    return min(costs, key=lambda cost: cost.seconds)


def peak_mb_of_all(command: list[object]) -> float:
    """The sum of the peak memory of a command and of each process that it starts. Needs Linux."""
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    peaks: dict[str, float] = {}
    while process.poll() is None:
        with suppress(OSError):
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
            for each in (str(process.pid), *children):
                if peak := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{each}/status").read_text()):
                    peaks[each] = int(peak[1]) / 1024
        time.sleep(0.02)
    if process.returncode:
        raise RuntimeError(f"{command} failed")
    return sum(peaks.values())


def report(
    name: str, value: float, unit: str = "", *, at_most: float | None = None, at_least: float | None = None
) -> None:
    line = f"{name:<72} {value:>10.4g} {unit:<4}"
    if at_most is not None:
        line += f" target <= {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    if at_least is not None:
        line += f" target >= {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    print(line.rstrip(), flush=True)


def skip(name: str, reason: str) -> None:
    print(f"{name:<72} skipped: {reason}", flush=True)
