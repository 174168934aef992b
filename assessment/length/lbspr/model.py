"""LB-SPR (Hordyk et al. 2015, 2016): F/M, selectivity and the spawning ratio from a length composition."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from assessment.biology.curves import Numeric, logistic
from assessment.biology.selectivity import Selectivity
from assessment.biology.validation import validated
from assessment.length.lbspr.populations import LONGEST_IN_SD, AgeStructured, GrowthTypeGroups, Population
from assessment.length.lbspr.scoring import Problem, maximise
from fieldkit.core.errors import InputError
from fieldkit.core.language import _

Structure = Literal["gtg", "gtg_continuous", "absel"]

_TRAITS = ("linf", "m_over_k", "maturity_l50", "maturity_l95")
# Cells of the calculation, as a share of Linf, so that neither the unit nor the class width matters.
_BEYOND_ANY_FISH = 3  # times Linf
_CELL = 0.025
_LONGEST_STEP = 0.05
_CELLS_FOR_SPR = 60
# Starting values: the share of the sample below SL50, and F/M.
_STARTS = np.array([(0.08, 0.5), (0.25, 1.5), (0.5, 4.0)])


@dataclass(frozen=True)
class LbsprFit:
    """Estimates for each composition, NaN where the fit failed. Lengths are in the unit of the classes."""

    spr: np.ndarray
    f_over_m: np.ndarray
    sl50: np.ndarray
    sl95: np.ndarray


@dataclass(frozen=True)
class Lbspr:
    """LB-SPR for the classes of ``edges`` and a stock whose Linf is near ``linf``.

    No fish were found beyond the classes, unless the last is ``open_ended``. Fecundity goes as length to
    ``fecundity_exponent``, and ``cv_linf`` is the spread of length at age.

    "gtg" is the published recursion, in which a class is fished at the selectivity of its lower bound, so that
    mortality lags half a class behind the catch; "gtg_continuous" is its limit for narrow classes.

    A known ``selectivity`` takes the place of the fitted logistic curve, and F is then that at its peak. Its lengths
    times ``factor`` are in the unit of the classes.
    """

    edges: np.ndarray
    linf: float
    open_ended: bool = False
    structure: Structure = "gtg"
    cv_linf: float = 0.1
    fecundity_exponent: float = 3.0
    selectivity: Selectivity | None = None
    factor: float = 1.0

    def __post_init__(self) -> None:
        if self.structure not in ("gtg", "gtg_continuous", "absel"):
            raise InputError(_('structure must be "gtg", "gtg_continuous" or "absel".'))
        if self.cv_linf >= 1 / LONGEST_IN_SD:
            raise InputError(_("cv_linf must be below 0.5. It is a share: 0.1 for 10 %."))

    def __call__(self, counts: np.ndarray, life: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        linf = life["linf"]
        problem = self._problem(counts, life)
        found = maximise(problem, self._starts(counts, linf))
        sl50, sl95, f_over_m = found[:, 0], found[:, 0] + np.exp(found[:, 1]), np.expm1(found[:, 2])
        spr = np.where(np.isnan(f_over_m), np.nan, self.spr(f_over_m, sl50 * linf, sl95 * linf, life))
        fitted = {} if self.selectivity else {"sl50": sl50 * linf, "sl95": sl95 * linf}
        return {"spr": spr, "f_over_m": f_over_m} | fitted

    def rival_dome(self, counts: np.ndarray, life: dict[str, np.ndarray], f_over_m: float) -> tuple["Lbspr", float]:
        """The model with the normal selection curve that best explains one row of ``counts`` under this fishing.

        With it comes its log-likelihood per fish, which is NaN if no curve was found.
        """
        problem, starts = replace(self._problem(counts, life), dome=True), self._starts(counts, life["linf"])
        starts[..., 0], starts[..., 2] = starts[:, -1:, 0], np.log1p(f_over_m)
        found = maximise(problem, starts)
        if np.isnan(found).any():
            return self, np.nan
        mode, sd = self.linf * max(found[0, 0], 1e-3), self.linf * np.exp(found[0, 1])
        curve = Selectivity(shape="normal", mode=float(mode), sd=float(sd))
        return replace(self, selectivity=curve, factor=1.0), -float(problem.misfit(found)[0])

    def log_likelihood(
        self, counts: np.ndarray, f_over_m: np.ndarray, sl50: np.ndarray, sl95: np.ndarray, life: dict[str, np.ndarray]
    ) -> np.ndarray:
        """Per fish, for each row of ``counts``."""
        return -self._problem(counts, life).misfit(_parameters(f_over_m, sl50, sl95, life["linf"]))

    def retained(self, edges: np.ndarray) -> np.ndarray:
        """The known selectivity between these ``edges``."""
        assert self.selectivity
        return self.selectivity.in_classes(np.fmax(edges, 0) / self.factor)

    def spr(self, f_over_m: np.ndarray, sl50: np.ndarray, sl95: np.ndarray, life: dict[str, np.ndarray]) -> np.ndarray:
        """Eggs per recruit as a share of those without fishing."""
        linf = life["linf"]
        edges = np.linspace(0, 1 + LONGEST_IN_SD * self.cv_linf, _CELLS_FOR_SPR + 1)
        lengths = (edges[:-1] + edges[1:]) / 2
        if self.selectivity:
            selected = self.retained(edges * linf[:, None] - self._lag())
        else:
            selected = logistic(lengths * linf[:, None] - self._lag(), sl50[:, None], sl95[:, None])
        fishing = f_over_m[:, None] * selected
        # Replicates of the counts often share one life history, whose part is then worked out once.
        if len(linf) > 1 and all((life[name] == life[name][:1]).all() for name in _TRAITS):
            life = {name: life[name][:1] for name in _TRAITS}
        maturity = life["maturity_l50"] / life["linf"], life["maturity_l95"] / life["linf"]
        population = self._population(edges[None], life)
        eggs = population.fecundity(lengths, maturity, self.cv_linf, self.fecundity_exponent)
        return population.spawning(fishing, eggs) / population.spawning(np.zeros((1, len(lengths))), eggs)

    def expected(
        self, f_over_m: np.ndarray, sl50: np.ndarray, sl95: np.ndarray, life: dict[str, np.ndarray]
    ) -> np.ndarray:
        """The share of the catch in each class (rows x classes); the rest lies outside the classes."""
        linf = life["linf"]
        parameters = _parameters(f_over_m, sl50, sl95, linf)
        catch = self._problem(np.ones((len(linf), len(self.edges) - 1)), life).catch(parameters)[0]
        edges = np.r_[self.edges[:-1], np.inf] if self.open_ended else self.edges
        return catch @ _overlaps(self._grid()[0], edges) / catch.sum(axis=1, keepdims=True)

    def _lag(self) -> float:
        if self.structure != "gtg":
            return 0.0
        widths = np.sort(np.diff(self.edges))
        return min(widths[len(widths) // 2], _LONGEST_STEP * self.linf) / 2

    def _grid(self) -> tuple[np.ndarray, np.ndarray]:
        """The edges of the cells, from zero to past the longest fish, and of the classes that the likelihood uses.

        Classes much finer than a cell are joined, as are those that no fish can reach; wider ones are cut into cells.
        """
        cell = _CELL * self.linf
        inner = (self.edges[:-1] if self.open_ended else self.edges).tolist()
        bounds = [inner[0]]
        for edge in inner[1:]:
            if (edge - bounds[-1] > 0.601 * cell and edge < _BEYOND_ANY_FISH * self.linf) or edge == inner[-1]:
                bounds.append(edge)
        top = max(bounds[-1] + cell, self.linf * (1 + LONGEST_IN_SD * self.cv_linf))
        classes = np.array([0.0, *bounds, top] if bounds[0] > 0 else [*bounds, top])
        cuts = np.ceil(np.diff(classes) / cell - 0.401).clip(1, 60).cumsum()
        return np.interp(np.arange(cuts[-1] + 1), np.r_[0, cuts], classes), classes

    def _problem(self, counts: np.ndarray, life: dict[str, np.ndarray]) -> Problem:
        cells, classes = self._grid()
        edges = cells / life["linf"][:, None]
        shares = counts @ _members(self.edges, classes) / counts.sum(axis=1, keepdims=True)
        lengths = ((cells[:-1] + cells[1:]) / 2 - [[0], [self._lag()]]) / life["linf"][:, None, None]
        known = self.retained(cells - [[0], [self._lag()]]) if self.selectivity else None
        return Problem(self._population(edges, life), lengths, _members(cells, classes), shares, known)

    def _population(self, edges: np.ndarray, life: dict[str, np.ndarray]) -> Population:
        kind = AgeStructured if self.structure == "absel" else GrowthTypeGroups
        return kind.on(edges, life["m_over_k"], self.cv_linf)

    def _starts(self, counts: np.ndarray, linf: np.ndarray) -> np.ndarray:
        below = np.cumsum(counts, axis=1) / counts.sum(axis=1, keepdims=True)
        levels = np.r_[0.01, _STARTS[:, 0]]
        midpoints = (self.edges[:-1] + self.edges[1:]) / 2
        lengths = midpoints[(below[:, None] >= levels[:, None]).argmax(axis=2)] / linf[:, None]
        starts = np.empty((len(counts), len(_STARTS), 3))
        starts[..., 0], starts[..., 2] = lengths[:, 1:], np.log1p(_STARTS[:, 1])
        starts[..., 1] = np.log(np.fmax(0.8 * (lengths[:, 1:] - lengths[:, :1]), 0.05))
        return starts


def _parameters(f_over_m: np.ndarray, sl50: np.ndarray, sl95: np.ndarray, linf: np.ndarray) -> np.ndarray:
    return np.column_stack([sl50 / linf, np.log((sl95 - sl50) / linf), np.log1p(f_over_m + 0 * linf)])


def _members(parts: np.ndarray, wholes: np.ndarray) -> np.ndarray:
    """Which class of ``wholes`` each class of ``parts`` starts in (parts x wholes)."""
    index = np.searchsorted(wholes, parts[:-1] + 1e-9 * wholes[-1]) - 1
    return (index[:, None] == np.arange(len(wholes) - 1)).astype(float)


def _overlaps(cells: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The share of each cell that lies in each class."""
    return np.diff(np.clip((edges - cells[:-1, None]) / np.diff(cells)[:, None], 0, 1))


@validated
def fit_lbspr(
    edges: ArrayLike,
    counts: ArrayLike,
    *,
    linf: Numeric,
    m_over_k: Numeric,
    maturity_l50: Numeric,
    maturity_l95: Numeric,
    open_ended: bool = False,
    structure: Structure = "gtg",
    cv_linf: float = 0.1,
    fecundity_exponent: float = 3.0,
) -> LbsprFit:
    """Fit LB-SPR (Hordyk et al. 2015, 2016) to ``counts`` in the classes of ``edges``: one composition, or one a row.

    All lengths share one unit, and the life history may differ by row. ``open_ended`` makes the last class a plus
    group. ``structure`` is "gtg" (growth-type groups, as published), "gtg_continuous" (the same without steps) or
    "absel" (by age). ``cv_linf`` is the CV of length at age, and eggs go as length to ``fecundity_exponent``.

    >>> life = dict(linf=60, m_over_k=1.5, maturity_l50=32, maturity_l95=37)
    >>> edges = np.arange(0, 76, 2)
    >>> shares, spr = simulate_lbspr(edges, f_over_m=1, sl50=28, sl95=34, **life)
    >>> fit = fit_lbspr(edges, 1000 * shares, **life)
    >>> round(spr, 2), float(fit.spr.round(2)), float(fit.f_over_m.round(2))
    (0.31, 0.31, 1.0)
    """
    rows = np.atleast_2d(counts)
    life = _life(len(rows), linf, m_over_k, maturity_l50, maturity_l95)
    model = Lbspr(np.asarray(edges), float(np.mean(linf)), open_ended, structure, cv_linf, fecundity_exponent)
    with np.errstate(all="ignore"):
        found = model(rows, life)
    return LbsprFit(**{name: values.reshape(np.shape(counts)[:-1]) for name, values in found.items()})


@validated
def simulate_lbspr(
    edges: ArrayLike,
    *,
    f_over_m: float,
    sl50: float,
    sl95: float,
    linf: float,
    m_over_k: float,
    maturity_l50: float,
    maturity_l95: float,
    open_ended: bool = False,
    structure: Structure = "gtg",
    cv_linf: float = 0.1,
    fecundity_exponent: float = 3.0,
) -> tuple[np.ndarray, float]:
    """The share of the equilibrium catch in each class of ``edges``, and the stock's spawning ratio.

    Half are selected at ``sl50`` and 95 % at ``sl95``. The units, the rest and the references are `fit_lbspr`'s.
    """
    if f_over_m < 0:
        raise InputError(_("f_over_m cannot be negative."))
    model = Lbspr(np.asarray(edges), linf, open_ended, structure, cv_linf, fecundity_exponent)
    life = _life(1, linf, m_over_k, maturity_l50, maturity_l95)
    fishing = np.array([f_over_m]), np.array([sl50]), np.array([sl95])
    return model.expected(*fishing, life)[0], float(model.spr(*fishing, life)[0])


def _life(rows: int, *values: Numeric) -> dict[str, np.ndarray]:
    try:
        return {name: np.full(rows, value, float) for name, value in zip(_TRAITS, values, strict=True)}
    except ValueError:
        raise InputError(
            _("Give each value of the life history as one number, or one for each row of counts.")
        ) from None
