"""The closed loop with the estimator inside it: python -m benchmarks.mse [REPLICATES]"""

import sys

from assessment.advice.mse import HockeyStick, evaluate, from_fit
from assessment.age.catch_at_age import fit_catch_at_age
from benchmarks.catch_at_age import sardine
from benchmarks.timing import report, time_call
from fieldkit.core.parallel import use_workers
from fieldkit.core.progress import show_progress


def main(replicates: int = 200) -> None:
    stock = from_fit(fit_catch_at_age(*sardine(recruitment="beverton_holt", spr_target=0.6)), draws=replicates)
    runs = []

    def loop() -> None:
        runs.append(evaluate({"sardine": stock}, {"hockey_stick": HockeyStick()}, years=20, replicates=replicates))

    with use_workers(2), show_progress():
        cost = time_call(loop, 1)
    name = f"{replicates} replicates of 20 years, refitting each year, on two workers"
    report(name, cost.seconds, "s", at_most=300 if replicates == 200 else None)
    report("Refits that failed", 100 * runs[0].series["failed"].mean(), "%", at_most=1)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
