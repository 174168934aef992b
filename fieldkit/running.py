"""Run a study and write its run folder."""

import shutil
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from fieldkit.core.language import _, use_language
from fieldkit.core.limits import use_limits
from fieldkit.core.parallel import use_workers
from fieldkit.core.progress import step
from fieldkit.report.files import write_csv
from fieldkit.report.overview import stock_table
from fieldkit.report.page import write_page
from fieldkit.report.workbook import write_workbook
from fieldkit.report.writing import chapter_writer
from fieldkit.study.file import Study, python_study, read_study
from fieldkit.study.folder import refuse_inputs_within, staged_folder, unfinished_runs
from fieldkit.study.record import write_record
from fieldkit.study.run import Run
from fieldkit.study.runner import REPLICATES, run_analyses


def run_study(
    study: str | PathLike[str] | Mapping[str, Any] | Study,
    out: str | PathLike[str] | None = None,
    *,
    language: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Run:
    """Run a study and, if ``out`` is given, write the run folder there.

    ``study`` is a study file, or a dict of the same tables. In a dict, any input may be a pandas data frame, paths
    are relative to the working folder, and ``format`` may be left out.

    An earlier run in ``out`` is replaced only when the new one is whole, and what still holds of it is not
    computed again. ``language`` ("en" or "es") overrides the study's. Stocks and replicates run on ``workers``
    processes (by default all cores) or on the Dask cluster at ``scheduler``, with the same results.
    Raises `InputError` for data or settings that cannot be used.

    >>> import pandas as pd
    >>> fish = pd.DataFrame({"length_cm": [20.5, 21.5, 22.5], "count": [10, 30, 10]})
    >>> run = run_study({"lengths": {"file": fish, "labels": "midpoint"}})
    >>> float(run.estimate("lengths", "mean_length").estimate)
    21.5
    """
    if isinstance(study, Mapping):
        study = python_study(study, "run_study", language)
    elif not isinstance(study, Study):
        study = read_study(Path(study), language)
    with use_language(study.language), use_limits(study.limits), use_workers(workers, scheduler):
        return run_analyses(study) if out is None else _run_into(study, Path(out).resolve())


def _run_into(study: Study, out: Path) -> Run:
    earlier_runs = [out, *unfinished_runs(out)]
    packages = [analysis.settings.__module__.rsplit(".", 1)[0] for analysis, _settings in study.steps]
    with staged_folder(out) as folder:
        with chapter_writer(folder, packages) as writer:
            run = run_analyses(study, writer, earlier_runs)
            refuse_inputs_within(out, [study.path, *(Path(path) for each in run.chapters for path in each.inputs)])
            with step(_("Writing the report")):
                write_workbook(run, folder / "results.xlsx")
                write_csv(run.checks, folder / "checks.csv")
                if run.stocks:
                    write_csv(stock_table(run), folder / "stocks.csv")
                writer.finish()
        shutil.rmtree(folder / REPLICATES, ignore_errors=True)
        write_page(run, folder)
        write_record(run, folder)
    return run
