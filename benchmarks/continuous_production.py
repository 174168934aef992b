"""The continuous-time production model beside spict: the graph, one fit and its errors."""

import resource
from functools import partial

import pandas as pd
from threadpoolctl import threadpool_limits

from assessment.series import catch_series, production_continuous
from benchmarks.series import run_peer
from benchmarks.timing import ROOT, report, skip, time_call

PEERS = ROOT.parent / "shared" / "reference" / "peers"
# CPU seconds of spict 1.3.9 in an earlier run, for a machine that lacks it.
RECORDED = {"hake": 4.4, "lobster": 31.0}
SPICT = """
library(spict)
used <- system.time(fit.spict(pol${stock}))
cat("\\n", sum(used[1:2]))
"""


def main() -> None:
    if not PEERS.is_dir():
        skip("The continuous production model", "spict's series are not beside this checkout")
        return
    for stock, recorded in RECORDED.items():
        table = pd.read_csv(PEERS / f"spict_{stock}.csv")
        series = catch_series(table["year"], table["catch"], {"index": table["index"]})
        with threadpool_limits(1):
            seconds = time_call(partial(production_continuous, series)).cpu_seconds
        report(f"Continuous production model on {stock}, with errors, CPU", seconds, "s")
        peer = run_peer("spict", SPICT.format(stock=stock))
        source = "in this run" if peer else "as recorded earlier"
        report(f"  times faster than spict {source}", (peer[0] if peer else recorded) / seconds, at_least=10)
    report("Peak memory", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, "MB", at_most=1000)


if __name__ == "__main__":
    main()
