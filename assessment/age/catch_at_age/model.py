"""Fitting the model, weighting its compositions and peeling its years."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from assessment.age.catch_at_age.data import Assumptions, Biology, Composition, StockData
from assessment.age.catch_at_age.equations import equations
from assessment.age.catch_at_age.parameters import arguments, parameters, yearly_parameters
from assessment.age.catch_at_age.recruitment import Productivity
from assessment.fitting import Fit, Model, Retrospective, retrospective

_FRANCIS_ROUNDS = 4
_LARGEST_SAMPLE = 1000.0


@dataclass(frozen=True)
class AgeFit:
    """A fitted stock. ``data`` holds the sample sizes that the fit used; ``fit`` is the engine's result."""

    data: StockData
    assumptions: Assumptions
    fit: Fit

    @property
    def biology(self) -> Biology:
        typical = self.data.typical
        return replace(typical, m=typical.m * self.fit.values.get("m_scale", 1))

    @property
    def productivity(self) -> Productivity:
        schedule = self.biology.schedule(self.fit["selectivity"][0])
        ratio = 1 + float(self.fit.values.get("compensation", np.inf))
        return Productivity(schedule, float(self.fit["r0"]), self.assumptions.recruitment, ratio)

    @property
    def f_at_age(self) -> np.ndarray:
        """Of all fleets together, years x ages up to the last landings."""
        fit, span = self.fit, self.data.span
        return fit["f_at_age"][:span] if self.data.fleets else np.outer(fit["f"][:span], fit["selectivity"][0])

    def series(self) -> pd.DataFrame:
        """By year, up to the last landings: biomass (t), recruits (fish) and fully selected F (per year)."""
        return pd.DataFrame(self.yearly(), index=self.data.years[: self.data.span])

    def yearly(self) -> dict[str, np.ndarray]:
        tonnes = self.fit["numbers"] * self.data.biology.stock_weight_g
        series = {
            "spawning_biomass_t": self.fit["spawning"],
            "adult_biomass_t": (tonnes * self.data.biology.maturity).sum(axis=1),
            "biomass_t": tonnes.sum(axis=1),
            "recruits": self.fit["recruits"] * 1e6,
            "f": self.fit["f"],
        }
        return {name: values[: self.data.span] for name, values in series.items()}

    def refit(self, data: StockData, start: dict[str, np.ndarray] | None = None) -> "AgeFit":
        """Fit other data of the same shape, from this optimum and on the same graph, with their weights as given."""
        yearly = yearly_parameters(data, float(self.fit["r0"]))
        return replace(self, data=data, fit=self.fit.refit(arguments(data, self.assumptions), yearly, start))

    def retrospective(self, peels: int) -> Retrospective:
        """Refit without the last 1 to ``peels`` years, and without any survey taken in or after them."""
        last = int(self.data.years[self.data.span - 1])

        def assess(peel: int) -> pd.DataFrame | None:
            peeled = self.refit(self.data.until(last - peel))
            return peeled._by_age() if peeled.fit.converged else None

        return retrospective(self._by_age(), assess, peels)

    def _by_age(self) -> pd.DataFrame:
        series, span = self.series(), self.data.span
        tables = {"abundance": self.fit["numbers"][:span] * 1e6, "f": self.f_at_age}
        ages = list(enumerate(self.data.ages))
        return series.assign(**{f"{name}_{age}": table[:, i] for name, table in tables.items() for i, age in ages})


def build_model(data: StockData, assumptions: Assumptions) -> Model:
    statement = partial(equations, data, assumptions.recruitment)
    return Model(statement, parameters(data, assumptions), arguments(data, assumptions))


def fit_catch_at_age(
    data: StockData, assumptions: Assumptions | None = None, *, starts: int = 5, seed: int = 0
) -> AgeFit:
    """Fit the catch-at-age model of Artega y asociados (2017) from several starts, and weight its compositions.

    Landings and indices are in tonnes, weights in grams and rates per year. A fit that fails is returned:
    see ``.fit.sound``.
    """
    data.check()
    assumptions = assumptions or Assumptions()
    model = build_model(data, assumptions)
    first = AgeFit(data, assumptions, model.fit(starts=starts, seed=seed))
    weighted = _weighted(first, data)
    if weighted is first:
        return first
    # Other weights can favour another optimum, so the search is repeated under them.
    again = model.fit(arguments(weighted.data, assumptions), starts=starts, seed=seed)
    reached = (*again.starts, weighted.fit.objective)
    if again.converged and again.objective < weighted.fit.objective - 0.01:
        weighted, reached = _weighted(replace(weighted, fit=again), data), again.starts
    shift = weighted.fit.objective - min(reached)
    return replace(weighted, fit=replace(weighted.fit, starts=tuple(value + shift for value in reached)))


def _weighted(found: AgeFit, given: StockData) -> AgeFit:
    for _round in range(_FRANCIS_ROUNDS):
        weighted = tuple(_reweighted(found, i, each) for i, each in enumerate(given.compositions))
        pairs = zip(weighted, found.data.compositions, strict=True)
        if not found.fit.converged or all(np.allclose(a.sample_size, b.sample_size, rtol=0.05) for a, b in pairs):
            break
        found = found.refit(replace(given, compositions=weighted))
    return found


def francis_factor(composition: Composition, predicted: np.ndarray) -> float:
    """The factor on sample sizes at which mean age or length fits as well as they imply (Francis 2011, TA1.8).

    It is 1 with fewer than three samples.
    """
    rows, classes = composition.sampled, composition.classes
    if rows.sum() < 3:
        return 1.0
    mean = predicted[rows] @ classes
    variance = np.maximum(predicted[rows] @ classes**2 - mean**2, 1e-12)
    residuals = (composition.shares[rows] @ classes - mean) / np.sqrt(variance / composition.sample_size[rows])
    return float(1 / max(residuals.var(ddof=1), 1e-12))


def _reweighted(found: AgeFit, i: int, given: Composition) -> Composition:
    if found.assumptions.weighting == "given" and given.sizes != "guess":
        return given
    # A model can only add error to that of the sampling design.
    most = 1.0 if given.sizes == "design" else max(_LARGEST_SAMPLE / given.sample_size.max(), 1.0)
    return replace(given, sample_size=given.sample_size * min(francis_factor(given, found.fit[f"shares_{i}"]), most))
