"""The ``precision`` analysis."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from assessment.advice.precision import wording
from assessment.advice.precision.pilot import assess_pilot
from assessment.advice.precision.planner import Confirmation, Planner, Solution
from assessment.advice.precision.settings import PrecisionSettings
from assessment.length.data import FishingMortality, SpawningPotential
from assessment.length.uncertainty.sample import FEWEST_FISH
from fieldkit.core.language import N_, _
from fieldkit.data import EstimatedM, Growth
from fieldkit.report.style import GREY
from fieldkit.sampling.estimation.analysis import SampleEstimates
from fieldkit.sampling.planning import Plan
from fieldkit.sampling.planning.curves import draw_curves, draw_frontier
from fieldkit.sampling.planning.design.analysis import DESIGN
from fieldkit.sampling.planning.optimum import frontier
from fieldkit.sampling.planning.programme import StockPlan, degrees_of_freedom
from fieldkit.sampling.planning.stages import plan_in_words
from fieldkit.study import Analysis, Context, Estimates, Figure, Result, ResultTable

if TYPE_CHECKING:
    import matplotlib.figure

_INSTEAD_OF_A_PILOT = (SampleEstimates, Growth, EstimatedM, FishingMortality, SpawningPotential)


def run(settings: PrecisionSettings, context: Context) -> Result:
    planner = Planner(settings, assess_pilot(settings, context), context.rng())
    solution = planner.solve()
    confirmation = planner.confirm(solution)
    plans = frontier(solution.problem.programme, solution.plan.cost, solution.goal, settings.allocation)
    plans = [plan for plan in plans if plan.totals[-1] >= FEWEST_FISH]
    table = pd.DataFrame(
        {"plan": plan_in_words(plan), "planned_cost": plan.cost}
        | {name: float(value) for name, value in solution.outlook(plan, settings.confidence).items()}
        for plan in plans
    )
    return Result(
        _estimates(planner, solution, confirmation),
        findings=list(wording.findings(planner, solution)),
        headline=[
            settings.figure,
            *(f"planned_{name}" for name in ("size", "cost", "se", "cv", "margin", "probability")),
            *(f"{name}_se" for name in ("sampling", "life_history", "simulated")),
            "simulated_probability",
        ],
        checks=list(wording.checks(planner, solution, confirmation)),
        assumptions=list(wording.assumptions(planner, solution)),
        tables=[ResultTable("frontier", _("The best plans for other budgets."), table.dropna(axis=1))],
        figures=list(_figures(solution, plans, _(wording.NAMES[settings.figure]))),
        output=_with_life(solution.plan, solution),
    )


def _estimates(planner: Planner, solution: Solution, confirmation: Confirmation) -> Estimates:
    rows, plan, settings = Estimates(), solution.plan, planner.settings
    pilot = planner.pilot.found[settings.figure]
    rows.add(settings.figure, pilot.value, se=pilot.se, lower=pilot.lower, upper=pilot.upper)
    for stratum, sizes in plan.sizes.items():
        rows.add("planned_size", sizes, stage=plan.stages, stratum=stratum)
    if len(plan.sizes) > 1:
        rows.add("planned_size", plan.totals[0], stage=plan.stages[0])
    rows.add("planned_units", plan.totals, stage=plan.stages)
    rows.add("planned_cost", plan.cost)
    rows.add("degrees_of_freedom", degrees_of_freedom(plan.array))
    sampling = np.append(plan.variances[0], solution.sampling_limits)
    ranges = solution.outlook(plan, settings.confidence, sampling) | {"sampling_se": np.sqrt(sampling)}
    for name, (value, *ends) in ranges.items():
        if np.isfinite(value):
            rows.add(name, value, lower=np.min(ends), upper=np.max(ends))
    rows.add("life_history_se", solution.goal.life_variance**0.5)
    rows.add("simulated_se", np.nanstd(confirmation.results, ddof=1))
    if np.isfinite(confirmation.probability):
        rows.add("simulated_probability", confirmation.probability)
    rows.add("expected_value", planner.value)
    rows.add("variance_component", solution.fit.variances, stage=plan.stages)
    rows.add("pilot_units", solution.fit.units, stage=plan.stages)
    return rows


def _with_life(plan: Plan, solution: Solution) -> StockPlan:
    return StockPlan(plan.stages, plan.sizes, plan.cost, (plan.variances[0] + solution.goal.life_variance,))


def _figures(solution: Solution, plans: list[Plan], what: str) -> Iterator[Figure]:
    plan, life = solution.plan, solution.goal.life_variance
    if len(plan.stages) > 1:
        name = _("Sampling error of {what}", what=what)
        yield Figure(
            "curves",
            _("Curves of equal precision and equal cost, with any earlier stages as planned."),
            lambda figure: draw_curves(figure, solution.problem.programme, plan, name),
        )

    def draw(figure: "matplotlib.figure.Figure") -> None:
        whole: list[Plan] = [_with_life(each, solution) for each in (plan, *plans)]
        draw_frontier(figure, whole[1:], whole[0], _("Standard error of {what}", what=what), {"": 1.0})
        axes = figure.axes[0]
        axes.locator_params("x", nbins=6)
        if life:
            axes.axhspan(0, life**0.5, color=GREY, alpha=0.15, linewidth=0)
            axes.text(sum(axes.get_xlim()) / 2, life**0.5 / 2, _("Left by the life history"), ha="center", va="center")

    yield Figure("frontier", _("The best precision that each cost can buy."), draw, (7.5, 3.4))


PRECISION = Analysis(
    name="precision",
    title=N_("Sampling plan for the assessment"),
    summary=N_("How many sites, trips and fish give SPR, F/M or the harvest rate the precision that is needed."),
    settings=PrecisionSettings,
    run=run,
    uses=_INSTEAD_OF_A_PILOT,
    gives=[StockPlan],
    priority=1,
    key_quantities=["planned_cost"],
    without_file=_INSTEAD_OF_A_PILOT,
    labels={
        **DESIGN.labels,
        "spr": N_("SPR in the pilot"),
        "f_over_m": N_("F/M in the pilot"),
        "harvest_rate": N_("Harvest rate in the pilot"),
        "planned_probability": N_("Planned chance of the right verdict"),
        "sampling_se": N_("Standard error from sampling"),
        "life_history_se": N_("Standard error from life history"),
        "simulated_se": N_("Standard error in simulation"),
        "simulated_probability": N_("Right verdicts in simulation"),
    },
    references=(
        "Cochran, W. G. (1977). Sampling Techniques, 3rd edition. Wiley.",
        "Deville, J.-C. (1999). Survey Methodology 25: 193-203.",
        "Carpenter, J. R., Goldstein, H. & Rasbash, J. (2003). Applied Statistics 52: 431-443.",
        "Weerahandi, S. (1993). J. Am. Stat. Assoc. 88: 899-905.",
    ),
)
