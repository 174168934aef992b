"""The closed loop (Punt et al. 2016): sample, estimate, set the quota, fish."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from assessment.advice.mse.estimator import Assessment, EstimateFailed, Estimator, f_for_catch, targets
from assessment.advice.mse.operating import OperatingModel
from assessment.advice.mse.performance import SERIES, Evaluation
from assessment.advice.mse.rules import Procedure, Situation
from assessment.age.catch_at_age.data import StockData
from assessment.age.catch_at_age.parameters import log_sd
from assessment.age.catch_at_age.simulation import Simulation
from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.core.parallel import parallel_map

_LENGTH_CLASSES = 30
_RECOVERED = 0.5  # of the quota before a closure
_IMPLEMENTATION, _LENGTHS = 2, 3  # streams of random numbers


def evaluate(
    stocks: Mapping[str, OperatingModel],
    procedures: Mapping[str, Procedure | Callable[[Situation], float]],
    *,
    years: int = 20,
    replicates: int = 100,
    implementation_cv: float = 0.1,
    seed: int = 0,
) -> Evaluation:
    """Manage ``stocks`` side by side under each procedure, with the same random numbers for all procedures.

    The catch is the quota times a lognormal error of mean 1. It includes what other fleets take as bycatch.
    The loop follows Punt et al. (2016); catches and biomass are in tonnes.
    """
    if not (stocks and procedures and years > 0 and replicates > 0 and implementation_cv >= 0):
        raise InputError(_("A closed loop needs a stock, a procedure, years, replicates, and a CV of zero or more."))
    limits.check("replicates", replicates * len(procedures) * len(stocks))
    limits.check("rows", replicates * len(procedures) * len(stocks) * years, "replicates, years")
    first_years = {name: int(model.data.years[model.data.span]) for name, model in stocks.items()}
    if len(set(first_years.values())) > 1:
        ends = listing(f"{name} {year - 1}" for name, year in first_years.items())
        raise InputError(
            _("Stocks managed together must end in the same year, unlike {ends}. Cut one with where.", ends=ends)
        )
    for name, model in stocks.items():
        if model.bycatch.keys() - (stocks.keys() - {name}):
            raise InputError(
                _("The bycatch of {stock} must name other stocks among {names}.", stock=name, names=listing(stocks))
            )
    bycatch = np.array([[model.bycatch.get(name, 0.0) for model in stocks.values()] for name in stocks])
    if bycatch.min() < 0 or np.abs(np.linalg.eigvals(bycatch)).max() >= 0.95:
        raise InputError(_("Bycatch is a share from 0, and the fleets must fish their own stocks hardest. Lower it."))
    chosen = [each if isinstance(each, Procedure) else Procedure(each) for each in procedures.values()]
    plans = {name: model.plan(years) for name, model in stocks.items()}
    loop = _Loop(dict(stocks), plans, chosen, bycatch, years, float(log_sd(implementation_cv)), seed)
    runs = np.array(parallel_map(loop, range(replicates), _("Closed loop")))
    series = {name: runs[..., i].transpose(1, 2, 0, 3) for i, name in enumerate(SERIES)}
    return Evaluation(tuple(procedures), tuple(stocks), min(first_years.values()) + np.arange(years), series)


def with_bycatch(wanted: np.ndarray, bycatch: np.ndarray) -> np.ndarray:
    """Each stock's F when its fleet fishes what is left of ``wanted`` after the others' bycatch (stocks x fleets)."""
    own = wanted
    for _round in range(1000):
        before, own = own, np.maximum(wanted - bycatch @ own, 0)
        if np.abs(own - before).max() < 1e-12:
            break
    return np.asarray(own + bycatch @ own)


class _Managed:
    """One stock under one procedure in one replicate."""

    def __init__(self, name: str, model: OperatingModel, simulation: Simulation, procedure: Procedure) -> None:
        self.name, self.model, self.simulation, self.procedure = name, model, simulation, procedure
        stock, landings = simulation.truth.productivity, simulation.data.landings_t
        self.schedule, self.estimator = stock.schedule, Estimator(model, simulation)
        self.target_t, self.f_target = targets(stock, model.assumptions.spr_target)
        self.quota_t, self._least_t = float(landings[simulation.position - 1]), 0.01 * float(np.nanmean(landings))
        past = landings[: simulation.position]
        self._last_open_t = float(np.r_[0, past[past > 0]][-1])
        self._before_closure_t = 0.0 if self.quota_t else self._last_open_t
        self.failed = False

    def wanted_f(self, implementation_sd: float) -> float:
        simulation, procedure, last = self.simulation, self.procedure, max(self._last_open_t, self._least_t)
        assess = self._known if procedure.perfect else cache(self.estimator.assess)
        year = int(simulation.plan.years[simulation.position])
        try:
            quota, self.failed = (
                procedure.rule(Situation(self.name, year, simulation.data, last, assess, self._spr)),
                False,
            )
        except EstimateFailed:
            quota, self.failed = self.quota_t, True
        if not 0 <= quota < np.inf:
            raise InputError(
                _("The rule gave {quota} for {year}. A quota is a number of tonnes from 0.", quota=quota, year=year)
            )
        self.quota_t = quota = self._bounded(quota, last)
        self._last_open_t = quota or self._last_open_t
        error = np.exp(implementation_sd * simulation.rng(_IMPLEMENTATION).standard_normal() - implementation_sd**2 / 2)
        return f_for_catch(simulation.numbers, self.schedule, quota * error)

    def _bounded(self, quota: float, last: float) -> float:
        """After a closure the quota may start low, and rises count from the one before it until it has recovered."""
        change = self.procedure.max_change
        if not quota:
            self._before_closure_t = max(self._before_closure_t, last)
        elif change is not None:
            least = last * (1 - change) if self.quota_t else 0.0
            quota = min(max(quota, least), max(last, self._before_closure_t) * (1 + change))
        if quota >= _RECOVERED * self._before_closure_t:
            self._before_closure_t = 0.0
        return quota

    def fish(self, f: float) -> list[float]:
        """The year's values of `SERIES`."""
        catch_t, spawning_t = self.simulation.fish(f), self.simulation.spawning_t[-1]
        return [self.quota_t, catch_t, f, spawning_t, spawning_t / self.target_t, f / self.f_target, self.failed]

    def _known(self) -> Assessment:
        simulation = self.simulation
        return Assessment(simulation.spawning_t[-1], self.target_t, self.f_target, simulation.numbers, self.schedule)

    def _spr(self, fish: int) -> float:
        from assessment.length.lbspr import fit_lbspr

        life, simulation = self.model.lengths, self.simulation
        if not life:
            raise InputError(_("The length rule needs linf, k, maturity_l50 and maturity_l95 in the stock's species."))
        edges = np.linspace(0, 1.4 * life["linf"], _LENGTH_CLASSES + 1)
        caught = simulation.caught_at_length((edges[1:] + edges[:-1]) / 2)
        if not caught.sum() > 0:
            return np.nan
        counts = simulation.rng(_LENGTHS).multinomial(fish, caught / caught.sum())
        m_over_k, l50, l95 = self.model.data.typical.m.mean() / life["k"], life["maturity_l50"], life["maturity_l95"]
        return float(
            fit_lbspr(edges, counts, linf=life["linf"], m_over_k=m_over_k, maturity_l50=l50, maturity_l95=l95).spr
        )


@dataclass(frozen=True)
class _Loop:
    stocks: dict[str, OperatingModel]
    plans: dict[str, StockData]
    procedures: list[Procedure]
    bycatch: np.ndarray
    years: int
    implementation_sd: float
    seed: int

    def __call__(self, replicate: int) -> np.ndarray:
        """One replicate: procedures x stocks x years x `SERIES`."""
        return np.array(list(map(partial(self._run, replicate), self.procedures))).swapaxes(1, 2)

    def _run(self, replicate: int, procedure: Procedure) -> list[list[list[float]]]:
        seeds = np.random.SeedSequence(self.seed, spawn_key=(replicate,)).generate_state(len(self.stocks))
        managed = [
            _Managed(name, model, model.simulation(self.plans[name], replicate, int(seed)), procedure)
            for (name, model), seed in zip(self.stocks.items(), seeds, strict=True)
        ]
        record = []
        for _year in range(self.years):
            rates = with_bycatch(np.array([each.wanted_f(self.implementation_sd) for each in managed]), self.bycatch)
            record.append([each.fish(f) for each, f in zip(managed, rates, strict=True)])
        return record
