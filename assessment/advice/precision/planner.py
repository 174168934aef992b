"""Find the plan, linearising again at each plan found, and confirm it by simulation."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import special

from assessment.advice.precision.goal import Goal, verdict_probability
from assessment.advice.precision.influence import linearise
from assessment.advice.precision.pilot import AssessedPilot
from assessment.advice.precision.settings import Fieldwork, PrecisionSettings
from assessment.length.mortality.models import MortalityFromLengths
from assessment.length.uncertainty.intervals import spread_about
from assessment.status.verdict.judgement import CONFIDENCE
from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.core.parallel import parallel_map
from fieldkit.sampling.planning import Plan, VarianceComponents, best_plan, variance_components
from fieldkit.sampling.planning.design.pilot import Pilot, Variable
from fieldkit.sampling.planning.design.problem import Problem, pose
from fieldkit.sampling.planning.design.settings import DesignSettings
from fieldkit.sampling.planning.optimum import OutOfReach
from fieldkit.sampling.planning.programme import degrees_of_freedom, t_value
from fieldkit.study.validation import validate

FEWEST_FIRST_UNITS = 5
# Where the target is out of reach, sampling stops once the margin is this near to that of a census.
NEAR_CENSUS = 1.1
_MOST_ROUNDS = 4
_ROWS, _ROWS_FOR_EACH_CLASS, _ROWS_AT_ONCE = 600, 15, 250
_SETTLED = 1.15


@dataclass(frozen=True)
class Solution:
    """``plan`` and ``problem`` hold sampling variance alone, which is ``curvature`` times that of ``slopes``.

    ``distance`` is from the assumed value to the reference point, in the figure's own units but as long as the
    intervals' scale makes it. ``target_cost`` is what the target costs: infinite if no plan meets it.
    ``sampling_limits`` are the 95 % limits that the pilot's luck puts on the plan's sampling variance.
    """

    plan: Plan
    problem: Problem
    goal: Goal
    slopes: np.ndarray
    curvature: float
    distance: float
    target_cost: float
    sampling_limits: np.ndarray

    @property
    def fit(self) -> VarianceComponents:
        return self.problem.variables[0].fits[""]

    def outlook(self, plan: Plan, confidence: float, sampling: Any = None) -> dict[str, Any]:
        """What a plan promises, if its sampling variance is as planned or else ``sampling``."""
        sampling, life = plan.variances[0] if sampling is None else sampling, self.goal.life_variance
        error, freedom = np.sqrt(sampling + life), self.goal.freedom(degrees_of_freedom(plan.array), sampling)
        return {
            "planned_se": error,
            "planned_cv": error / self.problem.expected[0],
            "planned_margin": error * t_value(freedom, confidence),
            "planned_probability": verdict_probability(self.distance, error, freedom),
        }


@dataclass(frozen=True)
class Confirmation:
    """The figure in each simulated sample, NaN where it failed, and the share with a firm and right verdict."""

    results: np.ndarray
    probability: float


@dataclass(frozen=True)
class Planner:
    settings: PrecisionSettings
    pilot: AssessedPilot
    rng: np.random.Generator

    @cached_property
    def design(self) -> DesignSettings:
        """The stages, costs and limits, as `design` would have them."""
        settings, pilot = self.settings, self.pilot
        keys = settings.model_dump(include={*Fieldwork.model_fields, "by_stratum"}, exclude_unset=True)
        if len(pilot.strata) > 1:
            given, shares = keys.get("by_stratum", {}), zip(pilot.strata, pilot.fish.stratum_shares, strict=True)
            keys["by_stratum"] = {name: given.get(name, {}) | {"weight": float(share)} for name, share in shares}
        design = validate(DesignSettings, keys | {"stages": list(pilot.stages), "pool_strata": True}, _("Stages"))
        if len(pilot.strata) > 1:
            return design
        first = pilot.stages[0]
        most = [design.by_stage("", key).get(first, np.inf) for key in ("population_sizes", "max_sizes")]
        least = {first: max(int(min(FEWEST_FIRST_UNITS, *most)), 1)} | design.by_stage("", "min_sizes")
        return design.model_copy(update={"min_sizes": least})

    @cached_property
    def value(self) -> float:
        """The pilot's estimate."""
        return float(self._assess(self.pilot.fish.composition[None], self.pilot.found.measured)[0])

    @property
    def assumed(self) -> float:
        return self.settings.assumed_value or self.value

    @property
    def reference(self) -> float:
        return self.settings.reference or self.pilot.found.references.get(self.settings.figure, np.nan)

    @cached_property
    def with_life_draws(self) -> np.ndarray:
        """The pilot's estimate under each draw of the life history."""
        found = self.pilot.found
        rows = np.tile(self.pilot.fish.composition, (found.life.n_draws or 1, 1))
        return self._assess(rows, found.measured, uncertain=True)

    def solve(self) -> Solution:
        fish = self.pilot.fish
        slopes = np.arange(fish.class_count, dtype=float)  # length, until the assessment's own slopes are known
        fit = self._components(slopes)
        totals, variances = np.array(fit.units), np.divide(fit.variances, fit.units)
        rows = max(_ROWS, _ROWS_FOR_EACH_CLASS * fish.class_count)
        for iteration in range(_MOST_ROUNDS):
            compositions = fish.simulate(slopes, variances, totals, rows, self.rng)
            results = self._assess(compositions, totals[-1])
            good = np.isfinite(results)
            if good.mean() < 0.5 or not np.ptp(results[good]) > 0:
                raise InputError(
                    _(
                        "The assessment fails on most simulated samples of {fish} fish. Raise the budget or "
                        "min_sizes, or check the pilot and the life history.",
                        fish=int(totals[-1]),
                    )
                )
            slopes, curvature = linearise(compositions[good], results[good])
            solution = self._plan(slopes, curvature, results[good])
            change = np.abs(np.log(solution.plan.totals / totals)).max()
            totals, variances = np.array(solution.plan.totals), _linear_variances(solution)
            if iteration and change < np.log(_SETTLED):
                break
        return solution

    def confirm(self, solution: Solution) -> Confirmation:
        """Assess new samples that follow the plan, each with its own draw of the life history."""
        plan, count = solution.plan, self.settings.replicates
        limits.check("replicates", count, "replicates")
        limits.check("rows", count * solution.fit.units[max(len(plan.stages) - 2, 0)], "replicates")
        totals = np.array(plan.totals)
        compositions = self.pilot.fish.simulate(solution.slopes, _linear_variances(solution), totals, count, self.rng)
        results = self._assess(compositions, totals[-1], uncertain=True)
        # Each sample will have only its own estimate of the error.
        freedom = solution.goal.freedom(degrees_of_freedom(plan.array), plan.variances[0])
        errors = self._spread(results) * np.sqrt(self.rng.chisquare(freedom, count) / freedom)
        true, own = self._past_reference(np.array([self.assumed, self.value]))
        firm = (
            np.sign(true) * (self._past_reference(results) + true - own) > special.stdtrit(freedom, CONFIDENCE) * errors
        )
        return Confirmation(results, float(firm.mean()) if np.isfinite(true) else np.nan)

    def planning_pilot(self, fit: VarianceComponents) -> Pilot:
        """The influence values as `design` knows a pilot. All strata share the components."""
        pilot = self.pilot
        components = np.tile(fit.variances, (len(pilot.strata), 1))
        means, presence = np.full(len(components), self.value), np.ones_like(components)
        variable = Variable(self.settings.figure, "", "", components, means, presence, {"": fit})
        return Pilot(list(pilot.strata), [variable], tuple(int(peers.max()) for peers in pilot.fish.peers))

    def _components(self, slopes: np.ndarray) -> VarianceComponents:
        fish = self.pilot.fish
        values = fish.influence(slopes)
        return variance_components(values, fish.units[1:], strata=fish.units[0], method=self.settings.method)

    def _plan(self, slopes: np.ndarray, curvature: float, results: np.ndarray) -> Solution:
        settings = self.settings
        fit = self._components(slopes * np.sqrt(curvature))
        problem = pose(self.design, self.planning_pilot(fit), {})
        life = float(np.nanvar(self.with_life_draws))
        stretch = np.sqrt(
            (results.var() + life) / (self._spread(results) ** 2 + self._spread(self.with_life_draws) ** 2)
        )
        distance = float(abs(self._past_reference(np.array([self.assumed]))[0]) * stretch)
        goal = self._goal(life, distance)
        find = partial(best_plan, problem.programme, allocation=settings.allocation)
        plan = None
        if settings.target_key and goal.reachable:
            try:
                plan = find(target=goal)
            except OutOfReach:
                if settings.budget is None:
                    raise
        target_cost = plan.cost if plan else np.inf
        if settings.budget is not None and target_cost > settings.budget * (1 + 1e-12):
            plan = find(budget=settings.budget, target=goal)
        elif plan is None:
            margin = NEAR_CENSUS * np.sqrt(life) * special.ndtri((1 + settings.confidence) / 2)
            try:
                plan = find(target=replace(goal, error=margin, confidence=settings.confidence, probability=None))
            except OutOfReach:
                advice = _("Relax the target, or give a budget.")
                raise InputError(f"{out_of_reach(life)} {advice}") from None
        ends = np.quantile(fit.plausible(self.rng) @ _coefficients(problem, plan), [0.025, 0.975])
        return Solution(plan, problem, goal, slopes, curvature, distance, target_cost, ends)

    def _goal(self, life: float, distance: float) -> Goal:
        settings, key = self.settings, self.settings.target_key
        goal = partial(Goal, life_variance=life, evenness=self.pilot.fish.evenness)
        if key is None:  # the narrowest interval, which a handful of sites would not give
            return goal(self.value, settings.confidence)
        wanted = getattr(settings, key)
        if key == "target_probability":
            if not distance > 0:
                raise InputError(_("No verdict is right for a stock at its reference point. Move assumed_value."))
            return goal(distance, probability=wanted)
        scale = self.value if key in ("target_cv", "target_relative_margin") else 1
        return goal(wanted * scale, settings.confidence if key.endswith("margin") else None)

    def _assess(self, compositions: np.ndarray, fish: float, uncertain: bool = False) -> np.ndarray:
        found, rows = self.pilot.found, len(compositions)
        if isinstance(found.model, MortalityFromLengths):  # a larger sample carries the catch curve further
            least = min(found.model.least_share * found.measured / fish, max(found.model.least_share, 0.02))
            found = replace(found, model=replace(found.model, least_share=least))
        life = found.life.fixed(rows)
        if uncertain and found.life.n_draws:
            life = {name: np.resize(draws, rows) for name, draws in found.life.drawn(found.life.n_draws).items()}
        parts = [slice(first, first + _ROWS_AT_ONCE) for first in range(0, rows, _ROWS_AT_ONCE)]
        batches = [(compositions[part], {name: each[part] for name, each in life.items()}) for part in parts]
        figure = self.settings.figure
        return np.concatenate(parallel_map(lambda batch: found.on(*batch)[figure], batches, _("Simulated samples")))

    def _spread(self, results: np.ndarray) -> float:
        return float(spread_about(self.value, results, self.pilot.found[self.settings.figure].scale))

    def _past_reference(self, values: np.ndarray) -> np.ndarray:
        """How far each value is above the reference point, on the scale of the intervals."""
        scale = self.pilot.found[self.settings.figure].scale
        return np.sign(values - self.reference) * spread_about(self.reference, values[None], scale)


def out_of_reach(life_variance: float) -> str:
    return _(
        "No sampling can reach the target: the life history alone leaves a standard error of {error}.",
        error=life_variance**0.5,
    )


def _linear_variances(solution: Solution) -> np.ndarray:
    """What each stage adds to the variance of the plan's linearised estimate."""
    return _coefficients(solution.problem, solution.plan) * solution.fit.variances / solution.curvature


def _coefficients(problem: Problem, plan: Plan) -> np.ndarray:
    """What multiplies each stage's component in the plan's variance."""
    return problem.programme.weights[0] ** 2 @ problem.programme.coefficients(plan.array)
