"""How often the checks raise a false alarm, and how often they let a firm wrong verdict through.

Each family of methods has a module ``checks_FAMILY`` whose ``SCENARIOS`` simulate sound data and broken assumptions.
"""

import argparse
import pkgutil
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from benchmarks.timing import ROOT, report
from fieldkit import InputError, run_study
from fieldkit.core.parallel import replicate
from fieldkit.study.run import Run


@dataclass(frozen=True)
class Trial:
    """A ``study`` of simulated data, and whether its run gives a firm answer that is wrong.

    A firm answer is a conclusive verdict or, for a method without one, an interval wholly on one side of the
    reference point. ``judge`` returns None for no firm answer, and otherwise whether it is right.
    """

    study: dict[str, Any]
    judge: Callable[[Run], bool | None]


def one_side(row: Any, reference: float, truth: float) -> bool | None:
    """The judgement of a row of estimates, by the side of ``reference`` on which its interval lies."""
    if not (row.upper < reference or row.lower > reference):
        return None
    return bool((row.upper < reference) == (truth < reference))


def outcome(scenario: Callable[[np.random.Generator], Trial], rng: np.random.Generator) -> tuple[bool, bool, bool]:
    """Whether there was an alarm (a refusal is one), and without it a firm answer, and a wrong one."""
    trial = scenario(rng)
    try:
        run = run_study(trial.study, language="en")
    except InputError:
        return True, False, False
    if any(check.serious for _chapter, check in run.doubts()):
        return True, False, False
    right = trial.judge(run)
    return False, right is not None, right is not None and not right


def families() -> list[str]:
    names = (module.name for module in pkgutil.iter_modules([str(ROOT / "benchmarks")]))
    return [name.removeprefix("checks_") for name in names if name.startswith("checks_") and name != "checks_accuracy"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=families())
    parser.add_argument(
        "--sets", type=int, default=20, help="for each broken assumption; sound data get thrice as many"
    )
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    for family in args.families:
        broken = []
        print(f"\n{family:<56} sets  serious  firm and right  firm and wrong")
        for name, scenario in import_module(f"benchmarks.checks_{family}").SCENARIOS.items():
            sets, seed = args.sets * (3 if name == "sound" else 1), args.seed + zlib.crc32(name.encode())
            found = np.array(replicate(partial(outcome, scenario), sets, seed))
            alarms, firm, wrong = found.sum(axis=0)
            print(f"  {name:<54} {sets:>4} {alarms:>8} {firm - wrong:>15} {wrong:>15}", flush=True)
            if name == "sound":
                false_alarms = 100 * alarms / sets
            else:
                broken.append(found[:, 2])
        report("  sound sets with a serious check", false_alarms, "%", at_most=5)
        report("  broken sets with a firm wrong verdict and no serious check", 100 * np.mean(broken), "%", at_most=5)


if __name__ == "__main__":
    main()
