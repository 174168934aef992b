"""Change one setting at a time: the result must change, or the study be refused with the setting's name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from fieldkit import InputError, run_study
from fieldkit.study.file import python_study
from fieldkit.study.runner import run_analyses


@dataclass
class Sweep:
    """``study(folder)`` gives the tables of a small study, with frames or with files that it writes in the folder.

    ``changes`` has another value for each key of ``analysis``, or a function of the folder that gives one.
    An analysis with several modes has a sweep for each, since a key may be heeded in one and ignored in another.
    """

    analysis: str
    mode: str
    study: Callable[[Path], dict]
    changes: Mapping[str, object]
    _base: list = field(default_factory=list)

    def check(self, key, folders):
        if not self._base:
            folder = folders.mktemp("sweep")
            tables = self.study(folder)
            self._base += [folder, tables, run_study(tables)]
        folder, tables, base = self._base
        value = self.changes[key](folder) if callable(self.changes[key]) else self.changes[key]
        earlier = {each.name: each for each in base.chapters[: [c.name for c in base.chapters].index(self.analysis)]}
        try:
            study = python_study(tables | {self.analysis: tables[self.analysis] | {key: value}}, "sweep", None)
            changed = run_analyses(study, done=earlier)
        except InputError as error:
            assert key in str(error), f"the refusal does not name {key}: {error}"
        else:
            assert _found(changed, self.analysis) != _found(base, self.analysis), f"{key} is accepted and ignored"


def _found(run, analysis):
    """The numbers and what is made of them. The assumptions are left out, since they may only echo a setting."""
    chapter = run[analysis]
    frames = [chapter.estimates, *(table.frame for table in chapter.tables)]
    checks = [(check.name, check.passed, check.level) for check in chapter.checks]
    return [frame.to_csv() for frame in frames], chapter.findings, checks, list(chapter.figures), chapter.files


def sweep_test(sweeps):
    cases = [
        pytest.param(each, key, id=f"{each.analysis}-{each.mode}-{key}") for each in sweeps for key in each.changes
    ]

    @pytest.mark.parametrize(("sweep", "key"), cases)
    def test(sweep, key, tmp_path_factory):
        sweep.check(key, tmp_path_factory)

    return test
