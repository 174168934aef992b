"""A finished run: one chapter for each analysis."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from fieldkit.study.file import Study
from fieldkit.study.results import VALUE_COLUMNS, Check, ResultTable, failed, key_text
from fieldkit.study.species import Trait
from fieldkit.tables import Reading


@dataclass(frozen=True)
class Chapter:
    """An analysis's result as plain data, with its text in the run's language.

    ``figures`` maps each picture's name to its caption, and ``inputs`` each file read to its SHA-256.
    """

    name: str
    title: str
    summary: str
    references: tuple[str, ...]
    labels: Mapping[str, str]
    findings: tuple[str, ...]
    estimates: pd.DataFrame
    headline: tuple[str, ...] | None
    checks: tuple[Check, ...]
    assumptions: tuple[str, ...]
    tables: tuple[ResultTable, ...]
    figures: Mapping[str, str]
    files: tuple[str, ...]
    readings: tuple[Reading, ...]
    inputs: Mapping[str, str]
    traits_used: Mapping[str, Trait]
    traits: Mapping[str, Trait]
    output: Any
    replaces: tuple[str, ...] = ()

    def table(self, name: str) -> pd.DataFrame:
        return {table.name: table.frame for table in self.tables}[name]

    def without(self, names: tuple[str, ...]) -> "Chapter":
        """The chapter less the figures, tables and checks of these names."""
        return replace(
            self,
            figures={name: caption for name, caption in self.figures.items() if name not in names},
            tables=tuple(table for table in self.tables if table.name not in names),
            checks=tuple(check for check in self.checks if check.name not in names),
        )


@dataclass(frozen=True)
class Run:
    """The results of a study; ``run["biomass"]`` is that analysis's chapter."""

    study: Study
    chapters: tuple[Chapter, ...]

    def __getitem__(self, name: str) -> Chapter:
        return {chapter.name: chapter for chapter in self.chapters}[name]

    def estimate(self, analysis: str, quantity: str, **keys: Any) -> pd.Series:
        """The row of ``estimates.csv`` with these keys and, among several, the fewest others."""
        rows = self[analysis].estimates
        rows = rows[rows["quantity"] == quantity]
        for key, value in keys.items():
            rows = rows[rows[key] == key_text(value)]
        filled = (rows.drop(columns=list(VALUE_COLUMNS)) != "").sum(axis=1)
        rows = rows[filled == filled.min()]
        if len(rows) != 1:
            raise LookupError(f"{len(rows)} rows of {analysis} have quantity {quantity!r} and {keys}")
        return rows.iloc[0]

    def answers(self) -> list[Chapter]:
        """The chapters with findings: those that conclude a study, then the rest, each from the last to the first."""
        concluding = {analysis.name for analysis, _settings in self.study.steps if analysis.concludes}
        return sorted(
            (each for each in self.chapters[::-1] if each.findings), key=lambda each: each.name not in concluding
        )

    def doubts(self) -> list[tuple[Chapter, Check]]:
        """Every failed check with its chapter, the serious ones first; one that several share comes once."""
        first: dict[Check, Chapter] = {}
        for chapter in self.chapters:
            for check in failed(chapter.checks):
                first.setdefault(check, chapter)
        found = [(chapter, check) for check, chapter in first.items()]
        return sorted(found, key=lambda pair: not pair[1].serious)
