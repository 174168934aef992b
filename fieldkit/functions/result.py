"""What an analysis's function returns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd

from fieldkit.core.language import _, use_language
from fieldkit.core.spelling import suggestion
from fieldkit.data.stocks import find_stock
from fieldkit.report.overview import stock_lines, stock_table
from fieldkit.running import run_study
from fieldkit.study import views
from fieldkit.study.results import Figure
from fieldkit.study.run import Chapter, Run

if TYPE_CHECKING:
    import matplotlib.figure


class SeriousWarning(UserWarning):
    """A check failed that could reverse the answer of an analysis."""


@dataclass(frozen=True, repr=False, eq=False)
class AnalysisResult:
    """The result of the analysis ``name``. Pass it to a later analysis in place of a data frame.

    With several stocks, `stocks` is the table of them all, and ``result["Corvina"]`` is the result of one.
    ``run`` also has the chapters of the analyses before it, and ``study`` is the dict that `run_study` would take.

    >>> import fieldkit
    >>> fish = pd.DataFrame({"length_cm": [20.5, 21.5, 22.5], "count": [100, 300, 100]})
    >>> result = fieldkit.lengths(fish, labels="midpoint")
    >>> float(result.estimate("mean_length").estimate)
    21.5
    """

    name: str
    run: Run
    study: Mapping[str, Any]
    stock: str = ""

    @property
    def estimates(self) -> pd.DataFrame:
        """Key columns such as stock and year, then quantity, estimate, se, lower and upper (95 %), and unit."""
        return self._chapter.estimates.copy()

    def estimate(self, quantity: str, **keys: object) -> pd.Series:
        """The row of `estimates` with this quantity, these keys and the fewest others."""
        return self.run.estimate(self.name, quantity, **({"stock": self.stock} if self.stock else {}) | keys)

    @property
    def checks(self) -> pd.DataFrame:
        """Every check of this analysis and of those before it, as in ``checks.csv``."""
        return replace(self.run, chapters=self._chapters).checks

    @property
    def findings(self) -> list[str]:
        """The answer in sentences. With several stocks, each starts with its stock."""
        return views.findings(self._chapter)

    @property
    def assumptions(self) -> list[str]:
        """What the answer rests on, in sentences."""
        chapters = (self._chapter, *self._chapter.stocks.values())
        return list(dict.fromkeys(sentence for each in chapters for sentence in each.assumptions))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The analysis's other tables, by name."""
        return {table.name: table.frame.copy() for table in self._chapter.tables}

    @cached_property
    def figures(self) -> Mapping[str, matplotlib.figure.Figure]:
        """Matplotlib figures by name, each drawn when first asked for. A stock's are in ``result[stock].figures``."""
        return _Figures(self.run.figures.get(self._chapter.folder, ()), self.run.study.language)

    @property
    def output(self) -> Any:
        """The typed data that the analysis gives to later ones, if it gives any."""
        return self._chapter.output

    @property
    def stocks(self) -> pd.DataFrame:
        """A row for each of several stocks, as in ``stocks.csv``: its status, main figures and warnings."""
        with use_language(self.run.study.language):
            table = stock_table(self.run) if self.run.stocks else pd.DataFrame(columns=["stock", "status"])
        return table[table["stock"] == self.stock] if self.stock else table

    def __getitem__(self, stock: str) -> AnalysisResult:
        chapter = self.run[self.name]
        if name := find_stock(str(stock), chapter.by_stock):
            return replace(self, stock=name)
        if name := find_stock(str(stock), chapter.skipped):
            raise KeyError(f"{name}: {chapter.skipped[name]}")
        hint = suggestion(str(stock), chapter.by_stock, or_list=bool(chapter.by_stock))
        raise KeyError(_('This result has no stock "{name}". {hint}', name=str(stock), hint=hint).strip())

    def __iter__(self) -> Iterator[str]:
        """The names of the stocks that have a result."""
        return iter([self.stock] if self.stock else self._chapter.by_stock)

    def write(self, out: str | PathLike[str]) -> None:
        """Run the whole study again, and write its run folder, with the report, to ``out``."""
        run_study(self.run.study, out)

    def __repr__(self) -> str:
        with use_language(self.run.study.language):
            lines = list(stock_lines(self.run)) if self._chapter.stocks else self.findings
            return views.as_text(self._title, self._chapters, lines)

    def _repr_html_(self) -> str:
        with use_language(self.run.study.language):
            if self._chapter.stocks:
                return views.as_html(self._title, self._chapters, self._chapter.findings, self.stocks)
            return views.as_html(self._title, self._chapters, self.findings, views.headline(self._chapter))

    @property
    def _title(self) -> str:
        return " · ".join(filter(None, [self._chapter.title, self._chapter.stock]))

    @property
    def _chapter(self) -> Chapter:
        return self.run[self.name].by_stock[self.stock] if self.stock else self.run[self.name]

    @property
    def _chapters(self) -> tuple[Chapter, ...]:
        """The run's chapters, without the checks of other stocks."""
        return tuple(
            replace(each, checks=tuple(c for c in each.checks if not self.stock or c.stock in ("", self.stock)))
            for each in self.run.chapters
        )


class _Figures(Mapping[str, "matplotlib.figure.Figure"]):
    def __init__(self, figures: Sequence[Figure], language: str) -> None:
        self._figures, self._language = {figure.name: figure for figure in figures}, language
        self._drawn: dict[str, matplotlib.figure.Figure] = {}

    def __getitem__(self, name: str) -> matplotlib.figure.Figure:
        from fieldkit.report.house_figure import drawn

        if name not in self._drawn:
            self._drawn[name] = drawn(self._figures[name], self._language)
        return self._drawn[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._figures)

    def __len__(self) -> int:
        return len(self._figures)

    def __repr__(self) -> str:
        return repr({name: figure.caption for name, figure in self._figures.items()})
