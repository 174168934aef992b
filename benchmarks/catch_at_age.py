"""The catch-at-age fit beside the same model in TMB, on IFOP's sardine data or else the simulated example."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from assessment.age.catch_at_age import AgeFit, Assumptions, StockData, fit_catch_at_age
from assessment.age.catch_at_age.model import build_model
from assessment.age.catch_at_age.reading import read_stock
from assessment.age.catch_at_age.settings import CatchAtAgeSettings
from assessment.age.catch_at_age.uncertainty import summarise
from benchmarks.timing import ROOT, report, skip, time_call
from fieldkit.data.life_history import LifeHistory, Species
from fieldkit.study import Context


def sardine(**options: object) -> tuple[StockData, Assumptions]:
    folder = ROOT.parent / "shared" / "public" / "chile_sardine"
    if folder.is_dir():
        weights = {"catch_weight_g": "weight_mid_year_g", "stock_weight_g": "weight_start_year_g"}
        acoustic = {"survey": ["reclas_summer_acoustic", "pelaces_autumn_acoustic"]}
        inputs = {
            "biology": {"file": "biology_at_age.csv", "columns": weights},
            "indices": {"file": "surveys.csv", "where": acoustic},
            "compositions": "age_compositions.csv",
        }
    else:
        skip("IFOP's sardine data", "not at hand; the simulated example stands in")
        folder = ROOT / "examples" / "sardine-anchoveta" / "sardine"
        inputs = {"biology": "biology.csv", "indices": "surveys.csv", "compositions": "ages.csv"}
    settings = CatchAtAgeSettings(landings="landings.csv", spawning_time=0.16, weighting="given", **inputs, **options)
    return read_stock(settings, Context("catch_at_age", folder, 1, LifeHistory(Species(), {})))[:2]


def main() -> None:
    data, assumptions = sardine()
    cold = time_call(lambda: summarise(fit_catch_at_age(data, assumptions, starts=1)), 1).cpu_seconds
    report("Sardine: build, fit, covariance and intervals (CPU)", cold, "s", at_most=2)
    five = time_call(lambda: summarise(fit_catch_at_age(data, assumptions)), 1).cpu_seconds
    report("  the same from five starts", five, "s", at_most=2)
    model = build_model(data, assumptions)
    found = AgeFit(data, assumptions, model.fit())
    warm = time_call(lambda: model.fit().covariance).cpu_seconds
    report("  a further fit from the first start, with covariance", warm, "s")
    probe = ["Rscript", "-e", "quit(status = !requireNamespace('TMB', quietly = TRUE))"]
    if not shutil.which("Rscript") or subprocess.run(probe, check=False).returncode:
        skip("The same model in TMB", "the R package TMB is not installed")
        return
    first, again, objective, spawning, se = with_tmb(found)
    ours = summarise(found).interval("spawning_biomass_t")[-1]
    report("TMB: compile, tape, fit and covariance (CPU)", first, "s")
    report("TMB: a further fit, with covariance", again, "s")
    report("Time per fit over TMB's", warm / again, "x", at_most=2)
    report("TMB's time to a first answer over ours", first / cold, "x", at_least=10)
    report("Difference in negative log-likelihood", abs(found.fit.objective - objective), at_most=1e-3)
    report("Relative difference in the last spawning biomass", abs(ours.estimate / spawning - 1), at_most=1e-3)
    report("Relative difference in its standard error", abs(ours.se / se - 1), at_most=1e-2)


def with_tmb(found: AgeFit) -> list[float]:
    here = Path(__file__)
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(here.with_suffix(".cpp"), folder)
        (Path(folder) / "inputs.R").write_text(r_inputs(found))
        done = subprocess.run(["Rscript", here.with_suffix(".R"), folder], capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(done.stderr[-3000:])
    return [float(word) for word in done.stdout.strip().splitlines()[-1].split()]


def r_inputs(found: AgeFit) -> str:
    """The same data, start, bounds and priors, without the year after the last landings."""
    data, given, packed, span = found.data, found.fit.data, found.fit.problem.packed, found.data.span
    surveys = range(len(data.surveys))
    fleets, names = ["fishery", *surveys], ["fishery", *(survey.name for survey in data.surveys)]
    samples = {each.fleet: given[f"sample_{i}"] for i, each in enumerate(data.compositions)}
    by_year = {name: given[name] for name in data.biology.arrays()} | {
        "observed": np.column_stack([given["landings"], *(given[f"index_{i}"] for i in surveys)]),
        "sd": np.column_stack([given["landings_sd"], *(given[f"index_sd_{i}"] for i in surveys)]),
        "time": np.column_stack([0 * data.years, *(given[f"time_{i}"] for i in surveys)]),
        "samples": np.stack([samples[name] for name in names], axis=-1),
    }

    def places(*wanted: str) -> np.ndarray:
        return np.concatenate([np.arange(packed.size)[packed.places[name]][:span] for name in wanted])

    order = {
        "log_r0": places("r0"),
        "a50": places(*(f"a50_{fleet}" for fleet in fleets)),
        "log_width": places(*(f"width_{fleet}" for fleet in fleets)),
        **{f"log_{name}": places(name) for name in ("recruits", "f", "initial")},
        "log_q": places(*(f"q_{i}" for i in surveys)),
    }
    priors = [
        part for at in (order["a50"], order["log_width"]) for part in (packed.centre[at], packed.precision[at] ** -0.5)
    ]
    values = {name: np.nan_to_num(value[:span]) for name, value in by_year.items()}
    values |= {name: given[name] for name in ("spawning_time", "sigma_r")}
    values |= {"ages": data.ages, "priors": np.column_stack(priors)}
    everything = np.concatenate(list(order.values()))
    starts = {name: packed.start[at] for name, at in order.items()}
    objects = {
        "data": values,
        "parameters": starts,
        "lower": packed.lower[everything],
        "upper": packed.upper[everything],
    }
    return "".join(f"{name} <- {in_r(value)}\n" for name, value in objects.items())


def in_r(value: np.ndarray | dict[str, np.ndarray]) -> str:
    if isinstance(value, dict):
        return f"list({', '.join(f'{name} = {in_r(each)}' for name, each in value.items())})"
    numbers = f"c({', '.join(map(repr, np.ravel(value, 'F').astype(float).tolist()))})"
    return f"array({numbers}, c{value.shape})" if value.ndim > 1 else numbers


if __name__ == "__main__":
    main()
